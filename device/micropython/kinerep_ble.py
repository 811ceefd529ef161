"""Bluetooth LE for ``kinerep_agent.serve``: the Nordic UART Service, behind a key.

The radio stays off until ``kinerep pair`` has set a key over the cable. See docs/bluetooth.md.
"""

import os

import _kinerep
import bluetooth

_UUID = "6E40000%d-B5A3-F393-E0A9-E50E24DCCA9E"
_CONNECTED, _DISCONNECTED, _WRITTEN, _MTU_EXCHANGED = 1, 2, 3, 21
_WRITE_WITHOUT_RESPONSE, _WRITE, _NOTIFY = 0x04, 0x08, 0x10
_KEY_BYTES, _LONGEST_NAME, _SEED_BYTES = 16, 26, 12
_BUFFER_BYTES = 2048  # Each way. A frame that finds no room is dropped, and the host asks again.
_FLUSH_MS = 100
_ADVERTISE_US = 250_000


class Radio:
    def __init__(self, path: str = "radio.key") -> None:
        self._path, self._name = path, b""
        self._state = bytearray(_kinerep.lock_bytes())
        self._ble = self._connection = None
        self._unsent, self._packet_bytes, self._unflushed_ms = b"", 20, 0
        self._written = self._left = False
        try:
            with open(path, "rb") as file:
                self._use(file.read())
        except OSError:
            self._use(b"")

    @property
    def wait_ms(self) -> int:
        """How long the caller may sleep before the next step."""
        return 200 if self._connection is None else 5

    def set_key(self, body: bytes) -> None:
        """The body of a SET_KEY request. It raises ValueError if that is malformed."""
        if body and not _KEY_BYTES < len(body) <= _KEY_BYTES + _LONGEST_NAME:
            raise ValueError
        with open(self._path + ".new", "wb") as file:
            file.write(body)
        os.rename(self._path + ".new", self._path)
        self._use(body)

    def write(self, data: bytes) -> None:
        if self._connection is not None:
            _kinerep.lock_send(self._state, data, self._queue)

    def step(self, elapsed_ms: int, deliver: object) -> None:
        """Move bytes both ways. Those from a host that has the key go to ``deliver``."""
        if self._left:
            self._left, self._unsent = False, b""
            self._advertise()
        self._unflushed_ms += elapsed_ms
        if self._written:
            self._written, self._unflushed_ms = False, _FLUSH_MS
            data = self._ble.gatts_read(self._inlet)
            _kinerep.lock_receive(self._state, data, self._queue, deliver)
        if self._unflushed_ms >= _FLUSH_MS:
            self._unflushed_ms = 0
            self.write(b"")
        while self._unsent and (connection := self._connection) is not None:
            packet = self._unsent[: self._packet_bytes]
            try:
                self._ble.gatts_notify(connection, self._outlet, packet)
            except OSError:  # The stack's own buffers are full.
                break
            self._unsent = self._unsent[len(packet) :]

    def _queue(self, frame: bytes) -> None:
        if len(self._unsent) + len(frame) <= _BUFFER_BYTES:
            self._unsent += frame

    def _use(self, secret: bytes) -> None:
        self._name = secret[_KEY_BYTES:]
        key = secret[:_KEY_BYTES] if self._name else b""
        _kinerep.lock_init(self._state, os.urandom(_SEED_BYTES) + key)
        if key and not self._ble:
            ble = self._ble = bluetooth.BLE()
            ble.active(True)
            ble.irq(self._interrupt)
            service, inlet, outlet = (bluetooth.UUID(_UUID % number) for number in (1, 2, 3))
            ends = ((inlet, _WRITE | _WRITE_WITHOUT_RESPONSE), (outlet, _NOTIFY))
            ((self._inlet, self._outlet),) = ble.gatts_register_services(((service, ends),))
            ble.gatts_set_buffer(self._inlet, _BUFFER_BYTES, True)  # Writes pile up until read.
        if self._connection is not None:
            self._ble.gap_disconnect(self._connection)
        elif self._ble:
            self._advertise()

    def _advertise(self) -> None:
        self._ble.gap_advertise(None)
        if self._name:
            named = b"\x02\x01\x06" + bytes([1 + len(self._name), 0x09]) + self._name
            serving = b"\x11\x07" + bytes(bluetooth.UUID(_UUID % 1))
            self._ble.gap_advertise(_ADVERTISE_US, adv_data=named, resp_data=serving)

    def _interrupt(self, event: int, data: tuple) -> None:
        if event == _CONNECTED:
            self._connection, self._packet_bytes = data[0], 20
        elif event == _DISCONNECTED:
            self._connection, self._left = None, True
        elif event == _WRITTEN:
            self._written = True
        elif event == _MTU_EXCHANGED:
            self._packet_bytes = data[1] - 3
