"""A File that is read gives the right bytes or raises, whatever was raised before."""

import contextlib
import io
import os
import random
import signal
from types import SimpleNamespace

import pytest

import hfilter
from support import KIB, MIB, flip, noise, numbers

LINES = b"".join(b"line %d\n" % (n * n) for n in range(20_000))
PARTS = [LINES, bytes(600 * KIB), b"", numbers(500 * KIB), noise(40 * KIB)]
DATA = b"".join(PARTS)
STREAMS = bytes(3).join(
    hfilter.compress(part, block_size=size * KIB)
    for part, size in zip(PARTS, (16, 512, 1, 64, 1), strict=True)
)


def read_into(file, size):
    buffer = bytearray(b"?" * size)
    return file.readinto(buffer), buffer


def random_calls(seed, count, can_seek=True):
    """Yield the name of a method, and its arguments."""
    dice = random.Random(seed)
    names = ["read", "read1", "readinto", "readline", "readlines", "peek"]
    for _ in range(count):
        name = dice.choice(names + ["seek"] * 4 * can_seek)
        size = dice.choice([0, 1, 70, 9 * KIB, 300 * KIB, dice.randrange(400 * KIB)])
        if name == "seek":
            near, far = dice.choice([size, -size]), dice.randrange(len(DATA) + 9 * KIB)
            yield name, dice.choice([(far, 0), (near, 1), (near, 2)])
        else:
            yield name, (-1 if name != "readinto" and dice.random() < 0.04 else size,)


def call(file, name, arguments):
    return read_into(file, *arguments) if name == "readinto" else getattr(file, name)(*arguments)


def expect(position, name, arguments):
    """Return what a plain file gives, or for read1() and peek() the most, and where it then is."""
    plain = io.BytesIO(DATA)
    plain.seek(position)
    if name == "seek":
        return (min(plain.seek(*arguments), len(DATA)),) * 2
    if name == "peek":
        return memoryview(DATA)[position:], position
    if name == "readlines":  # BytesIO stops at the hint, and other files only past it.
        return io.IOBase.readlines(plain, *arguments), plain.tell()
    return call(plain, name, arguments), plain.tell()


def check(file, position, name, arguments, result):
    """Return the new position."""
    expected, end = expect(position, name, arguments)
    if name in ("read1", "peek"):
        assert expected[: len(result)] == result
        assert result or not expected
        end = min(end, position + len(result))
    else:
        assert result == expected
    assert file.tell() == end
    return end


def run_calls(file, calls, errors=()):
    """Make each call until it succeeds, or just once. Return how many raised."""
    position = failures = 0
    for number, (name, arguments) in enumerate(calls):
        for _ in range(10_000 if number % 3 else 1):
            try:
                result = call(file, name, arguments)
            except errors:
                failures += 1
                assert file.tell() == position
            else:
                position = check(file, position, name, arguments, result)
                break
    return failures


class InjectedError(BaseException):
    pass


class Faulty:
    """Raises in its call number `fails_at`. If it can seek, it may first do what was asked."""

    def __init__(self, fails_at, can_seek):
        self.file, self.calls = io.BytesIO(STREAMS), 0
        self.fails_at, self.can_seek = fails_at, can_seek
        self.tell, self.seekable = self.file.tell, lambda: can_seek

    def do(self, method, argument):
        self.calls += 1
        if self.calls != self.fails_at:
            return method(argument)
        if self.can_seek and self.calls % 2:
            method(argument)
        raise InjectedError

    def read(self, size):
        return self.do(self.file.read, size if self.can_seek else 9 * KIB)

    def seek(self, offset):
        return self.do(self.file.seek, offset)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("can_seek", [True, False])
def test_an_exception_at_every_call_of_the_file_below(seed, can_seek):
    calls = list(random_calls(seed, 14, can_seek))
    run_calls(hfilter.open(counted := Faulty(0, can_seek)), calls)
    assert counted.calls > 0
    for fails_at in range(1, counted.calls + 1):
        assert run_calls(hfilter.open(Faulty(fails_at, can_seek)), calls, InjectedError) == 1


@pytest.mark.parametrize("threads", [1, 2])
def test_a_long_life_without_faults(threads):
    run_calls(hfilter.open(io.BytesIO(STREAMS), threads=threads), random_calls(threads, 1500))


