"""A report as one HTML file that loads nothing and runs nothing. All text is escaped."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import jinja2


@dataclass(frozen=True)
class Table:
    """The first ``left`` columns hold text, the others numbers. ``marked`` rows stand out."""

    headings: Sequence[str]
    rows: Sequence[Sequence[object]]
    left: int = 1
    caption: str = ""
    marked: Collection[int] = ()


@dataclass(frozen=True)
class Plot:
    """A picture as a data URI; see ``plots.draw``."""

    uri: str
    caption: str


@dataclass(frozen=True)
class Tiles:
    """Headline figures, as (value, what it is)."""

    items: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Note:
    """A highlighted paragraph: a conclusion, or a warning. A ``loud`` one is the page's news."""

    text: str
    warning: bool = False
    loud: bool = False


@dataclass(frozen=True)
class Code:
    text: str


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


Block = str | Table | Plot | Tiles | Note | Code | Bullets


@dataclass(frozen=True)
class Section:
    """Blocks under a heading, which may be empty. A plain string is a paragraph."""

    title: str
    blocks: Sequence[Block]


def cell(value: object) -> str:
    """A score to three places, or any other value as it is."""
    if value is None:
        return "n/a"
    return f"{value:.3f}" if isinstance(value, float) else str(value)


def render_page(title: str, subtitle: str, sections: Sequence[Section]) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    template = environment.get_template("page.html")
    return template.render(title=title, subtitle=subtitle, sections=sections)
