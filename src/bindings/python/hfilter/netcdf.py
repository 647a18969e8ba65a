"""Importing this module lets netCDF4, and so xarray's default engine, read the HDF5 filter."""

import ctypes
import os
import re
from pathlib import Path

import netCDF4
from netCDF4 import _netCDF4

from ._plugin import PLUGIN_PATH, filter_class

__all__: list[str] = []


def _linked_library(name: str) -> ctypes.PyDLL:
    """Return the copy of a library that netCDF4 is linked to, as a process may hold several.

    Calls of it keep the GIL, as libhdf5 has no lock of its own.
    """
    if os.name != "nt":
        return ctypes.PyDLL(_netCDF4.__file__)  # A look-up goes on to what the extension links to.
    # The extension names the DLL that it imports. A wheel adds a name with a hash, and uses that.
    found = re.findall(rf"{name}(?:-\w+)?\.dll".encode(), Path(_netCDF4.__file__).read_bytes())
    if not found:
        raise ImportError(f"netCDF4 is not linked to {name}.dll")
    return ctypes.PyDLL(max(found, key=len).decode())


def _register() -> None:
    register = _linked_library("hdf5").H5Zregister
    if register(ctypes.c_void_p(filter_class())) < 0:
        raise ImportError("netCDF4's HDF5 library refused the filter")

    # NCZarr does not ask libhdf5, but searches for plugins itself.
    if getattr(netCDF4, "__has_plugin_path__", False):
        folders = netCDF4.get_plugin_path()
        if PLUGIN_PATH not in folders:
            netCDF4.set_plugin_path([*folders, PLUGIN_PATH])


_register()
