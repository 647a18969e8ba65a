"""The filter for h5py. Importing this module lets h5py read and write with it."""

import ctypes
import os

import h5py

from ._hfilter import LEVEL
from ._settings import checked

__all__ = ["FILTER_ID", "PLUGIN_PATH", "HFilter"]

FILTER_ID = 36680
"""From HDF5's private range, and not registered with The HDF Group."""

PLUGIN_PATH = os.path.join(os.path.dirname(os.path.abspath(__file__)), "plugin")
"""The folder to name in HDF5_PLUGIN_PATH, for other programs."""


class HFilter(h5py.filters.FilterRefBase):  # type: ignore[misc]
    """The keywords for create_dataset(). The settings are those of hfilter.compress()."""

    filter_id = FILTER_ID

    def __init__(self, level: int = LEVEL, *, planes: int | None = None) -> None:
        level, planes = checked(level, planes)
        self.filter_options = (level, planes or 0)


def _register() -> None:
    describe = ctypes.CDLL(os.path.join(PLUGIN_PATH, "libh5hfilter.so")).H5PLget_plugin_info
    describe.restype = ctypes.c_void_p
    h5py.h5z.register_filter(describe())


_register()
