import pytest

from kinerep.errors import KinerepError
from kinerep.export.mpy.board import architecture_of
from kinerep.export.mpy.module import native_module
from support.examples import on_serial_port
from support.micropython import need_micropython
from support.random_models import random_model

MODEL = random_model()


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    folder = tmp_path_factory.mktemp("micropython")
    return MODEL.export(folder, format="micropython", name="gym", input_rate=12.5)


@pytest.mark.parametrize(
    ("architecture", "features"),
    [("x64", 0x0B), ("armv6m", 0x13), ("armv7m", 0x17), ("armv7emsp", 0x1F), ("rv32imc", 0x2F)],
)
def test_each_native_module_has_the_header_of_its_architecture(exported, architecture, features):
    module = (exported / "native" / architecture / "_kinerep.mpy").read_bytes()
    assert module[:4] == bytes([ord("M"), 6, features, 31])
    assert architecture_of(6 | features << 8) == architecture


@pytest.mark.parametrize(
    ("features", "architecture"),
    [(0x1B06, "armv7m"), (0x2306, "armv7emsp"), (0x2B06, None), (0x1206, None), (0x0306, None)],
)
def test_a_board_gets_the_best_module_that_it_can_load(features, architecture):
    assert architecture_of(features) == architecture


def test_another_architecture_is_sent_to_the_user_module():
    with pytest.raises(KinerepError, match="user C module"):
        native_module("xtensawin")


def test_the_exported_main_serves_the_named_model(exported):
    (exported / "_kinerep.mpy").write_bytes((exported / "native/x64/_kinerep.mpy").read_bytes())
    with on_serial_port(*need_micropython(), "main.py", folder=exported) as device:
        assert device.info.model_hash == MODEL.hash
    assert "RATE_HZ = 12.5" in (exported / "main.py").read_text()
