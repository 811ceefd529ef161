"""The unit of a signal: what the header or the user says, checked against what gravity shows."""

from dataclasses import replace

import numpy as np

from kinerep.data.recordings.gravity import Pull, pull_of, scale_shown
from kinerep.data.recordings.signals import Signal
from kinerep.data.tables.column_names import Kind
from kinerep.data.tables.table import NoAcceleration
from kinerep.data.tables.unit_names import COUNTS, PER_G, STATED_PER_G, name_of, per_g
from kinerep.errors import KinerepError

RAW_ACCELERATION = (
    "kinerep needs raw acceleration, with gravity. Export that (Sensor Logger: "
    "TotalAcceleration.csv, or the whole folder; phyphox: Acceleration with g; Physics Toolbox: "
    "g-Force; Movella DOT: a mode with Acc, not FreeAcc), or choose it with --columns X,Y,Z."
)
_FASTEST_RAD_S = 36.0  # 2,000 deg/s, the widest usual range.


def scale_of(signal: Signal, units: str | None, notes: list[str], trusted: bool) -> float:
    """How many of the signal's unit make 1 g."""
    pull = pull_of(signal.values, signal.timing.rate_hz)
    unit = signal.heading.unit
    stated = per_g(units) if units is not None else STATED_PER_G.get(unit or "")
    counts = stated is None and (units is not None or unit == COUNTS)
    shown = scale_shown(pull, counts=counts)
    subject = f"{signal.place}: {signal.title}"
    if stated is None:
        if shown is None and signal.heading.native and not counts and pull.is_turned(1):
            notes.append(
                f"{subject} were read as g, though gravity measures only {pull.size:.2g} in them. "
                "Check that it was not removed; --units sets another unit."
            )
            return 1.0
        # Hard exercise in g and acceleration without gravity in m/s2 can look alike.
        doubtful = shown == 1 and not pull.is_plainly(1) and not signal.heading.native
        if shown is None or (doubtful and signal.often_linear):
            raise _no_unit(subject, signal, pull, counts)
        if doubtful:
            notes.append(
                f"{subject} have no unit, and were read as g, though gravity is not plain in them "
                f"({pull.size:.2g}). Check that it was not removed; --units g confirms that."
            )
        maybe_counts = shown == PER_G["mg"] and pull.whole_numbers
        if shown not in PER_G.values() or maybe_counts or (shown != 1 and signal.heading.native):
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
    raise NoAcceleration(f"{finding}, so it has been removed. {RAW_ACCELERATION}")


def _no_unit(subject: str, signal: Signal, pull: Pull, counts: bool) -> KinerepError:
    if (pull.size < 5 or pull.steadiness < 0.6) and not (counts and pull.steadiness > 0.3):
        other = ", or they are a gyroscope's" if signal.heading.kind is Kind.UNKNOWN else ""
        if pull.steadiness > 0.1 and any(0.9 < pull.strength / g < 2 for g in PER_G.values()):
            other += ", unless the sensor never stops turning, in which case give --units"
        return NoAcceleration(
            f"{subject} have a steady part of {pull.size:.2g}, which is not gravity in any unit. "
            f"Gravity has been removed{other}. {RAW_ACCELERATION}"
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


def in_degrees(gyroscope: Signal, notes: list[str]) -> Signal | None:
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
