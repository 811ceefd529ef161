"""An Arduino library, with example sketches."""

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
    library = project_files("arduino", device_sources, model, name, form, input_rate, axes)
    if len(model.sensors) > 1:
        for sketch in ("Track", "Home"):  # They read one accelerometer.
            del library[f"examples/{sketch}/{sketch}.ino"]
    return library
