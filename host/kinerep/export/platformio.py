"""A PlatformIO library: the Arduino one, with a manifest that admits every framework."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING

from kinerep.export import arduino
from kinerep.model.axes import SensorAxes

if TYPE_CHECKING:
    from kinerep.model.model import Model

_README = """# kinerep for PlatformIO

A library holding model {hash:08x}. Made by `kinerep export --format platformio`: export again
rather than edit.

Put this folder in your project's `lib` and include `{name}.h`, which describes the model and its
calls. The library needs no framework. The sketches in `examples` are for Arduino: to use one, copy
it into your project's `src`.
"""


def files(
    model: Model, name: str, form: str, input_rate: float, axes: SensorAxes
) -> dict[str, bytes | str]:
    library = arduino.files(model, name, form, input_rate, axes)
    del library["library.properties"]
    manifest = {
        "name": f"kinerep_{name}",
        "version": "1.0.0",
        "description": "Recognises exercises and counts repetitions from an accelerometer. "
        f"Model {model.hash:08x}, exported by kinerep.",
        "keywords": ["accelerometer", "exercise"],
        "frameworks": "*",
        "platforms": "*",
        "headers": f"{name}.h",
    }
    return library | {
        "library.json": json.dumps(manifest, indent=2) + "\n",
        "README.md": _README.format(name=name, hash=model.hash),
    }
