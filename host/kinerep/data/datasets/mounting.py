"""Finding a sensor that one subject wore another way round than the rest."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from kinerep.data.datasets.dataset import IGNORE, OTHER, Dataset, Entry

_ODD_DEGREES = 50.0
_AGREEING_DEGREES = 25.0


@dataclass(frozen=True)
class OddMounting:
    subject: str
    sensor: str
    files: tuple[str, ...]
    degrees: float


def find_odd_mountings(dataset: Dataset) -> list[OddMounting]:
    """Where gravity points as for no other subject, in classes where the others agree.

    Each file is compared with its nearest match, so a dataset may mix left and right wrists.
    """
    found = []
    for sensor in dataset.sensors:
        by_class: dict[str, list[tuple[int, NDArray[np.float64]]]] = defaultdict(list)
        for index, entry in enumerate(dataset.entries):
            for exercise, direction in _directions(entry, sensor).items():
                by_class[exercise].append((index, direction))
        angles: dict[str, dict[int, list[float]]] = defaultdict(lambda: defaultdict(list))
        for members in by_class.values():
            subjects = np.array([dataset.entries[index].subject for index, _ in members])
            if len(set(subjects)) < 3:
                continue
            directions = np.array([direction for _, direction in members])
            for (index, direction), subject in zip(members, subjects, strict=True):
                cosine = (directions[subjects != subject] @ direction).max()
                angles[subject][index].append(float(np.degrees(np.arccos(min(cosine, 1)))))
            nearest = [
                angles[subject][index][-1]
                for (index, _), subject in zip(members, subjects, strict=True)
            ]
            if np.median(nearest) > _AGREEING_DEGREES:  # This class has no usual direction.
                for (index, _), subject in zip(members, subjects, strict=True):
                    angles[subject][index].pop()
        for subject, files in angles.items():
            odd = _odd_files({index: each for index, each in files.items() if each})
            if odd:
                names = tuple(dataset.entries[index].file for index in sorted(odd))
                found.append(
                    OddMounting(str(subject), sensor, names, float(np.median([*odd.values()])))
                )
    return found


def _odd_files(angles: dict[int, list[float]]) -> dict[int, float]:
    """One odd class may be a person's way of doing it; many, or a half turn, are the strap."""
    medians = {index: float(np.median(each)) for index, each in angles.items()}
    odd = {index: median for index, median in medians.items() if median > _ODD_DEGREES}
    if 3 * len(odd) >= len(medians):
        return odd
    return {
        i: median for i, median in odd.items() if len(angles[i]) >= 3 or median > 2 * _ODD_DEGREES
    }


def _directions(entry: Entry, sensor: str) -> dict[str, NDArray[np.float64]]:
    """The direction of the mean acceleration in each class of a file."""
    recording = entry.recording
    values = recording.acceleration[:, recording.sensor_indices([sensor])[0]]
    pieces = defaultdict(list)
    for span in entry.spans:
        piece = values[round(span.start * recording.rate_hz) : round(span.end * recording.rate_hz)]
        if len(piece) and span.exercise not in (OTHER, IGNORE):
            pieces[span.exercise].append(piece.mean(axis=0, dtype=np.float64))
    means = {exercise: np.mean(each, axis=0) for exercise, each in pieces.items()}
    return {
        name: mean / size for name, mean in means.items() if (size := np.linalg.norm(mean)) > 0.3
    }
