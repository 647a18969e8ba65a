"""Writes Zarr and HDF5 stores on one system, for another to read.

usage: stores.py write|read FOLDER
"""

import sys
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import zarr

import hfilter.hdf5
import hfilter.numcodecs
import hfilter.zarr

VALUES: Any = np.arange(600 * 700, dtype="f4").reshape(600, 700) % 9973 / 8
CHUNKS = (200, 350)
ZARR_STORES: dict[str, dict[str, Any]] = {
    "format-2.zarr": {"zarr_format": 2, "compressors": hfilter.numcodecs.HFilter()},
    "format-3.zarr": {"compressors": hfilter.zarr.HFilter()},
    "sharded.zarr": {"compressors": hfilter.zarr.HFilter(9), "shards": VALUES.shape},
}


def write(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, settings in ZARR_STORES.items():
        zarr.create_array(folder / name, data=VALUES, chunks=CHUNKS, overwrite=True, **settings)
    with h5py.File(folder / "filter.h5", "w") as file:
        file.create_dataset("values", data=VALUES, chunks=CHUNKS, **hfilter.hdf5.HFilter())
    with hfilter.open(folder / "values.npy.hf", "wb") as plain:
        np.save(plain, VALUES)


def read(folder: Path) -> None:
    for name in ZARR_STORES:
        assert np.array_equal(zarr.open_array(folder / name, mode="r")[...], VALUES), name
    with h5py.File(folder / "filter.h5") as file:
        assert file["values"].id.get_storage_size() < VALUES.nbytes / 2
        assert np.array_equal(file["values"][...], VALUES)
    with hfilter.open(folder / "values.npy.hf") as plain:
        assert np.array_equal(np.load(plain), VALUES)


if __name__ == "__main__":
    # The name is there to show that paths outside ASCII work.
    {"write": write, "read": read}[sys.argv[1]](Path(sys.argv[2]) / "größe-数据")
