"""Compressed files."""

from __future__ import annotations

import builtins
import io
import operator
import os
import sys
from typing import TYPE_CHECKING, Any, Literal, Protocol, TypeAlias, overload

from ._hfilter import BLOCK_SIZE, FINISH, LEVEL, NO_FLUSH, SYNC_FLUSH, Guard, decoder, encoder

if TYPE_CHECKING:
    from ._hfilter import Stream, _Data


class _Readable(Protocol):
    def read(self, size: int, /) -> bytes | None: ...


class _Writable(Protocol):
    def write(self, data: bytes, /) -> object: ...


_Target: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes] | _Readable | _Writable
_BinaryMode: TypeAlias = Literal["r", "rb", "w", "wb", "a", "ab", "x", "xb"]
_TextMode: TypeAlias = Literal["rt", "wt", "at", "xt"]

_READ_BYTES = 1 << 20


class _Reader(io.RawIOBase):
    """The decoded bytes of the streams in a file, from where that file now stands."""

    def __init__(self, file: Any, stream: Stream, threads: int) -> None:
        self._file = file
        # Its read() would wait for all that is asked, though a live stream has less to give.
        self._read = file.read1 if isinstance(file, io.BufferedReader) else file.read
        self._start = file.tell() if hasattr(file, "seekable") and file.seekable() else None
        self._stream = stream
        self._threads = threads
        self._flush: int = NO_FLUSH
        self._size: int | None = None

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return self._start is not None

    def tell(self) -> int:
        return self._stream.position

    def readinto(self, buffer: Any, /) -> int:
        data = b""
        while not (size := self._stream.code_into(data, self._flush, buffer)):
            if self._stream.eof or not buffer:
                break
            data = self._read(_READ_BYTES)
            if data is None:
                raise BlockingIOError("the file has no data ready")
            self._flush = NO_FLUSH if data else FINISH
        return size

    def readall(self) -> bytes:
        output = io.BytesIO()
        piece = memoryview(bytearray(_READ_BYTES))
        while size := self.readinto(piece):
            output.write(piece[:size])
        return output.getvalue()

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        if whence == io.SEEK_CUR:
            offset += self.tell()
        elif whence == io.SEEK_END:
            if self._size is None:
                self._size = self._skip_to(sys.maxsize)
            offset += self._size
        elif whence != io.SEEK_SET:
            raise ValueError(f"invalid whence: {whence}")
        if offset < self.tell():
            self._stream = decoder(self._threads, True)
            self._flush = NO_FLUSH
            self._file.seek(self._start)
        return self._skip_to(offset)

    def _skip_to(self, offset: int) -> int:
        scratch = memoryview(bytearray(min(max(offset - self.tell(), 0), _READ_BYTES)))
        while self.tell() < offset and self.readinto(scratch[: offset - self.tell()]):
            pass
        return self.tell()


