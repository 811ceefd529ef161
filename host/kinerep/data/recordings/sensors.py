"""From streams to sensors: which stream is each one's acceleration, and in what unit."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from kinerep.data import limits
from kinerep.data.recording import UNNAMED_SENSOR
from kinerep.data.recordings.streams import Stream
from kinerep.data.tables.headings import PREFERENCE, Kind
from kinerep.data.tables.table import NoAcceleration
from kinerep.data.tables.units import (
    COUNTS,
    PER_G,
    STATED_PER_G,
    Pull,
    name_of,
    per_g,
    pull_of,
    scale_shown,
)
from kinerep.errors import KinerepError

_RAW_ACCELERATION = (
    "kinerep needs raw acceleration, with gravity. Export that (Sensor Logger: "
    "TotalAcceleration.csv, or the whole folder; phyphox: Acceleration with g; Physics Toolbox: "
    "g-Force; Movella DOT: a mode with Acc, not FreeAcc), or choose it with --columns X,Y,Z."
)
_SIDES = ("left", "right", "l", "r")
_FASTEST_RAD_S = 36.0  # 2,000 deg/s, the widest usual range.
_DEVICE_RANGE_G = 32.767


@dataclass(frozen=True)
class Sensor:
    """Its streams are in g and deg/s."""

    name: str
    acceleration: Stream
    units: str
    gyroscope: Stream | None
    magnetometer: Stream | None


def sensors_of(
    streams: list[Stream], units: str | None, notes: list[str], *, trusted: bool
) -> list[Sensor]:
    """Group ``streams`` by sensor. If ``trusted``, gravity does not overrule ``units``."""
    groups: dict[tuple[str, ...], list[Stream]] = defaultdict(list)
    for stream in streams:
        groups[(*stream.origin, *stream.heading.sensor)].append(stream)
    found, failures = {}, []
    labelled = any(stream.heading.kind is Kind.ACCELERATION for stream in streams)
    for words, group in groups.items():
        kinds = {stream.heading.kind for stream in group}
        try:
            found[words] = _acceleration(group, units, notes, trusted)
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
            f"{streams[0].place}: has {len(found)} sensors, and the limit is {limits.SENSORS}. "
            "Choose some with --columns."
        )
    sensors = []
    for name, (words, (acceleration, scale)) in zip(_names(found), found.items(), strict=True):
        others = groups[words] if len(found) > 1 else groups[words] + streams
        gyroscope, magnetometer = (
            _best(others, kind) for kind in (Kind.GYROSCOPE, Kind.MAGNETOMETER)
        )
        notes += acceleration.notes
        peak = float(max(acceleration.values.max(), -acceleration.values.min()))
        if peak > _DEVICE_RANGE_G:
            row = np.abs(acceleration.values).max(axis=1).argmax()
            second = acceleration.timing.positions[row] / acceleration.timing.rate_hz
            notes.append(
                f"{acceleration.place}: {acceleration.title} reach {peak:.4g} g at {second:.2f} s. "
                f"A model sees at most {_DEVICE_RANGE_G:g} g."
            )
        sensors.append(
            Sensor(
                name,
                acceleration,
                name_of(scale),
                gyroscope and _in_degrees(gyroscope, notes),
                magnetometer,
            )
        )
    return sensors


def _names(found: dict[tuple[str, ...], tuple[Stream, float]]) -> list[str]:
    """Each sensor's own words, without those that a logger or a file name gave them all."""
    shared = set.intersection(*map(set, found)) - set(_SIDES if len(found) > 1 else ())
    names: list[str] = []
    for words, (stream, _) in found.items():
        kept = stream.heading.sensor if stream.heading.native else ()
        if stream.named and sum(other[0] == words[0] for other in found if other) == 1:
            words = kept = words[:1]
        name = "_".join(word for word in words if word in kept or word not in shared)
        name = UNNAMED_SENSOR + name if not name or (name.isdigit() and not kept) else name
        while name in names:
            name += "_"
        names.append(name)
    return names


