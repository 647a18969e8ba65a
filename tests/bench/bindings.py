"""Times the installed Python package and its codecs, and prints Markdown tables.

Needs numpy, zarr, h5py, hdf5plugin and zstandard. --model needs huggingface_hub, and uses zipnn if
it is there. The contenders take turns in each round, and every round trip is checked.
"""

import argparse
import ctypes
import importlib.util
import io
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import cycle
from pathlib import Path
from statistics import geometric_mean
from typing import Any, NamedTuple

import h5py
import hdf5plugin
import numpy as np
import zarr
import zstandard
from zarr.codecs import BloscCodec

import hfilter
from common import best_times, checkpoint_of, print_table
from science import Array, arrays_of

KIB, MIB = 1 << 10, 1 << 20
ROUNDS = 3


class Result(NamedTuple):
    percent: float
    write_speed: float  # In MB/s.
    read_speed: float


class Codec(NamedTuple):
    """`write` returns what `read` takes, and its size."""

    write: Callable[[Sequence[Array]], tuple[Any, int]]
    read: Callable[[Any], Sequence[Any]]


def compare(codecs: Mapping[str, Codec], arrays: Sequence[Array]) -> dict[str, Result]:
    sizes: dict[str, int] = {}
    jobs: dict[tuple[str, str], Callable[[], object]] = {}
    for name, codec in codecs.items():
        stored, sizes[name] = codec.write(arrays)
        if list(map(bytes, codec.read(stored))) != list(map(bytes, arrays)):
            raise SystemExit(f"{name} does not give the data back")
        jobs[name, "write"] = partial(codec.write, arrays)
        jobs[name, "read"] = partial(codec.read, stored)
    times, size = best_times(jobs, ROUNDS), sum(array.nbytes for array in arrays)
    return {
        name: Result(
            100 * sizes[name] / size,
            size / 1e6 / times[name, "write"],
            size / 1e6 / times[name, "read"],
        )
        for name in codecs
    }


def cells(result: Result) -> list[str]:
    return [f"{result.percent:.1f}%", f"{result.write_speed:.0f} / {result.read_speed:.0f}"]


# Against the C library


def call_times(library: ctypes.CDLL, data: bytes, rounds: int) -> dict[str, float]:
    stream, room = hfilter.compress(data), ctypes.create_string_buffer(len(data) + MIB)
    if hfilter.decompress(stream) != data:
        raise SystemExit("hfilter does not give the data back")

    def in_c(function: Any, given: bytes) -> None:
        size = ctypes.c_size_t(len(room))
        if function(room, ctypes.byref(size), given, ctypes.c_size_t(len(given)), None) != 0:
            raise SystemExit("the C library failed")

    jobs: dict[str, Callable[[], object]] = {
        "C compress": partial(in_c, library.hf_compress_buffer, data),
        "Python compress": partial(hfilter.compress, data),
        "fresh compress": lambda: b"x" * len(stream),
        "C decompress": partial(in_c, library.hf_decompress_buffer, stream),
        "Python decompress": partial(hfilter.decompress, stream),
        "fresh decompress": lambda: b"x" * len(data),
    }
    return best_times(jobs, rounds)


def gain_of_two_threads(code: Callable[[bytes], bytes], data: bytes, calls: int) -> float:
    def work(own: bytes) -> None:
        for _ in range(calls):
            code(own)

    copies = [data, bytes(bytearray(data))]
    with ThreadPoolExecutor(2) as pool:
        times = best_times(
            {n: partial(lambda n: [*pool.map(work, copies[:n])], n) for n in (1, 2)}, 9
        )
    return 2 * times[1] / times[2]


