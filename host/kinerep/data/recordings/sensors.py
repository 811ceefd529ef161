"""From signals to sensors: which signal is each one's acceleration, and in what unit."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from kinerep.data import limits
from kinerep.data.options import Options
from kinerep.data.recording import UNNAMED_SENSOR
from kinerep.data.recordings.diagnosis import signs_of_faults
from kinerep.data.recordings.gravity import pull_of
from kinerep.data.recordings.signals import Signal
from kinerep.data.recordings.units import RAW_ACCELERATION, in_degrees, scale_of
from kinerep.data.tables.column_names import PREFERENCE, Kind
from kinerep.data.tables.table import NoAcceleration
from kinerep.data.tables.unit_names import (
    PER_G,
    STATED_PER_G,
    name_of,
)
from kinerep.data.wording import counted
from kinerep.errors import KinerepError

_SIDES = ("left", "right", "l", "r")


@dataclass(frozen=True)
class Sensor:
    """Its signals are in g and deg/s."""

    name: str
    acceleration: Signal
    units: str
    gyroscope: Signal | None
    magnetometer: Signal | None


def sensors_of(
    signals: list[Signal], options: Options, notes: list[str], *, trusted: bool
) -> list[Sensor]:
    """Group ``signals`` by sensor. If ``trusted``, gravity does not overrule the units."""
    groups: dict[tuple[str, ...], list[Signal]] = defaultdict(list)
    for signal in signals:
        groups[(*signal.origin, *signal.heading.sensor)].append(signal)
    found: dict[tuple[str, ...], tuple[Signal, float]] = {}
    failures = []
    offsets = np.array(options.offset or (), np.float32).reshape(-1, 3)
    labelled = any(signal.heading.kind is Kind.ACCELERATION for signal in signals)
    for words, group in groups.items():
        kinds = {signal.heading.kind for signal in group}
        try:
            offset = offsets[len(found)] if len(found) < len(offsets) else None
            found[words] = _acceleration(group, options.units, offset, notes, trusted)
        except KinerepError as error:
            asked_for = any(
                s.named or (s.heading.native and s.heading.kind is Kind.ACCELERATION) for s in group
            )
            bystander = labelled and Kind.ACCELERATION not in kinds
            if asked_for or not (isinstance(error, NoAcceleration) or bystander):
                raise
            failures.append((len(kinds & {Kind.ACCELERATION, Kind.UNKNOWN, Kind.LINEAR}), error))
    if not found:
        raise max(failures, key=lambda failure: failure[0])[1]
    notes += [f"Left out {error}" for candidates, error in failures if candidates]
    if len(found) > limits.SENSORS:
        raise KinerepError(
            f"{signals[0].place}: has {len(found)} sensors, and the limit is {limits.SENSORS}. "
            "Choose some with --columns."
        )
    if len(offsets) not in (0, len(found)):
        raise KinerepError(
            f"{signals[0].place}: has {counted(len(found), 'sensor')}, and --offset has "
            f"{offsets.size} numbers. Give X,Y,Z for each in turn: {', '.join(_names(found))}."
        )
    for (signal, _), own in zip(found.values(), offsets, strict=False):
        np.subtract(signal.values, own, out=signal.values)
    sensors = []
    for name, (words, (acceleration, scale)) in zip(_names(found), found.items(), strict=True):
        others = groups[words] if len(found) > 1 else groups[words] + signals
        gyroscope, magnetometer = (
            _best(others, kind) for kind in (Kind.GYROSCOPE, Kind.MAGNETOMETER)
        )
        notes += acceleration.notes
        sensors.append(
            Sensor(
                name,
                acceleration,
                name_of(scale),
                gyroscope and in_degrees(gyroscope, notes),
                magnetometer,
            )
        )
    notes += signs_of_faults([sensor.acceleration for sensor in sensors], offsets)
    return sensors


def _names(found: dict[tuple[str, ...], tuple[Signal, float]]) -> list[str]:
    """Each sensor's own words, without those that a logger or a file name gave them all."""
    shared = set.intersection(*map(set, found)) - set(_SIDES if len(found) > 1 else ())
    names: list[str] = []
    for words, (signal, _) in found.items():
        kept = signal.heading.sensor if signal.heading.native else ()
        if signal.named and sum(other[0] == words[0] for other in found if other) == 1:
            words = kept = words[:1]
        name = "_".join(word for word in words if word in kept or word not in shared)
        name = UNNAMED_SENSOR + name if not name or (name.isdigit() and not kept) else name
        while name in names:
            name += "_"
        names.append(name)
    return names


