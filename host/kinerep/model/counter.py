"""What a model has learned about counting, and its bytes (docs/counter-format.md)."""

from __future__ import annotations

import struct
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from enum import IntEnum
from typing import Any

from kinerep.errors import KinerepError
from kinerep.model.events import REPETITION

VERSION = 1
MAX_WIDTH = 32
MAX_FRAMES = 255
MAX_BYTES = 65535
SCORE_ONE = 65536  # A verdict's score for log odds of one.

SHARED_FEATURES = ("log_duration", "dwell", "shortfall")
SENSOR_FEATURES = (
    *(
        f"{measure}_{channel}"
        for measure in ("middle", "excursion", "log_speed")
        for channel in ("x", "y", "z", "magnitude")
    ),
    "log_unrest",
    "range",
    "log_range",
)
SET_DETAILS = ("period", "amplitude")
REPETITION_DETAILS = (*SET_DETAILS, "likeness", "margin")

_FIXED_STATE_BYTES = 320  # sizeof(kr_counter)
_SUMS_BYTES = 16
_VECTORS = ("weights", "mean", "spread")


class Kind(IntEnum):
    NONE = 0
    HOLD = 1
    COUNTED = 2


@dataclass(frozen=True)
class Verdict:
    """The linear score of one technique.

    The mean and spread of its repetitions' features stay in the model file, for `personalize`.
    """

    technique: int
    bias: int
    weights: tuple[int, ...]
    mean: tuple[int, ...] = ()
    spread: tuple[int, ...] = ()


@dataclass(frozen=True)
class Rule:
    """What one repetition of a label is: ``kr_rule`` in kr_counter_state.h. Times are frames."""

    kind: int = Kind.NONE
    sensor: int = 0
    axis: tuple[int, ...] = (0, 0, 0, 0)
    refinements: int = 0
    width: int = 0
    widest: int = 0
    rise: int = 0
    shortest: int = 0
    period: int = 0
    longest: int = 0
    least: int = 0
    likeness: int = 0
    needed: int = 0
    gait: int = 255
    verdicts: tuple[Verdict, ...] = ()

    def is_valid(self, sensors: int) -> bool:
        return self.kind in (Kind.NONE, Kind.HOLD) or (
            self.kind == Kind.COUNTED
            and self.sensor < sensors
            and self.refinements <= 3
            and 0 < self.width <= self.widest <= MAX_WIDTH
            and self.rise <= 16
            and 0 < self.shortest <= self.period <= self.longest
            and self.needed > 0
        )

    def to_bytes(self) -> bytes:
        return struct.pack(
            "<2B4b12B",
            *(self.kind, self.sensor, *self.axis, self.refinements, self.width, self.widest),
            *(self.rise, self.shortest, self.period, self.longest, self.least, self.likeness),
            *(self.needed, self.gait, len(self.verdicts)),
        )


@dataclass(frozen=True)
class Counter:
    """One rule for each label. A frame is ``2 ** shift`` ticks; ``capacity`` frames are kept."""

    shift: int
    capacity: int
    rules: tuple[Rule, ...]

    def to_bytes(self) -> bytes:
        parts = [struct.pack("<BBH", VERSION, self.shift, self.capacity)]
        parts += [rule.to_bytes() for rule in self.rules]
        parts += [
            struct.pack(f"<Bi{len(each.weights)}h", each.technique, each.bias, *each.weights)
            for rule in self.rules
            for each in rule.verdicts
        ]
        return b"".join(parts)

    def memory_words(self, sensors: int, techniques: int) -> int:
        judging = feature_count(sensors) + len(self.rules) if techniques else 0
        history = sensors * (4 * self.capacity + _SUMS_BYTES)
        return (_FIXED_STATE_BYTES + history + 4 * len(self.rules) + 2 * judging + 3) // 4

    def calls(self) -> dict[str, str | None]:
        """The C function for each field of ``kr_counter_calls``, or None where none is needed."""
        used = dict.fromkeys(("init", "tick", "window", "next", "finish", "detail"), True)
        used["hold"] = any(rule.kind == Kind.HOLD for rule in self.rules)
        used["judge"] = any(rule.verdicts for rule in self.rules)
        return {name: f"kr_counter_{name}" if wanted else None for name, wanted in used.items()}

    def check(self, labels: int, sensors: int, techniques: int) -> None:
        """Raise ValueError unless ``kr_counter_check`` would accept this for such a model."""
        verdicts = [verdict for rule in self.rules for verdict in rule.verdicts]
        features = feature_count(sensors)
        if not (
            len(self.to_bytes()) <= MAX_BYTES
            and self.shift <= 3
            and 64 <= self.capacity <= 1024
            and len(self.rules) == labels
            and all(rule.is_valid(sensors) for rule in self.rules)
            and bool(verdicts) == bool(techniques)
            and all(each.technique < techniques for each in verdicts)
            and all(len(getattr(each, name)) == features for each in verdicts for name in _VECTORS)
        ):
            raise ValueError("the counter does not fit the model")

    def to_json(self) -> dict[str, Any]:
        return {"version": VERSION, **asdict(self)}

    @staticmethod
    def from_json(document: Any) -> Counter:
        """Read ``to_json``'s document. ``check`` then holds its values against a model."""
        try:
            if document["version"] > VERSION:
                raise KinerepError(
                    f"The model's counter is of version {document['version']}, and this kinerep "
                    f"reads up to version {VERSION}. Upgrade kinerep."
                )
            rules = tuple(_rule_from_json(rule) for rule in document["rules"])
            counter = Counter(document["shift"], document["capacity"], rules)
            counter.to_bytes()
        except (KeyError, TypeError, struct.error) as error:
            raise KinerepError(
                f"The model's counter is damaged ({error}). Train the model again."
            ) from error
        return counter


def _rule_from_json(document: Any) -> Rule:
    verdicts = tuple(
        Verdict(each["technique"], each["bias"], *(tuple(each[name]) for name in _VECTORS))
        for each in document["verdicts"]
    )
    return Rule(**{**document, "axis": tuple(document["axis"]), "verdicts": verdicts})


def feature_count(sensors: int) -> int:
    return len(SHARED_FEATURES) + len(SENSOR_FEATURES) * sensors


def feature_names(sensors: Sequence[str]) -> list[str]:
    """What is measured of each repetition to judge it."""
    return [*SHARED_FEATURES, *(f"{each}_{name}" for each in sensors for name in SENSOR_FEATURES)]


def event_details(event_type: int, sensors: Sequence[str], judging: bool) -> list[str]:
    """The values that ``kr_detail`` gives for one of the counter's events."""
    if event_type != REPETITION:
        return list(SET_DETAILS)
    return [*REPETITION_DETAILS, *(feature_names(sensors) if judging else ())]
