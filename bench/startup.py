"""Wall time of `kinerep --help`, and of `kinerep demo` with nothing compiled yet.

python -m bench.startup
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time

HELP_RUNS = 9


def seconds(arguments: list[str], folder: str) -> float:
    environment = {**os.environ, "KINEREP_CACHE": os.path.join(folder, "cache")}
    command = [sys.executable, "-m", "kinerep", *arguments]
    start = time.perf_counter()
    result = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    if result.returncode:
        sys.exit(result.stdout + result.stderr)
    return time.perf_counter() - start


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        times = [seconds(["--help"], folder) for _ in range(HELP_RUNS)]
        print(
            f"kinerep --help: median {statistics.median(times):.2f} s, "
            f"slowest {max(times):.2f} s of {HELP_RUNS} (limit 0.5 s)",
            flush=True,
        )
        print(
            f"kinerep demo, first run: {seconds(['demo'], folder):.0f} s (limit 90 s)", flush=True
        )
        print(f"kinerep demo, again: {seconds(['demo'], folder):.0f} s")


if __name__ == "__main__":
    main()
