"""The HDF5 filter in netCDF: netCDF4, h5netcdf, xarray and nccopy."""

import ctypes
import json
import os
import re

import h5py
import netCDF4
import numpy as np
import pytest
import xarray as xr
import zarr

import hfilter
import hfilter.hdf5
import hfilter.netcdf
from support import ROOT, WINDOWS, flip, grid, run, run_python

PAGE = (ROOT / "src/bindings/README.md").read_text()
HEIGHTS = xr.Dataset({"height": (("y", "x"), grid())})
READ = "import xarray; print(xarray.open_dataset(sys.argv[1]).height.values.tolist())"


@pytest.fixture(autouse=True)
def _as_in_a_new_shell(tmp_path, monkeypatch):
    monkeypatch.delenv("HDF5_PLUGIN_PATH", raising=False)  # Importing netCDF4 has set it.
    monkeypatch.chdir(tmp_path)


def write(path):
    encoding = {"height": {**hfilter.hdf5.HFilter(), "chunksizes": (40, 30)}}
    HEIGHTS.to_netcdf(path, engine="h5netcdf", encoding=encoding)


def first_chunk(path):
    with h5py.File(path) as file:
        skipped_filters, chunk = file["height"].id.read_direct_chunk((0, 0))
    assert skipped_filters == 0
    return chunk


def recipe(word):
    (code,) = (code for code in re.findall(r"```sh\n(.*?)```", PAGE, re.S) if word in code)
    return code


@pytest.mark.parametrize("imports", ["hfilter.netcdf, netCDF4", "netCDF4, hfilter.netcdf"])
def test_xarray_reads_without_h5py(imports):
    write("a.nc")
    assert first_chunk("a.nc") == hfilter.compress(grid()[:40, :30].copy())
    printed = run_python(
        f"import sys; sys.modules['h5py'] = None; import {imports}; {READ}", "a.nc"
    )
    assert json.loads(printed) == grid().tolist()


def test_damage_is_an_error(tmp_path):
    write(path := tmp_path / "a.nc")
    contents = path.read_bytes()
    path.write_bytes(flip(contents, contents.index(first_chunk(path)) + 20))
    with pytest.raises(RuntimeError, match="NetCDF"):
        xr.load_dataset(path, engine="netcdf4")


@pytest.mark.skipif(WINDOWS, reason="under Wine, netCDF4 finds no zstd even without hfilter")
@pytest.mark.parametrize("way", ["import", "path"])
def test_zstd_stays_in_reach(way):
    write("a.nc")
    code = f"""if True:
        import sys{", hfilter.netcdf" * (way == "import")}
        {READ}
        values = xarray.open_dataset(sys.argv[1])
        values.to_netcdf("b.nc", encoding={{"height": {{"compression": "zstd"}}}})
        assert xarray.open_dataset("b.nc").height.encoding["zstd"]
    """
    if way == "path":
        printed = run("sh", "-ec", recipe("import netCDF4") + 'python -c "$0" a.nc', code).stdout
    else:
        printed = run_python(code, "a.nc")
    assert json.loads(printed) == grid().tolist()


def test_the_recipe_for_nccopy_keeps_the_path():
    HEIGHTS.to_netcdf("plain.nc")
    script = recipe("nccopy") + 'echo "$HDF5_PLUGIN_PATH"'
    printed = run("sh", "-ec", script, HDF5_PLUGIN_PATH="before").stdout.decode().strip()
    assert printed.split(os.pathsep) == [hfilter.PLUGIN_PATH, "before"]
    assert hfilter.decompress(first_chunk("packed.nc")) == grid().tobytes()
    xr.testing.assert_equal(xr.load_dataset("packed.nc"), HEIGHTS)


def test_the_folder_is_found_with_no_other_package():
    code = "import sys, hfilter; print(hfilter.PLUGIN_PATH); assert 'h5py' not in sys.modules"
    assert run_python(code) == hfilter.hdf5.PLUGIN_PATH


def store_url(path, mode="nczarr"):
    return f"file://{path.as_posix()}#mode={mode},file"


def write_with_netcdf4(target, settings):
    """Make the call that nccopy does, for which the netCDF4 package has none of its own."""
    library = hfilter.netcdf._linked_library("netcdf")
    with netCDF4.Dataset(target, "w") as store:
        for name, length in HEIGHTS.sizes.items():
            store.createDimension(name, length)
        height = store.createVariable("height", "f4", ("y", "x"), chunksizes=grid().shape)
        count, values = ctypes.c_size_t(len(settings)), (ctypes.c_uint * len(settings))(*settings)
        assert library.nc_def_var_filter(height._grpid, height._varid, 36680, count, values) == 0
        height[...] = grid()


def test_a_bad_setting_never_costs_the_checksums():
    """netCDF 4.10 makes the filter optional, and 4.9.0 makes it mandatory."""
    write_with_netcdf4("a.nc", (10,))
    assert first_chunk("a.nc") == hfilter.compress(grid(), 9)

    HEIGHTS.to_netcdf("plain.nc")
    copy = ("nccopy", "-F", "*,36680,10", "plain.nc", "b.nc")
    status = run(*copy, check=False, HDF5_PLUGIN_PATH=hfilter.PLUGIN_PATH).returncode
    assert status == 1 or first_chunk("b.nc") == hfilter.compress(grid(), 9)


@pytest.mark.parametrize(
    ("settings", "level", "planes"), [((), 6, None), ((9,), 9, None), ((0, 4), 6, 4)]
)
def test_zarr_reads_what_nczarr_writes(tmp_path, settings, level, planes):
    store = tmp_path / "a.zarr"
    write_with_netcdf4(store_url(store), settings)
    codec = json.loads((store / "height/.zarray").read_text())["compressor"]
    assert codec == hfilter.numcodecs.HFilter(level, planes=planes).get_config()
    assert (store / "height/0.0").read_bytes() == hfilter.compress(grid(), level, planes=planes)
    assert np.array_equal(zarr.open_array(store / "height", mode="r")[...], grid())


@pytest.mark.parametrize("planes", [None, 4])
def test_nczarr_reads_what_zarr_writes(tmp_path, planes):
    encoding = {"height": {"compressors": [hfilter.numcodecs.HFilter(2, planes=planes)]}}
    HEIGHTS.to_zarr(tmp_path / "a.zarr", zarr_format=2, encoding=encoding, consolidated=False)
    with netCDF4.Dataset(store_url(tmp_path / "a.zarr", "zarr")) as store:
        assert np.array_equal(store["height"][...], grid())


def test_dask_workers(cluster, tmp_path):
    def compute(path):
        write(path)
        with xr.open_dataset(path, chunks={}) as stored:
            return (stored + 1).compute()

    with pytest.raises(RuntimeError, match="undefined filter"):
        compute(tmp_path / "before.nc")
    cluster.run(exec, "import hfilter.netcdf")
    xr.testing.assert_equal(compute(tmp_path / "after.nc"), HEIGHTS + 1)
