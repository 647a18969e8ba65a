"""Data in memory, whole or in pieces."""

from __future__ import annotations

import operator
from typing import TYPE_CHECKING, NoReturn

from ._hfilter import (
    BLOCK_SIZE,
    FINISH,
    LEVEL,
    NO_FLUSH,
    SYNC_FLUSH,
    Error,
    Guard,
    Stream,
    decoder,
    encoder,
    survey,
)

if TYPE_CHECKING:
    from ._hfilter import _Data

# Memory is set aside on the input's word alone for this many times its size, and this much more.
_LIKELY_RATIO = 64
_LIKELY_BYTES = 16 << 20


def compress(
    data: _Data,
    level: int = LEVEL,
    *,
    planes: int | None = None,
    block_size: int = BLOCK_SIZE,
    threads: int = 1,
) -> bytes:
    """Compress a contiguous buffer, as it lies in memory, into one stream.

    `level` is from 1 to 9. `planes` is the size of the data's numbers or records, from 1 to 64
    bytes, or None to have it found. `block_size` is from 1 KiB to 4 MiB. `threads` is from 1 to
    64, and does not change the result.
    """
    return encoder(level, planes, block_size, threads).code(data, FINISH)


def decompress(data: _Data, *, max_size: int | None = None, threads: int = 1) -> bytes:
    """Decompress one stream, or several in a row.

    Raise Error if they are damaged or hold more than `max_size` bytes, and EOFError if they are
    cut short.
    """
    if max_size is not None and operator.index(max_size) < 0:
        raise ValueError("max_size must not be negative")
    stream = decoder(threads, True)
    coded_size, size, is_sound = survey(data, False)
    if max_size is not None and size > max_size:
        raise Error(f"the data decodes to more than max_size, {max_size} bytes")
    if not is_sound or size > _LIKELY_RATIO * coded_size + _LIKELY_BYTES:
        _verify(data)
    output = stream.code(data, FINISH, size, size)
    if not stream.eof:
        raise Error("the data changed while it was being decoded")
    return output


def decoded_size(data: _Data) -> int:
    """Return the size that decompress() would give, without decoding.

    This checks the framing and the totals, and raises as decompress() does if they are wrong. It
    does not check the data.
    """
    return survey(data, True)[1]


def _verify(data: _Data) -> None:
    """Raise the first error in `data`, if it has one, using little memory."""
    stream = decoder(1, True)
    scratch = bytearray(BLOCK_SIZE)
    while not stream.eof:
        stream.code_into(data, FINISH, scratch)
        data = b""


def decompress_into(data: _Data, buffer: _Data, *, threads: int = 1) -> int:
    """Decompress into the start of a writable, contiguous buffer, and return the size.

    Raise as decompress() does, with the buffer's size for `max_size`.
    """
    stream = decoder(threads, True)
    size = stream.code_into(data, FINISH, buffer)
    if not stream.eof:
        stream.code(b"", FINISH, 0)  # Raises the error that stopped it, if one did.
        raise Error(f"the data decodes to more than the buffer's {size} bytes")
    return size


class _Coder:
    def __init__(self, stream: Stream) -> None:
        self._stream = stream
        self._guard = Guard()

    def __reduce__(self) -> NoReturn:
        raise TypeError(f"cannot pickle or copy a {type(self).__name__}")


class Compressor(_Coder):
    """Compresses one stream in pieces. The settings are those of compress()."""

    def __init__(
        self,
        level: int = LEVEL,
        *,
        planes: int | None = None,
        block_size: int = BLOCK_SIZE,
        threads: int = 1,
    ) -> None:
        super().__init__(encoder(level, planes, block_size, threads))

    def compress(self, data: _Data, /) -> bytes:
        """Take more data, and return what output is ready, which may be none."""
        return self._code(data, NO_FLUSH)

    def flush(self, mode: int = FINISH, /) -> bytes:
        """Return the output that was held back.

        FINISH ends the stream. SYNC_FLUSH makes all the data so far decodable, and more may follow.
        """
        if operator.index(mode) not in (SYNC_FLUSH, FINISH):
            raise ValueError("mode must be SYNC_FLUSH or FINISH")
        return self._code(b"", mode)

    def _code(self, data: _Data, flush: int) -> bytes:
        with self._guard:
            if self._stream.eof:
                raise ValueError("the stream has been finished")
            return self._stream.code(data, flush)


class Decompressor(_Coder):
    """Decompresses one stream in pieces.

    Attributes:
        eof: Whether the stream has ended.
        needs_input: False if decompress() may have more output without more data.
        unused_data: What followed the stream's end.
    """

    def __init__(self) -> None:
        super().__init__(decoder(1, False))
        self.eof = False
        self.needs_input = True
        self.unused_data = b""

    def decompress(self, data: _Data, max_length: int = -1) -> bytes:
        """Take more data, and return what it decodes to: at most `max_length`, unless negative.

        The rest comes from later calls, to which `data` may be empty.
        """
        with self._guard:
            stream = self._stream
            if stream.eof:
                raise EOFError("already at the end of the stream")
            output = stream.code(data, NO_FLUSH, max_length)
            self.needs_input = not (stream.eof or stream.has_input or len(output) == max_length)
            if stream.eof:
                self.unused_data = stream.unused()
                self.eof = True
            return output
