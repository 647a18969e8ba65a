"""The HDF5 plugin that the package carries."""

import ctypes
import os
from importlib.resources import files

_NAME = "libh5hfilter.dll" if os.name == "nt" else "libh5hfilter.so"
_PLUGIN = str(files("hfilter") / "plugin" / _NAME)

PLUGIN_PATH = os.path.dirname(_PLUGIN)
"""The folder to name in HDF5_PLUGIN_PATH, for other programs."""


def filter_class() -> int:
    """Return the address of the filter's description, which is what H5Zregister() takes."""
    describe = ctypes.CDLL(_PLUGIN).H5PLget_plugin_info
    describe.restype = ctypes.c_void_p
    return int(describe())
