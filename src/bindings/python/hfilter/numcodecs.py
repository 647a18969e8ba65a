"""The codec for numcodecs, and so for Zarr format 2."""

from __future__ import annotations

from typing import TYPE_CHECKING

from numcodecs.abc import Codec
from numcodecs.compat import ensure_ndarray
from numcodecs.registry import register_codec

from ._coders import compress, decompress, decompress_into
from ._hfilter import LEVEL, Error
from ._settings import checked

if TYPE_CHECKING:
    from ._hfilter import _Data

__all__ = ["HFilter"]


class HFilter(Codec):  # type: ignore[misc]
    """Stores each chunk as one stream. The settings are those of hfilter.compress()."""

    codec_id = "hfilter"

    def __init__(self, level: int = LEVEL, *, planes: int | None = None) -> None:
        self.level, self.planes = checked(level, planes)

    def encode(self, buf: _Data) -> bytes:
        return compress(buf, self.level, planes=self.planes)

    def decode(self, buf: _Data, out: _Data | None = None) -> _Data:
        """Return the chunk: in `out`, if that is given, which it must fill exactly."""
        if out is None:
            return decompress(buf)
        size, wanted = decompress_into(buf, out), ensure_ndarray(out).nbytes
        if size != wanted:
            raise Error(f"the chunk decodes to {size} bytes, not {wanted}")
        return out


register_codec(HFilter)
