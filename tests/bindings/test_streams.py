"""Compressor and Decompressor."""

import copy
import pickle
import random

import pytest

import hfilter
from support import KIB, MIB, flip, grid, noise, numbers

DATA = numbers(600 * KIB) + bytes(900 * KIB) + noise(100 * KIB)
STREAM = hfilter.compress(DATA)


def cut_up(data, seed):
    dice, at = random.Random(seed), 0
    while at < len(data):
        size = dice.choice([0, 1, 13, 5000, 100_000, 400_000])
        yield data[at : at + size]
        at += size


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "settings", [{}, {"threads": 3}, {"level": 1, "planes": 4, "block_size": KIB}]
)
def test_pieces_give_the_same_bytes(settings, seed):
    compressor = hfilter.Compressor(**settings)
    output = [compressor.compress(piece) for piece in cut_up(DATA * 3, seed)]
    assert b"".join(output) + compressor.flush() == hfilter.compress(DATA * 3, **settings)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_sync_flush_makes_all_so_far_decodable(threads):
    compressor, decompressor = hfilter.Compressor(threads=threads), hfilter.Decompressor()
    for piece in cut_up(DATA * 2, 1):
        output = compressor.compress(piece) + compressor.flush(hfilter.SYNC_FLUSH)
        assert decompressor.decompress(output) == piece
        assert compressor.flush(hfilter.SYNC_FLUSH) == b""
        assert decompressor.needs_input
    assert decompressor.decompress(compressor.flush(hfilter.FINISH)) == b""
    assert decompressor.eof


def test_a_finished_compressor_takes_no_more():
    compressor = hfilter.Compressor()
    assert compressor.flush() == hfilter.compress(b"")
    for call in (compressor.flush, lambda: compressor.compress(b"more")):
        with pytest.raises(ValueError, match="finished"):
            call()


def test_bad_arguments_do_no_harm():
    compressor, decompressor = hfilter.Compressor(), hfilter.Decompressor()
    stream = compressor.compress(DATA)
    start = decompressor.decompress(STREAM, 10)
    for error, call, *arguments in (
        (TypeError, compressor.compress, "text"),
        (ValueError, compressor.compress, grid()[::2]),
        (ValueError, compressor.flush, 0),
        (TypeError, compressor.flush, "finish"),
        (TypeError, decompressor.decompress, "text"),
        (TypeError, decompressor.decompress, b"", 1.5),
    ):
        with pytest.raises(error):
            call(*arguments)
    assert stream + compressor.flush() == STREAM
    assert start + decompressor.decompress(b"", 2**100) == DATA


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("max_length", [-1, 999, 256 * KIB, MIB])
def test_max_length_and_needs_input(max_length, seed):
    decompressor, pieces, output = hfilter.Decompressor(), cut_up(STREAM + b"rest", seed), []
    while not decompressor.eof:
        assert decompressor.unused_data == b""
        data = next(pieces) if decompressor.needs_input else b""
        output.append(decompressor.decompress(data, max_length=max_length))
        if decompressor.needs_input:
            assert decompressor.decompress(b"") == b""
    assert max_length < 0 or max(map(len, output)) <= max_length
    assert b"".join(output) == DATA
    assert decompressor.unused_data + b"".join(pieces) == b"rest"
    assert not decompressor.needs_input


def test_unused_input_is_kept_when_its_buffer_changes():
    decompressor, output = hfilter.Decompressor(), b""
    for piece in map(bytearray, cut_up(STREAM + STREAM, 5)):
        output += decompressor.decompress(piece, 0)
        piece[:] = b"\xff" * (len(piece) + 1)
    assert output == b""
    assert decompressor.decompress(b"") == DATA
    assert decompressor.unused_data == STREAM
    with pytest.raises(EOFError):
        decompressor.decompress(b"")


def test_output_far_larger_than_its_input():
    data = bytes(40 * MIB)
    assert hfilter.Decompressor().decompress(hfilter.compress(data)) == data


def test_damage_sticks():
    decompressor = hfilter.Decompressor()
    for data in (flip(STREAM, 1000), b"", STREAM):
        with pytest.raises(hfilter.Error, match="damaged block at byte 5"):
            decompressor.decompress(data)
    assert not decompressor.eof


@pytest.mark.parametrize("kind", [hfilter.Compressor, hfilter.Decompressor])
@pytest.mark.parametrize("duplicate", [pickle.dumps, copy.copy])
def test_no_copies(kind, duplicate):
    with pytest.raises(TypeError, match="cannot pickle"):
        duplicate(kind())
