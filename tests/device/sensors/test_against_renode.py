"""The C drivers against Renode's models of their chips, which are not ours.

Each transfer goes through Renode's monitor, with no controller between. That reaches the LSM6DSO
too, which Renode offers only by SPI.
"""

import re
import subprocess
from pathlib import Path

import numpy as np
import pytest

from kinerep.emulation.in_renode import renode_environment
from support.sensor_bench import NONE, SAMPLE, Bench
from support.tools import need

PLATFORM = """
i2c: I2C.NRF52840_I2C @ sysbus 0x40003000
spi: SPI.NRF52840_SPI @ sysbus 0x40004000
lsm6dso: Sensors.LSM6DSO_IMU @ spi
lis2dw12: Sensors.LIS2DW12 @ i2c 0x18
lsm303dlhc: Sensors.LSM303DLHC_Accelerometer @ i2c 0x19
adxl345: Sensors.ADXL345 @ i2c 0x53
"""
EVERY_RANGE = pytest.mark.parametrize("range_g", [2, 4, 8, 16])
DIRECTION = np.array([0.875, -0.5, 0.125])


@pytest.fixture(scope="module")
def monitor(tmp_path_factory):
    """A function that gives Renode a command, and returns the bytes that it prints."""
    program = Path(
        need("renode", "micromamba create -n renode -c conda-forge renode-cli")
    ).resolve()
    folder = tmp_path_factory.mktemp("renode")
    (folder / "chips.repl").write_text(PLATFORM)

    def tell(command):
        renode.stdin.write(f"{command}\n".encode())
        said = b""
        while not said.endswith(b"(machine-0) "):
            heard = renode.stdout.read(4096)
            assert heard, said
            said += heard
        assert not re.search(b"error|No such", said), said
        return bytes(int(byte, 16) for byte in re.findall(rb"0x(\w\w)\b", said))

    with subprocess.Popen(
        [program, "--console", "--disable-gui", "--plain"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        bufsize=0,
        cwd=folder,
        env=renode_environment(program, folder),
    ) as renode:
        try:
            tell("logLevel 3; mach create; machine LoadPlatformDescription @chips.repl")
            yield tell
        finally:
            renode.kill()


class OnI2c:
    bus = "i2c"

    def __init__(self, monitor, name, address):
        self.monitor, self.name, self.address = monitor, name, address

    def call(self, *calls):
        return self.monitor("; ".join(f"sysbus.{self.bus}.{self.name} {call}" for call in calls))

    def transfer(self, address, out, count):
        return self.exchange(out, count) if address == self.address else None

    def exchange(self, out, count):
        reads = [f"Read {count}"] if count else []
        return self.call(f"Write {list(out)}", *reads, "FinishTransmission")


class OnSpi(OnI2c):
    bus = "spi"

    def exchange(self, out, count):
        sent = [out[0] | (0x80 if count else 0), *out[1:], *bytes(count)]
        return self.call(*(f"Transmit {byte}" for byte in sent), "FinishTransmission")[len(out) :]


def started(chip, reported, range_g, rate_hz):
    bench = Bench("lis2dh12")
    bench.chip = chip
    assert bench.start(1000 * range_g, rate_hz)
    assert bench.ffi.string(bench.sensor.name).decode() == reported
    return bench


@pytest.mark.parametrize(("range_g", "rate_hz"), [(2, 25), (4, 50), (8, 100), (16, 200)])
def test_an_lsm6dso_fills_its_fifo_at_the_reported_rate_and_scale(monitor, range_g, rate_hz):
    chip = OnSpi(monitor, "lsm6dso", 0x6A)
    felt_g = range_g * DIRECTION
    chip.call(*(f"DefaultAcceleration{a} {g}" for a, g in zip("XYZ", felt_g, strict=True)))
    bench = started(chip, "LSM6DSO", range_g, rate_hz)
    assert bench.use_fifo()
    for _ in range(2):  # The first lets the chip settle.
        monitor(f'emulation RunFor "{12_000 / bench.sensor.rate_millihertz:.6f}"')
        kinds, samples = zip(*bench.burst(0), strict=True)
    assert set(kinds) == {SAMPLE}
    assert abs(len(samples) - 12) <= 1
    assert np.abs(np.array(samples) - 1000 * felt_g).max() <= 2 * range_g


@EVERY_RANGE
@pytest.mark.parametrize(
    ("name", "address", "feed", "one_g"),
    [("adxl345", 0x53, "FeedSample", 1024), ("lis2dw12", 0x18, "FeedAccelerationSample", 1)],
)
def test_a_fifo_is_read_in_order_and_to_scale(monitor, name, address, feed, one_g, range_g):
    chip = OnI2c(monitor, name, address)
    bench = started(chip, name.upper(), range_g, 50)
    assert bench.use_fifo()
    felt_g = np.outer(np.arange(1, 9) / 8, range_g * DIRECTION)
    chip.call(*("{} {:g} {:g} {:g}".format(feed, *one_g * sample) for sample in felt_g))
    samples = [sample for _, sample in bench.burst(0)]
    assert len(samples) >= 5  # The first are withheld after a start.
    assert np.abs(samples - 1000 * felt_g[-len(samples) :]).max() <= range_g


@EVERY_RANGE
def test_the_lis2dh12_driver_reads_an_older_chip_with_the_same_registers(monitor, range_g):
    chip = OnI2c(monitor, "lsm303dlhc", 0x19)
    chip.call("AccelerationX 17", "AccelerationY -10", "AccelerationZ 3")  # In m/s^2.
    bench = started(chip, "LIS2DH12", range_g, 50)
    samples = [sample for kind, sample in (bench.read() for _ in range(10)) if kind != NONE]
    # Renode makes 1 g 1024 digits in the narrowest range, where ST's driver makes it 1000.
    assert np.abs(samples - 1024 / 9.80665 * np.array([17, -10, 3])).max() <= 2
