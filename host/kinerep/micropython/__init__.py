"""The C library as a MicroPython module, and an interpreter on this machine to run it in."""
