"""Imports of packages that only an optional extra installs."""

from importlib import import_module
from types import ModuleType

from kinerep.errors import KinerepError


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import ``module``, or say which extra provides it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise KinerepError(
            f"{purpose} needs {module}, which could not be imported ({error}).\n"
            f'In the kinerep source folder, run: pip install ".[{extra}]"'
        ) from error
