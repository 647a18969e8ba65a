"""The codecs for Zarr formats 2 and 3, alone and under Dask."""

import json
import pickle
import sys

import numcodecs
import numpy as np
import pytest
import zarr
from zarr.codecs import BytesCodec, Crc32cCodec, ShardingCodec, TransposeCodec

import hfilter
from support import GOLDEN, flip, grid, run, run_python

CODECS = {2: hfilter.numcodecs.HFilter, 3: hfilter.zarr.HFilter}
FIRST_CHUNK = {2: "0.0", 3: "c/0/0"}
both_formats = pytest.mark.parametrize("version", CODECS)


def store(path, values, version=3, **arguments):
    arguments = {"chunks": (40, 30), "compressors": CODECS[version]()} | arguments
    return zarr.create_array(path, data=values, zarr_format=version, **arguments)


def load(path):
    return zarr.open_array(path, mode="r")[...]


@both_formats
@pytest.mark.parametrize("dtype", ["u1", "<i2", ">i4", ">f8", "c8", "bool", "datetime64[s]"])
def test_types(tmp_path, version, dtype):
    store(tmp_path, grid(dtype), version)
    assert np.array_equal(load(tmp_path), grid(dtype))


@both_formats
def test_large_chunks_and_changes_in_place(tmp_path, version):
    values = grid(shape=(700, 600))
    array = store(tmp_path, values, version, chunks=(500, 500))
    array[490:510, 3] = values[490:510, 3] = -1
    assert np.array_equal(load(tmp_path), values)
    assert array.nbytes_stored() < values.nbytes


@both_formats
def test_strings(tmp_path, version):
    words = np.array(["a" * n for n in range(99)], np.dtypes.StringDType())
    store(tmp_path, words, version, chunks=(40,))
    assert list(load(tmp_path)) == list(words)


@pytest.mark.parametrize(
    ("version", "arguments", "dtype", "order"),
    [
        (2, {}, ">f4", "C"),
        (2, {"order": "F"}, "<f4", "F"),
        (3, {}, "<f4", "C"),
        (3, {"serializer": BytesCodec(endian="big")}, ">f4", "C"),
        (3, {"filters": TransposeCodec(order=(1, 0))}, "<f4", "F"),
    ],
)
def test_a_chunk_is_a_plain_stream(tmp_path, version, arguments, dtype, order):
    values = np.asfortranarray(grid(dtype))
    store(tmp_path, values, version, **arguments)
    chunk = run("huffcat", tmp_path / FIRST_CHUNK[version]).stdout
    assert chunk == values[:40, :30].tobytes(order)
    assert np.array_equal(load(tmp_path), values)


def test_shards(tmp_path):
    values = grid()
    array = store(tmp_path, values, chunks=(20, 10), shards=(40, 30))
    array[15:45, 5] = values[15:45, 5] = -1
    assert np.array_equal(array[21:23, 31:33], values[21:23, 31:33])
    assert np.array_equal(load(tmp_path), values)


def test_among_other_codecs(tmp_path):
    store(tmp_path, grid(), compressors=[Crc32cCodec(), CODECS[3](), Crc32cCodec()])
    assert np.array_equal(load(tmp_path), grid())


@both_formats
def test_settings_reach_the_encoder(tmp_path, version):
    store(tmp_path, grid(), version, compressors=CODECS[version](np.int8(1), planes=np.int8(2)))
    expected = hfilter.compress(grid()[:40, :30].copy(), 1, planes=2)
    assert (tmp_path / FIRST_CHUNK[version]).read_bytes() == expected
    assert zarr.open_array(tmp_path).compressors == (CODECS[version](1, planes=2),)


def test_the_stored_names():
    assert CODECS[3]().to_dict() == {"name": "hfilter", "configuration": {"level": 6}}
    assert CODECS[3](9, planes=4).to_dict()["configuration"] == {"level": 9, "planes": 4}
    assert CODECS[3].from_dict({"name": "hfilter"}) == CODECS[3]()
    assert json.dumps(CODECS[2]().get_config()) == '{"id": "hfilter", "level": 6, "planes": null}'
    assert numcodecs.get_codec({"id": "hfilter"}) == CODECS[2]()
    with pytest.raises(ValueError, match="zstd"):
        CODECS[3].from_dict({"name": "zstd"})


@both_formats
def test_bad_settings(version):
    with pytest.raises(ValueError, match="level"):
        CODECS[version](level=10)
    with pytest.raises(TypeError, match="planes"):
        CODECS[version](planes="4")


@both_formats
def test_pickling(version):
    codec = CODECS[version](9, planes=4)
    assert pickle.loads(pickle.dumps(codec)) == codec != CODECS[version]()


