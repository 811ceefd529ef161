"""File writes that leave either the old content or the new, whatever interrupts them."""

import os
import secrets
import shutil
from contextlib import suppress
from pathlib import Path

from kinerep.errors import KinerepError


def write_atomically(
    path: str | os.PathLike[str], content: bytes | str, replacing: bytes | None = None
) -> Path:
    """Write ``content`` (text as UTF-8) to ``path``, making its folder if need be.

    With ``replacing``, refuse if the file holds anything else at the last moment.
    """
    target = Path(os.path.realpath(path))
    partial = target.parent / f".{secrets.token_hex(6)}.partial"
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("xb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        if target.is_file():
            shutil.copymode(target, partial)
            if replacing is not None and target.read_bytes() != replacing:
                raise KinerepError(
                    f"{path}: another program has just changed it, so it was left alone. Try again."
                )
        partial.replace(target)
    except OSError as error:
        raise KinerepError(
            f"{path}: cannot be written ({error.strerror}). Choose another path or free this one."
        ) from error
    finally:
        with suppress(OSError):
            partial.unlink()
    return Path(path)


def check_writable(path: str | os.PathLike[str]) -> None:
    """Fail now, rather than after the long work whose result is to go there."""
    target = Path(os.path.realpath(path))
    folder = next(parent for parent in (*target.parents, target) if parent.exists())
    if target.is_dir() or not folder.is_dir() or not os.access(folder, os.W_OK):
        cause = "it is a folder" if target.is_dir() else f"nothing can be made in {folder}"
        raise KinerepError(f"{path}: cannot be written ({cause}). Choose another path.")
