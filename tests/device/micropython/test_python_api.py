import pytest

from kinerep.runtime import native
from kinerep.runtime.running import run
from support.examples import movement
from support.micropython import install, run_script
from support.models import small_model
from support.random_models import random_model
from support.signals import workout

MODEL = random_model(labels=("squat", "élévation", 'say "hi"', "other"))
SAMPLES = movement(1500)
START = """
model = kinerep.load_model("model.table")
tracker = kinerep.Tracker(model, 51.2)
samples = array("h", open("samples", "rb").read())
"""


@pytest.fixture
def board(tmp_path):
    install(MODEL, tmp_path)
    SAMPLES.tofile(tmp_path / "samples")
    return lambda script: run_script(tmp_path, START + script)


def windows(events):
    return [(event[1], event[2], event[3], round(event[7] * 255)) for event in events]


def test_a_model_gives_its_names_and_hash(board):
    result = board("result = [model.labels, model.sensors, model.hash, model.peak_mg]")
    assert result == [list(MODEL.labels), ["s0"], MODEL.hash, 2000]


@pytest.mark.parametrize(
    "pushes",
    [
        "[samples]",
        "[memoryview(samples)[i : i + 96] for i in range(0, len(samples), 96)]",
        "[tuple(samples[i : i + 3]) for i in range(0, len(samples), 3)]",
        "[[value + 0.4 for value in samples]]",
        '[array("i", list(samples))]',
    ],
)
def test_events_are_the_hosts_however_the_samples_are_given(board, pushes):
    result = board(f"result = [list(e) for each in {pushes} for e in tracker.push(each)]")
    expected = native.trace(MODEL, SAMPLES, 51.2).events
    assert len(result) > 20
    assert windows(result) == [
        (MODEL.labels[e["label"]], e["start"] / 20, e["end"] / 20, e["confidence"])
        for e in expected
    ]


def test_a_prescribed_set_is_counted_and_ended_by_finish(tmp_path):
    model = small_model(count=True)
    exercise = next(label for label in model.labels if label != "other")
    recording = workout(exercises=(exercise,), rest=1)[0]
    install(model, tmp_path)
    recording.milli_g().tofile(tmp_path / "samples")
    script = f"""
tracker = kinerep.Tracker(model, 25, "{exercise}")
result = [[list(e) for e in events] for events in (tracker.push(samples), tracker.finish())]
"""
    pushed, finished = run_script(tmp_path, START + script)
    (expected,) = run(model, recording, exercise=exercise).sets
    ranges = [event[5] for event in pushed + finished if event[0] == "repetition"]
    assert ranges and ranges == [repetition.range_deg for repetition in expected.reps]
    assert finished[-1][:5] == ["set_end", exercise, expected.start, expected.end, expected.count]


def test_values_beyond_sixteen_bits_saturate(board):
    script = """
result = []
for most in 32767, 70000:
    result.append([list(e) for e in tracker.push([most, -most - 1, 0, 0, 0, most] * 200)])
    tracker.finish()
"""
    fitting, beyond = board(script)
    assert fitting and beyond == fitting


def test_pushing_an_array_allocates_nothing_between_events(board):
    script = """
import micropython
sample, result = samples[:3], []
def push():
    micropython.heap_lock()
    for _ in range(100):
        tracker.push(sample)
    return micropython.heap_unlock()
result = push()
"""
    assert board(script) == 0


def test_a_tracker_survives_collection_and_a_change_to_the_callers_table(board):
    script = """
import gc
table = bytearray(open("model.table", "rb").read())
other = kinerep.Tracker(kinerep.Model(table), 51.2)
table[:] = bytes(len(table))
del table
gc.collect()
litter = [bytearray(b"\\xff" * size) for size in range(1, 1500, 4)]
result = [[list(e) for e in each.push(samples)] for each in (tracker, other)]
"""
    first, second = board(script)
    assert first and first == second


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("tracker.push((1, 2))", "a sample is 3 values"),
        ("tracker.push(bytes(6))", "not a sensor's raw bytes"),
        ("kinerep.Tracker(model, 2)", "from 4 to 6400"),
        ("kinerep.Tracker(model, 4294987.296)", "from 4 to 6400"),
        ("tracker.prescribe('lunge')", "has no lunge; it has squat"),
        ("tracker.prescribe('squat')", "does not track sets"),
        ("kinerep.Model(b'')", "not a whole model"),
        ("kinerep.Model(model._table[:-1])", "not a whole model"),
        ("kinerep.Model(model._table[:3] + b'\\x63' + model._table[4:])", "newer format"),
    ],
)
def test_misuse_is_an_exception_that_says_why(board, call, message):
    script = f"try:\n    {call}\nexcept (TypeError, ValueError) as error:\n    result = str(error)"
    assert message in board(script)


def test_an_accelerometer_is_read_through_the_c_drivers(board):
    script = """
import struct
class Bus:  # With an MPU-6050 at its second address.
    registers = bytearray(128)
    registers[0x75], registers[0x3A] = 0x68, 1
    registers[0x3B:0x41] = struct.pack(">3h", 4096, -8192, 0)
    address = 0x69
    def readfrom_mem(self, address, at, count):
        if address != self.address:
            raise OSError(19)
        return bytes(self.registers[at : at + count])
    def writeto(self, address, pair):
        self.registers[pair[0]] = pair[1]
        return 2
bus = Bus()
sensor = kinerep.Accelerometer(bus, 30, 3000)
readings = [sensor.read() for _ in range(8)]
result = [sensor.name, sensor.rate_hz, sensor.range_mg, readings[0], list(readings[-1])]
bus.address = None
for call in sensor.read, lambda: kinerep.Accelerometer(bus):
    try:
        call()
    except OSError as error:
        result.append(str(error).split(":")[0])
"""
    assert board(script) == [
        *("MPU-6050", 50, 4000, None, [500, -1000, 0]),
        *("the accelerometer does not answer", "no supported accelerometer answers"),
    ]
