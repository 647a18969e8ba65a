"""compress(), decompress() and decompress_into()."""

import array
import ctypes
import hashlib
import io
import mmap
import pickle
import tracemalloc

import numpy as np
import pytest

import hfilter
from support import KIB, MIB, ROOT, flip, grid, noise, numbers, run

DATA = numbers(700 * KIB)
STREAM = hfilter.compress(DATA)


@pytest.mark.parametrize("size", [0, 1, 1000, 256 * KIB, 256 * KIB + 1, 3 * MIB])
@pytest.mark.parametrize("make", [numbers, noise, bytes])
def test_round_trip(make, size):
    data = make(size)
    stream = hfilter.compress(data)
    assert type(stream) is bytes
    assert hfilter.decompress(stream) == data
    assert hfilter.decompress(stream, threads=2) == data


@pytest.mark.parametrize(
    ("settings", "flags"),
    [
        ({}, []),
        ({"level": 1}, ["-1"]),
        ({"level": 9}, ["-9"]),
        ({"planes": 1}, ["--planes=off"]),
        ({"planes": 12}, ["--planes=12"]),
        ({"block_size": 5000}, ["-B5000"]),
        ({"threads": 2}, ["-T1"]),
    ],
)
def test_same_bytes_as_the_program(settings, flags):
    data = numbers(3 * MIB + 5)
    assert hfilter.compress(data, **settings) == run("hfilter", *flags, data=data).stdout


@pytest.mark.parametrize("threads", [1, 2])
def test_more_than_one_call_of_the_library_takes(threads):
    data = numbers(MIB) * 20 + noise(MIB) * 17
    stream = hfilter.compress(data, block_size=300_000, threads=threads)
    assert stream == run("hfilter", "-B300000", data=data).stdout
    assert hfilter.decompress(stream, threads=threads) == data


@pytest.mark.parametrize("line", (ROOT / "tests/golden/decoded.sha256").read_text().splitlines())
def test_golden_stream(line):
    digest, name = line.split()
    data = hfilter.decompress((ROOT / "tests/golden" / name).read_bytes())
    assert hashlib.sha256(data).hexdigest() == digest


def test_version_is_the_programs():
    assert hfilter.__version__ in run("hfilter", "--version").stdout.decode().split()


@pytest.mark.parametrize(
    "values",
    [
        grid(),
        grid(">f8"),
        grid("datetime64[s]"),
        grid([("Obs", "<i2"), ("b", ">f4")]),
        np.asfortranarray(grid()),
        np.zeros((0, 3)),
        np.array(2.5),
        np.frombuffer(DATA, "u2"),
    ],
)
def test_arrays_are_taken_as_they_lie_in_memory(values):
    stream = hfilter.compress(values)
    assert stream == hfilter.compress(values.tobytes("A"))
    copy = np.zeros_like(values)
    assert hfilter.decompress_into(stream, copy) == values.nbytes
    assert np.array_equal(copy, values)


@pytest.mark.parametrize(
    "wrap", [bytearray, memoryview, pickle.PickleBuffer, lambda data: array.array("B", data)]
)
def test_other_buffers(wrap):
    assert hfilter.compress(wrap(DATA)) == STREAM
    assert hfilter.decompress(wrap(STREAM)) == DATA


