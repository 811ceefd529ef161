"""The host's side of the serial protocol in docs/protocol.md."""
