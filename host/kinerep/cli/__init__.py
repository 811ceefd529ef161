"""The command line: each command is a call of the Python API plus printing."""
