"""What a layout says of a file before it is read."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Claim:
    """With neither ``exercise`` nor ``ranges``, the file's own columns must label it."""

    file: str
    subject: str = ""
    exercise: str = ""
    ranges: object = None  # Labelled ranges of rows, as Edge Impulse lists them.
    otherwise: str = ""  # The exercise, if the file has no column of labels.


@dataclass(frozen=True)
class Layout:
    name: str  # It completes "the folder holds ...".
    claims: list[Claim]
    naming: str  # How its user can name the subjects.
    notes: list[str] = field(default_factory=list)
    fewest_classes: int = 1  # With fewer, the next layout that fits is tried.
