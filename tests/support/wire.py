"""A serial cable, and devices at the end of one, that misbehave on request."""

import random
import select
import socket
import threading
from contextlib import ExitStack, contextmanager, suppress
from urllib.parse import urlsplit


@contextmanager
def _serving(handle):
    """A local port whose first client is given to ``handle``, with an event that says to stop."""
    stop = threading.Event()

    def serve():
        while not stop.is_set():
            if select.select([listener], [], [], 0.02)[0]:
                with listener.accept()[0] as client, suppress(OSError):
                    client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    handle(client, stop)
                return

    with socket.create_server(("127.0.0.1", 0)) as listener:
        thread = threading.Thread(target=serve, daemon=True)
        thread.start()
        try:
            yield f"socket://127.0.0.1:{listener.getsockname()[1]}"
        finally:
            stop.set()
            thread.join()


def _carry(routes, stop):
    while not stop.is_set():
        for source in select.select(list(routes), [], [], 0.02)[0]:
            change, sink = routes[source]
            if not (data := source.recv(65536)):
                return
            sink.sendall(change(data))


def scripted_port(answer):
    """A port that replies to each burst of bytes with ``answer(burst)``."""
    return _serving(lambda client, stop: _carry({client: (answer, client)}, stop))


def wire(port, to_device=bytes, to_host=bytes):
    """A port joined to an emulator's. Bytes pass through the functions; OSError pulls the cable."""

    def handle(client, stop):
        address = urlsplit(port)
        with ExitStack() as stack:
            device = stack.enter_context(socket.create_connection((address.hostname, address.port)))
            device.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            _carry({client: (to_device, device), device: (to_host, client)}, stop)

    return _serving(handle)


FAULTS = {
    "dropped": lambda byte, chance: b"",
    "doubled": lambda byte, chance: bytes([byte, byte]),
    "corrupted": lambda byte, chance: bytes([byte ^ 1 << chance.randrange(8)]),
}


def noisy(fault, every, seed=0):
    """A function that spoils about one byte in ``every``, and counts them in its ``spoilt``."""
    chance = random.Random(seed)

    def change(data):
        hits = [chance.random() < 1 / every for _ in data]
        change.spoilt += sum(hits)
        return b"".join(
            FAULTS[fault](byte, chance) if hit else bytes([byte])
            for byte, hit in zip(data, hits, strict=True)
        )

    change.spoilt = 0
    return change


def after(count, action, then=bytes):
    """A function that calls ``action`` once ``count`` bytes have passed, and becomes ``then``."""
    passed = 0

    def change(data):
        nonlocal passed
        before, passed = passed, passed + len(data)
        if before < count <= passed:
            action()
        return then(data) if passed >= count else data

    return change
