"""For mypy alone: what a user of the installed package writes must pass, and a mistake must not."""

import io
import pickle
import tarfile
from pathlib import Path
from typing import assert_type

import numpy as np
import zarr

import hfilter

assert_type(hfilter.compress(np.zeros(9), 9, planes=8), bytes)
assert_type(hfilter.decompress_into(memoryview(b""), np.zeros(9)), int)
assert_type(hfilter.decoded_size(b""), int)
assert_type(hfilter.PLUGIN_PATH, str)
assert_type(hfilter.Compressor().flush(hfilter.SYNC_FLUSH), bytes)
assert_type(hfilter.open(Path("file")), hfilter.File)
assert_type(hfilter.open(io.BytesIO(), "wt", encoding="utf-8"), io.TextIOWrapper)
pickle.load(hfilter.open("file"))
tarfile.TarFile(fileobj=hfilter.open("file"))
zarr.create_array({}, shape=(9,), dtype="f4", compressors=hfilter.zarr.HFilter())

hfilter.compress("text")  # type: ignore[arg-type]
hfilter.comprise(b"")  # type: ignore[attr-defined]
