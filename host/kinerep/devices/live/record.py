"""Recording a board's accelerometer to a file, or into a dataset."""

from __future__ import annotations

import logging
import os
from array import array
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING, TextIO

import numpy as np
from numpy.typing import NDArray

from kinerep.data.recording import UNNAMED_SENSOR, Recording
from kinerep.data.recordings.write import save_recording
from kinerep.devices.live.destination import Destination, choose_destination
from kinerep.devices.live.limits import require_positive
from kinerep.devices.live.stream_rate import place_samples
from kinerep.errors import DeviceError, KinerepError

if TYPE_CHECKING:
    from kinerep.link.device import Device
    from kinerep.link.live import Sample

OnSamples = Callable[[NDArray[np.float64], NDArray[np.float64]], None]

_BLOCK_S = 0.1
_CLIPS_AT = 0.99  # Of the range. Ten bits reach 511/512 of it.
_NOTABLE_RATE_ERROR = 0.02

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Capture:
    """What `record` saved.

    Attributes
    ----------
    dataset : the folder whose labels.csv gained a row, if any.
    rate_hz : measured by the board's clock; ``nominal_rate_hz`` is the chip's setting.
    gaps : ``(start, end)`` in seconds of each stretch with no samples.
    clipped : how many samples had an axis at the end of the range.
    fault : why the recording ended early, if the link failed.
    """

    path: Path
    dataset: Path | None
    samples: int
    duration_s: float
    rate_hz: float
    nominal_rate_hz: float
    range_g: float
    gaps: tuple[tuple[float, float], ...]
    clipped: int
    fault: str | None

    @property
    def warnings(self) -> tuple[str, ...]:
        found = []
        if abs(self.rate_hz / self.nominal_rate_hz - 1) > _NOTABLE_RATE_ERROR:
            found.append(
                f"the accelerometer ran at {self.rate_hz:g} Hz, not its nominal "
                f"{self.nominal_rate_hz:g} Hz. The file has the true times."
            )
        if self.gaps:
            lost_s = sum(end - start for start, end in self.gaps)
            found.append(
                f"{lost_s:.2f} s were lost in {len(self.gaps)} gap(s), the first at "
                f"{self.gaps[0][0]:.2f} s. Check the cable, or record at a lower --rate."
            )
        if self.clipped:
            found.append(
                f"{self.clipped} of {self.samples} samples clipped at {self.range_g:g} g. "
                "Record with a wider --range, if the chip has one."
            )
        return tuple(f"{self.path}: {warning}" for warning in found)

    def to_json(self) -> dict[str, object]:
        return {
            **vars(self),
            "path": str(self.path),
            "dataset": self.dataset and str(self.dataset),
            "gaps": [{"start": start, "end": end} for start, end in self.gaps],
            "warnings": list(self.warnings),
        }


def record(
    device: Device,
    path: str | os.PathLike[str],
    *,
    subject: str | None = None,
    exercise: str | None = None,
    reps: int | None = None,
    technique: str | None = None,
    duration: float | None = None,
    rate: float | None = None,
    range_g: float | None = None,
    overwrite: bool = False,
    stop: Event | None = None,
    on_samples: OnSamples | None = None,
) -> Capture:
    """Record until ``duration`` seconds have passed, ``stop`` is set, or Ctrl-C is pressed.

    ``path`` is a CSV file or a dataset's folder. With ``subject`` and ``exercise`` the recording
    is labelled as a whole in the dataset's labels.csv. The chip is set to at least ``rate`` Hz and
    ``range_g``, if it can be. ``on_samples`` is given times (n,) in seconds and samples (n, 3) in
    g as they come. If the link fails, what came is saved and the result's ``fault`` says why.
    """
    subject, exercise, technique = (
        text and text.strip() for text in (subject, exercise, technique)
    )
    _check_label(subject, exercise, reps, technique)
    require_positive(duration=duration, rate=rate, range=range_g)
    destination = choose_destination(path, subject, exercise, overwrite)
    stream = device.samples(rate_hz=rate, range_g=range_g)
    with _open_spool(destination) as spool:
        rows, fault = _gather(stream, spool, duration, stop or Event(), on_samples)
    if not fault:
        with suppress(DeviceError):
            stream.close()
    if len(rows) < 2:
        destination.spool.unlink()
        raise fault or KinerepError(f"{path}: stopped before there was anything to save.")

    capture = _save(rows, destination, stream.rate_hz, stream.range_g, fault)
    if subject and exercise:
        if fault and reps:
            logger.warning("%s was cut short, so it is labelled without a count.", capture.path)
        destination.add_label(
            subject, exercise, None if fault and reps else reps, technique or None
        )
    for warning in capture.warnings:
        logger.warning("%s", warning)
    return capture


