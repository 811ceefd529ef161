"""Labelled accelerometer recordings in, exact integer C out.

The names in ``__all__`` are the public API. Every module beneath this one is internal.
"""

from importlib import import_module
from typing import Any

# Imported on first use, so that `kinerep --help` does not wait for numpy and scikit-learn.
_HOMES = {
    "KinerepError": "errors",
    "DeviceError": "errors",
    "Recording": "recordings.recording",
    "load_recording": "recordings.read",
    "save_recording": "recordings.write",
    "Dataset": "recordings.dataset",
    "Entry": "recordings.dataset",
    "Span": "recordings.dataset",
    "load_dataset": "recordings.dataset",
    "check_dataset": "recordings.health",
    "Model": "model",
    "load_model": "model",
    "train": "training.train",
    "evaluate": "training.evaluate",
    "personalize": "training.personalize",
    "Result": "running",
    "run": "running",
    "build": "firmware.build",
    "profile": "firmware.profile",
    "emulate": "firmware.emulate",
    "Device": "link.device",
    "connect": "link.device",
    "parity": "link.parity",
    "flash": "flashing.flash",
    "record": "live.record",
    "monitor": "live.monitor",
    "adherence_report": "adherence.report",
    "read_log": "live.log",
    "study": "studies.study",
    "FeatureBank": "studies.bank",
}

__all__ = [*_HOMES]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'kinerep' has no attribute {name!r}")
    return getattr(import_module(f"kinerep.{_HOMES[name]}"), name)