@both_formats
@pytest.mark.parametrize(
    ("change", "error"),
    [
        (lambda chunk: flip(chunk, 20), hfilter.Error),
        (lambda chunk: chunk[:-1], EOFError),
        (lambda chunk: chunk * 2, ValueError),
        (lambda chunk: hfilter.compress(hfilter.decompress(chunk)[:-4]), ValueError),
        (lambda chunk: hfilter.compress(bytes(4)), ValueError),
        (lambda chunk: hfilter.compress(b""), ValueError),
    ],
)
def test_bad_chunks(tmp_path, version, change, error):
    store(tmp_path, grid(), version)
    chunk = tmp_path / FIRST_CHUNK[version]
    chunk.write_bytes(change(chunk.read_bytes()))
    with pytest.raises(error):
        load(tmp_path)


@pytest.mark.parametrize("arguments", [{}, {"shards": (100,)}])
def test_a_chunk_that_is_far_too_large_is_refused_at_once(tmp_path, arguments):
    array = store(tmp_path / "a", np.ones(100, "u1"), chunks=(100,), **arguments)
    bomb = hfilter.compress(bytes(1 << 22), block_size=1 << 22) * 250
    chunk = bomb
    if arguments:
        index = np.array([0, len(bomb)], "<u8").tobytes()
        chunk += bytes(numcodecs.CRC32C(location="end").encode(index))
    (tmp_path / "a/c/0").write_bytes(chunk)
    with pytest.raises(ValueError, match=f"100 bytes claims to decode to {250 << 22}"):
        array[...]


@pytest.mark.filterwarnings("ignore:Combining a `sharding_indexed` codec")
def test_chunks_that_other_codecs_have_grown(tmp_path):
    values = grid("u1", (20, 30))
    inner = ShardingCodec(chunk_shape=(1, 1), codecs=[BytesCodec(), CODECS[3]()])
    store(tmp_path / "shard", values, chunks=values.shape, serializer=inner)
    assert np.array_equal(load(tmp_path / "shard"), values)
    words = np.array(["a" * (9 << 20)], np.dtypes.StringDType())
    store(tmp_path / "words", words, chunks=(1,))
    assert np.array_equal(load(tmp_path / "words"), words)


@pytest.mark.parametrize("settings", [{"level": 6}, {"level": 2, "planes": 4}])
def test_the_converter_to_format_3(tmp_path, settings):
    store(tmp_path, grid(), 2, compressors=CODECS[2](**settings))
    convert = """if True:
        import sys
        from zarr.metadata.migrate_v3 import migrate_v2_to_v3
        migrate_v2_to_v3(input_store=sys.argv[1])
    """
    run_python(convert, tmp_path)
    codecs = json.loads((tmp_path / "zarr.json").read_text())["codecs"]
    assert codecs[-1] == {"name": "hfilter", "configuration": settings}
    assert np.array_equal(zarr.open_array(tmp_path, zarr_format=3)[...], grid())


def test_numcodecs_decodes_into_a_buffer_of_just_the_right_size():
    codec, values = CODECS[2](), np.asfortranarray(grid("datetime64[s]"))
    chunk, out = codec.encode(values), np.zeros_like(values)
    assert codec.decode(chunk, out) is out
    assert np.array_equal(out, values)
    for size in values.nbytes - 1, values.nbytes + 1:
        with pytest.raises(hfilter.Error, match=f"{size}"):
            codec.decode(chunk, out=bytearray(size))


@pytest.mark.parametrize("name", ["format-2.zarr", "format-3.zarr", "sharded.zarr"])
def test_a_golden_store_opens_with_no_import(name):
    read = "import sys, zarr; print(zarr.open_array(sys.argv[1], mode='r')[...].tolist())"
    assert json.loads(run_python(read, GOLDEN / name)) == grid().tolist()


@both_formats
def test_xarray_on_a_cluster(tmp_path, cluster, version):
    import xarray as xr

    heights = xr.Dataset({"height": (("y", "x"), grid(shape=(400, 300)))})
    encoding = {"height": {"compressors": [CODECS[version]()]}}
    heights.chunk(100).to_zarr(
        tmp_path / "store", zarr_format=version, encoding=encoding, consolidated=False
    )
    with xr.open_zarr(tmp_path / "store", consolidated=False) as stored:
        xr.testing.assert_equal((stored + 1).compute(), heights + 1)
    module = CODECS[version].__module__
    assert any(cluster.run(lambda: module in sys.modules).values())
    chunk = tmp_path / "store/height" / FIRST_CHUNK[version]
    assert hfilter.decompress(chunk.read_bytes()) == grid(shape=(100, 100)).tobytes()