class File(io.BufferedIOBase):
    """A binary file that compresses what is written to it, or decompresses what is read.

    `filename` is a path, or a file object, which is left open. `mode` is "r", "w", "a" or "x",
    with or without "b". The settings are those of compress(); reading uses only `threads`.
    """

    _file: Any = None  # None once closed.
    _reader: io.BufferedReader[_Reader] | None = None
    _failure: BaseException | None = None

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
        self._guard = Guard()
        if mode not in ("r", "rb", "w", "wb", "a", "ab", "x", "xb"):
            raise ValueError(f"invalid mode: {mode!r}")
        self._reads = mode[0] == "r"
        # First, so that a bad setting costs no file its contents.
        stream = (
            decoder(threads, True) if self._reads else encoder(level, planes, block_size, threads)
        )

        self._owns_file = False
        if isinstance(filename, str | bytes | os.PathLike):
            # Not buffered, since an interrupt can make a buffered file drop part of a write.
            file: Any = builtins.open(filename, mode[0] + "b", buffering=0)  # noqa: SIM115
            self._owns_file = True
        elif hasattr(filename, "read" if self._reads else "write"):
            file = filename
        else:
            raise TypeError("filename must be a str, bytes, PathLike or file object")

        if self._reads:
            self._reader = io.BufferedReader(_Reader(file, stream, threads), BLOCK_SIZE)
        else:
            self._encoder = stream
            self._is_raw = isinstance(file, io.RawIOBase)
        self._file = file

    def close(self) -> None:
        """End the stream, if writing, and close the file if it was given as a path."""
        if self.closed:
            return
        with self._guard:
            if self.closed:
                return
            try:
                if not self._reads:
                    self._write(b"", FINISH)
            finally:
                file, self._file, self._reader, self._failure = self._file, None, None, None
                if self._owns_file:
                    file.close()

    @property
    def closed(self) -> bool:
        return self._file is None

    @property
    def name(self) -> Any:
        return self._open_file().name

    @property
    def mode(self) -> str:
        return "rb" if self._reads else "wb"

    def fileno(self) -> int:
        return operator.index(self._open_file().fileno())

    def readable(self) -> bool:
        self._open_file()
        return self._reads

    def writable(self) -> bool:
        return not self.readable()

    def seekable(self) -> bool:
        return self.readable() and self._reading().seekable()

    def tell(self) -> int:
        with self._guard:
            return self._reading().tell() if self.readable() else self._encoder.position

    def _open_file(self) -> Any:
        if self._file is None:
            raise ValueError("I/O operation on closed file")
        return self._file

    # Reading

    def _reading(self) -> io.BufferedReader[_Reader]:
        if self._reader is None:
            self._open_file()
            raise io.UnsupportedOperation("the file is not open for reading")
        return self._reader

    def read(self, size: int | None = -1, /) -> bytes:
        with self._guard:
            return self._reading().read(-1 if size is None else max(size, -1))

    def read1(self, size: int = -1, /) -> bytes:
        with self._guard:
            return self._reading().read1(size)

    def readinto(self, buffer: Any, /) -> int:
        with self._guard:
            return self._reading().readinto(buffer)

    def readline(self, size: int | None = -1, /) -> bytes:
        with self._guard:
            return self._reading().readline(size)

    def peek(self, size: int = -1, /) -> bytes:
        """Return at least one byte, unless at the end, and stay in place."""
        with self._guard:
            return self._reading().peek(size)

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        """Move within the decoded data. Going back decodes again from the start."""
        with self._guard:
            return self._reading().seek(offset, whence)

    # Writing

    def write(self, data: _Data, /) -> int:
        with self._guard:
            if not self.writable():
                raise io.UnsupportedOperation("the file is not open for writing")
            return self._write(data, NO_FLUSH)

    def flush(self) -> None:
        """Make all that has been written readable. Each flush ends a block, at a cost in size."""
        with self._guard:
            if self.writable():
                self._write(b"", SYNC_FLUSH)
                if hasattr(self._file, "flush"):
                    self._file.flush()

    def _write(self, data: _Data, flush: int) -> int:
        # Once output is lost, no later call may seem to succeed, nor hide why.
        if self._failure is not None:
            raise self._failure
        try:
            return self._encoder.code_to_file(data, flush, self._file, self._is_raw)
        except BaseException as failure:
            if self._encoder.is_broken:
                self._failure = failure
            raise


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
    is_text = mode in ("rt", "wt", "at", "xt")
    if is_text:
        encoding = io.text_encoding(encoding)
        # Tried first, so that a bad argument costs no file its contents.
        io.TextIOWrapper(io.BytesIO(), encoding, errors, newline)
    elif (encoding, errors, newline) != (None, None, None):
        raise ValueError("encoding, errors and newline are for text mode")
    file = File(
        filename,
        mode[0] if is_text else mode,
        level=level,
        planes=planes,
        block_size=block_size,
        threads=threads,
    )
    return io.TextIOWrapper(file, encoding, errors, newline) if is_text else file
