"""What the manual's site has besides docs/: the README as its first page, and the docstrings."""

import re
from pathlib import Path

import griffe
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

from kinerep import _HOMES

ROOT = Path(__file__).parents[1]
_LINK = re.compile(r"\[([^\]]+)\]\((?!\w+:|#)([^)]+)\)")
_ROOM_FOR_100_COLUMNS = ".md-grid { max-width: 74rem; }"


class Lists(griffe.Extension):
    """Docstrings describe arguments as "name : meaning" under a heading. Shows them as a list."""

    def on_object(self, *, obj: griffe.Object, **_: object) -> None:
        if obj.docstring:
            text = re.sub(r"^(\w.*)\n-{4,}$", r"**\1**\n", obj.docstring.value, flags=re.MULTILINE)
            obj.docstring.value = re.sub(r"^([\w, ]+) : ", r"- `\1`: ", text, flags=re.MULTILINE)


def on_files(files: Files, config: MkDocsConfig) -> Files:
    readme = _LINK.sub(_from_root, (ROOT / "README.md").read_text(encoding="utf-8"))
    files.append(File.generated(config, "index.md", content=readme))
    files.append(File.generated(config, "docstrings.md", content=_docstrings()))
    files.append(File.generated(config, "wide.css", content=_ROOM_FOR_100_COLUMNS))
    return files


def on_page_markdown(markdown: str, **_: object) -> str:
    """The site does not hold the sources, so a link to one becomes its text."""
    return _LINK.sub(lambda link: link[1] if link[2].startswith("../") else link[0], markdown)


def _from_root(link: re.Match[str]) -> str:
    return f"[{link[1]}]({('../' + link[2]).removeprefix('../docs/')})"


def _docstrings() -> str:
    """The package imports its names on first use, so each is looked up where it is defined."""
    promised = (ROOT / "tests" / "public_surface.txt").read_text(encoding="utf-8")
    functions, classes = [], []
    for name, home in _HOMES.items():
        members = re.findall(rf"^{name}\.(\w+)$", promised, re.MULTILINE)
        entry = f"::: kinerep.{home}.{name}\n    options: {{members: {members}}}"
        (classes if name[0].isupper() else functions).append(entry)
    opening = (
        "Every name here is imported from `kinerep` itself, as in `kinerep.train(...)`. "
        "[Python API](api.md) has an example, and says what later releases keep working."
    )
    parts = ["# Functions and classes", opening, "## Functions", *functions, "## Classes", *classes]
    return "\n\n".join(parts)
