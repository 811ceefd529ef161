"""What a user asked of training, checked before any long work starts."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from kinerep.data.datasets.dataset import OTHER, Dataset
from kinerep.data.tables.cells import name_key
from kinerep.errors import KinerepError
from kinerep.extras import require
from kinerep.model.contents import MAX_NAME_BYTES
from kinerep.model.features import EVERY_FAMILY, FAMILIES, columns_of, mask_of
from kinerep.model.mirroring import AXES
from kinerep.model.recognizer import MAX_SENSORS
from kinerep.model.ticks import TICK_HZ, millihertz
from kinerep.training.recognition.choosing import AUTO_KINDS
from kinerep.training.recognition.fitting import KINDS
from kinerep.training.repetitions.pauses import check_rest
from kinerep.training.repetitions.regression import check_pca
from kinerep_codegen.classifiers import MAX_CLASSES, MAX_FEATURES


@dataclass(frozen=True)
class Options:
    """``families`` is a mask, or None to choose; ``flash`` and ``ram`` are bytes."""

    kinds: tuple[str, ...]
    sensors: tuple[str, ...]
    families: int | None
    mirror: str
    flash: int | None
    ram: int | None
    count: bool
    pca: int | None
    seed: int
    mounting: str | None = None
    rest: float | None = None
    input_rate: float = TICK_HZ

    def __post_init__(self) -> None:
        if self.mirror not in ("auto", "none", *AXES):
            raise KinerepError(f"--mirror {self.mirror!r} is unknown. Give auto, none, x, y or z.")
        if not 0 <= self.seed < 2**32:
            raise KinerepError(
                f"--seed {self.seed} is out of range. Give one from 0 to {2**32 - 1}."
            )
        check_pca(self.pca)
        check_rest(self.rest)
        millihertz(self.input_rate)
        if self.mounting not in (None, "auto", "fixed"):
            raise KinerepError(f"--mounting {self.mounting!r} is unknown. Give auto or fixed.")
        if self.mounting == "auto" and not self.may_find_mounting:
            raise KinerepError(
                "--mounting auto needs a model of one sensor that counts, and no --mirror axis. "
                "Choose a sensor with --sensors, or leave out --no-count or --mirror."
            )
        features = len(columns_of((self.families or 0,))) * len(self.sensors)
        if features > MAX_FEATURES:
            raise KinerepError(
                f"That makes {features} features, and a model holds at most {MAX_FEATURES}. "
                "Name fewer with --features or --sensors, or let training choose."
            )

    @property
    def may_find_mounting(self) -> bool:
        possible = len(self.sensors) == 1 and self.count and self.mirror not in AXES
        return possible and self.mounting != "fixed"

    @property
    def budgeted(self) -> bool:
        return self.flash is not None or self.ram is not None

    @property
    def mirrors(self) -> tuple[str, ...]:
        """The mirror images that may be needed. With several sensors, sides are not guessed."""
        if self.mirror == "auto":
            return AXES if len(self.sensors) == 1 else ()
        return () if self.mirror == "none" else (self.mirror,)


def check_limits(dataset: Dataset, sensors: Iterable[str], known: Iterable[str] = ()) -> None:
    """``known`` are the labels that the model already has."""
    place = dataset.path or "The dataset"
    exercises = len({*dataset.exercises, *known} - {OTHER})
    if exercises >= MAX_CLASSES:
        raise KinerepError(
            f"{place}: makes {exercises} exercises, and a model holds at most "
            f"{MAX_CLASSES - 1}. Merge some with --groups."
        )
    techniques = {span.technique for e in dataset.entries for span in e.spans if span.technique}
    for name in (*dataset.exercises, *sensors, *techniques):
        if "\0" in name or not 0 < len(name.encode()) <= MAX_NAME_BYTES:
            raise KinerepError(
                f"{place}: the name {name!r:.60} is not text of 1 to {MAX_NAME_BYTES} bytes. "
                "Change it in labels.csv."
            )
    for entry in dataset.entries:
        try:
            millihertz(entry.recording.rate_hz)
        except KinerepError as error:
            raise KinerepError(f"{entry.file}: {error}") from None


def names_in(names: str | Iterable[str]) -> list[str]:
    """From a list, or from text with commas."""
    return [name.strip() for name in (names.split(",") if isinstance(names, str) else names)]


def parse_kinds(model: str) -> tuple[str, ...]:
    if model not in ("auto", *KINDS):
        raise KinerepError(f"There is no model {model!r}. Choose from auto, {', '.join(KINDS)}.")
    if model == "boosted":
        require("xgboost", "boosted", "--model boosted")
    return AUTO_KINDS if model == "auto" else (model,)


def parse_sensors(dataset: Dataset, sensors: str | Iterable[str] | None) -> tuple[str, ...]:
    known = {name_key(name): name for name in dataset.sensors}
    if not known:
        raise KinerepError(
            f"{dataset.path or 'The dataset'}: no sensor is in every recording. "
            "See which each has with `kinerep inspect`."
        )
    asked = dataset.sensors if sensors is None else names_in(sensors)
    for name in asked or [""]:
        if name_key(name) not in known:
            raise KinerepError(
                f"Not every recording has a sensor {name!r}. "
                f"Choose from {', '.join(known.values())}."
            )
    chosen = tuple(dict.fromkeys(known[name_key(name)] for name in asked))
    if len(chosen) > MAX_SENSORS:
        raise KinerepError(
            f"There are {len(chosen)} sensors, and a model takes at most {MAX_SENSORS}. "
            "Choose with --sensors."
        )
    return chosen


def parse_families(features: str | Iterable[str]) -> int | None:
    names = names_in(features)
    if names in (["auto"], ["all"]):
        return None if names == ["auto"] else EVERY_FAMILY
    try:
        return mask_of(names or [""])
    except ValueError:
        raise KinerepError(
            f"--features {','.join(names)} names something unknown. Give auto, all, or some of "
            f"{', '.join(family.name for family in FAMILIES)}."
        ) from None


def parse_size(size: int | str | None, flag: str) -> int | None:
    """Bytes, from 8192, ``8K`` or ``1.5 KB``. A K is 1024."""
    if size is None:
        return None
    found = re.fullmatch(r"(\d{1,9}(?:\.\d{1,9})?) *(?:([KM])I?)?B?", str(size).strip().upper())
    if not found:
        raise KinerepError(f"{flag} {size!r} is not a size. Give bytes, as in 8192 or 8K.")
    return int(float(found[1]) * {None: 1, "K": 2**10, "M": 2**20}[found[2]])
