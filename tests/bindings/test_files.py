"""open() and File."""

import errno
import gc
import io
import os
import pickle
import random
import tarfile
import weakref
from contextlib import nullcontext

import numpy as np
import pytest

import hfilter
from support import KIB, MIB, flip, grid, noise, numbers, run

DATA = numbers(1500 * KIB) + noise(1500 * KIB)
STREAM = hfilter.compress(DATA)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "data.hf"


@pytest.mark.parametrize("spell", [str, os.fsencode, lambda path: path])
def test_write_and_read(path, spell):
    with hfilter.open(spell(path), "wb") as file:
        assert (file.writable(), file.readable(), file.seekable()) == (True, False, False)
        assert file.write(DATA[:10]) == 10
        assert file.write(np.frombuffer(DATA, "u2")[5:]) == len(DATA) - 10
        assert file.tell() == len(DATA)
    assert path.read_bytes() == STREAM
    with hfilter.open(spell(path)) as file:
        assert (file.writable(), file.readable(), file.seekable()) == (False, True, True)
        assert (os.fsdecode(file.name), file.mode) == (str(path), "rb")
        assert os.fstat(file.fileno()).st_size == len(STREAM)
        assert file.read() == DATA
        assert file.read() == b""


def test_settings(path):
    settings = {"level": 2, "planes": 4, "block_size": 4 * MIB, "threads": 2}
    with hfilter.open(path, "w", **settings) as file:
        file.writelines([DATA] * 7)
    assert path.read_bytes() == hfilter.compress(DATA * 7, **settings)
    with hfilter.open(path, threads=2) as file:
        assert file.read(1) + file.read(30 * MIB) == DATA * 7


def test_append_and_exclusive(path):
    for mode, data in ("x", b"one "), ("ab", b""), ("a", b"two"):
        with hfilter.open(path, mode) as file:
            file.write(data)
    with pytest.raises(FileExistsError):
        hfilter.open(path, "xb")
    with hfilter.open(path) as file:
        assert file.read() == run("huffcat", path).stdout == b"one two"


def test_text(path):
    for mode in "xt", "wt", "at":
        with hfilter.open(path, mode, encoding="utf-8", newline="\r\n") as file:
            file.write("naïve\n")
    assert hfilter.decompress(path.read_bytes()) == "naïve\r\n".encode() * 2
    with hfilter.open(path, "rt", encoding="ascii", errors="ignore") as file:
        file.readline()
        second = file.tell()
        assert list(file) == ["nave\n"]
        file.seek(second)
        assert file.read() == "nave\n"


@pytest.mark.parametrize("encoding", ["utf-16", "utf-32", "utf-8-sig", "utf-16-be", "U16"])
@pytest.mark.parametrize("first_mode", ["w", "a", "x"])
@pytest.mark.parametrize("first", ["naïve\n", ""])
@pytest.mark.parametrize("by_path", [True, False])
def test_text_has_one_byte_order_mark(path, encoding, first_mode, first, by_path):
    for mode, text in (first_mode, first), ("a", "one\n"), ("a", "two\n"):
        with (
            nullcontext(path) if by_path else open(path, mode + "b") as target,
            hfilter.open(target, mode + "t", encoding=encoding, newline="") as file,
        ):
            file.writelines(text)
    assert hfilter.decompress(path.read_bytes()) == f"{first}one\ntwo\n".encode(encoding)
    with hfilter.open(path, "rt", encoding=encoding) as file:
        assert file.read() == f"{first}one\ntwo\n"


def test_a_writer_can_seek_to_where_it_is(path):
    with hfilter.open(path, "w") as file:
        for size in 0, 3, MIB:
            file.write(bytes(size))
            here = file.tell()
            assert file.seek(here) == file.seek(0, os.SEEK_CUR) == file.seek(0, os.SEEK_END) == here
            for arguments in (here - 1,), (here + 1,), (-1, os.SEEK_CUR), (1, os.SEEK_END):
                with pytest.raises(io.UnsupportedOperation):
                    file.seek(*arguments)
    with hfilter.open(path, "wt", encoding="utf-16") as file:
        file.write("a")
        assert file.seek(file.tell()) == 4
        file.write("b")
    assert hfilter.decompress(path.read_bytes()) == "ab".encode("utf-16")


