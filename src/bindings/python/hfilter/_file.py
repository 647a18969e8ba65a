"""Compressed files."""

from __future__ import annotations

import builtins
import codecs
import io
import operator
import os
import stat
import sys
from typing import TYPE_CHECKING, Any, Literal, Protocol, TypeAlias, overload

from ._coders import compress
from ._hfilter import (
    BLOCK_SIZE,
    BUFFERED_FILE,
    LEVEL,
    OTHER_FILE,
    RAW_FILE,
    Channel,
    Error,
    decoder,
    encoder,
)

if TYPE_CHECKING:
    from types import FrameType

    from ._hfilter import _Data


class _Readable(Protocol):
    def read(self, size: int, /) -> bytes | None: ...


class _Writable(Protocol):
    def write(self, data: bytes, /) -> object: ...


_Target: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes] | _Readable | _Writable
_BinaryMode: TypeAlias = Literal["r", "rb", "w", "wb", "a", "ab", "x", "xb"]
_TextMode: TypeAlias = Literal["rt", "wt", "at", "xt"]


def _layer_of(file: object) -> int:
    if isinstance(file, io.BufferedReader | io.BufferedRandom | io.BufferedRWPair):
        return BUFFERED_FILE
    return RAW_FILE if isinstance(file, io.RawIOBase) else OTHER_FILE


def _origin_of(file: Any) -> int:
    """Return where the file stands, or -1 if it cannot seek."""
    raw = getattr(file, "raw", file)
    # On Windows, a pipe claims that it can.
    if isinstance(raw, io.FileIO) and stat.S_ISFIFO(os.fstat(raw.fileno()).st_mode):
        return -1
    return file.tell() if hasattr(file, "seekable") and file.seekable() else -1


def _is_called_by_zipfile() -> bool:
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_globals.get("__name__") != "zipfile":
        frame = frame.f_back
    return frame is not None


class File(io.BufferedIOBase):
    """A binary file that compresses what is written to it, or decompresses what is read.

    `filename` is a path, or a file object, which is left open. `mode` is "r", "w", "a" or "x",
    with or without "b". The settings are those of compress(); reading uses only `threads`.
    """

    def __init__(
        self,
        filename: _Target,
        mode: str = "r",
        *,
        level: int = LEVEL,
        planes: int | None = None,
        block_size: int = BLOCK_SIZE,
        threads: int = 1,
    ) -> None:
        if mode not in ("r", "rb", "w", "wb", "a", "ab", "x", "xb"):
            raise ValueError(f"invalid mode: {mode!r}")
        self._reads = mode[0] == "r"
        # First, so that a bad setting costs no file its contents.
        stream = (
            decoder(threads, True) if self._reads else encoder(level, planes, block_size, threads)
        )

        if isinstance(filename, str | bytes | os.PathLike):
            # Not buffered, since an interrupt can make a buffered file drop part of a write.
            file: Any = builtins.open(filename, mode[0] + "b", buffering=0)  # noqa: SIM115
        elif hasattr(filename, "read" if self._reads else "write"):
            file = filename
        else:
            raise TypeError("filename must be a str, bytes, PathLike or file object")
        self._origin = _origin_of(file) if self._reads else -1
        self._channel = Channel(stream, file, _layer_of(file), file is not filename, self._origin)

    def close(self) -> None:
        """End the stream, if writing, and close the file if it was given as a path."""
        self._channel.close()

    if TYPE_CHECKING:

        @property
        def closed(self) -> bool: ...

    else:
        # A text file asks this for every line, so it runs no Python code.
        closed = property(operator.attrgetter("_channel.closed"))

    @property
    def name(self) -> Any:
        return self._channel.file.name

    @property
    def mode(self) -> str:
        return "rb" if self._reads else "wb"

    def fileno(self) -> int:
        """Return the descriptor of the compressed file. What uses it goes round the compression."""
        return operator.index(self._channel.file.fileno())

    def readable(self) -> bool:
        if self.closed:
            raise ValueError("I/O operation on closed file")
        return self._reads

    def writable(self) -> bool:
        return not self.readable()

    def seekable(self) -> bool:
        return self.readable() and self._origin >= 0

    def tell(self) -> int:
        return self._channel.tell()

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        """Move within the decoded data, but not past its ends. A writer can only stay in place."""
        # If a seek to the present place succeeds, zipfile counts on going back to mend its headers.
        if self.writable() and _is_called_by_zipfile():
            raise io.UnsupportedOperation("a file that is being written cannot move")
        return self._channel.seek(offset, whence)

    # Reading. A call that raises leaves the position where it was.

    def read(self, size: int | None = -1, /) -> bytes:
        return self._channel.read(size)

    def read1(self, size: int = -1, /) -> bytes:
        return self._channel.read1(size)

    def readinto(self, buffer: Any, /) -> int:
        return self._channel.readinto(buffer)

    def readline(self, size: int | None = -1, /) -> bytes:
        return self._channel.readline(size)

    def readlines(self, hint: int | None = -1, /) -> list[bytes]:
        # In one read, as lines that were gathered one by one would be lost to an exception.
        return io.BytesIO(self._channel.read_lines_past(hint or None)).readlines()

    def peek(self, size: int = -1, /) -> bytes:
        """Return at least one byte, unless at the end, and stay in place."""
        return self._channel.peek(size)

    # Writing

    def write(self, data: _Data, /) -> int:
        return self._channel.write(data)

    def flush(self) -> None:
        """Make all that has been written readable. Each flush ends a block, at a cost in size."""
        if self.writable():
            self._channel.flush()


