"""Compares hfilter with other coders of arrays, and prints Markdown tables.

Needs the hfilter package, numpy, pcodec and blosc2, and uses openzl if it is there. hfilter is told
nothing about a file. Each peer is given the type, byte order and filters that suit it best.
"""

import argparse
import importlib.util
import lzma
import math
import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from pathlib import Path
from statistics import geometric_mean
from typing import Any, NamedTuple

import blosc2
import numpy as np
from pcodec import ChunkConfig, standalone

import hfilter

ROUNDS = 5


class Setting(NamedTuple):
    compress: Callable[[bytes], bytes]
    decompress: Callable[[bytes], bytes]


class Result(NamedTuple):
    percent: float
    compress_speed: float  # In MB/s.
    decompress_speed: float


def pcodec_setting(dtype: np.dtype[Any]) -> Setting:
    def compress(data: bytes) -> bytes:
        numbers = np.frombuffer(data, dtype).astype(dtype.newbyteorder("="), copy=False)
        return bytes(standalone.simple_compress(numbers, ChunkConfig(enable_8_bit=True)))

    def decompress(packed: bytes) -> bytes:
        return bytes(standalone.simple_decompress(packed).astype(dtype, copy=False).data)

    return Setting(compress, decompress)


def pcodec_settings() -> Iterator[Setting]:
    yield pcodec_setting(np.dtype("u1"))
    for order, kind in product("<>", ["i2", "f2", "i4", "f4", "i8", "f8"]):
        yield pcodec_setting(np.dtype(order + kind))


def blosc2_settings() -> Iterator[Setting]:
    shuffle, delta = blosc2.Filter.SHUFFLE, blosc2.Filter.BYTEDELTA
    for size, filters in product([1, 2, 3, 4, 8, 12, 32], [[shuffle], [shuffle, delta]]):
        options = {"codec": blosc2.Codec.ZSTD, "clevel": 1, "nthreads": 1, "typesize": size}
        options |= {"filters": filters, "filters_meta": [0, size][: len(filters)]}
        yield Setting(partial(blosc2.compress2, **options), partial(blosc2.decompress2, nthreads=1))


def openzl_setting(size: int, big_endian: bool, delta: bool) -> Setting:
    from openzl import ext

    compressor = ext.Compressor()
    graph = ext.graphs.Compress()(compressor)
    if delta:
        graph = ext.nodes.DeltaInt()(compressor, graph)
    convert = ext.nodes.ConvertSerialToNumBE if big_endian else ext.nodes.ConvertSerialToNumLE
    compressor.select_starting_graph(convert(size)(compressor, graph))

    def compress(data: bytes) -> bytes:
        context = ext.CCtx()
        context.ref_compressor(compressor)
        context.set_parameter(ext.CParam.FormatVersion, ext.MAX_FORMAT_VERSION)
        return bytes(context.compress([ext.Input(ext.Type.Serial, np.frombuffer(data, "u1"))]))

    def decompress(packed: bytes) -> bytes:
        return bytes(ext.DCtx().decompress(packed)[0].content.as_bytes())

    return Setting(compress, decompress)


def contenders() -> dict[str, list[Setting]]:
    found = {
        "hfilter": [Setting(hfilter.compress, hfilter.decompress)],
        "hfilter -9": [Setting(partial(hfilter.compress, level=9), hfilter.decompress)],
        "pcodec": list(pcodec_settings()),
        "Blosc2": list(blosc2_settings()),
        "xz": [Setting(lzma.compress, lzma.decompress)],
    }
    if importlib.util.find_spec("openzl"):
        choices = product([1, 2, 4, 8], [False, True], [False, True])
        found["OpenZL"] = [openzl_setting(*choice) for choice in choices]
    return found


def measure(data: bytes, coders: dict[str, list[Setting]]) -> dict[str, Result]:
    """The coders take turns, each with its best setting, and each one's best round counts."""
    chosen = {
        name: min(settings, key=lambda s: len(s.compress(data)) if len(settings) > 1 else 0)
        for name, settings in coders.items()
    }
    best = dict.fromkeys(coders, Result(math.inf, 0, 0))
    for turn, (name, setting) in product(range(ROUNDS), chosen.items()):
        if name == "xz" and turn > 0:
            continue
        start = time.perf_counter()
        packed = setting.compress(data)
        middle = time.perf_counter()
        unpacked = setting.decompress(packed)
        end = time.perf_counter()
        if unpacked != data:
            raise SystemExit(f"{name}: the round trip failed")
        best[name] = Result(
            100 * len(packed) / len(data),
            max(best[name].compress_speed, len(data) / 1e6 / (middle - start)),
            max(best[name].decompress_speed, len(data) / 1e6 / (end - middle)),
        )
    return best


def print_row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path, help="each is one corpus")
    coders = contenders()
    print_row("percent of the input", *coders)
    print_row("---", *["---:"] * len(coders))
    speeds = []
    for folder in parser.parse_args().folders:
        results = []
        for path in sorted(folder.iterdir()):
            data = path.read_bytes()
            results.append(measure(data[: len(data) // 8 * 8], coders))  # Peers take whole numbers.
            print_row(path.name, *(f"{r.percent:.1f}" for r in results[-1].values()))
        means = [
            Result(*map(geometric_mean, zip(*(r[name] for r in results), strict=True)))
            for name in coders
        ]
        print_row(f"**{folder.name}**", *(f"**{mean.percent:.1f}**" for mean in means))
        cells = (f"{mean.compress_speed:.0f} / {mean.decompress_speed:.0f}" for mean in means)
        speeds.append([folder.name, *cells])

    print()
    print_row("MB/s, compress / decompress", *coders)
    print_row("---", *["---:"] * len(coders))
    for row in speeds:
        print_row(*row)


if __name__ == "__main__":
    main()
