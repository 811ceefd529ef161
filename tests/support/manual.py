"""The README and the pages under docs/. As a program, it runs one page's examples."""

import subprocess
import sys
from pathlib import Path

from markdown_it import MarkdownIt

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def tokens(page):
    """Every block and inline token, in order."""
    for token in MarkdownIt().enable("table").parse(page.read_text(encoding="utf-8")):
        yield token
        yield from token.children or ()


def fences(page, *languages):
    return [t for t in tokens(page) if t.type == "fence" and t.info.strip() in languages]


def examples(page):
    """What must run. Fences marked `console` or `py` need hardware, the user's files or time."""
    return fences(page, "sh", "python")


def run_examples(page):
    """In the current folder. Python examples share their variables; each shell one starts anew."""
    variables = {"__name__": "__main__"}
    for example in examples(page):
        line = example.map[0] + 1
        print(f"--- {page.name}:{line}", flush=True)
        if example.info.strip() == "python":
            exec(compile("\n" * line + example.content, str(page), "exec"), variables)
        elif status := subprocess.call(["bash", "-eu", "-o", "pipefail", "-c", example.content]):
            raise SystemExit(status)


if __name__ == "__main__":
    run_examples(Path(sys.argv[1]))
