"""The C accelerometer drivers, compiled for the host and wired to a modelled chip."""

import re
from functools import cache

import cffi
import numpy as np

from kinerep.emulation.chips.catalogue import CHIPS
from kinerep.toolchain import compile_for_host, source_folder

NONE, SAMPLE, OVERRUN, FAULT = range(4)
TILTED = (0.31, -1.27, 0.88)


@cache
def drivers():
    files = {path.name: path.read_text() for path in source_folder("device").glob("sensors/*.[ch]")}
    library = compile_for_host(files, "sensors")
    ffi = cffi.FFI()
    headers = files["kr_i2c.h"] + files["kr_accelerometer.h"]
    ffi.cdef(re.sub(r"^(#ifdef __cplusplus\n.*|#.*)$", "", headers, flags=re.MULTILINE))
    return ffi, ffi.dlopen(str(library))


class Bench:
    """A driver wired to a chip, with a clock that the test turns."""

    def __init__(self, name, motion=lambda time_s: TILTED, address=None):
        self.ffi, self.lib = drivers()
        self.time_s = 0.0
        self.chip = CHIPS[name](motion, lambda: self.time_s, address)
        self.transfers_left = 10**9
        self.sensor = self.ffi.new("kr_accelerometer *")
        self.callback = self.ffi.callback("kr_i2c_transfer", self.transfer)

    def transfer(self, address, out, out_count, into, count):
        self.transfers_left -= 1
        if self.transfers_left < 0:
            return False
        answer = self.chip.transfer(address, bytes(out[0:out_count]), count)
        if answer:
            self.ffi.memmove(into, answer, count)
        return answer is not None

    def probe(self):
        return self.lib.kr_accelerometer_probe(self.sensor, self.callback)

    def start(self, peak_mg=2000, rate_hz=50):
        rate = round(rate_hz * 1000)
        return self.probe() and self.lib.kr_accelerometer_start(self.sensor, peak_mg, rate)

    def read(self):
        sample = self.ffi.new("int16_t[3]")
        return self.lib.kr_accelerometer_read(self.sensor, sample), list(sample)

    def burst(self, seconds):
        """Sleep, then the readings of all that the FIFO holds."""
        self.time_s += seconds
        readings = [self.read()]
        while self.sensor.waiting:
            readings.append(self.read())
        return [reading for reading in readings if reading[0] != NONE]

    def use_fifo(self):
        return self.lib.kr_accelerometer_use_fifo(self.sensor)

    def poll(self, seconds):
        """The samples of that long, and when each was read."""
        step = 450 / self.sensor.rate_millihertz
        samples, times = [], []
        for _ in range(round(seconds / step)):
            self.time_s += step
            reading, sample = self.read()
            assert reading in (NONE, SAMPLE)
            if reading == SAMPLE:
                samples.append(sample)
                times.append(self.time_s)
        return np.array(samples), np.array(times)
