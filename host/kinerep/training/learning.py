"""One model from one set of recordings. Cross-validation repeats all of this in each fold."""

from collections.abc import Mapping
from dataclasses import asdict, replace

import numpy as np

from kinerep.data.datasets.dataset import Dataset
from kinerep.model.model import Model
from kinerep.model.ticks import Windows
from kinerep.training.budget import Search
from kinerep.training.options import Options
from kinerep.training.recognition.choosing import Chooser, Design
from kinerep.training.recognition.examples import Examples
from kinerep.training.recognition.rehearsal import summarise_rows
from kinerep.training.repetitions.fit import fit_counter
from kinerep.training.scoring.truth import class_changes
from kinerep.training.sizing import size_of, trial_ticks
from kinerep_codegen.table import pack

# Code takes five to ten times the flash of a table. Past this size that is rarely wanted.
_LARGEST_CODE_FORM = 600
_ANOTHER_RATE_HZ = 25  # Any but 20 links the same resampler.
_SMOOTHING_S = (2.2, 3.5)
_PEAK_QUANTILE = 0.98  # Of windows: a knock now and then does not call for a wider range.


def learn(
    dataset: Dataset, examples: Mapping[Windows, Examples], options: Options, final: bool = False
) -> Model:
    """``examples`` are of ``dataset``, for each window that may be used, the usual one first.

    Only a ``final`` model, and not a fold's, is given what `personalize` needs.
    """
    subjects = {name: index for index, name in enumerate(dataset.subjects)}
    subject = np.array([subjects[entry.subject] for entry in dataset.entries])
    labels = next(iter(examples.values())).labels
    choosers = [
        Chooser(rows, subject[rows.entry], windows, options.mirror, options.seed)
        for windows, rows in examples.items()
        if rows.labels == labels
    ]
    chooser, counted, smoothing_s = choosers[0], None, smoothing_for(dataset)
    asked = (options.families or 0,) * len(options.sensors)
    design = chooser.choose(options.kinds, asked if options.families else chooser.usual_recipe())

    def make(chooser: Chooser, design: Design) -> Model:
        nonlocal counted
        model = _recognising_model(chooser, design, options, smoothing_s)
        if options.count:  # A counter suits any recogniser with the same labels.
            counted = counted or fit_counter(model, dataset, pca=options.pca, seed=options.seed)
            model = replace(model, counter=counted.counter, techniques=counted.techniques)
        return model

    if not options.budgeted:
        model = make(chooser, design)
    else:
        ticks = trial_ticks(dataset, options.sensors)
        search = Search(choosers, design, options, make, ticks)
        chooser, design, model = search.best()
        if final:
            budget = {
                "frontier": search.frontier(),
                "resampling": asdict(size_of(model, ticks, _ANOTHER_RATE_HZ)),
            }
            model = replace(model, settings={**model.settings, **budget})
    if final:
        model = replace(model, rehearsal=summarise_rows(*chooser.rows(design), options.seed))
    return model


def smoothing_for(dataset: Dataset) -> float:
    """Each change of class costs a lag, so frequent changes call for a short memory."""
    seconds = sum(entry.recording.duration_s for entry in dataset.entries)
    changes = sum(map(class_changes, dataset.entries))
    return float(np.clip(seconds / max(changes, 1) / 20, *_SMOOTHING_S))


def _recognising_model(
    chooser: Chooser, design: Design, options: Options, smoothing_s: float
) -> Model:
    examples, recognizer = chooser.examples, chooser.fit(design, smoothing_s)
    settings = {
        "size": design.size,
        "turned": design.augment,
        "mirrored": chooser.mirror if design.augment else None,
        "form": "table" if len(pack(recognizer.classifier)) > _LARGEST_CODE_FORM else "code",
    }
    return Model(examples.labels, options.sensors, recognizer, peak_of(examples), settings=settings)


def peak_of(examples: Examples) -> int:
    """The range, in milli-g, that the liveliest class needs."""
    return max(
        int(np.quantile(examples.peak_mg[examples.label == label], _PEAK_QUANTILE))
        for label in range(len(examples.labels))
    )
