"""fsspec, and python -m hfilter."""

import os
import subprocess
import sys

import fsspec
import pytest

import hfilter
import hfilter.fsspec
from support import MIB, PATIENCE, flip, numbers, run

DATA = numbers(3 * MIB)
STREAM = hfilter.compress(DATA)


@pytest.fixture(params=["file", "memory"])
def url(request, tmp_path):
    return f"{request.param}://{tmp_path}/data.hf"


def test_fsspec_infers_the_compression(url):
    with fsspec.open(url, "wb", compression="infer") as file:
        file.write(DATA)
    with fsspec.open(url) as file:
        assert file.read() == STREAM
    with fsspec.open(url, compression="infer") as file:
        file.seek(2 * MIB)
        assert file.read() == DATA[2 * MIB :]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_fsspec_appends_text(url, encoding):
    for mode in "wt", "at":
        with fsspec.open(url, mode, compression="hfilter", encoding=encoding) as file:
            file.write("naïve")
    with fsspec.open(url, compression="infer") as file:
        assert file.read() == ("naïve" * 2).encode(encoding)


def as_filter(*arguments, data):
    return run(sys.executable, "-m", "hfilter", *arguments, data=data, check=False)


@pytest.mark.parametrize(("arguments", "level"), [((), 6), (("-1",), 1), (("-2", "-9"), 9)])
@pytest.mark.parametrize("data", [b"", b"\r\n\x1a" + DATA], ids=["empty", "long"])
def test_the_filter_compresses(arguments, level, data):
    result = as_filter(*arguments, data=data)
    assert (result.returncode, result.stdout) == (0, hfilter.compress(data, level))


def test_the_filter_decompresses():
    data = b"\r\n\x1a\n" + DATA
    result = as_filter("-d", data=hfilter.compress(data) * 2)
    assert (result.returncode, result.stdout, result.stderr) == (0, data * 2, b"")


@pytest.mark.parametrize(
    ("data", "message", "intact"),
    [
        (b"text", b"not in hfilter format", 0),
        (STREAM[:-1], b"truncated", 3 * MIB),
        (flip(STREAM, -1000), b"damaged block", 2 * MIB),
    ],
    ids=["foreign", "cut", "flip"],
)
def test_the_filter_reports_bad_input(data, message, intact):
    result = as_filter("-d", data=data)
    assert result.returncode == 1
    assert result.stderr.startswith(b"hfilter: " + message)
    assert DATA.startswith(result.stdout)
    assert len(result.stdout) >= intact


@pytest.mark.parametrize("argument", ["-0", "-10", "file"])
def test_the_filter_refuses_bad_usage(argument):
    result = as_filter(argument, data=b"")
    assert (result.returncode, result.stdout) == (2, b"")


def filter_between(source, sink):
    command = [sys.executable, "-m", "hfilter"]
    result = subprocess.run(
        command, stdin=source, stdout=sink, stderr=subprocess.PIPE, timeout=PATIENCE
    )
    return result.returncode, result.stderr


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a terminal")
def test_the_filter_spares_a_terminal():
    screen, terminal = os.openpty()
    with open(screen, "rb"), open(terminal, "wb") as terminal:
        status, message = filter_between(subprocess.DEVNULL, terminal)
    assert status == 1
    assert b"terminal" in message


def test_the_filter_ends_quietly_when_its_reader_has_gone():
    source, sink = os.pipe()
    os.close(source)
    with open(sink, "wb") as sink:
        assert filter_between(subprocess.DEVNULL, sink) == (1, b"")


def test_the_filter_does_not_end_a_stream_whose_input_failed(tmp_path):
    source, sink = os.pipe()
    os.set_blocking(source, False)
    with open(source, "rb") as source, open(sink, "wb", 0) as sink:
        sink.write(b"and more to come")
        with open(tmp_path / "out", "wb") as out:
            assert filter_between(source, out)[0] == 1
    with pytest.raises(EOFError):
        hfilter.decompress((tmp_path / "out").read_bytes())