class _FileForText(File):
    """A File to write that calls itself seekable, or io.TextIOWrapper would not trust its tell().

    Only if that gives 0 does the wrapper begin UTF-16 or UTF-32 with a byte-order mark.
    """

    def seekable(self) -> bool:
        return self.writable()


def _has_data(target: Any) -> bool:
    """Return whether a file that is to be appended to holds any data. If in doubt, it does."""
    if not isinstance(target, str | bytes | os.PathLike):
        # It may not be readable, so all there is to go by is the length of what is there.
        if (origin := _origin_of(target)) < 0:
            return True
        target.seek(0, io.SEEK_END)
        length = target.tell()
        target.seek(origin)
        return length not in (0, len(compress(b"")))
    if not os.path.isfile(target):
        return os.path.exists(target)
    try:
        with File(target) as file:
            return os.path.getsize(target) > 0 and file.read(1) != b""
    except (OSError, EOFError, Error):
        return True


def class_for_text(target: _Target, mode: str) -> type[File]:
    """Return the class over which UTF-16 and UTF-32 get a byte-order mark just where it is due."""
    starts_the_text = mode[0] in "wx" or (mode[0] == "a" and not _has_data(target))
    return _FileForText if starts_the_text else File


@overload
def open(
    filename: _Target,
    mode: _BinaryMode = "rb",
    *,
    level: int = ...,
    planes: int | None = None,
    block_size: int = ...,
    threads: int = 1,
) -> File: ...


@overload
def open(
    filename: _Target,
    mode: _TextMode,
    *,
    level: int = ...,
    planes: int | None = None,
    block_size: int = ...,
    threads: int = 1,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
) -> io.TextIOWrapper: ...


@overload
def open(
    filename: _Target,
    mode: str,
    *,
    level: int = ...,
    planes: int | None = None,
    block_size: int = ...,
    threads: int = 1,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
) -> File | io.TextIOWrapper: ...


def open(
    filename: _Target,
    mode: str = "rb",
    *,
    level: int = LEVEL,
    planes: int | None = None,
    block_size: int = BLOCK_SIZE,
    threads: int = 1,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
) -> File | io.TextIOWrapper:
    """Return a File or, with "t" in `mode`, an io.TextIOWrapper round one."""
    settings: Any = {"level": level, "planes": planes, "block_size": block_size, "threads": threads}
    if mode not in ("rt", "wt", "at", "xt"):
        if (encoding, errors, newline) != (None, None, None):
            raise ValueError("encoding, errors and newline are for text mode")
        return File(filename, mode, **settings)

    encoding = io.text_encoding(encoding)
    # Tried first, so that a bad argument costs no file its contents.
    encoding = io.TextIOWrapper(io.BytesIO(), encoding, errors, newline).encoding
    kind: type[File] = File if mode == "rt" else _FileForText
    if mode == "at" and "".encode(encoding):  # The encoding has a byte-order mark.
        kind = class_for_text(filename, mode)
        if kind is File and codecs.lookup(encoding).name == "utf-8-sig":
            encoding = "utf-8"  # The wrapper would give this one its mark on any file.
    return io.TextIOWrapper(kind(filename, mode[0], **settings), encoding, errors, newline)
