"""Fills the templates of generated source."""

from functools import cache
from typing import Any

import jinja2

from kinerep_codegen.c_text import string_literal


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("kinerep.export"),
        undefined=jinja2.StrictUndefined,
        keep_trailing_newline=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["literal"] = string_literal
    return environment


def render(template: str, **values: Any) -> str:
    """Nothing is escaped: pass users' text through the ``literal`` filter."""
    return _environment().get_template(template).render(values)
