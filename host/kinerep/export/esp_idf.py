"""An ESP-IDF component, with example projects."""

from __future__ import annotations

from typing import TYPE_CHECKING

from kinerep.export.project import DEVICE_SOURCES, project_files
from kinerep.model.axes import SensorAxes

if TYPE_CHECKING:
    from kinerep.model.model import Model


def files(
    model: Model, name: str, form: str, input_rate: float, axes: SensorAxes
) -> dict[str, bytes | str]:
    device_sources = [*DEVICE_SOURCES, "sensors/*.[ch]"]
    component = project_files("esp-idf", device_sources, model, name, form, input_rate, axes)
    if len(model.sensors) == 1:
        return component
    return {path: text for path, text in component.items() if "examples/track/" not in path}