@pytest.mark.parametrize(
    ("bad", "error"),
    [
        ("text", TypeError),
        (None, TypeError),
        (5, TypeError),
        (np.array([b"a", 1], object), TypeError),
        (np.zeros(9, [("when", "datetime64[s]"), ("what", object)]), TypeError),
        (memoryview(np.array([b"a", 1], object)), TypeError),
        (memoryview(np.array([b"a", 1], object)).cast("B")[8:], TypeError),
        (memoryview(np.zeros(9, [("size", "i8"), ("what", object)])), TypeError),
        (pickle.PickleBuffer(np.array([b"a", 1], object)), TypeError),
        ((ctypes.py_object * 2)(b"a", 1), TypeError),
        (grid()[:, ::2], ValueError),
        (memoryview(bytearray(100))[::-1], ValueError),
    ],
)
def test_bad_buffers(bad, error):
    for call in (
        hfilter.compress,
        hfilter.decompress,
        hfilter.decoded_size,
        hfilter.open(io.BytesIO(), "w").write,
        hfilter.open(io.BytesIO(STREAM)).readinto,
        lambda bad: hfilter.decompress_into(bad, bytearray(10)),
        lambda bad: hfilter.decompress_into(STREAM, bad),
    ):
        with pytest.raises(error):
            call(bad)


@pytest.mark.parametrize(
    ("name", "least", "most"),
    [("level", 1, 9), ("planes", 1, 64), ("block_size", KIB, 4 * MIB), ("threads", 1, 64)],
)
def test_settings_are_checked(name, least, most):
    for good in (least, most, np.int64(least)):
        assert hfilter.decompress(hfilter.compress(b"data", **{name: good})) == b"data"
    for bad in (least - 1, most + 1, -1, 2**32 + least, 2**100):
        with pytest.raises(ValueError, match=f"{name} must be from {least} to {most}"):
            hfilter.compress(b"", **{name: bad})
    for bad in ("1", 2.0, True):
        with pytest.raises(TypeError, match=name):
            hfilter.compress(b"", **{name: bad})


def test_concatenated_streams():
    streams = STREAM + hfilter.compress(b"") + bytes(7) + hfilter.compress(b"end") + bytes(20 * MIB)
    assert hfilter.decompress(streams) == DATA + b"end"


def into_buffer(stream):
    return hfilter.decompress_into(stream, bytearray(len(DATA)))


