"""Contender B, the usual recipe: seglearn's base features and a random forest."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy.signal import lfilter
from seglearn.feature_functions import base_features
from seglearn.transform import FeatureRep
from sklearn.ensemble import RandomForestClassifier

from bench.peers import data
from bench.peers.cache import kept, versions
from kinerep.data.datasets.dataset import Dataset
from kinerep.training.learning import smoothing_for


class Forest(NamedTuple):
    trees: int
    depth: int | None

    def __str__(self) -> str:
        return f"{self.trees} trees" + (f", depth {self.depth}" if self.depth else "")


FULL = Forest(100, None)  # scikit-learn's defaults.
SMALL = Forest(10, 8)
FORESTS = (Forest(3, 6), SMALL, Forest(30, 10), FULL)


def windows_of(ticks: NDArray[np.int16]) -> NDArray[np.float64]:
    """(windows, ticks, channels), as seglearn takes them."""
    spans = sliding_window_view(ticks, data.WINDOWS.ticks, axis=0)[:: data.WINDOWS.hop_ticks]
    return np.ascontiguousarray(spans.transpose(0, 2, 1), np.float64)


def describe(windows: NDArray[np.float64]) -> NDArray[np.float32]:
    """The skew and kurtosis of a constant channel are taken as 0."""
    rows = FeatureRep(base_features()).fit(windows, None).transform(windows)
    return np.nan_to_num(rows).astype(np.float32)


@kept
def _features(streams: list[NDArray[np.int16]], _: object) -> list[NDArray[np.float32]]:
    return [describe(windows_of(ticks)) for ticks in streams]


def features(streams: list[data.Stream]) -> list[NDArray[np.float32]]:
    return _features([stream.ticks for stream in streams], (data.WINDOWS, versions("seglearn")))


def training_rows(
    streams: list[data.Stream], rows: list[NDArray[np.float32]]
) -> tuple[NDArray[np.float32], NDArray[np.str_], NDArray[np.str_]]:
    """The features, class and subject of each window that lies wholly in one class."""
    return (
        np.vstack([part[stream.scored] for stream, part in zip(streams, rows, strict=True)]),
        np.concatenate([stream.truth for stream in streams]),
        np.concatenate([np.full(len(stream.truth), stream.subject) for stream in streams]),
    )


def fit(
    rows: NDArray[np.float32], truth: NDArray[np.str_], trees: int, depth: int | None
) -> RandomForestClassifier:
    return RandomForestClassifier(trees, max_depth=depth, random_state=0).fit(rows, truth)


@kept
def _votes(
    rows: NDArray[np.float32],
    truth: NDArray[np.str_],
    asked: NDArray[np.float32],
    shape: tuple[int, int | None],
    _: object,
) -> tuple[NDArray[np.str_], NDArray[np.uint8]]:
    """The classes, and how many trees vote for each, which is how emlearn's C decides."""
    forest = fit(rows, truth, *shape)
    votes = np.zeros((len(asked), len(forest.classes_)), np.uint8)
    for tree in forest.estimators_:
        votes[np.arange(len(asked)), tree.predict(asked).astype(int)] += 1
    return forest.classes_, votes


def _smoothed(votes: NDArray[np.uint8], time_constant_s: float) -> NDArray[np.float64]:
    """The running average that kinerep takes of its own probabilities."""
    old = math.exp(-data.WINDOWS.hop_s / time_constant_s)
    return lfilter([1 - old], [1, -old], votes, axis=0, zi=old * votes[:1])[0]


def cross_validate(dataset: Dataset, forest: Forest) -> pd.DataFrame:
    """A row for each scored window, as `ours.cross_validate` gives."""
    streams = data.all_streams(dataset)
    plain, turned = features(streams), features(data.all_streams(data.turned(dataset)))
    rows, truth, subject = training_rows(streams, plain)
    frames = []
    for held in data.folds(dataset):
        places = [index for index, stream in enumerate(streams) if stream.subject in held]
        asked = [part[index] for index in places for part in (plain, turned)]
        taught = ~np.isin(subject, held)
        smoothing_s = smoothing_for(dataset.select(set(dataset.subjects) - set(held)))
        classes, votes = _votes(
            rows[taught], truth[taught], np.vstack(asked), tuple(forest), versions("scikit-learn")
        )
        parts = np.split(votes, np.cumsum([len(part) for part in asked])[:-1])
        for index, as_worn, as_turned in zip(places, parts[::2], parts[1::2], strict=True):
            stream = streams[index]
            said = {
                "raw": as_worn,
                "smoothed": _smoothed(as_worn, smoothing_s),
                "turned": _smoothed(as_turned, smoothing_s),
            }
            labels = {key: classes[v.argmax(axis=1)[stream.scored]] for key, v in said.items()}
            frames.append(
                pd.DataFrame({"subject": stream.subject, "truth": stream.truth, **labels})
            )
    return pd.concat(frames, ignore_index=True)
