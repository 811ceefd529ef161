"""The few figures of a model's evaluation that the page shows, in plain words."""

from collections.abc import Mapping
from typing import Any

_PERSONAL = {
    "technique_accuracy": "Right verdict on technique",
    "counted": "Repetitions counted",
    "extra": "Counted but not done",
    "window_accuracy": "Exercise or rest recognised",
}
_KEPT_ASIDE = {
    "subject": "Tested on people who were kept out of training.",
    "recording": "Tested on other recordings of one person, so it may do worse for others.",
    "time": "Tested on other halves of one person's recordings, so it may do worse for others.",
}


def figures_of(evaluation: Mapping[str, Any]) -> dict[str, Any]:
    """``before`` is the figure of the model that a personal one started from."""
    if personal := evaluation.get("personal"):
        before, after = personal["before"] or {}, personal["after"]
        rows = [(meaning, before.get(key), after[key]) for key, meaning in _PERSONAL.items()]
        count = after["repetitions"]
        method = (
            f"Tested on {f'{count} repetitions' if count else 'time'} kept aside: each half of "
            "the labels was judged by a model that had learned only from the other."
        )
        if evaluation.get("trained_on"):
            method = "These figures flatter: the general model was trained on this person too."
    elif "split" in evaluation:
        workouts = evaluation.get("workouts", {})
        technique, counting = (workouts.get(key) or {} for key in ("technique", "counting"))
        rows = [
            (_PERSONAL["technique_accuracy"], None, technique.get("accuracy")),
            ("Sets found", None, workouts.get("sets", {}).get("recall")),
            ("Sets counted to within one", None, counting.get("within_one")),
            (_PERSONAL["window_accuracy"], None, evaluation["accuracy"]),
        ]
        method = _KEPT_ASIDE[evaluation["split"]]
    else:
        rows, method = [], "Not tested: nothing was kept aside."
    figures = [
        {"meaning": meaning, "before": before, "value": value}
        for meaning, before, value in rows
        if value is not None
    ]
    return {"figures": figures, "method": method}
