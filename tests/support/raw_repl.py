"""Runs in MicroPython's unix port, and gives it what a board has: a raw REPL and machine.reset."""

import sys

BANNER = "raw REPL; CTRL-B to exit\r\n>"
PATH = list(sys.path)


class Reset(BaseException):
    pass


class Machine:
    def reset(self):
        raise Reset


def restart():
    sys.path[:] = PATH
    sys.modules.clear()
    sys.modules["machine"] = Machine()
    return {"__name__": "__main__"}


def serve():
    names, code = restart(), b""
    while byte := sys.stdin.buffer.read(1):
        if byte == b"\x01":
            sys.stdout.write("R\0" if code == b"\x05A" else BANNER)  # No raw-paste mode.
        elif byte == b"\x04" and not code:
            names = restart()
            sys.stdout.write("OK\r\nsoft reboot\r\n" + BANNER)
        elif byte == b"\x04":
            sys.stdout.write("OK")
            try:
                exec(code, names)
                sys.stdout.write("\x04")
            except Exception as error:
                sys.stdout.write("\x04")
                sys.print_exception(error)
            sys.stdout.write("\x04>")
        code = b"" if byte in b"\x01\x02\x03\x04" else code + byte


while True:
    try:
        serve()
        break
    except Reset:
        try:
            with open("main.py") as file:
                exec(file.read(), restart())
        except KeyboardInterrupt:
            pass
