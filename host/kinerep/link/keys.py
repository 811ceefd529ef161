"""The keys that this computer has given to boards, by the names that they go by on the air."""

import json
import os
import re
import secrets
from pathlib import Path

from filelock import FileLock
from platformdirs import user_config_dir

from kinerep.atomic import write_atomically
from kinerep.errors import KinerepError

KEY_BYTES = 16


def keys_file() -> Path:
    return Path(os.environ.get("KINEREP_KEYS") or Path(user_config_dir("kinerep"), "keys.json"))


def checked_name(name: str | None) -> str:
    """A new one, if none is given."""
    if name is None:
        return f"kinerep-{secrets.token_hex(3)}"
    if not re.fullmatch(r"[A-Za-z0-9_.-]{1,26}", name):
        raise KinerepError(
            f"{name!r} cannot name a board. Use up to 26 letters, digits, dots and dashes, and "
            "not a patient's name: anyone nearby can see it."
        )
    return name


def read_keys() -> dict[str, bytes]:
    path = keys_file()
    try:
        stored = json.loads(path.read_bytes())
        if stored["version"] != 1:
            raise KinerepError(f"{path}: is of a newer version. Upgrade kinerep.")
        return {name: bytes.fromhex(key) for name, key in stored["keys"].items()}
    except FileNotFoundError:
        return {}
    except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        raise KinerepError(
            f"{path}: cannot be read as kinerep's keys ({error!r}). Restore it, or delete it and "
            "pair each board again."
        ) from error


def store_key(name: str, key: bytes) -> None:
    path = keys_file()
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    with FileLock(f"{path}.lock"):
        keys = {**read_keys(), name: key}
        if not path.exists():  # Private before it holds a key. A rewrite keeps the mode.
            write_atomically(path, '{"version": 1, "keys": {}}\n').chmod(0o600)
        stored = {"version": 1, "keys": {each: key.hex() for each, key in keys.items()}}
        write_atomically(path, json.dumps(stored, indent=2) + "\n")
