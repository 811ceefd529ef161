"""A pseudo-terminal in front of an emulator's socket, for programs that open only device files."""

import os
import select
import socket
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from urllib.parse import urlsplit

from kinerep.errors import KinerepError


@contextmanager
def pseudo_terminal(port: str) -> Iterator[str]:
    """The name of a terminal that carries the same bytes as ``port``."""
    address = urlsplit(port)
    if address.scheme != "socket":
        yield port
        return
    if sys.platform == "win32":
        raise KinerepError("Windows has no pseudo-terminals. Leave out --pty and use the URL.")
    import tty

    near, far = os.openpty()  # Holding the far end open keeps the terminal alive between clients.
    tty.setraw(far)
    os.set_blocking(near, False)
    with socket.create_connection((address.hostname, address.port or 0)) as board:
        board.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        thread = threading.Thread(target=_carry, args=(near, board), daemon=True)
        thread.start()
        try:
            yield os.ttyname(far)
        finally:
            with suppress(OSError):
                board.shutdown(socket.SHUT_RDWR)
            thread.join()
            os.close(near)
            os.close(far)


def _carry(terminal: int, board: socket.socket) -> None:
    with suppress(OSError):
        while True:
            ready = select.select([terminal, board.fileno()], [], [])[0]
            if terminal in ready:
                board.sendall(os.read(terminal, 4096))
            if board.fileno() in ready:
                data = board.recv(1024)
                if not data:
                    return
                with suppress(BlockingIOError):  # As on a wire, what nobody reads is lost.
                    os.write(terminal, data)
