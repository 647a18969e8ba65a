"""Compress standard input to standard output, or decompress it."""

import argparse
import errno
import io
import os
import stat
import sys
from collections.abc import Iterator

from . import Compressor, Error, File
from ._hfilter import LEVEL

_PIECE_BYTES = 1 << 20


def _parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="python -m hfilter", usage="%(prog)s [-d] [-1..-9]", description=__doc__
    )
    parser.add_argument("-d", "--decompress", action="store_true", help="decompress")
    helps = {1: "compress fastest", 9: f"compress best; the default is -{LEVEL}"}
    for level in range(1, 10):
        parser.add_argument(
            f"-{level}",
            dest="level",
            action="store_const",
            const=level,
            default=LEVEL,
            help=helps.get(level, argparse.SUPPRESS),
        )
    return parser.parse_args()


def _compressed(source: io.FileIO, level: int) -> Iterator[bytes]:
    """If the input fails, the stream gets no end, so that it cannot pass for the whole."""
    compressor = Compressor(level)
    while (data := source.read(_PIECE_BYTES)) != b"":
        if data is None:
            raise BlockingIOError(errno.EAGAIN, os.strerror(errno.EAGAIN))
        yield compressor.compress(data)
    yield compressor.flush()


def _filter(is_decoding: bool, level: int) -> None:
    with io.FileIO(0, closefd=False) as source, open(1, "wb", closefd=False) as sink:
        if (source if is_decoding else sink).isatty():
            raise OSError("compressed data is not read from a terminal, or written to one")
        for piece in iter(File(source).read1, b"") if is_decoding else _compressed(source, level):
            sink.write(piece)
            sink.flush()


def _reader_has_gone(error: Exception) -> bool:
    if os.name == "nt" and isinstance(error, OSError) and error.errno == errno.EINVAL:
        return stat.S_ISFIFO(os.fstat(1).st_mode)  # That is how Windows reports a broken pipe.
    return isinstance(error, BrokenPipeError)


def _main() -> int:
    arguments = _parse_arguments()
    try:
        _filter(arguments.decompress, arguments.level)
    except (Error, EOFError, OSError) as error:
        if not _reader_has_gone(error):  # It has had all it wants, and needs no message.
            print(f"hfilter: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(_main())
