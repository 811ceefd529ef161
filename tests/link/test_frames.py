import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from kinerep.link.frames import Frame, decode_values, encode_frame, encode_rows, split_frames

frames = st.builds(Frame, st.integers(0, 255), st.integers(0, 0xFFFF), st.binary(max_size=300))


@given(frames, st.binary(max_size=50), st.integers(0, 700))
def test_a_frame_is_found_after_any_noise_however_the_bytes_are_cut(frame, noise, cut):
    data = noise + encode_frame(frame)
    first, rest = split_frames(data[:cut])
    second, rest = split_frames(rest + data[cut:])
    assert (first + second)[-1] == frame
    assert rest == b""


def test_no_flipped_bit_goes_unnoticed():
    frame = Frame(5, 77, b"\xc0\xdb\x03\x0a body")
    data = encode_frame(frame)
    for bit in range(8 * len(data)):
        damaged = bytearray(data)
        damaged[bit // 8] ^= 1 << bit % 8
        assert set(split_frames(bytes(damaged))[0]) <= {None}


def test_frames_hold_no_byte_that_a_console_acts_on():
    assert not set(encode_frame(Frame(3, 10, bytes(range(256))))) & {0x03, 0x0A}


def test_endless_noise_is_not_kept():
    assert len(split_frames(b"x" * 100_000)[1]) < 10_000


@given(arrays(np.int16, st.tuples(st.integers(0, 20), st.integers(1, 6))))
def test_rows_come_back_from_their_differences(rows):
    steps = decode_values(encode_rows(rows)).reshape(rows.shape)
    assert np.array_equal(np.cumsum(steps, axis=0).astype(np.int16), rows)


def test_the_extreme_values_decode():
    data = bytes.fromhex("ffffffff0f feffffff0f 00 01 80")
    assert decode_values(data).tolist() == [-(2**31), 2**31 - 1, 0, -1]
