"""Serves a machine's serial port on a local TCP socket, from a thread."""

import math
import select
import socket
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from kinerep.emulation.machine import Machine, World

_POLL_S = 0.05
_MOST_LAG_S = 0.25
_SAMPLING_S = 0.5  # The firmware counts as sampling for this long after it last used the bus.
_REST_AFTER_REPLAY_S = 30.0  # Long enough for the last set to end.


class UnicornServer:
    """The board's clock stops while no client is connected, and follows the wall's otherwise.

    While the firmware reads its accelerometer, and until shortly after the replay has ended, it
    runs ``speed`` times as fast.
    """

    def __init__(
        self, power_on: Callable[[World, bytes | None], Machine], speed: float, replay_s: float
    ) -> None:
        self.failure: BaseException | None = None
        self._power_on = power_on
        self.machine = power_on(self, None)
        self._speed, self._fast_s = speed, replay_s + _REST_AFTER_REPLAY_S
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = f"socket://127.0.0.1:{self._listener.getsockname()[1]}"
        self._client: socket.socket | None = None
        self._reached = 0.0  # The wall-clock time that the emulated time corresponds to.
        self._closing = False
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def reset(self) -> None:
        """Turn the power off and on. The flash and the connection survive."""
        old = self.machine
        while self.machine is old and self._thread.is_alive():
            old.power_off()
            time.sleep(0.001)

    def close(self) -> None:
        self._closing = True
        while self._thread.is_alive():
            self.machine.power_off()
            self._thread.join(0.01)

    def wait(self, machine: Machine, seconds: float) -> float:
        if self._client is None:
            machine.unsent.clear()
            if select.select([self._listener], [], [], _POLL_S)[0]:
                self._client = self._listener.accept()[0]
                self._client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                self._client.settimeout(_POLL_S)
            return 0.0
        try:
            while machine.unsent and machine.powered:
                with suppress(TimeoutError):
                    del machine.unsent[: self._client.send(machine.unsent)]
            return self._receive(self._client, machine, seconds) if seconds else 0.0
        except OSError:
            self._client.close()
            self._client = None
            return 0.0

    def _receive(self, client: socket.socket, machine: Machine, seconds: float) -> float:
        sampling = machine.time_s - machine.i2c.used_s < _SAMPLING_S
        ended = machine.time_s - machine.i2c.configured_s > self._fast_s
        speed = self._speed if sampling and not (ended and math.isinf(self._speed)) else 1.0
        seconds = min(seconds, _POLL_S * speed)
        now = time.monotonic()
        self._reached = max(self._reached, now - _MOST_LAG_S)
        if select.select([client], [], [], max(self._reached + seconds / speed - now, 0))[0]:
            data = client.recv(65536)
            if not data:
                raise ConnectionResetError
            machine.received.extend(data)
            seconds = 0.0 if math.isinf(speed) else min(seconds, (time.monotonic() - now) * speed)
        self._reached += seconds / speed
        return seconds

    def _serve(self) -> None:
        try:
            while not self._closing:
                self.machine.run()
                if not self._closing:
                    self.machine = self._power_on(self, self.machine.read_flash())
        except Exception as error:
            self.failure = error
        finally:
            self._listener.close()
            if self._client:
                self._client.close()
