"""What the recogniser's windows say (kr_counter_evidence.c)."""

import numpy as np

from kinerep.runtime.reference.counter import profile
from kinerep.runtime.reference.counter.history import Integers, within
from kinerep.runtime.reference.counter.state import Shared, State

_CLEAR_FROM = 128
_CLEAR_TO_SEARCH = 4000
_CLEAR_MOST = 12800
_FAINT_FROM = 56
_FAINT_UP_TO = 100
_FAINT_TO_SEARCH = 6500
_FAINT_MOST = 7000
_KEPT_SEARCHING = 48
_KEPT_IN_A_SET = 63


def weigh(counter: Shared, probabilities: Integers, hop_ticks: int) -> None:
    kept = _KEPT_SEARCHING if counter.state < State.CUTTING else _KEPT_IN_A_SET
    counter.recent = (counter.recent * kept >> 6) + (probabilities >> 8)
    counted = [rule.counted for rule in counter.model.rules]
    exercising = counter.exercising = int(probabilities[counted].sum()) >> 7
    clear = counter.clear_evidence + (exercising - _CLEAR_FROM) * hop_ticks
    faint = counter.faint_evidence + (min(exercising, _FAINT_UP_TO) - _FAINT_FROM) * hop_ticks
    counter.clear_evidence = within(clear, 0, _CLEAR_MOST)
    counter.faint_evidence = within(faint, 0, _FAINT_MOST)


def says_exercise(counter: Shared) -> bool:
    return counter.exercising >= _CLEAR_FROM


def is_enough(counter: Shared) -> bool:
    clear = counter.clear_evidence >= _CLEAR_TO_SEARCH and says_exercise(counter)
    return counter.prescribed is not None or counter.faint_evidence >= _FAINT_TO_SEARCH or clear


def is_gone(counter: Shared) -> bool:
    return not counter.clear_evidence and counter.faint_evidence < _FAINT_TO_SEARCH // 2


def is_certain(counter: Shared) -> bool:
    return counter.prescribed is not None or counter.clear_evidence == _CLEAR_MOST


def leader(counter: Shared, votes: Integers) -> int | None:
    counted = [rule.counted for rule in counter.model.rules]
    if counter.prescribed is not None:
        return counter.prescribed if counted[counter.prescribed] else None
    return int(np.where(counted, votes, -1).argmax()) if any(counted) else None


def share(counter: Shared) -> None:
    counter.confidence = int(counter.total[counter.label] * 256 // (counter.total.sum() + 1))


def keep(counter: Shared) -> None:
    counter.total = counter.recent + (counter.total if counter.announced else 0)
    counter.recent = np.zeros_like(counter.recent)
    if counter.state != State.HOLDING:
        counter.label = leader(counter, counter.total) or 0
    share(counter)
    if counter.total.sum() >> 15:
        counter.total >>= 1
    profile.add_to_summary(counter)


def open_set(counter: Shared, state: State, start: int) -> None:
    counter.state, counter.count, counter.summarised = state, 0, 0
    counter.set_start = counter.set_end = start
    keep(counter)
