"""Plain C: the header, the library, a CMake project, an example the responder and the journal."""

from kinerep.export.header import model_header
from kinerep.export.project import HOME_SOURCES
from kinerep.export.templating import render
from kinerep.model.axes import SensorAxes
from kinerep.model.model import Model
from kinerep.toolchain import library_files, source_folder


def files(
    model: Model, name: str, form: str, input_rate: float, axes: SensorAxes
) -> dict[str, bytes | str]:
    library = library_files()
    sources = [file for file in library if file.endswith(".c")]
    values = {"model": model, "name": name, "NAME": name.upper(), "rate": input_rate}
    responder = sorted(source_folder("device").glob("kr_responder.[ch]"))
    paths = (path for glob in HOME_SOURCES for path in sorted(source_folder("device").glob(glob)))
    home = {path.name: path.read_bytes() for path in paths}
    return {
        **library,
        f"{name}.h": model_header(model, name=name, form=form, input_rate=input_rate, axes=axes),
        "CMakeLists.txt": render("CMakeLists.txt.jinja", sources=sources, home=home, **values),
        "example.c": render("example.c.jinja", **values),
        **{f"parity/{path.name}": path.read_bytes() for path in responder},
        **{f"home/{file}": content for file, content in home.items()},
    }
