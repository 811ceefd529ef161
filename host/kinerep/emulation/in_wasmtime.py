"""The board ``wasm``: the web export's module, served on a local TCP socket from a thread."""

import select
import socket
import threading
from contextlib import suppress

from kinerep.errors import DeviceError
from kinerep.export.wasm import BODY_BYTES
from kinerep.extras import require

_POLL_S = 0.05


class WasmServer:
    def __init__(self, module: bytes) -> None:
        wasmtime = require("wasmtime", "wasm", "The wasm board")
        self.failure: BaseException | None = None
        self._trap = wasmtime.Trap
        self._store = store = wasmtime.Store()
        self._calls = wasmtime.Instance(store, wasmtime.Module(store.engine, module), []).exports(
            store
        )
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = f"socket://127.0.0.1:{self._listener.getsockname()[1]}"
        self._closing = False
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closing = True
        self._thread.join()

    def _serve(self) -> None:
        with self._listener:
            try:
                while self._wait(self._listener):
                    with self._listener.accept()[0] as client, suppress(OSError):
                        client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                        while self._wait(client) and (data := client.recv(BODY_BYTES)):
                            client.sendall(self._answer(data))
            except self._trap as trap:
                self.failure = DeviceError(f"The WebAssembly module crashed: {trap}")

    def _wait(self, source: socket.socket) -> bool:
        while not self._closing and not select.select([source], [], [], _POLL_S)[0]:
            pass
        return not self._closing

    def _answer(self, data: bytes) -> bytes:
        store, calls = self._store, self._calls
        calls["memory"].write(store, data, calls["request"](store))
        start, size = calls["reply"](store), calls["answer"](store, len(data))
        return bytes(calls["memory"].read(store, start, start + size))
