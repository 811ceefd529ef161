import shutil
from pathlib import Path

import pytest
from intelhex import IntelHex

from kinerep.errors import DeviceError, KinerepError
from kinerep.export.firmware.boards import board_names, load_board
from kinerep.export.firmware.build import build
from kinerep.model.ticks import Windows
from support.devices import BOARDS, assert_computes_as_the_host, built_in, running, tiny
from support.random_models import random_model
from support.tools import need

EXAMPLE = Path(__file__).parents[2] / "examples" / "board"


def board_with(folder, text):
    (folder / "board.toml").write_text(text, encoding="utf-8-sig", newline="\r\n")
    return folder


def test_every_board_that_ships_is_tested():
    assert board_names() == sorted([*BOARDS, "feather_f405"])


def test_the_feather_talks_on_its_own_serial_pins():
    with running(built_in(), "feather_f405") as (_, device):
        assert device.info.accelerometer == "LSM6DS3"
        assert_computes_as_the_host(device, built_in())
        device.push(tiny(0))
        assert_computes_as_the_host(device, tiny(0))


def test_a_serial_pin_that_the_usart_cannot_use_is_found_out(tmp_path):
    board = board_with(tmp_path, 'extends = "stm32f405"\n[defines]\nKR_TX_PIN = 26')
    with pytest.raises(DeviceError, match="its pins"), running(None, board):
        pass


@pytest.mark.parametrize("emulator", ["unicorn", "qemu"])
def test_a_board_can_be_added_from_outside_the_package(tmp_path, emulator):
    if emulator == "qemu":
        need("qemu-system-arm")
    folder = shutil.copytree(EXAMPLE, tmp_path / "my boärd")
    with running(built_in(), folder, emulator=emulator) as (_, device):
        assert_computes_as_the_host(device, built_in())
        with pytest.raises(DeviceError, match="kinerep flash"):
            device.push(tiny(0))


def test_a_board_inherits_what_it_does_not_state(tmp_path):
    board = load_board(board_with(tmp_path, 'extends = "microbit_v2"\n[defines]\nTX_PIN = 9'))
    assert (board.core, board.defines["TX_PIN"], board.defines["RX_PIN"]) == ("cortex-m4f", 9, 40)
    assert board.files()["board.c"].parent.name == "microbit"
    assert "unicorn" not in board.tested


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("core = ", "TOML"),
        ("version = 2", "version 2"),
        ('version = "1"', "whole number"),
        ('extends = "."', "extends itself"),
        ('extends = "uno"', "no board 'uno'"),
        ('extends = "microbit"\ncore = "avr"', "core"),
        ('extends = "microbit"\nramm = 1', "ramm"),
        ('extends = "microbit"\n[unicorn]\nperipheral = "nrf5"', "unicorn.peripherals"),
        ('extends = "microbit"\n[defines]\n"A B" = 1', "defines"),
        ('extends = "microbit"\n[flash]\norigin = 0\nbytes = 8192\nslot_bytes = 4096', "no room"),
        ('extends = "microbit"\n[flash]\norigin = 0\nbytes = 8192\nslot_bytes = 100', "pages"),
    ],
)
def test_a_faulty_board_file_is_explained(tmp_path, text, cause):
    with pytest.raises(KinerepError, match=cause):
        load_board(board_with(tmp_path, text))


def test_a_driver_s_mistake_is_reported_in_place_of_a_silent_port(tmp_path):
    source = load_board("microbit").files()["board.c"].read_text()
    (tmp_path / "board.c").write_text(source.replace("0x01D7E000u", "0x00275000u"))
    with (
        pytest.raises(DeviceError, match=r"in kr_board_init: its serial port runs at 959\d baud"),
        running(None, board_with(tmp_path, 'extends = "microbit"')),
    ):
        pass


def test_the_hex_and_bin_files_hold_the_same_bytes(tmp_path):
    firmware = build(built_in(), "stm32f405", tmp_path)
    records = IntelHex(str(firmware.hex))
    assert records.minaddr() == firmware.origin == 0x08000000
    assert records.tobinstr() == firmware.bin.read_bytes()
    assert firmware.elf.read_bytes().startswith(b"\x7fELF")


def test_a_model_too_big_for_the_board_is_refused_and_nothing_is_written(tmp_path):
    hungry = random_model("tree", (1,) * 10, Windows(5, 40))
    with pytest.raises(KinerepError, match="train --ram"):
        build(hungry, "microbit", tmp_path / "out", form="table")
    small = board_with(tmp_path, 'extends = "microbit"\n[flash]\norigin = 0\nbytes = 8192')
    with pytest.raises(KinerepError, match="train --flash"):
        build(built_in(), small, tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("board", ["microbit", "stm32f405"])
def test_gcc_builds_firmware_that_computes_the_same(board):
    with running(built_in(), board, cc=need("arm-none-eabi-gcc")) as (_, device):
        assert_computes_as_the_host(device, built_in())
        device.push(tiny(0))
        assert next(iter(device.samples())).number == 0