def _preference(stream: Stream) -> tuple[int, ...]:
    stated = stream.heading.unit in STATED_PER_G
    return sum(PREFERENCE[word] for word in stream.heading.variant), stated


def _best(streams: list[Stream], *kinds: Kind) -> Stream | None:
    return max((s for s in streams if s.heading.kind in kinds), key=_preference, default=None)


def _acceleration(
    group: list[Stream], units: str | None, notes: list[str], trusted: bool
) -> tuple[Stream, float]:
    """The best stream of one sensor that has gravity in it, in g, and the size of g that it had."""
    named = [stream for stream in group if stream.heading.kind is Kind.ACCELERATION]
    candidates = named + [stream for stream in group if stream.heading.kind is Kind.UNKNOWN]
    candidates.sort(key=_preference, reverse=True)
    # ROS calls raw acceleration linear. No movement keeps up a steady 9.8 m/s2.
    linear = [stream for stream in group if stream.heading.kind is Kind.LINEAR]
    pulls = [pull_of(stream.values, stream.timing.rate_hz) for stream in linear]
    candidates += [
        stream
        for stream, pull in zip(linear, pulls, strict=True)
        if pull.steadiness > 0.85 and pull.is_plainly(PER_G["m/s2"])
    ]
    gravity, failures = _best(group, Kind.GRAVITY), []
    for stream in candidates:
        remarks: list[str] = []
        try:
            scale = _scale(stream, units, remarks, trusted)
        except KinerepError as error:
            failures.append(error)
            continue
        notes += remarks
        others = [s for s in candidates if s is not stream and not s.guessed]
        if stream.guessed and (len(candidates) > 1 or not stream.timed or named):
            notes.append(
                f"{stream.place}: no header names x, y and z, so {stream.title} were read as "
                "those. --columns chooses others."
            )
        elif others and "total" not in stream.heading.variant:
            which = (
                "the wide-range accelerometer, "
                if {"wr", "wide"} & {*stream.heading.variant}
                else ""
            )
            rival = others[0].title if others[0].place == stream.place else others[0].place
            notes.append(
                f"{stream.place}: read {which}{stream.title}, rather than {rival}. "
                "--columns chooses another."
            )
        np.divide(stream.values, np.float32(scale), out=stream.values)
        return stream, scale
    if gravity and linear + candidates:
        return _with_gravity((linear + candidates)[0], gravity, units, notes)
    if failures:
        raise failures[0]
    stream = _best(group, Kind.LINEAR) or group[0]
    advice = (
        _RAW_ACCELERATION
        if stream.heading.kind in (Kind.LINEAR, Kind.GRAVITY)
        else ("Give the accelerometer's file, or choose its columns with --columns X,Y,Z.")
    )
    raise NoAcceleration(
        f"{stream.place}: {stream.title} hold {stream.heading.kind.value}. {advice}"
    )


def _with_gravity(
    linear: Stream, gravity: Stream, units: str | None, notes: list[str]
) -> tuple[Stream, float]:
    scale = _scale(gravity, units, [], False)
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


