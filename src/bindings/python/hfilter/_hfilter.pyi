from typing import Final, Protocol, TypeAlias, final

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
    @property
    def is_broken(self) -> bool:
        """Whether output was lost, after which every call fails."""

    @property
    def position(self) -> int:
        """In the plain data."""

    def code(self, data: _Data, flush: int, max_length: int = -1, expected: int = 0, /) -> bytes:
        """Return the output. If its size is `expected`, it is never copied."""

    def code_into(self, data: _Data, flush: int, buffer: _Data, /) -> int:
        """Return how much was stored. If anything was, an error waits for the next call."""

    def code_to_file(self, data: _Data, flush: int, file: object, is_raw: bool, /) -> int:
        """Write the output, and return the size of `data`."""

    def unused(self) -> bytes: ...

def encoder(level: int, planes: int | None, block_size: int, threads: int, /) -> Stream: ...
def decoder(threads: int, concatenated: bool, /) -> Stream: ...
def survey(data: _Data, /) -> tuple[int, int, bool]:
    """Return the size of `data`, the decoded size it claims, and whether its framing is sound."""
