"""What the user may say about a recording that does not say it itself."""

import math
import numbers
from dataclasses import dataclass

from kinerep.data import limits
from kinerep.data.tables.unit_names import per_g
from kinerep.errors import KinerepError


@dataclass(frozen=True)
class Options:
    """``--rate``, ``--units`` and ``--columns``."""

    rate: float | None = None
    units: str | None = None
    columns: str | None = None

    def __post_init__(self) -> None:
        lowest, highest = limits.LOWEST_RATE_HZ, limits.HIGHEST_RATE_HZ
        if self.rate is not None:
            rate = float(self.rate) if isinstance(self.rate, numbers.Real) else math.nan
            if not lowest <= rate <= highest:
                raise KinerepError(
                    f"The rate {self.rate!r} is not usable. Give --rate in Hz, from {lowest:g} "
                    f"to {highest:g}."
                )
            object.__setattr__(self, "rate", rate)
        if self.units is not None:
            per_g(self.units)
