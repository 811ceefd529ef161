"""Whose recordings they are, by the names of their folders and files."""

import re
from collections import defaultdict
from itertools import takewhile
from pathlib import PurePosixPath

from kinerep.data.label import IGNORE, OTHER, Label
from kinerep.data.tables.cells import tidy_name

SPLITS = ("training", "testing", "train", "test", "validation", "val")

_PERSON = re.compile(
    r"(?i)(?<![^\W_])(subject|subj|sub|participant|person|user|patient|volunteer|p|s)[ _-]?\d+"
    r"(?![^\W_])"
)
_SESSION = re.compile(
    r"(?i)(day|session|sess?|trial|visit|week|take|rec|recording)[ _-]?\d+|.*20\d\d-?[01]\d-?\d\d.*"
)


def is_person(name: str) -> bool:
    return bool(_PERSON.fullmatch(name))


def is_surely_person(name: str) -> bool:
    """Postures may well be called p1 and p2."""
    return is_person(name) and not re.fullmatch(r"(?i)[ps][ _-]?\d", name)


def is_session(name: str) -> bool:
    return bool(_SESSION.fullmatch(name))


def people_by_path(labels: list[Label]) -> dict[str, str]:
    """The subject of each file whose path names one: by a folder, or else as p03_squat.csv does."""
    paths = {label.file: PurePosixPath(label.file) for label in labels}
    levels = zip(*(path.parent.parts for path in paths.values()), strict=False)
    shared = len(list(takewhile(lambda names: len(set(names)) == 1, levels)))
    done: dict[str, set[str]] = defaultdict(set)
    for label in labels:
        for folder in paths[label.file].parent.parts[shared:]:
            done[folder] |= {label.exercise} - {OTHER, IGNORE}
    # Folders that each hold an exercise of their own are classes, whatever they are called.
    lone = [next(iter(own)) for own in done.values() if len(own) == 1]
    classes = (
        {f for f, own in done.items() if len(own) < 2} if len({*lone}) == len(lone) > 1 else ()
    )
    people = {}
    for file, path in paths.items():
        folders = [
            folder
            for folder in path.parent.parts[shared:]
            if not (folder.lower() in SPLITS or is_session(folder) or folder in classes)
        ]
        in_name = _PERSON.search(path.name.split("#")[0])
        names = [
            *filter(is_person, path.parent.parts),
            *folders,
            *([in_name[0]] if in_name else []),
        ]
        if names:
            people[file] = tidy_name(names[0])
    return people
