"""Importing this module lets netCDF4, and so xarray's default engine, read the HDF5 filter."""

import ctypes

import netCDF4
from netCDF4 import _netCDF4

from ._plugin import PLUGIN_PATH, filter_class

__all__: list[str] = []


def _register() -> None:
    # A process may hold several copies of libhdf5. Asking netCDF4's extension for the function
    # finds the copy that it is linked to. PyDLL keeps the GIL, as libhdf5 has no lock of its own.
    register = ctypes.PyDLL(_netCDF4.__file__).H5Zregister
    if register(ctypes.c_void_p(filter_class())) < 0:
        raise ImportError("netCDF4's HDF5 library refused the filter")

    # NCZarr does not ask libhdf5, but searches for plugins itself.
    if getattr(netCDF4, "__has_plugin_path__", False):
        folders = netCDF4.get_plugin_path()
        if PLUGIN_PATH not in folders:
            netCDF4.set_plugin_path([*folders, PLUGIN_PATH])


_register()