def _scale(stream: Stream, units: str | None, notes: list[str], trusted: bool) -> float:
    """How many of the stream's unit make 1 g."""
    pull = pull_of(stream.values, stream.timing.rate_hz)
    unit = stream.heading.unit
    stated = per_g(units) if units is not None else STATED_PER_G.get(unit or "")
    counts = stated is None and (units is not None or unit == COUNTS)
    shown = scale_shown(pull, counts=counts)
    subject = f"{stream.place}: {stream.title}"
    if stated is None:
        if shown is None and stream.heading.native and not counts and pull.is_turned(1):
            notes.append(
                f"{subject} were read as g, though gravity measures only {pull.size:.2g} in them. "
                "Check that it was not removed; --units sets another unit."
            )
            return 1.0
        # Hard exercise in g and acceleration without gravity in m/s2 can look alike.
        doubtful = shown == 1 and not pull.is_plainly(1) and not stream.heading.native
        if shown is None or (doubtful and stream.often_linear):
            raise _no_unit(subject, stream, pull, counts)
        if doubtful:
            notes.append(
                f"{subject} have no unit, and were read as g, though gravity is not plain in them "
                f"({pull.size:.2g}). Check that it was not removed; --units g confirms that."
            )
        maybe_counts = shown == PER_G["mg"] and pull.whole_numbers
        if shown not in PER_G.values() or maybe_counts or (shown != 1 and stream.heading.native):
            notes.append(
                f"{subject} were read as {name_of(shown)}, since gravity measures {pull.size:.4g} "
                "in them. If that is wrong, give --units."
            )
        return shown
    source = "the header" if units is None else "--units"
    size_g = pull.size / stated
    finding = (
        f"{subject} are in {name_of(stated)} by {source}, but then gravity measures {size_g:.2g} g"
    )
    if pull.is_swung(stated):
        return stated
    insisted = units is not None and size_g < 1 and pull.strength > 0.9 * stated
    if 0.35 < size_g < 3 or pull.is_turned(stated) or insisted or trusted:
        if not pull.fits(stated):
            notes.append(
                f"{finding}, not 1 g. Check the unit and the calibration; --units sets the scale."
            )
        return stated
    if shown and (size_g > 1 or (pull.steadiness > 0.9 and abs(pull.size / shown - 1) < 0.15)):
        flag = name_of(shown).removesuffix(" counts/g")
        raise KinerepError(
            f"{finding}. They look like {name_of(shown)}; if they are, give --units {flag}."
        )
    if size_g > 1:
        raise KinerepError(
            f"{finding}. Give the true unit, or the number that makes 1 g, with --units."
        )
    raise NoAcceleration(f"{finding}, so it has been removed. {_RAW_ACCELERATION}")


def _no_unit(subject: str, stream: Stream, pull: Pull, counts: bool) -> KinerepError:
    if (pull.size < 5 or pull.steadiness < 0.6) and not (counts and pull.steadiness > 0.3):
        other = ", or they are a gyroscope's" if stream.heading.kind is Kind.UNKNOWN else ""
        if pull.steadiness > 0.1 and any(0.9 < pull.strength / g < 2 for g in PER_G.values()):
            other += ", unless the sensor never stops turning, in which case give --units"
        return NoAcceleration(
            f"{subject} have a steady part of {pull.size:.2g}, which is not gravity in any unit. "
            f"Gravity has been removed{other}. {_RAW_ACCELERATION}"
        )
    if pull.offset and pull.whole_numbers:
        return KinerepError(
            f"{subject} look like raw counts with an offset, as no axis nears zero. Export "
            "calibrated values; or, if they have no offset, give the counts in 1 g with --units."
        )
    return KinerepError(
        f"{subject} {'are raw counts' if counts else 'have no unit'}, and gravity measures "
        f"{pull.size:.4g} in them, which settles no usual scale. Give the number that makes 1 g "
        "with --units, or other columns with --columns."
    )


def _in_degrees(gyroscope: Stream, notes: list[str]) -> Stream | None:
    unit = gyroscope.heading.unit
    if unit == COUNTS:
        notes.append(f"{gyroscope.place}: left out {gyroscope.title}, which are in raw counts.")
        return None
    if (
        unit is None
        and not gyroscope.heading.native
        and np.abs(gyroscope.values).max() < _FASTEST_RAD_S
    ):
        unit = "rad/s"
        if not gyroscope.often_linear:  # That logger's unit is known.
            notes.append(f"{gyroscope.place}: {gyroscope.title} were read as rad/s.")
    factor = {"rad/s": 180 / np.pi, "mdeg/s": 1e-3}.get(unit or "")
    return replace(gyroscope, values=gyroscope.values * np.float32(factor)) if factor else gyroscope
