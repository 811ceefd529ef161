"""Splits one person's labels in two, so that each half can test what the other has taught."""

from collections import Counter as Tally
from dataclasses import replace

from kinerep.data.datasets.dataset import IGNORE, OTHER, Dataset, Entry, Span


def halves(dataset: Dataset, *, keep_sets: bool = False) -> tuple[Dataset, Dataset]:
    """Both hold every recording whole, with what belongs to the other marked ``?``.

    Each span is cut in its middle, after a whole number of repetitions. Of the spans that are one
    repetition each, the earlier of each label go to the first half. Rest goes with what it adjoins.
    With ``keep_sets``, the spans of any label that has several are dealt out whole in that way.
    """
    spans = [span for entry in dataset.entries for span in entry.spans]
    several = {label for label, n in Tally(map(_label, spans)).items() if keep_sets and n > 1}
    whole = {span for span in spans if span.reps == 1 or _label(span) in several}
    singles = Tally(_label(span) for span in spans if span in whole)
    dealt: Tally[tuple[str, str | None]] = Tally()
    first, second = [], []
    for entry in dataset.entries:
        parts: list[tuple[Span, int]] = []
        for span in sorted(entry.spans, key=lambda span: span.start):
            if span in whole:
                parts.append((span, int(2 * dealt[_label(span)] >= singles[_label(span)])))
                dealt[_label(span)] += 1
            else:
                parts += zip(_cut(span), (0, 1), strict=True)
        parts += _rests(entry, parts)
        first.append(_only(entry, parts, 0))
        second.append(_only(entry, parts, 1))
    return replace(dataset, entries=tuple(first)), replace(dataset, entries=tuple(second))


def _label(span: Span) -> tuple[str, str | None]:
    return span.exercise, span.technique


def _cut(span: Span) -> tuple[Span, Span]:
    early = span.reps and span.reps // 2
    late = span.reps and span.reps - span.reps // 2
    middle = span.start + (span.end - span.start) * (
        early / span.reps if early and span.reps else 0.5
    )
    return replace(span, end=middle, reps=early), replace(span, start=middle, reps=late)


def _rests(entry: Entry, parts: list[tuple[Span, int]]) -> list[tuple[Span, int]]:
    ends = [(0.0, 1), *((span.end, half) for span, half in parts)]
    starts = [*((span.start, half) for span, half in parts), (entry.recording.duration_s, 0)]
    rests: list[tuple[Span, int]] = []
    for (start, before), (end, after) in zip(ends, starts, strict=True):
        if end > start:
            rests += zip(_cut(Span(start, end, OTHER)), (before, after), strict=True)
    return rests


def _only(entry: Entry, parts: list[tuple[Span, int]], wanted: int) -> Entry:
    spans = [
        span if half == wanted else Span(span.start, span.end, IGNORE)
        for span, half in parts
        if half != wanted or span.exercise != OTHER
    ]
    return replace(entry, spans=tuple(sorted(spans, key=lambda span: span.start)))