def test_writes_of_any_size_give_one_stream():
    dice, rest = random.Random(1), io.BytesIO(DATA)
    with hfilter.open(holder := io.BytesIO(), "w") as file:
        while rest.tell() < len(DATA):
            piece = rest.read(dice.choice([0, 1, 40, 32 * KIB, dice.randrange(70 * KIB)]))
            assert file.write(piece) == len(piece)
            assert file.tell() == rest.tell()
    assert holder.getvalue() == STREAM


def test_a_file_in_a_cycle_is_collected():
    class Holder(io.BytesIO):
        pass

    holder = Holder(STREAM)
    holder.file, watcher = hfilter.open(holder), weakref.ref(holder)
    del holder
    gc.collect()
    assert watcher() is None


@pytest.mark.parametrize(
    ("error", "mode", "arguments"),
    [
        (ValueError, "w", {"level": 0}),
        (TypeError, "w", {"planes": "4"}),
        (ValueError, "w+", {}),
        (ValueError, "wbt", {}),
        (ValueError, "", {}),
        (ValueError, "wb", {"encoding": "utf-8"}),
        (ValueError, "wt", {"newline": "x"}),
        (LookupError, "wt", {"encoding": "none such"}),
    ],
)
def test_a_bad_argument_leaves_the_file_alone(path, error, mode, arguments):
    path.write_bytes(b"precious")
    with pytest.raises(error):
        hfilter.open(path, mode, **arguments)
    assert path.read_bytes() == b"precious"


def test_misuse(path):
    with pytest.raises(TypeError):
        hfilter.open(1.5)
    with pytest.raises(TypeError), hfilter.open(io.StringIO("text")) as file:
        file.read()
    with hfilter.open(path, "w") as writer, hfilter.open(path) as reader:
        for call in (writer.read, writer.peek, lambda: writer.seek(1), lambda: reader.write(b"")):
            with pytest.raises(io.UnsupportedOperation):
                call()
        with pytest.raises(TypeError):
            writer.write("text")
    assert hfilter.decompress(path.read_bytes()) == b""
    for file in reader, writer:
        file.close()
        for call in (file.read, file.tell, file.flush, file.fileno, file.seekable):
            with pytest.raises(ValueError, match="closed"):
                call()


def test_a_file_that_is_dropped_is_finished(path):
    hfilter.open(path, "w").write(DATA)
    assert path.read_bytes() == STREAM


def test_a_file_object_is_used_from_where_it_stands_and_left_open():
    holder = io.BytesIO()
    holder.write(b"head")
    with hfilter.open(holder, "w") as file:
        file.write(DATA)
    assert holder.getvalue() == b"head" + STREAM
    holder.seek(4)
    with hfilter.open(holder) as file:
        assert file.read() == DATA
        file.seek(3)
        assert file.read(5) == DATA[3:8]
    assert not holder.closed


def test_objects_with_just_one_method():
    pieces = []
    with hfilter.open(type("Sink", (), {"write": staticmethod(pieces.append)})(), "w") as file:
        file.write(DATA)
        file.flush()
    source = type("Source", (), {"read": lambda _, size: pieces.pop(0) if pieces else b""})()
    with hfilter.open(source) as file:
        assert not file.seekable()
        assert file.read() == DATA
        with pytest.raises(io.UnsupportedOperation):
            file.seek(0)


@pytest.mark.parametrize(
    ("stream", "error", "intact"),
    [
        (b"", EOFError, 0),
        (STREAM[:-1], EOFError, len(DATA)),
        (STREAM + b"garbage", hfilter.Error, len(DATA)),
        (flip(STREAM, -1000), hfilter.Error, len(DATA) - 256 * KIB),
    ],
    ids=["empty", "cut", "garbage", "flip"],
)
def test_what_precedes_a_fault_is_read(stream, error, intact):
    file, pieces = hfilter.open(io.BytesIO(stream)), []
    with pytest.raises(error):
        pieces.extend(iter(lambda: file.read1(MIB), b""))
    assert DATA.startswith(b"".join(pieces))
    assert sum(map(len, pieces)) >= intact
    with pytest.raises(error):
        file.read()


