"""The filter for h5py. Importing this module lets h5py read and write with it."""

import h5py

from ._hfilter import LEVEL
from ._plugin import PLUGIN_PATH, filter_class
from ._settings import checked

__all__ = ["FILTER_ID", "PLUGIN_PATH", "HFilter"]

FILTER_ID = 36680
"""From HDF5's private range, and not registered with The HDF Group."""


class HFilter(h5py.filters.FilterRefBase):  # type: ignore[misc]
    """The keywords for create_dataset(). The settings are those of hfilter.compress()."""

    filter_id = FILTER_ID

    def __init__(self, level: int = LEVEL, *, planes: int | None = None) -> None:
        level, planes = checked(level, planes)
        self.filter_options = (level, planes or 0)


h5py.h5z.register_filter(filter_class())
