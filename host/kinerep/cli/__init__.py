"""The command line: each command is a call of the Python API plus printing.

`main` finds a module in `commands` by its name. Commands share options (`reading`, `targets`),
Ctrl-C (`stopping`) and printing (`output`, `scores`, `workout`). `demo` chains the whole job.
"""
