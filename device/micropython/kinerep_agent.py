"""Track exercises on a MicroPython board, and answer the host's serial commands.

``serve`` does both for ever. The requests are those of docs/protocol.md: the C responder answers
the ones for parity, and this file the rest.
"""

import gc
import os
import struct
import sys

import _kinerep
from kinerep_live import Live

import kinerep

_DESCRIBE, _PUSH_BEGIN, _PUSH_DATA, _PUSH_COMMIT, _LIVE, _RECALL, _LIVE_FINISH = range(0x10, 0x17)
_BASELINE, _JOURNAL_NOTE, _JOURNAL_SEEN, _SET_KEY = 0x17, 0x21, 0x24, 0x30
_OK, _MEMORY, _DAMAGED, _VERSION, _LABEL = b"\x00", b"\x02", b"\x03", b"\x04", b"\x05"
_UNKNOWN, _MALFORMED, _NO_MODEL, _NOT_BEGUN = b"\x10", b"\x11", b"\x12", b"\x13"
_TOO_BIG, _FLASH, _SENSOR, _LOCKED = b"\x14", b"\x15", b"\x16", b"\x17"

_HOST_GONE_MS = 5000


def serve(
    path: str,
    sensor: "kinerep.Accelerometer | None" = None,
    on_event: object = None,
    stream: object = None,
    journal: object = None,
    radio: object = None,
) -> None:
    """Run the model at ``path`` until Ctrl-C, calling ``on_event(event)`` for each event.

    The host is on the console, unless ``stream`` (a ``machine.UART``, say) is given. ``journal``
    is a ``kinerep_journal.Journal``, and ``radio`` a ``kinerep_ble.Radio``.
    """
    import select
    import time

    source, sink = (stream, stream) if stream else (sys.stdin.buffer, sys.stdout.buffer)
    agent = Agent(path, sink.write, sensor, on_event, journal, radio)
    poller = select.poll()
    poller.register(stream or sys.stdin, select.POLLIN)
    agent.step(0)  # A host that is already talking would put off the start.
    then = time.ticks_ms()
    while True:
        data = bytearray()
        wait_ms = agent.wait_ms
        while len(data) < 512 and poller.poll(wait_ms):
            byte = source.read(1)
            if not byte:
                return
            data.extend(byte)
            wait_ms = 0
        agent.receive(data)
        now = time.ticks_ms()
        agent.step(time.ticks_diff(now, then))
        then = now