def _preference(signal: Signal) -> tuple[int, ...]:
    stated = signal.heading.unit in STATED_PER_G
    return sum(PREFERENCE[word] for word in signal.heading.variant), stated


def _best(signals: list[Signal], *kinds: Kind) -> Signal | None:
    return max((s for s in signals if s.heading.kind in kinds), key=_preference, default=None)


def _acceleration(
    group: list[Signal], units: str | None, offset: NDArray | None, notes: list[str], trusted: bool
) -> tuple[Signal, float]:
    """The best signal of one sensor that has gravity in it, in g, and the size of g that it had."""
    named = [signal for signal in group if signal.heading.kind is Kind.ACCELERATION]
    candidates = named + [signal for signal in group if signal.heading.kind is Kind.UNKNOWN]
    candidates.sort(key=_preference, reverse=True)
    # ROS calls raw acceleration linear. No movement keeps up a steady 9.8 m/s2.
    linear = [signal for signal in group if signal.heading.kind is Kind.LINEAR]
    pulls = [pull_of(signal.values, signal.timing.rate_hz) for signal in linear]
    candidates += [
        signal
        for signal, pull in zip(linear, pulls, strict=True)
        if pull.steadiness > 0.85 and pull.is_plainly(PER_G["m/s2"])
    ]
    gravity, failures = _best(group, Kind.GRAVITY), []
    for signal in candidates:
        remarks: list[str] = []
        try:
            scale = scale_of(signal, units, remarks, trusted, offset)
        except KinerepError as error:
            failures.append(error)
            continue
        notes += remarks
        others = [s for s in candidates if s is not signal and not s.guessed]
        if signal.guessed and (len(candidates) > 1 or not signal.timed or named):
            notes.append(
                f"{signal.place}: no header names x, y and z, so {signal.title} were read as "
                "those. --columns chooses others."
            )
        elif others and "total" not in signal.heading.variant:
            which = (
                "the wide-range accelerometer, "
                if {"wr", "wide"} & {*signal.heading.variant}
                else ""
            )
            rival = others[0].title if others[0].place == signal.place else others[0].place
            notes.append(
                f"{signal.place}: read {which}{signal.title}, rather than {rival}. "
                "--columns chooses another."
            )
        np.divide(signal.values, np.float32(scale), out=signal.values)
        return signal, scale
    if gravity and linear + candidates:
        return _with_gravity((linear + candidates)[0], gravity, units, notes)
    if failures:
        raise failures[0]
    signal = _best(group, Kind.LINEAR) or group[0]
    advice = (
        RAW_ACCELERATION
        if signal.heading.kind in (Kind.LINEAR, Kind.GRAVITY)
        else ("Give the accelerometer's file, or choose its columns with --columns X,Y,Z.")
    )
    raise NoAcceleration(
        f"{signal.place}: {signal.title} hold {signal.heading.kind.value}. {advice}"
    )


def _with_gravity(
    linear: Signal, gravity: Signal, units: str | None, notes: list[str]
) -> tuple[Signal, float]:
    scale = scale_of(gravity, units, [], False)
    times, known = (
        s.timing.origin_s + s.timing.positions / s.timing.rate_hz for s in (linear, gravity)
    )
    if known[0] > times[0] + 1 or known[-1] < times[-1] - 1:
        raise KinerepError(
            f"{gravity.place}: does not cover the time of {linear.place}. Export both again."
        )
    pull = np.column_stack([np.interp(times, known, axis) for axis in gravity.values.T]) / scale
    scale = STATED_PER_G.get(linear.heading.unit or "", scale)
    source = gravity.title if gravity.place == linear.place else gravity.place
    notes.append(
        f"{linear.place}: {linear.title} have no gravity, so they were read as {name_of(scale)} "
        f"and {source} added to them."
    )
    return replace(linear, values=(linear.values / scale + pull).astype(np.float32)), scale