def _check_label(
    subject: str | None, exercise: str | None, reps: int | None, technique: str | None
) -> None:
    labelled = any(value is not None for value in (subject, exercise, reps, technique))
    if labelled and not (subject and exercise):
        raise KinerepError("A label needs both --subject and --exercise.")
    if reps is not None and reps < 0:
        raise KinerepError(f"--reps must be 0 (a hold or a posture) or more, not {reps}.")


def _open_spool(destination: Destination) -> TextIO:
    try:
        destination.file.parent.mkdir(parents=True, exist_ok=True)
        return destination.spool.open("x", buffering=1, encoding="ascii")
    except OSError as error:
        raise KinerepError(
            f"{destination.file}: cannot be written ({error.strerror}). Choose another path."
        ) from error


def _gather(
    stream: Iterable[Sample],
    spool: TextIO,
    duration: float | None,
    stop: Event,
    on_samples: OnSamples | None,
) -> tuple[NDArray[np.float64], DeviceError | None]:
    """Rows of sample number, seconds from the first, and x, y, z in g; and what cut them off."""
    values, fault = array("d"), None
    first_s, shown = None, 0
    spool.write("time,ax,ay,az\n")
    try:
        for number, time_s, (x, y, z) in stream:
            first_s = time_s if first_s is None else first_s
            row = (round(time_s - first_s, 6), x / 1000, y / 1000, z / 1000)
            if stop.is_set() or (duration and row[0] >= duration):
                break
            values.extend((number, *row))
            spool.write(",".join(map(str, row)) + "\n")
            if on_samples and row[0] - values[shown + 1] >= _BLOCK_S:
                block, shown = np.reshape(values[shown:], (-1, 5)), len(values)
                on_samples(block[:, 1], block[:, 2:])
    except KeyboardInterrupt:
        pass
    except DeviceError as error:
        fault = error
    return np.reshape(values, (-1, 5)), fault


def _save(
    rows: NDArray[np.float64],
    destination: Destination,
    nominal_hz: float,
    range_g: float,
    fault: DeviceError | None,
) -> Capture:
    index, rate_hz = place_samples(rows[:, 0].astype(np.int64), rows[:, 1], nominal_hz)
    acceleration = np.zeros((index[-1] + 1, 1, 3), np.float32)
    acceleration[index, 0] = rows[:, 2:]
    gaps = tuple((int(index[i]) + 1, int(index[i + 1])) for i in np.flatnonzero(np.diff(index) > 1))
    recording = Recording(
        destination.file.name, rate_hz, (UNNAMED_SENSOR,), acceleration, gaps=gaps
    )
    try:
        save_recording(destination.file, recording)
    except KinerepError as error:
        raise KinerepError(f"{error} The samples are kept in {destination.spool}.") from error
    destination.spool.unlink()
    return Capture(
        path=destination.file,
        dataset=destination.dataset,
        samples=len(rows),
        duration_s=round(recording.duration_s, 3),
        rate_hz=rate_hz,
        nominal_rate_hz=nominal_hz,
        range_g=range_g,
        gaps=tuple((round(first / rate_hz, 3), round(stop / rate_hz, 3)) for first, stop in gaps),
        clipped=int((np.abs(rows[:, 2:]) >= _CLIPS_AT * range_g).any(axis=1).sum()),
        fault=str(fault) if fault else None,
    )
