"""The sets that a dataset's labels describe."""

from dataclasses import dataclass

from kinerep.data.datasets.dataset import IGNORE, OTHER, Entry, Span

_TOUCHING_S = 0.1
_BETWEEN_REPETITIONS_S = 3.0


@dataclass(frozen=True)
class LabelledSet:
    """One span, or several that follow each other. ``parts`` keep each one's technique."""

    parts: tuple[Span, ...]

    @property
    def exercise(self) -> str:
        return self.parts[0].exercise

    @property
    def start(self) -> float:
        return self.parts[0].start

    @property
    def end(self) -> float:
        return self.parts[-1].end

    @property
    def reps(self) -> int | None:
        counts = [part.reps for part in self.parts]
        return None if None in counts else sum(count or 0 for count in counts)

    def technique_at(self, start: float, end: float) -> str | None:
        """The technique of the part that holds most of a repetition, if the set holds half."""
        if overlap(start, end, self.start, self.end) < (end - start) / 2:
            return None
        return max(self.parts, key=lambda p: overlap(start, end, p.start, p.end)).technique


def overlap(start: float, end: float, other_start: float, other_end: float) -> float:
    return min(end, other_end) - max(start, other_start)


def labelled_sets(entry: Entry) -> list[LabelledSet]:
    """Counted spans of one exercise form one set where they touch, or where they are single
    repetitions a short pause apart."""
    groups: list[list[Span]] = []
    previous = None
    for span in sorted(entry.spans, key=lambda span: span.start):
        if previous and previous.exercise == span.exercise and previous.reps and span.reps:
            single = previous.reps == span.reps == 1
            joined = span.start - previous.end <= (
                _BETWEEN_REPETITIONS_S if single else _TOUCHING_S
            )
        else:
            joined = False
        if joined:
            groups[-1].append(span)
        else:
            groups.append([span])
        previous = span
    return [LabelledSet(tuple(g)) for g in groups if g[0].exercise not in (OTHER, IGNORE)]
