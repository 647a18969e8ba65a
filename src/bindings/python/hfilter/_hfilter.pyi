from typing import Any, Final, Protocol, Self, TypeAlias, final

from typing_extensions import Buffer

class _Array(Protocol):
    """numpy's types call an array a buffer only from Python 3.12 on."""

    @property
    def __array_interface__(self) -> object: ...

_Data: TypeAlias = Buffer | _Array

VERSION: Final[str]
NO_FLUSH: Final = 0
SYNC_FLUSH: Final = 1
FINISH: Final = 2
LEVEL: Final[int]
BLOCK_SIZE: Final[int]
OTHER_FILE: Final[int]
RAW_FILE: Final[int]
BUFFERED_FILE: Final[int]

class Error(Exception): ...

@final
class Guard:
    """A lock that raises RuntimeError where a plain one would wait for ever."""

    def __enter__(self) -> None: ...
    def __exit__(self, *exception: object) -> None: ...

@final
class Stream:
    """An hf_stream, for one thread at a time. A decoder keeps unused input for its next call."""

    @property
    def eof(self) -> bool: ...
    @property
    def has_input(self) -> bool: ...
    def code(self, data: _Data, flush: int, max_length: int = -1, expected: int = 0, /) -> bytes:
        """Return the output. If its size is `expected`, it is never copied."""

    def code_into(self, data: _Data, flush: int, buffer: _Data, /) -> int:
        """Return how much was stored. If anything was, an error waits for the next call."""

    def unused(self) -> bytes: ...

@final
class Channel:
    """All the state of a File. Each method holds a guard, and does what File's does."""

    def __new__(
        cls, stream: Stream, file: object, layer: int, owns_file: bool, origin: int, /
    ) -> Self:
        """Take over a new `stream`. `origin` is where a file that is read stands, or -1."""

    @property
    def closed(self) -> bool: ...
    @property
    def file(self) -> Any:
        """The file below. Raise ValueError if closed."""

    def close(self) -> None: ...
    def tell(self) -> int: ...
    def seek(self, offset: int, whence: int, /) -> int: ...
    def read(self, size: int | None, /) -> bytes: ...
    def read1(self, size: int, /) -> bytes: ...
    def peek(self, size: int, /) -> bytes: ...
    def readinto(self, buffer: _Data, /) -> int: ...
    def readline(self, size: int | None, /) -> bytes: ...
    def read_lines_past(self, size: int | None, /) -> bytes:
        """Return the fewest whole lines that are more than `size` bytes, or with None all."""

    def write(self, data: _Data, /) -> int: ...
    def flush(self) -> None: ...

def encoder(level: int, planes: int | None, block_size: int, threads: int, /) -> Stream: ...
def decoder(threads: int, concatenated: bool, /) -> Stream: ...
def survey(data: _Data, must_be_sound: bool, /) -> tuple[int, int, bool]:
    """Return the size of `data`, the decoded size it claims, and whether its framing is sound."""
