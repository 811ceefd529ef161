"""Adapts a counter to one person, without the data that it was trained on."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from kinerep.data.datasets.dataset import OTHER
from kinerep.data.label import CORRECT
from kinerep.model.counter import BASELINE_SHARE, MAX_FRAMES, Counter, Kind, Rule, Settings, Verdict
from kinerep.training.repetitions.clips import Clip
from kinerep.training.repetitions.cues import USUAL_CUES
from kinerep.training.repetitions.fit import (
    assemble,
    counted_examples,
    technique_names,
    techniques_in,
)
from kinerep.training.repetitions.measuring import Measured, measure, warn_of_few
from kinerep.training.repetitions.pauses import USUAL_REST_S, in_quarters
from kinerep.training.repetitions.regression import regress
from kinerep.training.repetitions.rules import adapt_rule, fit_rule, frames_needed
from kinerep.training.repetitions.verdicts import discriminants, verdicts_of

log = logging.getLogger(__name__)

_IMAGINED = 40  # Repetitions that stand in for a technique which the person did not show.
_FEWEST_FRAMES = 5


def adapt_counter(
    base: Counter,
    base_labels: Sequence[str],
    base_techniques: Sequence[str],
    labels: Sequence[str],
    clips: Mapping[str, Sequence[Clip]],
    *,
    seed: int = 0,
) -> tuple[Counter, tuple[str, ...]]:
    """The counter for ``labels`` and its techniques. What ``clips`` do not show stays as it was."""
    known = dict(
        zip(base_labels, base.rules if base.settings else map(_upgraded, base.rules), strict=True)
    )
    rules, judged, capacity = {}, {}, base.capacity
    for label in labels:
        own = clips.get(label, ())
        rule = known.get(label, Rule(Kind.NONE if label == OTHER else Kind.HOLD))
        named = techniques_in(own)
        said_counted = any(clip.labelled.reps for clip in own)
        if examples := counted_examples(own, seed) if said_counted or label not in known else []:
            frames = np.array([each.period for each in examples]) / 2**base.shift
            capacity = max(capacity, frames_needed(base.shift, min(2 * frames.max(), MAX_FRAMES)))
            if not _FEWEST_FRAMES <= np.median(frames) <= MAX_FRAMES / 1.5:
                log.warning(
                    "%s is much quicker or slower than the model's other exercises and may be "
                    "miscounted. Train a model on all of them together instead.",
                    label,
                )
            setting = (examples, base.shift, capacity, len(named) > 1 or bool(rule.verdicts))
            rule = adapt_rule(rule, *setting) if rule.counted else fit_rule(*setting)
        if named and rule.counted:
            shown = measure(own, rule, base.shift, capacity).with_outline(base.outlined)
            warn_of_few(label, named if rule.verdicts else named | {CORRECT}, shown)
            whole = _completed(shown, rule.verdicts, base_techniques, seed)
            if len(shown.techniques) and len(set(whole.techniques)) > 1:
                judged[label] = whole
        rules[label] = rule
    names = technique_names(base_techniques, judged.values())
    judges = (
        discriminants(judged)
        if base.outlined
        else {
            label: regress({label: each}, None, seed, personal=True)[label]
            for label, each in judged.items()
        }
    )
    settings = base.settings or Settings(in_quarters(USUAL_REST_S), USUAL_CUES)
    return assemble(
        base.shift, capacity, settings, rules, verdicts_of(judged, judges, names)
    ), names


def _upgraded(rule: Rule) -> Rule:
    """A rule of version 1 has no weights for a baseline. Its own serve, moved so that the baseline
    takes the place of most of everyone's correct mean. Its `gait` is about a lenience already."""
    correct = next((each.mean for each in rule.verdicts if each.technique == 0), None)
    verdicts = (
        replace(
            each,
            baseline_weights=each.weights,
            baseline_bias=each.bias
            + round(BASELINE_SHARE * np.dot(each.weights, correct or each.mean)),
        )
        for each in rule.verdicts
    )
    return replace(rule, verdicts=tuple(verdicts))


def _completed(
    shown: Measured, verdicts: Sequence[Verdict], names: Sequence[str], seed: int
) -> Measured:
    """Adds repetitions of the techniques that the model knows and the person did not show.

    They lie around everyone's mean, moved by how this person's correct ones differ from others'.
    """
    rng = np.random.default_rng(seed)
    differences = {
        names[each.technique]: shown.measures[own].mean(axis=0) - each.mean
        for each in verdicts
        if (own := shown.techniques == names[each.technique]).any()
    }
    anchors = [differences[CORRECT]] if CORRECT in differences else list(differences.values())
    offset = np.mean(anchors, axis=0) if anchors else 0
    measures, techniques = [shown.measures], [shown.techniques]
    for each in verdicts:
        if names[each.technique] not in shown.techniques:
            # Half the spread, since most of it lies between people.
            noise = rng.normal(size=(_IMAGINED // 2, len(each.mean))) * each.spread / 2
            measures.append(np.add(each.mean, offset) + np.vstack([noise, -noise]))
            techniques.append(np.array([names[each.technique]] * _IMAGINED))
    named = np.concatenate(techniques)
    # No shortfall, since the model itself now knows the person's range.
    return Measured(
        np.vstack(measures), named, np.full(len(named), ""), np.zeros(len(named)), shown.outlined
    )