class Agent:
    """For a loop of your own: give ``receive`` the host's bytes, and call ``step`` in between."""

    def __init__(
        self,
        path: str,
        write: object,
        sensor: "kinerep.Accelerometer | None" = None,
        on_event: object = None,
        journal: object = None,
        radio: object = None,
    ) -> None:
        self._journal, self._radio = journal, radio
        self._by_radio = False  # Whether the request being answered came that way.
        self.model = None
        self.wait_ms = 0  # How long the caller may sleep before the next step.
        self._path, self._write, self._sensor, self._on_event = path, write, sensor, on_event
        self._rate_hz = sensor.rate_hz if sensor else 0
        self._state = bytearray(_kinerep.responder_bytes())
        _kinerep.responder_init(self._state)
        self._pushed = self._push_size = None
        self._live = self._hosted = None  # The present run, and the last if a host started it.
        self._resume_ms = 0
        # On FAT, a rename first removes its target: a power cut there leaves only the new model.
        if self._load(path) != _OK and self._load(path + ".new") == _OK:
            os.rename(path + ".new", path)

    def receive(self, data: bytes) -> None:
        self._respond(data, False)

    def _receive_by_radio(self, data: bytes) -> None:
        self._respond(data, True)

    def _respond(self, data: bytes, by_radio: bool) -> None:
        self._by_radio = by_radio
        if _kinerep.respond(self._state, data, self._answer, self._writer()):
            self._resume_ms = _HOST_GONE_MS

    def _writer(self) -> object:
        return self._radio.write if self._by_radio else self._write

    def _stop(self) -> None:
        self._live = None
        if self._journal:
            self._journal.begin(None)

    def step(self, elapsed_ms: int) -> None:
        """Read the sensor and track. ``elapsed_ms`` is the time since the last call."""
        self._resume_ms = max(0, self._resume_ms - elapsed_ms)
        if self._journal:
            self._journal.step(elapsed_ms)
        if self._live:
            if not self._live.step(elapsed_ms):
                self._stop()
                self._resume_ms = _HOST_GONE_MS
        elif self._resume_ms == 0 and self._start(0, 0, 255, 0, 0) != _OK:
            self._resume_ms = _HOST_GONE_MS
        self.wait_ms = self._live.wait_ms if self._live else min(self._resume_ms, 1000)
        if self._radio:
            self._radio.step(elapsed_ms, self._receive_by_radio)
            self.wait_ms = min(self.wait_ms, self._radio.wait_ms)

    def _load(self, path: str) -> bytes:
        try:
            model = kinerep.load_model(path)
            tracker = kinerep.Tracker(model)
        except MemoryError:
            return _MEMORY
        except kinerep._NewerError:
            return _VERSION
        except (OSError, ValueError):
            return _DAMAGED
        self.model, self._lent = model, tracker  # The responder points into both.
        _kinerep.responder_use(self._state, tracker._state)
        return _OK

    def _start(self, session: int, mode: int, label: int, millihertz: int, range_mg: int) -> bytes:
        self._stop()
        model, sensor, tracker, write = self.model, self._sensor, None, self._writer()
        if not sensor:
            return _SENSOR
        try:
            widest = model.peak_mg if model and mode == 0 else 65535
            sensor.start(millihertz / 1000 or self._rate_hz, range_mg or widest)
        except OSError:
            return _SENSOR
        if mode == 0:
            if not model or len(model.sensors) != 1:
                return _NO_MODEL
            try:
                exercise = None if label == 255 else model.labels[label]
                tracker = kinerep.Tracker(model, sensor.rate_hz, exercise)
            except (IndexError, ValueError):
                return _LABEL
            except MemoryError:
                return _MEMORY

        def report(kind: int, body: bytes) -> None:
            if session:  # Frames would only litter the console of a board that is left alone.
                _kinerep.report(self._state, kind, session, body, write)

        if self._journal:
            self._journal.begin(tracker)
        self._live = Live(sensor, tracker, report, self._on_event, self._journal)
        self._hosted = self._live if session else None
        return _OK

    def _answer(self, kind: int, number: int, body: bytes) -> bytes:
        if kind == _DESCRIBE:
            return self._describe()
        if kind == _LIVE:
            if len(body) != 8 or body[0] > 1:
                return _MALFORMED
            status = self._start(number, *struct.unpack("<BBIH", body))
            return status + self._sensor_settings()
        if kind in (_PUSH_BEGIN, _PUSH_DATA, _PUSH_COMMIT):
            try:
                return self._push(kind, body)
            except OSError:
                self._pushed = None
                return _FLASH
        if kind == _RECALL:
            return self._recall(body)
        if kind == _LIVE_FINISH:
            return self._finish()
        if kind == _BASELINE:
            return self._live.begin_baseline() if self._live and self._hosted else _NOT_BEGUN
        if kind == _SET_KEY and self._radio:
            return self._set_key(body)
        return self._answer_for_journal(kind, body) if self._journal else _UNKNOWN

    def _set_key(self, body: bytes) -> bytes:
        if self._by_radio:
            return _LOCKED
        try:
            self._radio.set_key(body)
        except ValueError:
            return _MALFORMED
        except OSError:
            return _FLASH
        return _OK

    def _answer_for_journal(self, kind: int, body: bytes) -> bytes:
        if kind == _JOURNAL_SEEN and not self._hosted:
            return _NOT_BEGUN
        wearer = self._journal.wearer()
        status = self._journal.answer(self._state, kind, body)
        # A host that was cut off left its settings, or the tracker must forget the last wearer.
        if kind == _JOURNAL_NOTE and (self._hosted or wearer not in (0, self._journal.wearer())):
            self._hosted = None
            self._stop()
        return status

    def _describe(self) -> bytes:
        room = _room()
        name = self._sensor.name.encode() if self._sensor else b""
        limits = struct.pack("<BIH", 1, room, min(room // 8, 65535))
        return _OK + limits + self._sensor_settings() + name

    def _sensor_settings(self) -> bytes:
        sensor = self._sensor
        settings = (round(sensor.rate_hz * 1000), sensor.range_mg) if sensor else (0, 0)
        return struct.pack("<IH", *settings)

    def _push(self, kind: int, body: bytes) -> bytes:
        """The new table goes to a file of its own, which replaces the old one only when whole."""
        partial = self._path + ".new"
        if kind != _PUSH_COMMIT and len(body) < 4:
            return _MALFORMED
        number = int.from_bytes(body[:4], "little")
        if kind == _PUSH_BEGIN:
            self._pushed = None
            self._stop()
            if number > _room():
                return _TOO_BIG
            open(partial, "wb").close()
            self._pushed, self._push_size = 0, number
        elif self._pushed is None:
            return _NOT_BEGUN
        elif kind == _PUSH_DATA:
            if number != self._pushed or number + len(body) - 4 > self._push_size:
                return _MALFORMED
            with open(partial, "ab") as file:
                if file.write(body[4:]) != len(body) - 4:
                    return _FLASH
            self._pushed += len(body) - 4
        else:
            self._pushed = None
            status = self._load(partial)
            if status == _OK:
                os.rename(partial, self._path)
            else:
                os.remove(partial)
            return status
        return _OK

    def _recall(self, body: bytes) -> bytes:
        if not self._hosted:
            return _NOT_BEGUN
        found = [event for event in self._hosted.recent if event[:4] == body]
        return _OK + found[0] if found else _MALFORMED

    def _finish(self) -> bytes:
        live = self._live
        if not live or live is not self._hosted:
            return _NOT_BEGUN
        live.finish()
        self._live = None
        return _OK + struct.pack("<I", live.events)


def _room() -> int:
    """The largest table that fits in the heap beside the present one, with space to read it."""
    gc.collect()
    return gc.mem_free() // 3