def test_a_path_outside_ascii(tmp_path):
    path = tmp_path / "größe-数据-🙂.hf"
    for name, mode in (str(path), "w"), (os.fsencode(path), "a"):
        with hfilter.open(name, mode) as file:
            file.write(b"\r\n\x1a")
    assert list(tmp_path.iterdir()) == [path]
    with hfilter.open(path) as file:
        assert file.read() == b"\r\n\x1a" * 2


def test_flushed_lines_cross_a_pipe_at_once():
    source, sink = os.pipe()
    os.set_blocking(source, False)
    with open(source, "rb") as source, open(sink, "wb") as sink:
        reader = hfilter.open(source)
        assert not reader.seekable()
        with hfilter.open(sink, "wt", encoding="ascii", newline="\n") as writer:
            for line in "one", "two":
                print(line, file=writer, flush=True)
                assert reader.readline() == f"{line}\n".encode()
        sink.close()
        assert reader.read() == b""


class SmallDisk(io.RawIOBase):
    """Takes a little at a time, and is full just once."""

    def __init__(self, full_at=None, answer=None):
        self.data, self.full_at, self.answer = bytearray(), full_at, answer

    def write(self, data):
        if self.full_at is not None and len(self.data) >= self.full_at:
            self.full_at = None
            if self.answer is None:
                return None
            raise self.answer
        self.data += data[:100_000]
        return len(data[:100_000])


def test_short_writes():
    with hfilter.open(disk := SmallDisk(), "w") as file:
        file.write(DATA)
    assert disk.data == STREAM


@pytest.mark.parametrize(
    ("answer", "error"), [(OSError(errno.ENOSPC, "full"), OSError), (None, BlockingIOError)]
)
def test_a_failed_write_is_never_passed_over(answer, error):
    file = hfilter.open(disk := SmallDisk(MIB, answer), "w")
    for call in (lambda: file.write(DATA), lambda: file.write(b"more"), file.flush, file.close):
        with pytest.raises(error):
            call()
    assert file.closed
    with pytest.raises(EOFError):
        hfilter.decompress(disk.data)


@pytest.mark.parametrize("mode", ["r:", "r|", "r"])
def test_tarfile(path, mode):
    with hfilter.open(path, "w") as file, tarfile.open(fileobj=file, mode="w") as tar:
        for name in "ab":
            member = tarfile.TarInfo(name)
            member.size = len(DATA)
            tar.addfile(member, io.BytesIO(DATA))
    with hfilter.open(path) as file, tarfile.open(fileobj=file, mode=mode) as tar:
        assert {m.name: tar.extractfile(m).read() for m in tar} == {"a": DATA, "b": DATA}


@pytest.mark.parametrize("protocol", [2, 5])
def test_pickle(path, protocol):
    values = np.asfortranarray(grid(shape=(400, 300)))
    with hfilter.open(path, "w") as file:
        pickle.dump(values, file, protocol)
        pickle.dump("next", file, protocol)
    with hfilter.open(path) as file:
        assert np.array_equal(pickle.load(file), values)
        assert pickle.load(file) == "next"


def test_numpy(path):
    values = grid(shape=(400, 300))
    with hfilter.open(path, "w") as file:
        np.save(file, values)
        np.save(file, values.T)
    with hfilter.open(path) as file:
        assert np.array_equal(np.load(file), values)
        assert np.array_equal(np.load(file), values.T)

    with hfilter.open(path, "w") as file:
        np.savez(file, first=values, second=values.T)
    with hfilter.open(path) as file, np.load(file) as arrays:
        assert np.array_equal(arrays["second"], values.T)
        assert np.array_equal(arrays["first"], values)


def test_a_file_from_rsyncable(tmp_path):
    path = tmp_path / "streams.hf"
    path.write_bytes(run("hfilter", "--rsyncable", data=DATA).stdout)
    assert path.read_bytes().count(STREAM[:5]) > 1
    with hfilter.open(path) as file:
        assert file.read() == DATA
        for offset in range(len(DATA) - MIB, 0, -300 * KIB):
            file.seek(offset)
            assert file.read(MIB) == DATA[offset : offset + MIB]
