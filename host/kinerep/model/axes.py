"""How a device's sensor differs from the one in the training data: its axes, and its offset."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from kinerep.data.options import parse_offset
from kinerep.data.recording import Recording
from kinerep.errors import KinerepError
from kinerep.model.mirroring import AXES


@dataclass(frozen=True)
class SensorAxes:
    """The model's axis ``i`` is ``signs[i]`` times the sensor's axis ``order[i]``, once the offset
    has been taken from that. ``offset_mg`` has three numbers for each sensor, or none."""

    order: tuple[int, ...] = (0, 1, 2)
    signs: tuple[int, ...] = (1, 1, 1)
    offset_mg: tuple[int, ...] = ()

    @classmethod
    def parse(
        cls,
        axes: str | None,
        offset: str | Sequence[float] | None = None,
        sensors: int | None = None,
    ) -> "SensorAxes":
        """``axes`` is such as ``-y,x,z``, and ``offset`` is in g."""
        text = "x,y,z" if axes is None else axes.casefold().replace("\u2212", "-")
        picks = [re.fullmatch(r"([+-]?) ?([xyz])", part.strip()) for part in text.split(",")]
        named = [pick[2] for pick in picks if pick]
        if len(picks) != len(AXES) or sorted(named) != list(AXES):
            raise KinerepError(
                f"--axes {axes!r:.40} cannot be used. Give the model's x, y and z in terms of the "
                "sensor's, each once, as in --axes=-y,x,z."
            )
        offset_mg = () if offset is None else tuple(round(1000 * g) for g in parse_offset(offset))
        if offset_mg and sensors and len(offset_mg) != 3 * sensors:
            raise KinerepError(
                f"--offset has {len(offset_mg)} numbers. Give three for each of the model's "
                f"sensors, {3 * sensors} in all."
            )
        signs = tuple(-1 if pick and pick[1] == "-" else 1 for pick in picks)
        return cls(tuple(map(AXES.index, named)), signs, offset_mg if any(offset_mg) else ())

    def __str__(self) -> str:
        return ",".join(
            "-" * (sign < 0) + AXES[axis] for axis, sign in zip(self.order, self.signs, strict=True)
        )

    def __bool__(self) -> bool:
        return self != AS_TRAINED

    @property
    def flags(self) -> str:
        """As a command takes them."""
        offset = ",".join(f"{mg / 1000:g}" for mg in self.offset_mg)
        return f" --axes={self}" + f" --offset={offset}" * bool(offset) if self else ""

    def terms(self, sensors: int) -> list[tuple[int, int, int]]:
        """For each value of the model's sample: the sensor's value, its offset, and the sign."""
        offsets = self.offset_mg + (0,) * 3 * sensors
        sources = [3 * sensor + axis for sensor in range(sensors) for axis in self.order]
        return [
            (source, offsets[source], self.signs[place % 3]) for place, source in enumerate(sources)
        ]

    def turned(self, recording: Recording) -> Recording:
        """With its acceleration in the model's axes. A recording's offset is for its reader."""
        if not self:
            return recording
        turned = recording.acceleration[..., self.order] * np.array(self.signs, np.float32)
        return replace(recording, acceleration=turned)

    def to_c(self, sensors: int, source: str, target: str) -> list[str]:
        """Statements that fill the array ``target`` from the array ``source``."""
        return [
            f"{target}[{place}] = "
            f"(int16_t)kr_limit({sign} * ((int32_t){source}[{at}] + {-mg}), 15);"
            for place, (at, mg, sign) in enumerate(self.terms(sensors))
        ]


AS_TRAINED = SensorAxes()
