"""The C library for MicroPython: a `container`, the `module` in it, and a `board`'s files."""
