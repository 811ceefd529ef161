"""What the Arduino and Zephyr exports share: a folder of templates around the C sources."""

from __future__ import annotations

from typing import TYPE_CHECKING

import jinja2

from kinerep.export.header import model_header
from kinerep.model.axes import SensorAxes
from kinerep.model.ticks import millihertz
from kinerep.toolchain import library_files, source_folder

if TYPE_CHECKING:
    from kinerep.model.model import Model

HOME_SOURCES = ["kr_feedback.h", "journal/*.[ch]", "radio/*.[ch]"]
DEVICE_SOURCES = ["kr_responder.[ch]", *HOME_SOURCES]


def project_files(
    templates: str,
    device_sources: list[str],
    model: Model,
    name: str,
    form: str,
    input_rate: float,
    axes: SensorAxes,
) -> dict[str, bytes | str]:
    """``device/<templates>`` filled in; and in ``src``, the library, the model and those files of
    ``device`` that the patterns match."""
    device = source_folder("device")
    sources: dict[str, bytes | str] = {
        **library_files(),
        **{p.name: p.read_bytes() for glob in device_sources for p in sorted(device.glob(glob))},
    }
    sources[f"{name}.h"] = model_header(
        model,
        name=name,
        form=form,
        input_rate=input_rate,
        axes=axes,
        in_parts=templates == "arduino",
    )
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(device / templates),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    values = {
        "name": name,
        "hash": f"{model.hash:08x}",
        "sensors": len(model.sensors),
        "rate_millihertz": millihertz(input_rate),
        "library_sources": [file for file in library_files() if file.endswith(".c")],
    }
    return {
        **{
            path: environment.get_template(path).render(values)
            for path in environment.list_templates()
        },
        **{f"src/{file}": content for file, content in sources.items()},
    }
