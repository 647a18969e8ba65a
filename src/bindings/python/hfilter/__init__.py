"""Fast, lossless Huffman compression, with the interface of the standard library's lzma.

The codecs are in hfilter.zarr, hfilter.numcodecs and hfilter.hdf5. Importing hfilter.netcdf or
hfilter.fsspec teaches netCDF4 or fsspec the format.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ._coders import Compressor, Decompressor, compress, decoded_size, decompress, decompress_into
from ._file import File, open
from ._hfilter import FINISH, SYNC_FLUSH, Error
from ._hfilter import VERSION as _VERSION

__version__ = _VERSION
__all__ = [
    "FINISH",
    "SYNC_FLUSH",
    "Compressor",
    "Decompressor",
    "Error",
    "File",
    "compress",
    "decoded_size",
    "decompress",
    "decompress_into",
    "open",
]

if TYPE_CHECKING:
    from . import fsspec as fsspec
    from . import hdf5 as hdf5
    from . import netcdf as netcdf
    from . import numcodecs as numcodecs
    from . import zarr as zarr
    from ._plugin import PLUGIN_PATH as PLUGIN_PATH
else:

    def __getattr__(name: str) -> object:
        # Each codec imports its host, so it waits until it is asked for.
        if name in ("fsspec", "hdf5", "netcdf", "numcodecs", "zarr"):
            return import_module(f"{__name__}.{name}")
        if name == "PLUGIN_PATH":  # Finding it takes longer than importing all the rest.
            return import_module(f"{__name__}._plugin").PLUGIN_PATH
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
