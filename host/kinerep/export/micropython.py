"""Everything for a MicroPython board: scripts, the model, and the C in two packagings."""

from __future__ import annotations

from typing import TYPE_CHECKING

from kinerep.export.mpy import module
from kinerep.export.mpy.board import board_files, read_script
from kinerep.model.axes import SensorAxes
from kinerep.progress import track

if TYPE_CHECKING:
    from kinerep.model.model import Model


def files(
    model: Model, name: str, form: str, input_rate: float, axes: SensorAxes
) -> dict[str, bytes | str]:
    """The model is a table whatever ``form`` says, so that it can change with no new build."""
    return {
        "README.md": read_script("README.md").decode().replace("model.table", f"{name}.table"),
        **board_files(model, None, name=name, input_rate=input_rate, axes=axes),
        **{
            f"native/{architecture}/{module.NAME}.mpy": module.native_module(architecture)
            for architecture in track(list(module.ARCHITECTURES), "Building native modules")
        },
        **{f"usermod/kinerep/{file}": content for file, content in module.user_module().items()},
    }