@pytest.mark.parametrize("decode", [hfilter.decompress, into_buffer])
@pytest.mark.parametrize(
    ("stream", "error"),
    [
        (b"not a stream", hfilter.Error),
        (flip(STREAM, 4), hfilter.Error),
        (flip(STREAM, 1000), hfilter.Error),
        (flip(STREAM, -1), hfilter.Error),
        (flip(STREAM, 1000)[:-1], hfilter.Error),
        (STREAM + b"garbage", hfilter.Error),
        (STREAM[:1000] + STREAM, hfilter.Error),
        (STREAM[:-1], EOFError),
        (STREAM[:1000], EOFError),
        (STREAM + STREAM[:3], EOFError),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_faults_have_the_programs_message(decode, stream, error):
    with pytest.raises(error) as caught:
        decode(stream)
    assert str(caught.value) in run("huffcat", data=stream, check=False).stderr.decode()


def test_every_flip_and_cut_is_an_error():
    stream = hfilter.compress(numbers(2500), block_size=KIB)
    for at in range(len(stream)):
        with pytest.raises((hfilter.Error, EOFError)):
            hfilter.decompress(flip(stream, at))
        with pytest.raises(EOFError):
            hfilter.decompress(stream[:at])


def test_an_error_pickles():
    assert type(pickle.loads(pickle.dumps(hfilter.Error("damaged")))) is hfilter.Error


def test_max_size():
    assert hfilter.decompress(STREAM, max_size=len(DATA)) == DATA
    assert hfilter.decompress(hfilter.compress(b""), max_size=0) == b""
    for stream, limit in (STREAM, 0), (STREAM, len(DATA) - 1), (STREAM * 2, len(DATA)):
        with pytest.raises(hfilter.Error, match="max_size"):
            hfilter.decompress(stream, max_size=limit)
    with pytest.raises(ValueError, match="negative"):
        hfilter.decompress(STREAM, max_size=-1)
    with pytest.raises(TypeError):
        hfilter.decompress(STREAM, max_size=1e9)


@pytest.mark.parametrize("copies", [30, 300_000])
def test_a_false_size_takes_no_memory(copies):
    """The framing and totals are sound, and claim 120 MiB or a terabyte."""
    zeros = hfilter.compress(bytes(4 * MIB), 1, block_size=4 * MIB)
    claim = flip(STREAM, 1000) + zeros * copies
    tracemalloc.start()
    try:
        with pytest.raises(hfilter.Error, match="damaged block at byte 5"):
            hfilter.decompress(claim)
        assert tracemalloc.get_traced_memory()[1] < MIB
    finally:
        tracemalloc.stop()


def test_a_large_true_size_decodes():
    assert hfilter.decompress(bytearray(hfilter.compress(bytes(MIB)) * 40)) == bytes(40 * MIB)


def test_large_results_are_not_copied():
    data = noise(MIB) * 40
    tracemalloc.start()
    try:
        stream = hfilter.compress(data)
        assert tracemalloc.get_traced_memory()[1] < 41 * MIB
        assert len(hfilter.decompress(stream)) == len(data)
        assert tracemalloc.get_traced_memory()[1] < 81 * MIB
    finally:
        tracemalloc.stop()


def test_into_a_larger_buffer():
    buffer = bytearray(2 * len(DATA) + 9)
    assert hfilter.decompress_into(STREAM * 2, buffer, threads=2) == 2 * len(DATA)
    assert buffer.startswith(DATA * 2)


@pytest.mark.parametrize("size", [0, 256 * KIB, len(DATA) - 1])
def test_into_a_smaller_buffer(size):
    buffer = bytearray(b"x" * (size + 100))
    with pytest.raises(hfilter.Error, match=f"buffer's {size} bytes"):
        hfilter.decompress_into(STREAM, memoryview(buffer)[:size])
    assert buffer[size:] == b"x" * 100


@pytest.mark.parametrize("buffer", [bytes(9), memoryview(b"123"), np.frombuffer(bytes(8))])
def test_into_a_read_only_buffer(buffer):
    with pytest.raises(TypeError, match="read-only"):
        hfilter.decompress_into(STREAM, buffer)


def test_into_the_input():
    both = memoryview(bytearray(STREAM + DATA))
    with pytest.raises(ValueError, match="overlap"):
        hfilter.decompress_into(both[: len(STREAM)], both[len(STREAM) - 1 :])
    assert hfilter.decompress_into(both[: len(STREAM)], both[len(STREAM) :]) == len(DATA)


@pytest.mark.parametrize("decode", [hfilter.decompress, into_buffer])
def test_an_error_lets_go_of_the_buffer(decode):
    with mmap.mmap(-1, len(STREAM)) as mapped:
        mapped.write(flip(STREAM, 1000))
        with pytest.raises(hfilter.Error) as _traceback_is_kept:
            decode(mapped)
    assert mapped.closed


def test_a_field_whose_name_looks_like_an_object():
    class Record(ctypes.Structure):
        _fields_ = [("Offset", ctypes.c_int)]

    assert hfilter.compress(Record(5)) == hfilter.compress(bytes(Record(5)))


def test_an_output_buffer_is_asked_for_as_writable():
    """numpy warns of a write to this array, and so shows that it was told of one."""
    _, stretched = np.broadcast_arrays(np.zeros((1, 4), "u1"), np.zeros(4, "u1"))
    with pytest.warns(DeprecationWarning, match="broadcast_arrays"):
        assert hfilter.decompress_into(hfilter.compress(b"four"), stretched) == 4


def test_decoded_size():
    assert hfilter.decoded_size(hfilter.compress(b"")) == 0
    assert hfilter.decoded_size(bytearray(STREAM + bytes(3) + STREAM)) == 2 * len(DATA)
    with pytest.raises(EOFError, match="truncated"):
        hfilter.decoded_size(STREAM[:-1])
    with pytest.raises(hfilter.Error, match="total size mismatch"):
        hfilter.decoded_size(flip(STREAM, -5))
