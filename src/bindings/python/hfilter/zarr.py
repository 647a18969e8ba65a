"""The codec for Zarr format 3."""

from __future__ import annotations

import asyncio
import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

from zarr.abc.codec import BytesBytesCodec
from zarr.registry import register_codec

from ._coders import compress, decompress
from ._hfilter import LEVEL, survey
from ._settings import checked

if TYPE_CHECKING:
    from zarr.abc.buffer import Buffer
    from zarr.core.array_spec import ArraySpec
    from zarr.core.common import JSON

__all__ = ["HFilter"]

_NAME = "hfilter"
_CONVERTED_NAME = "numcodecs.hfilter"  # What Zarr's converter from format 2 asks for.

# Other codecs may stand between this one and the array, so a stream need not have the chunk's size.
# They add the most in a shard of one-byte chunks, where each has a stream and 16 bytes of index.
_MOST_GROWTH = 64
_MOST_EXCESS_BYTES = 1 << 20

# Up to these, a chunk takes less time to code than to hand to another thread and back.
_QUICK_BYTES = 128 << 10
_QUICK_LEVEL = 7


def _size_of(chunk_spec: ArraySpec) -> int | None:
    """Return the chunk's size in bytes, unless its type's size varies."""
    item_size: int | None = getattr(chunk_spec.dtype, "item_size", None)
    return None if item_size is None else math.prod(chunk_spec.shape) * item_size


@dataclass(frozen=True)
class HFilter(BytesBytesCodec):
    """Stores each chunk as one stream. The settings are those of hfilter.compress()."""

    is_fixed_size = False

    level: int
    planes: int | None

    def __init__(self, level: int = LEVEL, *, planes: int | None = None) -> None:
        level, planes = checked(level, planes)
        object.__setattr__(self, "level", level)
        object.__setattr__(self, "planes", planes)

    @classmethod
    def from_dict(cls, data: dict[str, JSON]) -> Self:
        if data.get("name") not in (_NAME, _CONVERTED_NAME):
            raise ValueError(f"expected the codec {_NAME!r}, not {data.get('name')!r}")
        configuration: Any = data.get("configuration", {})
        if data["name"] == _CONVERTED_NAME:
            configuration = {key: value for key, value in configuration.items() if key != "id"}
        return cls(**configuration)

    def to_dict(self) -> dict[str, JSON]:
        planes = {} if self.planes is None else {"planes": self.planes}
        return {"name": _NAME, "configuration": {"level": self.level, **planes}}

    def compute_encoded_size(self, input_byte_length: int, chunk_spec: ArraySpec) -> int:
        raise NotImplementedError

    def _encode_sync(self, chunk_data: Buffer, chunk_spec: ArraySpec) -> Buffer:
        stream = compress(chunk_data.as_numpy_array(), self.level, planes=self.planes)
        return chunk_spec.prototype.buffer.from_bytes(stream)

    def _decode_sync(self, chunk_data: Buffer, chunk_spec: ArraySpec) -> Buffer:
        stream, size = chunk_data.as_numpy_array(), _size_of(chunk_spec)
        # The codec next to the array checks the exact size, but only once the memory is spent.
        if size is not None:
            claimed = survey(stream, False)[1]
            if claimed > _MOST_GROWTH * size + _MOST_EXCESS_BYTES:
                raise ValueError(f"a chunk of {size} bytes claims to decode to {claimed}")
        return chunk_spec.prototype.buffer.from_bytes(decompress(stream))

    async def _encode_single(self, chunk_data: Buffer, chunk_spec: ArraySpec) -> Buffer:
        if len(chunk_data) <= _QUICK_BYTES and self.level <= _QUICK_LEVEL:
            return self._encode_sync(chunk_data, chunk_spec)
        return await asyncio.to_thread(self._encode_sync, chunk_data, chunk_spec)

    async def _decode_single(self, chunk_data: Buffer, chunk_spec: ArraySpec) -> Buffer:
        size = _size_of(chunk_spec) or math.prod(chunk_spec.shape)
        if max(size, len(chunk_data)) <= _QUICK_BYTES:
            return self._decode_sync(chunk_data, chunk_spec)
        return await asyncio.to_thread(self._decode_sync, chunk_data, chunk_spec)


register_codec(_NAME, HFilter)
register_codec(_CONVERTED_NAME, HFilter)