@pytest.mark.parametrize("seed", range(40))
def test_a_damaged_file(seed):
    at = random.Random(seed).randrange(len(STREAMS) - 1)
    damaged = [flip(STREAMS, at), STREAMS[:at] + STREAMS[at + 1 :], STREAMS[: at - 3]][seed % 3]
    file, errors = hfilter.open(io.BytesIO(damaged)), (hfilter.Error, EOFError)
    position = 0
    for name, arguments in random_calls(seed, 60):
        with contextlib.suppress(*errors):
            position = check(file, position, name, arguments, call(file, name, arguments))
        assert file.tell() == position
    file.seek(0)
    with pytest.raises(errors):
        file.read()


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer's signal")
@pytest.mark.parametrize("can_seek", [True, False])
def test_signals(can_seek):
    def interrupt(_number, frame):
        if frame.f_globals["__name__"].startswith("hfilter."):
            raise InjectedError

    def open_file():
        below = io.BytesIO(STREAMS)
        return hfilter.open(below if can_seek else SimpleNamespace(read=below.read)), 0

    dice, undone = random.Random(1), 0
    before = signal.signal(signal.SIGALRM, interrupt)
    try:
        for number, (name, arguments) in enumerate(random_calls(1, 2500, can_seek)):
            if number % 25 == 0:
                file, position = open_file()
            try:
                signal.setitimer(signal.ITIMER_REAL, 2 ** dice.uniform(-19, -11))
                try:
                    result = call(file, name, arguments)
                finally:
                    signal.setitimer(signal.ITIMER_REAL, 0)
            except InjectedError:
                # A signal may also strike as a call returns, when only its result is lost.
                now, end = file.tell(), expect(position, name, arguments)[1]
                assert now in (position, end) or (name == "read1" and position < now < end)
                undone += now == position != end
                position = now
            else:
                position = check(file, position, name, arguments, result)
    finally:
        signal.signal(signal.SIGALRM, before)
    assert undone > 0


@pytest.mark.parametrize("buffering", [0, -1])
@pytest.mark.parametrize("seed", range(4))
def test_retries_on_a_pipe_that_does_not_block(buffering, seed):
    source, sink = os.pipe()
    os.set_blocking(source, False)
    pieces = (STREAMS[at : at + 3000] for at in range(0, len(STREAMS), 3000))
    with open(source, "rb", buffering) as source, open(sink, "wb", 0) as sink:
        file, position = hfilter.open(source), 0
        for name, arguments in [*random_calls(seed, 20, False), ("read", (-1,))]:
            while True:
                try:
                    result = call(file, name, arguments)
                    break
                except BlockingIOError:
                    if not sink.write(next(pieces, b"")):
                        sink.close()
            position = check(file, position, name, arguments, result)
        assert position == len(DATA)


def test_a_seek_that_fails_stays_in_place():
    file = hfilter.open(io.BytesIO(hfilter.compress(DATA)[:-13]))
    position = len(file.readline())
    for arguments in (0, os.SEEK_END), (len(DATA) + 1,):
        with pytest.raises(EOFError):
            file.seek(*arguments)
        assert file.tell() == position
    assert file.seek(position + 2) == position + 2
    assert file.read(99) == DATA[position + 2 :][:99]


def test_a_seek_passes_over_damage_and_a_read_does_not():
    stream = hfilter.compress(data := noise(MIB), block_size=64 * KIB)
    for target in 510 * KIB, 512 * KIB:
        file = hfilter.open(io.BytesIO(flip(stream, 500 * KIB)))
        assert file.seek(target) == target
    assert file.read() == data[target:]
    file.seek(target - 1)
    with pytest.raises(hfilter.Error, match="checksum"):
        file.read(1)


def test_a_file_that_grows(tmp_path):
    with hfilter.open(tmp_path / "log", "w") as writer, hfilter.open(tmp_path / "log") as reader:
        for piece in b"one", b" two":
            writer.write(piece)
            writer.flush()
            with pytest.raises(EOFError):
                reader.readline()
        writer.close()
        assert reader.readline() == b"one two"
        with hfilter.open(tmp_path / "log", "a") as writer:
            writer.write(b" three")
        assert reader.seek(-5, os.SEEK_END) == 8
        assert reader.read() == b"three"


class Metered(io.BytesIO):
    read_bytes = seeks = 0

    def read(self, size):
        data = super().read(size)
        self.read_bytes += len(data)
        return data

    def seek(self, offset):
        self.seeks += 1
        return super().seek(offset)


@pytest.mark.parametrize("stream_size", [24 * MIB, MIB])
def test_what_a_seek_reads(stream_size):
    data, dice = numbers(24 * MIB), random.Random(1)
    parts = [data[at : at + stream_size] for at in range(0, len(data), stream_size)]
    streams = b"".join(map(hfilter.compress, parts))

    file = hfilter.open(below := Metered(streams))
    for at in range(0, len(data), 100_000):
        assert file.seek(at) == at
        assert file.read(100_000) == data[at : at + 100_000]
    assert (below.read_bytes, below.seeks) == (len(streams), 0)

    file = hfilter.open(below := Metered(streams))
    assert file.seek(0, os.SEEK_END) == len(data)
    assert below.read_bytes < len(streams) * 0.02
    block_bytes = len(streams) / len(data) * 256 * KIB
    for _ in range(100):
        at, size = dice.randrange(len(data)), dice.choice([1, 9 * KIB, 2 * MIB])
        blocks = (at + size) // (256 * KIB) - at // (256 * KIB) + 1
        below.read_bytes = 0
        file.seek(at)
        assert file.read(size) == data[at : at + size]
        assert below.read_bytes < blocks * block_bytes * 1.3 + 32 * KIB