def call_rows(library: ctypes.CDLL, sample: bytes) -> Iterator[list[str]]:
    for size in MIB, 16 * MIB, 128 * MIB:
        data = (sample * (size // len(sample) + 1))[:size]
        calls = max(64 * MIB // size, 1)
        times = call_times(library, data, 8 + 2 * calls)
        columns = [
            (
                f"{size / 1e6 / times[f'Python {way}']:.0f}",
                f"{size / 1e6 / times[f'C {way}']:.0f}",
                f"{times[f'Python {way}'] / (times[f'C {way}'] + times[f'fresh {way}']):.2f}",
                f"{gain_of_two_threads(getattr(hfilter, way), given, calls):.2f}",
            )
            for way, given in (("compress", data), ("decompress", hfilter.compress(data)))
        ]
        yield [f"{size // MIB} MiB", *map(" / ".join, zip(*columns, strict=True))]


# Zarr and HDF5


def chunk_shape(array: Array, chunk_bytes: int) -> tuple[int, ...]:
    """Whole rows or planes, shared evenly among as few chunks as will hold them."""
    room, shape = chunk_bytes // array.itemsize, []
    for length in reversed(array.shape):
        shape.append(math.ceil(length / math.ceil(length / room)))
        room //= shape[-1]
    return tuple(reversed(shape))


def in_zarr(compressors: Any, chunk_bytes: int) -> Codec:
    def write(arrays: Sequence[Array]) -> tuple[Any, int]:
        stores: list[dict[str, Any]] = [{} for _ in arrays]
        for store, array in zip(stores, arrays, strict=True):
            chunks = chunk_shape(array, chunk_bytes)
            zarr.create_array(store, data=array, chunks=chunks, compressors=compressors)
        return stores, sum(len(v) for s in stores for k, v in s.items() if k != "zarr.json")

    return Codec(write, lambda stores: [zarr.open_array(store, mode="r")[...] for store in stores])


def in_hdf5(settings: Mapping[str, Any], chunk_bytes: int) -> Codec:
    def write(arrays: Sequence[Array]) -> tuple[Any, int]:
        with h5py.File(image := io.BytesIO(), "w") as file:
            for number, array in enumerate(arrays):
                chunks = chunk_shape(array, chunk_bytes)
                file.create_dataset(f"{number:04}", data=array, chunks=chunks, **settings)
            return image, sum(data.id.get_storage_size() for data in file.values())

    def read(image: io.BytesIO) -> list[Array]:
        with h5py.File(image) as file:
            return [data[...] for data in file.values()]

    return Codec(write, read)


def store_rows(
    host: Callable[[Any, int], Codec], choices: Mapping[str, Any], files: list[list[Array]]
) -> Iterable[list[str]]:
    rows = {name: [name] for name in choices}
    for chunk_bytes in 64 * KIB, MIB:
        codecs = {name: host(choice, chunk_bytes) for name, choice in choices.items()}
        results = [compare(codecs, arrays) for arrays in files]
        for name, row in rows.items():
            columns = zip(*(result[name] for result in results), strict=True)
            row += cells(Result(*map(geometric_mean, columns)))
    return rows.values()


def print_stores(files: list[list[Array]]) -> None:
    heads = ["codec", "size, 64 KiB chunks", "MB/s", "size, 1 MiB chunks", "MB/s"]
    method = f"in memory; write / read; the best of {ROUNDS}, and the geometric mean over the files"
    for_zarr = {
        "hfilter": hfilter.zarr.HFilter(),
        "Zarr's default (zstd)": "auto",
        "Blosc: shuffle, zstd 5": BloscCodec(cname="zstd", clevel=5, shuffle="shuffle"),
        "Blosc: shuffle, zstd 1": BloscCodec(cname="zstd", clevel=1, shuffle="shuffle"),
        "none": None,
    }
    print_table(f"Zarr {zarr.__version__}, {method}:", heads, store_rows(in_zarr, for_zarr, files))
    for_hdf5 = {
        "hfilter": hfilter.hdf5.HFilter(),
        "gzip with shuffle": {"compression": "gzip", "shuffle": True},
        "Blosc: shuffle, zstd 5": hdf5plugin.Blosc("zstd", 5),
        "Blosc: shuffle, zstd 1": hdf5plugin.Blosc("zstd", 1),
        "none": {},
    }
    print_table(f"h5py {h5py.__version__}, {method}:", heads, store_rows(in_hdf5, for_hdf5, files))


# A model


def in_memory(compress: Callable[[Any], Any], decompress: Callable[[Any], Any]) -> Codec:
    def write(arrays: Sequence[Array]) -> tuple[Any, int]:
        stream = compress(arrays[0])
        return stream, len(stream)

    return Codec(write, lambda stream: [decompress(stream)])


def model_rows(data: bytes) -> Iterable[list[str]]:
    words = np.frombuffer(data, "<u4", offset=8 + int.from_bytes(data[:8], "little"))
    rounded = ((words + 0x7FFF + (words >> 16 & 1)) >> 16).astype("<u2")
    rows: dict[str, list[str]] = {}
    for dtype, weights in ("float32", words), ("bfloat16", rounded):
        codecs = {"hfilter": in_memory(hfilter.compress, hfilter.decompress)}
        for level in 1, 3:
            compress = partial(zstandard.compress, level=level)
            codecs[f"zstd {level}"] = in_memory(compress, zstandard.decompress)
        if importlib.util.find_spec("zipnn"):
            codecs["ZipNN"] = zipnn_codec(dtype, weights)
        for codec, result in compare(codecs, [weights]).items():
            rows.setdefault(codec, [codec]).extend(cells(result))
    return rows.values()


def zipnn_codec(dtype: str, weights: Array) -> Codec:
    from zipnn import ZipNN

    # It overwrites its input, so each call gets a copy that was made beforehand.
    copies = cycle([weights.tobytes() for _ in range(1 + ROUNDS)])
    coder = ZipNN(input_format="byte", bytearray_dtype=dtype, threads=1)
    return in_memory(lambda _: coder.compress(next(copies)), coder.decompress)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("library", help="libhfilter.so, of the same commit as the package")
    parser.add_argument("files", nargs="+", type=Path, help="netCDF and FITS files")
    parser.add_argument("--model", help="a float32 model on huggingface.co")
    arguments = parser.parse_args()

    files = [arrays_of(path) for path in arguments.files]
    sample = b"".join(array.tobytes()[: 256 * KIB] for arrays in files for array in arrays)
    print_table(
        "Calls on the files' arrays; compress / decompress:",
        ["size", "Python, MB/s", "C, MB/s", "time, against C and a fresh `bytes`", "two threads"],
        call_rows(ctypes.CDLL(arguments.library), sample),
    )
    print_stores(files)
    if arguments.model:
        print_table(
            f"The weights of {arguments.model}, on one thread; compress / decompress:",
            ["codec", "size, float32", "MB/s", "size, bfloat16", "MB/s"],
            model_rows(checkpoint_of(arguments.model)),
        )


if __name__ == "__main__":
    main()
