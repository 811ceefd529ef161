"""The tables of docs/benchmarks.md, and how a run rewrites them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from kinerep.atomic import write_atomically


@dataclass
class Report:
    """``blocks`` is Markdown by the name of its place in the page; ``files`` go beside the page."""

    blocks: dict[str, str] = field(default_factory=dict)
    files: dict[str, bytes] = field(default_factory=dict)

    def __str__(self) -> str:
        return "\n\n".join(self.blocks.values())


def table(head: Sequence[str], rows: Iterable[Sequence[object]], names: int = 1) -> str:
    """The columns after the first ``names`` hold numbers."""
    rule = ["---"] * names + ["--:"] * (len(head) - names)
    return "\n".join(_row(cells) for cells in (head, rule, *rows))


def _row(cells: Sequence[object]) -> str:
    def text(cell: object) -> str:
        if isinstance(cell, float):
            return f"{cell:.3f}"
        return f"{cell:,}" if isinstance(cell, int) else str(cell)

    return f"| {' | '.join(map(text, cells))} |"


def rewrite(page: Path, report: Report) -> None:
    """Replace what lies between ``<!-- NAME -->`` and ``<!-- end -->``."""
    text = page.read_text(encoding="utf-8")

    def block(name: str) -> re.Match[str]:
        found = re.search(rf"<!-- {re.escape(name)} -->\n(.*?)<!-- end -->", text, re.DOTALL)
        if found is None:
            raise ValueError(f"{page} has no place for {name}: add <!-- {name} --> <!-- end -->.")
        return found

    for name, content in report.blocks.items():
        start, stop = block(name).span(1)
        text = f"{text[:start]}\n{content}\n\n{text[stop:]}"
    for name, data in report.files.items():
        write_atomically(page.with_name(name), data)
    write_atomically(page, text)
