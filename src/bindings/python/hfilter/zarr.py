"""The codec for Zarr format 3."""

from __future__ import annotations

import asyncio
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

from zarr.abc.codec import BytesBytesCodec
from zarr.registry import register_codec

from ._coders import compress, decompress
from ._hfilter import LEVEL
from ._settings import checked

if TYPE_CHECKING:
    from zarr.abc.buffer import Buffer
    from zarr.core.array_spec import ArraySpec
    from zarr.core.common import JSON

__all__ = ["HFilter"]

_NAME = "hfilter"

# Up to this size, a chunk takes less time to code than to hand to another thread and back.
_QUICK_BYTES = 128 << 10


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
        if data.get("name") != _NAME:
            raise ValueError(f"expected the codec {_NAME!r}, not {data.get('name')!r}")
        configuration: Any = data.get("configuration", {})
        return cls(**configuration)

    def to_dict(self) -> dict[str, JSON]:
        planes = {} if self.planes is None else {"planes": self.planes}
        return {"name": _NAME, "configuration": {"level": self.level, **planes}}

    def compute_encoded_size(self, input_byte_length: int, chunk_spec: ArraySpec) -> int:
        raise NotImplementedError

    def _encode_sync(self, chunk: Buffer, spec: ArraySpec) -> Buffer:
        stream = compress(chunk.as_numpy_array(), self.level, planes=self.planes)
        return spec.prototype.buffer.from_bytes(stream)

    def _decode_sync(self, chunk: Buffer, spec: ArraySpec) -> Buffer:
        # Other codecs may stand between this one and the array. The last of them checks the size.
        return spec.prototype.buffer.from_bytes(decompress(chunk.as_numpy_array()))

    async def _encode_single(self, chunk: Buffer, spec: ArraySpec) -> Buffer:
        is_quick = len(chunk) <= _QUICK_BYTES and self.level <= 7
        return await _run(self._encode_sync, chunk, spec, is_quick)

    async def _decode_single(self, chunk: Buffer, spec: ArraySpec) -> Buffer:
        size = math.prod(spec.shape) * getattr(spec.dtype, "item_size", 1)
        return await _run(self._decode_sync, chunk, spec, max(size, len(chunk)) <= _QUICK_BYTES)


async def _run(
    code: Callable[[Buffer, ArraySpec], Buffer], chunk: Buffer, spec: ArraySpec, is_quick: bool
) -> Buffer:
    return code(chunk, spec) if is_quick else await asyncio.to_thread(code, chunk, spec)


register_codec(_NAME, HFilter)
