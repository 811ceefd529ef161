"""Adapts a model's recogniser to one person's recordings."""

import logging
from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from kinerep.data.datasets.dataset import Dataset
from kinerep.errors import KinerepError
from kinerep.model.features import columns_of
from kinerep.model.model import Model
from kinerep.training.learning import peak_of
from kinerep.training.options import check_limits
from kinerep.training.recognition.examples import make_examples
from kinerep.training.recognition.fitting import SIZES, fit
from kinerep.training.recognition.rehearsal import draw_rows, summarise_rows
from kinerep.training.scoring.truth import in_terms_of

_log = logging.getLogger(__name__)

_ROWS_FOR_A_LABEL = 600


def adapt(model: Model, dataset: Dataset, seed: int = 0) -> Model:
    """The same features and kind of classifier, fitted to this person beside everyone else.

    Labels keep their numbers, and new ones follow them. The result has no counter.
    """
    dataset = in_terms_of(dataset, model.labels, model.settings.get("groups") or {})
    check_limits(dataset, model.sensors, known=model.labels)
    recognizer, rng = model.recognizer, np.random.default_rng(seed)
    with threadpool_limits(1):
        examples = make_examples(
            dataset, model.sensors, recognizer.windows, (), seed, recognizer.filtered
        )
        examples = examples.on_one_side(recognizer.mirror)
        short = f"fills a window of {model.window_s:g} s. Record for longer."
        if not examples.labels:
            raise KinerepError(f"{dataset.path or 'The dataset'}: no recording {short}")
        labels = tuple(dict.fromkeys(model.labels + examples.labels))
        if missed := [name for name in dataset.exercises if name not in labels]:
            _log.warning(f"Left out of the model: no span of {', '.join(missed)} {short}")

        total = _ROWS_FOR_A_LABEL * len(model.labels)
        rows, label = draw_rows(model.rehearsal, len(model.features), len(model.labels), total, rng)
        # A cluster's tail may reach into another label, and the model knows where the border is.
        agreed = recognizer.classifier.scores(rows).argmax(axis=1) == label
        agreed |= (np.bincount(label, agreed) < np.bincount(label) / 2)[label]
        row_parts, label_parts = [rows[agreed]], [label[agreed]]

        turned = ("turned", "again") if model.settings.get("turned", True) else ()
        columns = columns_of(recognizer.recipe)
        for index, name in enumerate(examples.labels):
            own = examples.label == index
            pool = np.vstack([examples.rows[v][own] for v in ("plain", "plain", *turned)])
            row_parts.append(rng.choice(pool, _ROWS_FOR_A_LABEL)[:, columns])
            label_parts.append(np.full(_ROWS_FOR_A_LABEL, labels.index(name)))

        rows, label = np.vstack(row_parts), np.concatenate(label_parts)
        size = model.settings.get("size")
        size = size if size in SIZES[model.kind] else SIZES[model.kind][0]
        classifier = fit(model.kind, size, rows, label, seed)
        rehearsal = summarise_rows(rows, label, seed)
    subjects = list(dict.fromkeys([*model.settings.get("subjects", ()), *dataset.subjects]))
    # New labels and verdicts take room, so `personalize` must measure a budget again.
    kept = {k: v for k, v in model.settings.items() if k not in ("frontier", "resampling")}
    return Model(
        labels,
        model.sensors,
        replace(recognizer, classifier=classifier),
        max(model.peak_mg, peak_of(examples)),
        settings={**kept, "subjects": subjects, "flash": None, "ram": None},
        rehearsal=rehearsal,
    )
