"""An Arduino library, with example sketches."""

from __future__ import annotations

from typing import TYPE_CHECKING

from kinerep.export.project import project_files

if TYPE_CHECKING:
    from kinerep.model.model import Model


def files(model: Model, name: str, form: str, input_rate: float) -> dict[str, bytes | str]:
    device_sources = ["kr_responder.[ch]", "sensors/*.[ch]"]
    library = project_files("arduino", device_sources, model, name, form, input_rate)
    if len(model.sensors) > 1:
        del library["examples/Track/Track.ino"]  # It reads one accelerometer.
    return library
