"""The agent's own work: read the accelerometer, run the tracker and report to the host."""

import struct

import _kinerep

import kinerep

_SAMPLE, _EVENT, _ALIVE = range(0x40, 0x43)
_NOT_BEGUN, _SENSOR_FAULT = b"\x13", b"\x16"
_RECALLED_EVENTS = 16
_SENSOR_GONE_MS = 3000


class Live:
    """One run of the sensor: its samples are tracked, or else reported as they are."""

    def __init__(
        self,
        sensor: kinerep.Accelerometer,
        tracker: "kinerep.Tracker | None",
        report: object,
        on_event: object,
        journal: object = None,
    ) -> None:
        self._sensor, self._tracker, self._report = sensor, tracker, report
        self._on_event, self._journal = on_event, journal
        self.wait_ms = 0
        self.recent = []
        self.events = self._samples = self._now_ms = self._sample_ms = self._alive_ms = 0

    def step(self, elapsed_ms: int) -> bool:
        """Returns False once the sensor has stopped."""
        self._now_ms += elapsed_ms
        try:
            sample = self._sensor.read()
        except OSError:
            sample = None  # A passing fault on the bus is ridden over.
        self.wait_ms = 0 if sample else int(250 / self._sensor.rate_hz)
        if sample:
            if self._journal:
                self._note_gap()
            self._sample_ms = self._now_ms
            self._take(sample)
        working = self._now_ms - self._sample_ms < _SENSOR_GONE_MS
        if not working or self._now_ms - self._alive_ms >= 1000:
            self._alive_ms = self._now_ms
            clock = struct.pack("<II", self.events, self._now_ms & 0xFFFFFFFF)
            self._report(_ALIVE, clock + (b"\x00" if working else _SENSOR_FAULT))
        return working

    def begin_baseline(self) -> bytes:
        """Returns a reply's status."""
        return (
            bytes([_kinerep.begin_baseline(self._tracker._state)]) if self._tracker else _NOT_BEGUN
        )

    def finish(self) -> None:
        if self._tracker:
            _kinerep.finish(self._tracker._state)
            self._drain()

    def _note_gap(self) -> None:
        """The chip holds one sample, so a wait of two periods has lost one."""
        period_ms = int(1000 / self._sensor.rate_hz)
        late_ms = self._now_ms - self._sample_ms - period_ms
        if self._sample_ms and late_ms >= period_ms:
            self._journal.step(0, late_ms)

    def _take(self, sample: object) -> None:
        if self._tracker:
            _kinerep.push(self._tracker._state, sample, 0)
            self._drain()
        else:
            number = self._samples + self._sensor.overruns
            self._report(_SAMPLE, struct.pack("<II3h", number, self._now_ms & 0xFFFFFFFF, *sample))
            self._samples += 1

    def _drain(self) -> None:
        while fields := _kinerep.next(self._tracker._state):
            body = struct.pack("<3I2H4BH", self.events, *fields)
            self._report(_EVENT, body)
            event = self._tracker._event(fields)
            if self._journal:
                self._journal.add(event)
            if event.type != kinerep.WINDOW:
                self.events += 1
                self.recent.append(body)
                del self.recent[:-_RECALLED_EVENTS]
            if self._on_event:
                self._on_event(event)
