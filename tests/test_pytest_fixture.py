"""The fixture, in a user's own test file."""

import os
import subprocess
import sys

from kinerep.emulation.emulate import emulate
from support.devices import built_in, save_curls, tiny

USERS_TEST = """
def test_device(kinerep_parity):
    assert kinerep_parity("model.kr", "curls.csv", board="stm32f405").board == "stm32f405"
"""


def test_it_passes_on_an_emulated_board_and_fails_on_a_port_with_another_model(tmp_path):
    built_in().save(tmp_path / "model.kr")
    save_curls(tmp_path / "curls.csv")
    (tmp_path / "test_user.py").write_text(USERS_TEST)

    def run_pytest(*options):
        command = [sys.executable, "-m", "pytest", *options]
        environment = {k: v for k, v in os.environ.items() if not k.startswith("PYTEST_")}
        return subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=600
        )

    assert "1 passed" in run_pytest().stdout
    with emulate(tiny(0)) as board:
        failed = run_pytest(f"--kinerep-port={board.port}")
    assert "1 failed" in failed.stdout
    assert "holds a different model" in failed.stdout
