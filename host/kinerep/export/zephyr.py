"""A Zephyr module, with sample applications."""

from __future__ import annotations

from typing import TYPE_CHECKING

from kinerep.export.project import DEVICE_SOURCES, project_files
from kinerep.model.axes import SensorAxes

if TYPE_CHECKING:
    from kinerep.model.model import Model


def files(
    model: Model, name: str, form: str, input_rate: float, axes: SensorAxes
) -> dict[str, bytes | str]:
    return project_files("zephyr", DEVICE_SOURCES, model, name, form, input_rate, axes)
