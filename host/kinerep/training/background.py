"""Adds recordings of daily life to a dataset, as time in which nobody exercises."""

from dataclasses import replace

from kinerep.data.datasets.dataset import IGNORE, Dataset, Entry
from kinerep.data.recording import Recording
from kinerep.data.tables.cells import name_key


def with_background(dataset: Dataset, background: Dataset, sensors: tuple[str, ...]) -> Dataset:
    """Its labels are dropped, so that it is all ``other``, but time to ignore stays ignored.

    Each of its people joins one of the dataset's, their namesake if there is one. They are then
    kept out of training together, and folds stay as they would be without the background.
    """
    people = dataset.subjects
    namesakes = {name_key(name): name for name in people}
    entries = []
    for entry in background.entries:
        turn = background.subjects.index(entry.subject) % len(people)
        source = entry.recording
        worn = source.acceleration[:, source.sensor_indices(sensors)]
        entries.append(
            Entry(
                entry.file,
                namesakes.get(name_key(entry.subject), people[turn]),
                Recording(source.name, source.rate_hz, sensors, worn, gaps=source.gaps),
                tuple(span for span in entry.spans if span.exercise == IGNORE),
            )
        )
    return replace(dataset, entries=(*dataset.entries, *entries))
