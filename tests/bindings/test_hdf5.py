"""The HDF5 filter, in h5py and in HDF5's own tools."""

import json
import os
import pickle

import h5py
import numpy as np
import pytest

import hfilter
from hfilter.hdf5 import FILTER_ID, PLUGIN_PATH, HFilter
from support import GOLDEN, flip, grid, noise, run, run_python


@pytest.fixture
def path(tmp_path):
    return tmp_path / "file.h5"


@pytest.fixture(params=["package", "meson"])
def plugin_path(request):
    if request.param == "package":
        return PLUGIN_PATH
    return os.environ.get("MESON_PLUGIN_PATH") or pytest.skip("MESON_PLUGIN_PATH is not set")


def store(path, values, libver=None, **arguments):
    with h5py.File(path, "w", libver=libver) as file:
        file.create_dataset("data", data=values, **{"chunks": (40, 30), **HFilter(), **arguments})


def load(path):
    with h5py.File(path) as file:
        return file["data"][...]


def first_chunk(path):
    with h5py.File(path) as file:
        skipped_filters, chunk = file["data"].id.read_direct_chunk((0,) * file["data"].ndim)
    assert skipped_filters == 0
    return chunk


@pytest.mark.parametrize("dtype", ["u1", "<i2", ">f8", [("a", "<i2"), ("b", ">f4")]])
def test_a_chunk_is_a_plain_stream(path, dtype):
    values = np.asfortranarray(grid(dtype))
    store(path, values)
    assert np.array_equal(load(path), values)
    assert first_chunk(path) == hfilter.compress(values[:40, :30].tobytes())


def test_settings(path):
    store(path, grid(), **HFilter(1, planes=2))
    assert first_chunk(path) == hfilter.compress(grid()[:40, :30].copy(), 1, planes=2)
    with h5py.File(path) as file:
        code, _, settings, name = file["data"].id.get_create_plist().get_filter(0)
    assert (code, settings, name) == (36680, (1, 2), b"hfilter")
    assert pickle.loads(pickle.dumps(HFilter(9))) == HFilter(9) != HFilter()
    with pytest.raises(ValueError, match="level"):
        HFilter(0)


def test_among_other_filters_and_changed_in_place(path):
    values = grid(shape=(700, 600))
    store(path, values, chunks=(500, 500), compression=HFilter(), shuffle=True, fletcher32=True)
    with h5py.File(path, "r+") as file:
        file["data"][490:510, 3] = values[490:510, 3] = -1
    assert np.array_equal(load(path), values)


@pytest.mark.parametrize("libver", [None, "latest"])
@pytest.mark.parametrize("size", [1, 255, 65535, 300_000])
def test_incompressible_chunks_keep_their_checksums(path, size, libver):
    values = np.frombuffer(noise(size * 3), "u1")
    store(path, values, libver, chunks=(size,))
    assert np.array_equal(load(path), values)
    assert hfilter.decompress(first_chunk(path)) == values[:size].tobytes()


@pytest.mark.parametrize(
    "change",
    [
        lambda chunk: flip(chunk, 0),
        lambda chunk: flip(chunk, 20),
        lambda chunk: flip(chunk, -1),
        lambda chunk: chunk[:-1],
        lambda chunk: chunk + b"garbage",
        lambda chunk: hfilter.compress(b""),
        lambda chunk: flip(chunk, 20) + hfilter.compress(bytes(1 << 22)) * 10_000,
    ],
)
def test_a_damaged_chunk_is_a_read_error(path, change):
    store(path, grid())
    chunk = change(first_chunk(path))
    with h5py.File(path, "r+") as file:
        file["data"].id.write_direct_chunk((0, 0), chunk)
    with h5py.File(path) as file:
        with pytest.raises(OSError, match="filter"):
            file["data"][0, 0]
        assert np.array_equal(file["data"][40:], grid()[40:])


@pytest.mark.parametrize(
    "imports", ["h5py, hfilter.hdf5", "hfilter.hdf5, h5py", "h5py; h5py.h5z.filter_avail(36680)"]
)
def test_the_golden_file_opens_in_any_order_of_imports(imports):
    read = f"""if True:
        import {imports}
        import hfilter.hdf5, sys
        print([data[...].tolist() for data in h5py.File(sys.argv[1]).values()])
    """
    assert json.loads(run_python(read, GOLDEN / "filter.h5")) == [grid().tolist()] * 2


def test_h5py_needs_only_the_plugin_path(plugin_path):
    read = "import h5py, sys; print(h5py.File(sys.argv[1])['default'][...].tolist())"
    printed = run_python(read, GOLDEN / "filter.h5", HDF5_PLUGIN_PATH=plugin_path)
    assert json.loads(printed) == grid().tolist()


def test_the_plugin_stands_alone(plugin_path):
    plugin = os.path.join(plugin_path, "libh5hfilter.so")
    assert b"libhdf5" not in run("readelf", "-d", plugin).stdout
    assert b" H5" not in run("nm", "-D", "--undefined-only", plugin).stdout
    exported = run("nm", "-D", "--defined-only", "--format=just-symbols", plugin).stdout.split()
    assert exported == [b"H5PLget_plugin_info", b"H5PLget_plugin_type", b"NCZ_get_codec_info"]


@pytest.mark.parametrize(
    ("settings", "expected"),
    [("1,0", {}), ("1,9", {"level": 9}), ("2,1,4", {"level": 1, "planes": 4})],
)
def test_h5repack_and_h5dump(path, tmp_path, plugin_path, settings, expected):
    plain, dumped = tmp_path / "plain.h5", tmp_path / "dumped"
    store(plain, grid(), compression=None, compression_opts=None)
    run("h5repack", "-f", f"UD={FILTER_ID},0,{settings}", plain, path, HDF5_PLUGIN_PATH=plugin_path)
    assert first_chunk(path) == hfilter.compress(grid()[:40, :30].copy(), **expected)

    dump = ("h5dump", "-d", "data", "-b", "LE", "-o", dumped, path)
    run(*dump, HDF5_PLUGIN_PATH=plugin_path)
    assert dumped.read_bytes() == grid().tobytes()

    contents = path.read_bytes()
    path.write_bytes(flip(contents, contents.index(first_chunk(path)) + 20))
    assert run(*dump, check=False, HDF5_PLUGIN_PATH=plugin_path).returncode == 1


@pytest.mark.parametrize(
    ("settings", "level", "planes"),
    [((10,), 9, None), ((2**32 - 1,) * 2, 1, None), ((6, 65), 6, 64), ((2, 4, 0), 2, 4)],
)
def test_bad_settings(path, settings, level, planes):
    """An optional filter takes the nearest valid ones, and a mandatory one fails."""
    store(path, grid(), compression_opts=settings)
    assert first_chunk(path) == hfilter.compress(grid()[:40, :30].copy(), level, planes=planes)

    mandatory = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    mandatory.set_filter(FILTER_ID, h5py.h5z.FLAG_MANDATORY, settings)
    with h5py.File(path, "w", rdcc_nbytes=0) as file, pytest.raises(OSError, match="filter"):
        file.create_dataset("data", data=grid(), chunks=(40, 30), dcpl=mandatory)
