"""What a device reports from its own accelerometer: samples, or events."""

import logging
import struct
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from kinerep.errors import DeviceError
from kinerep.link.channel import Channel
from kinerep.link.frames import Frame, Kind, Status
from kinerep.link.requests import RefusalError, ask, malformed, unpack

logger = logging.getLogger(__name__)

EVENT_TYPES = ("window", "set_start", "repetition", "set_end")

_TICK_HZ = 20
_EVENTS, _SAMPLES = 0, 1
_SILENCE_S = 2.0  # A live device reports at least once a second.
_FRUITLESS_STARTS = 3
_RECALLED_EVENTS = 16


class Sample(NamedTuple):
    number: int  # Counts the samples that the device read; a jump means some were lost.
    time_s: float  # By the device's clock, from the start of the stream.
    milli_g: tuple[int, int, int]


@dataclass(frozen=True)
class LiveEvent:
    type: str  # One of EVENT_TYPES.
    start: float  # Seconds from the start of the stream.
    end: float
    label: str
    confidence: float  # From 0 to 1.
    count: int
    range_deg: int
    technique: str | None


def samples(channel: Channel, rate_hz: float) -> Iterator[Sample]:
    last, base, current_s = -1, 0, 0.0
    for origin_s, frame in _reports(channel, _SAMPLES, 255):
        if frame.kind == Kind.SAMPLE:
            if origin_s != current_s:
                base, current_s = max(last + 2, round(origin_s * rate_hz)), origin_s
            number, time_ms, x, y, z, _ = unpack(channel, "<II3h", frame.body)
            if base + number > last:
                last = base + number
                yield Sample(last, origin_s + time_ms / 1000, (x, y, z))


def events(
    channel: Channel, label: int, labels: Sequence[str], techniques: Sequence[str]
) -> Iterator[LiveEvent]:
    expected, current_s = 0, 0.0
    for origin_s, frame in _reports(channel, _EVENTS, label):
        if origin_s != current_s:
            expected, current_s = 0, origin_s
        if frame.kind not in (Kind.EVENT, Kind.ALIVE):
            continue
        earlier, _ = unpack(channel, "<I", frame.body)
        bodies = _recall(channel, range(expected, earlier))
        if frame.kind == Kind.EVENT and earlier >= expected:
            bodies.append(frame.body)
        expected = max(expected, earlier)
        for body in bodies:
            number, event = _event(channel, body, origin_s, labels, techniques)
            if event.type != "window":
                expected = max(expected, number + 1)
            yield event


def _event(
    channel: Channel, body: bytes, origin_s: float, labels: Sequence[str], techniques: Sequence[str]
) -> tuple[int, LiveEvent]:
    number, start, end, count, range_deg, kind, label, confidence, technique, _ = unpack(
        channel, "<3I2H4B", body
    )
    if kind >= len(EVENT_TYPES) or label >= len(labels):
        raise malformed(channel)
    return number, LiveEvent(
        EVENT_TYPES[kind],
        origin_s + start / _TICK_HZ,
        origin_s + end / _TICK_HZ,
        labels[label],
        confidence / 255,
        count,
        range_deg,
        techniques[technique] if technique < len(techniques) else None,
    )


def _recall(channel: Channel, numbers: range) -> list[bytes]:
    """Ask again for events that were lost on the way."""
    asked = [
        channel.request(Kind.RECALL, struct.pack("<I", n)) for n in numbers[-_RECALLED_EVENTS:]
    ]
    bodies = [body for status, body in asked if status == Status.OK]
    if lost := len(numbers) - len(bodies):
        logger.warning("%s: %d events were lost on the link.", channel.port, lost)
    return bodies


def _reports(channel: Channel, mode: int, label: int) -> Iterator[tuple[float, Frame]]:
    """Each report, with the time at which the device last started counting from zero."""
    began, origin_s, fruitless = time.monotonic(), 0.0, 0
    while fruitless < _FRUITLESS_STARTS:
        ask(channel, Kind.LIVE, bytes([mode, label]))
        session, heard, device_s = channel.number, False, 0.0
        fruitless += 1
        deadline = time.monotonic() + _SILENCE_S
        while frame := channel.report(deadline - time.monotonic()):
            if frame.number != session:
                if heard:
                    break
                continue
            heard = True
            if frame.kind == Kind.ALIVE:
                _, time_ms, status, _ = unpack(channel, "<IIB", frame.body)
                if status != Status.OK:
                    raise RefusalError(channel.port, status)
                device_s, fruitless = time_ms / 1000, 0
            yield origin_s, frame
            deadline = time.monotonic() + _SILENCE_S
        ask(channel, Kind.HELLO)  # Fails with the cause if the device has gone.
        logger.warning("%s: the device was reset, so there is a gap.", channel.port)
        # An emulator's clock can run ahead of the host's; it is reported once a second.
        origin_s = max(time.monotonic() - began, origin_s + device_s + 1)
    raise DeviceError(
        f"{channel.port}: the device answers, but keeps resetting or sends no readings. "
        "Check its power supply and cable."
    )
