"""What a device would say of a recording."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, field
from functools import partial
from itertools import groupby
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from kinerep.data.recording import Recording
from kinerep.data.recordings.read import load_recording
from kinerep.errors import DeviceError, KinerepError
from kinerep.model.axes import SensorAxes
from kinerep.model.counter import BASELINE_REPETITIONS
from kinerep.model.events import NONE, REPETITION, SET_END, SET_START, WINDOW, mounting_name
from kinerep.model.model import Model
from kinerep.model.ticks import TICK_HZ
from kinerep.runtime import native
from kinerep.runtime.trace import Trace, prescribed_label

_log = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class Window:
    """Times are in seconds from the first sample; ``confidence`` is from 0 to 1."""

    start: float
    end: float
    label: str
    confidence: float


@dataclass(frozen=True, slots=True)
class Repetition:
    """``technique`` is None if the model does not judge this exercise.

    ``technique_confidence`` is from 0 to 1. Below 0.6 the verdict is too close to show.
    """

    start: float
    end: float
    range_deg: int
    technique: str | None
    technique_confidence: float = 1.0


@dataclass(frozen=True, slots=True)
class ExerciseSet:
    """A hold or a posture has a ``count`` of 0.

    A set that is not ``familiar`` resembles no trained exercise, and ``exercise`` is the nearest.
    ``mounting`` is how the sensor was found to be worn: the model's axes in terms of the sensor's.
    """

    exercise: str
    start: float
    end: float
    count: int
    reps: list[Repetition]
    familiar: bool = True
    mounting: str = "x,y,z"


@dataclass(frozen=True)
class Result:
    """The windows of a recording and, if the model counts, its sets."""

    windows: list[Window] = field(default_factory=list)
    sets: list[ExerciseSet] = field(default_factory=list)

    @classmethod
    def from_events(cls, model: Model, events: NDArray[Any], offset_s: float = 0.0) -> Result:
        result = cls()
        reps: list[Repetition] = []
        for first, stop, count, range_deg, kind, label, confidence, *rest in events.tolist():
            technique, sureness, familiar, mounting = rest
            start, end = round(offset_s + first / TICK_HZ, 3), round(offset_s + stop / TICK_HZ, 3)
            if kind == WINDOW:
                window = Window(start, end, model.labels[label], round(confidence / 255, 3))
                result.windows.append(window)
            elif kind == SET_START:
                reps = []
            elif kind == REPETITION:
                verdict = None if technique == NONE else model.techniques[technique]
                reps.append(Repetition(start, end, range_deg, verdict, round(sureness / 255, 3)))
            elif kind == SET_END:
                marks = (bool(familiar), mounting_name(mounting))
                found = ExerciseSet(model.labels[label], start, end, count, reps, *marks)
                result.sets.append(found)
        return result

    @classmethod
    def from_traces(cls, model: Model, traces: Iterable[tuple[float, Trace]]) -> Result:
        """From each segment's start in seconds and its trace."""
        parts = [cls.from_events(model, trace.events, offset) for offset, trace in traces]
        return cls([w for p in parts for w in p.windows], [s for p in parts for s in p.sets])

    def to_json(self) -> dict[str, Any]:
        """What `kinerep run --json` prints."""
        windows = [
            {"start": w.start, "end": w.end, "label": w.label, "confidence": w.confidence}
            for w in self.windows
        ]
        return {"windows": windows, "sets": [asdict(one) for one in self.sets]}


def trace_segments(
    model: Model, recording: Recording, tracer: Callable[[NDArray[np.int16], float], Trace]
) -> list[tuple[float, Trace]]:
    """Start a tracker afresh after each long gap, as firmware should."""
    samples = recording.milli_g(model.sensors)
    return [
        (first / recording.rate_hz, tracer(samples[first:stop], recording.rate_hz))
        for first, stop in recording.segments()
    ]


def find_sets(model: Model, recording: Recording) -> list[ExerciseSet]:
    """As `run` gives them, without the cost of its windows."""
    return [
        each
        for offset_s, trace in trace_segments(model, recording, partial(native.trace, model))
        for each in Result.from_events(
            model, trace.events[trace.events["type"] != WINDOW], offset_s
        ).sets
    ]


class Device(Protocol):
    """What `run` needs of a board that `connect` has opened."""

    def wrong_model(self, model: Model) -> str | None: ...

    def trace(
        self, samples_mg: NDArray[np.int16], rate_hz: float, *, exercise: str | None = None
    ) -> Trace: ...


def run(
    model: Model,
    recording: Any,
    *,
    exercise: str | None = None,
    device: Device | None = None,
    baseline: Any = None,
    axes: str | None = None,
) -> Result:
    """Run the device's C on a Recording, or on anything that `load_recording` takes.

    ``exercise`` names what is being done, when that is known. With a ``device`` that holds the
    model, the samples are sent there instead of being run on this computer. ``baseline`` is a
    recording whose first five repetitions are the wearer's own correct ones, to judge against.
    ``axes``, such as ``-y,x,z``, is the model's axes in terms of the recordings'.
    """
    prescribed_label(model, exercise)
    tracer: Callable[..., Trace] = partial(native.trace, model)
    sensor = SensorAxes.parse(axes)
    if baseline is not None:
        if device is not None:
            raise KinerepError(
                "A baseline recording is run on this computer. Leave out the board or port."
            )
        tracer = partial(
            tracer, wearer=_wearer_from(model, sensor.turned(load_recording(baseline)), exercise)
        )
    if device is not None:
        if cause := device.wrong_model(model):
            raise DeviceError(cause)
        tracer = device.trace
    loaded = sensor.turned(load_recording(recording))
    traces = trace_segments(model, loaded, partial(tracer, exercise=exercise))
    result = Result.from_traces(model, traces)
    if not result.windows:
        _log.warning(f"{loaded.name}: too short for one window of {model.window_s:g} s.")
    return result


def _wearer_from(model: Model, baseline: Recording, exercise: str | None) -> bytes:
    """What a tracker has learned once it has been shown five good repetitions."""
    if not (model.techniques and model.counter and model.counter.settings):
        raise KinerepError(
            "This model cannot take a baseline. Train one on labels that have a technique column."
        )
    rules, most = model.counter.rules, 0
    for _, trace in trace_segments(
        model, baseline, partial(native.trace, model, exercise=exercise, teach=True)
    ):
        labels = trace.events["label"][trace.events["type"] == REPETITION].tolist()
        runs = groupby(label for label in labels if rules[label].verdicts)
        most = max(most, *(len(list(run)) for _, run in runs), 0)
        if most >= BASELINE_REPETITIONS:
            return trace.wearer
    raise KinerepError(
        f"{baseline.name}: a baseline needs {BASELINE_REPETITIONS} repetitions of an exercise "
        f"that the model judges, and {most} were found. Record more, or give --exercise."
    )
