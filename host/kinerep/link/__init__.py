"""The host's side of the protocol in docs/protocol.md.

`frames` are sent over a `channel` as `requests`. A `device` is made of those, with `live` for its
own accelerometer. `parity` holds a device against the host, and `ports` lists where one may be.
"""
