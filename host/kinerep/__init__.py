"""Labelled accelerometer recordings in, exact integer C out.

The names in ``__all__`` are the public API. Every module beneath this one is internal.
"""

from importlib import import_module
from typing import Any

# Imported on first use, so that `kinerep --help` does not wait for numpy and scikit-learn.
_HOMES = {
    "KinerepError": "errors",
    "DeviceError": "errors",
}

__all__ = [*_HOMES]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'kinerep' has no attribute {name!r}")
    return getattr(import_module(f"kinerep.{_HOMES[name]}"), name)
