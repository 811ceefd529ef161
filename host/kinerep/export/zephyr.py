"""A Zephyr module, with sample applications."""

from __future__ import annotations

from typing import TYPE_CHECKING

from kinerep.export.project import DEVICE_SOURCES, project_files

if TYPE_CHECKING:
    from kinerep.model.model import Model


def files(model: Model, name: str, form: str, input_rate: float) -> dict[str, bytes | str]:
    return project_files("zephyr", DEVICE_SOURCES, model, name, form, input_rate)
