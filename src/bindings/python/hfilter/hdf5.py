"""The filter for h5py. Importing this module lets h5py read and write with it."""

import ctypes
import os
from importlib.resources import files

import h5py

from ._hfilter import LEVEL
from ._settings import checked

__all__ = ["FILTER_ID", "PLUGIN_PATH", "HFilter"]

FILTER_ID = 36680
"""From HDF5's private range, and not registered with The HDF Group."""

_PLUGIN = str(files("hfilter") / "plugin" / "libh5hfilter.so")

PLUGIN_PATH = os.path.dirname(_PLUGIN)
"""The folder to name in HDF5_PLUGIN_PATH, for other programs."""


class HFilter(h5py.filters.FilterRefBase):  # type: ignore[misc]
    """The keywords for create_dataset(). The settings are those of hfilter.compress()."""

    filter_id = FILTER_ID

    def __init__(self, level: int = LEVEL, *, planes: int | None = None) -> None:
        level, planes = checked(level, planes)
        self.filter_options = (level, planes or 0)


def _register() -> None:
    describe = ctypes.CDLL(_PLUGIN).H5PLget_plugin_info
    describe.restype = ctypes.c_void_p
    h5py.h5z.register_filter(describe())


_register()
