"""Install kinerep as users do, each way in a new environment, and run `kinerep demo` there.

python scripts/check_install.py [wheel] [git] [--python PYTHON] [--oldest]

wheel  A wheel built from the source distribution. The environment is made read-only, and two demos
       run at once with nothing compiled yet. Root can write anywhere, so root runs them as
       `nobody`, who must be able to run PYTHON.
git    `pip install git+file://...` of the last commit.

Every path has spaces and accents, and PATH holds no compiler.
"""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
NOBODY = 65534


def install(folder: Path, requirement: str, python: str, oldest: bool) -> Path:
    """The folder of programs of a new environment."""
    subprocess.run([python, "-m", "venv", "--without-pip", folder], check=True)
    pip = [sys.executable, "-m", "pip", "--python", str(folder), "install", "--quiet"]
    subprocess.run(
        [*pip, requirement, *(floors() if oldest else [])], env=clean_environment(), check=True
    )
    return folder / ("Scripts" if sys.platform == "win32" else "bin")


def floors() -> list[str]:
    """Each dependency at the oldest version that pyproject.toml allows."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    return [re.sub(r">=([^,]+).*", r"==\1", line) for line in project["dependencies"]]


def clean_environment() -> dict[str, str]:
    ours = ("PYTHON", "KINEREP_", "XDG_CACHE", "ZIG_")
    return {name: value for name, value in os.environ.items() if not name.startswith(ours)}


def run_demos(programs: Path, home: Path, count: int, **user: Any) -> list[bytes]:
    """The model files of that many demos, run at once."""
    home.mkdir()
    home.chmod(0o777)
    environment = {**clean_environment(), "PATH": str(programs), "HOME": str(home)}
    environment["KINEREP_CACHE"] = str(home / "caché")
    folders = [f"démo {number}" for number in range(count)]
    demos = [
        subprocess.Popen(
            [programs / "kinerep", "demo", "-o", folder, "--json"],
            cwd=home,
            env=environment,
            stdout=subprocess.PIPE,
            **user,
        )
        for folder in folders
    ]
    outputs = [demo.communicate()[0] for demo in demos]
    for demo, output in zip(demos, outputs, strict=True):
        if demo.returncode:
            sys.exit(f"kinerep demo ended with {demo.returncode}: {output!r}")
        report = json.loads(output)
        print(
            "accuracy {accuracy:.3f}; {windows} windows, {mismatches} mismatches".format(**report)
        )
    return [(home / folder / "model.kr").read_bytes() for folder in folders]


def check_wheel(scratch: Path, python: str, oldest: bool) -> None:
    build = [sys.executable, "-m", "build", "--outdir", str(scratch / "dist"), str(ROOT)]
    subprocess.run(build, env=clean_environment(), stdout=subprocess.DEVNULL, check=True)
    (wheel,) = (scratch / "dist").glob("*.whl")
    programs = install(scratch / "env wheel", str(wheel), python, oldest)
    for path in (programs.parent, *programs.parent.rglob("*")):
        if not path.is_symlink():
            path.chmod(path.stat().st_mode & ~0o222)
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    user = {"user": NOBODY, "group": NOBODY, "extra_groups": []} if is_root else {}
    if len(set(run_demos(programs, scratch / "home wheel", 2, **user))) != 1:
        sys.exit("The two demos made different models.")


def check_git(scratch: Path, python: str, oldest: bool) -> None:
    programs = install(scratch / "env git", f"git+{ROOT.as_uri()}", python, oldest)
    run_demos(programs, scratch / "home git", 1)


def main() -> None:
    checks = {"wheel": check_wheel, "git": check_git}
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("ways", nargs="*", help="by default, both")
    parser.add_argument("--python", default=sys.executable, help="to make the environments with")
    parser.add_argument("--oldest", action="store_true", help="the oldest dependencies allowed")
    options = parser.parse_args()
    if set(options.ways) - set(checks):
        parser.error("the ways are wheel and git")
    for way in options.ways or checks:
        with tempfile.TemporaryDirectory(prefix="kinerep à l essai ") as scratch:
            os.chmod(scratch, 0o755)
            checks[way](Path(scratch), options.python, options.oldest)
        print(f"{way}: passed", flush=True)


if __name__ == "__main__":
    main()
