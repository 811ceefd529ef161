"""Arbitrary text and bytes as C source that means only that."""

import re
import textwrap
import unicodedata
from collections.abc import Iterable

_PLAIN = re.compile(r"[A-Za-z0-9 _.,:+()-]")


def string_literal(text: str) -> str:
    """UTF-8, with three-digit octal escapes. It is also safe inside a comment."""
    escaped = (chr(b) if _PLAIN.match(chr(b)) else f"\\{b:03o}" for b in text.encode())
    return '"' + "".join(escaped) + '"'


def identifiers(names: Iterable[str]) -> list[str]:
    """Distinct upper-case words, each fit to follow a prefix."""
    words: list[str] = []
    for index, name in enumerate(names):
        ascii_name = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
        word = "_".join(re.findall("[A-Z0-9]+", ascii_name.upper()))[:48] or str(index)
        while word in words:
            word += f"_{index}"
        words.append(word)
    return words


def byte_array(name: str, content: bytes) -> str:
    values = textwrap.fill(
        ", ".join(map(str, content)), 100, initial_indent="    ", subsequent_indent="    "
    )
    return f"static const uint8_t {name}[{len(content)}] = {{\n{values}\n}};"
