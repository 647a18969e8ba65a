"""Shows whether the encoder's choices hold on arrays that are shifted, or joined to others.

    python3 tests/bench/mixes.py LIBHFILTER.so FOLDER...

Rotations: each file is rotated by 16 offsets up to 256 KiB, so that it meets the encoder's windows
in different ways. The default level is compared with -9 at the same offset.

Joins: three pieces of 16 to 160 KiB, from any of the files, are joined as in a tar or an HDF5 file.
The default level is compared with -5, which cuts freely but writes no numbers blocks.
"""

import argparse
import ctypes
import random
from pathlib import Path
from statistics import fmean, geometric_mean

KIB = 1024
OFFSETS = [i * 16 * KIB + i * i * 8 % 1000 for i in range(16)]
DEFAULT, WITHOUT_NUMBERS, BEST = 6, 5, 9


class Coder:
    def __init__(self, library: Path) -> None:
        self._compress = ctypes.CDLL(str(library.resolve())).hf_compress_buffer
        self._out = ctypes.create_string_buffer(0)

    def size(self, data: bytes, level: int) -> int:
        if len(self._out) < 2 * len(data):
            self._out = ctypes.create_string_buffer(2 * len(data))
        # An hf_options starts with the level, and zero is the default for all the rest.
        options = (ctypes.c_int * 64)(level)
        size = ctypes.c_size_t(len(self._out))
        status = self._compress(
            self._out, ctypes.byref(size), data, ctypes.c_size_t(len(data)), options
        )
        if status != 0:
            raise RuntimeError(f"hf_compress_buffer() gave status {status}")
        return size.value


def show_rotations(coder: Coder, folder: Path) -> None:
    print(f"{folder.name}: mean percent at the default and at -9, and the worst offset's excess")
    means = []
    for path in sorted(folder.iterdir()):
        data = path.read_bytes()
        turned = (data[at % len(data) :] + data[: at % len(data)] for at in OFFSETS)
        sizes = [(coder.size(each, DEFAULT), coder.size(each, BEST)) for each in turned]
        default, best = (100 * fmean(column) / len(data) for column in zip(*sizes, strict=True))
        # A file that shrinks to almost nothing is allowed 0.2% of its length.
        worst = max((usual - 0.002 * len(data)) / least for usual, least in sizes)
        print(f"  {path.name:18} {default:6.2f} {best:6.2f} {worst:6.3f}")
        means.append(default)
    print(f"  {'geometric mean':18} {geometric_mean(means):6.2f}")


def show_joins(coder: Coder, paths: list[Path], count: int, seed: int) -> None:
    files = {path.name: path.read_bytes() for path in paths}
    rng = random.Random(seed)
    results = []
    for _ in range(count):
        pieces = []
        for name in rng.choices(list(files), k=3):
            length = min(rng.randint(16 * KIB, 160 * KIB), len(files[name])) // 8 * 8
            pieces.append((name, rng.randint(0, len(files[name]) - length) // 8 * 8, length))
        data = b"".join(files[name][at : at + length] for name, at, length in pieces)
        results.append((coder.size(data, DEFAULT) / coder.size(data, WITHOUT_NUMBERS), pieces))
    ratios = [ratio for ratio, _ in results]
    print(
        f"{count} joins, as multiples of -5: mean {geometric_mean(ratios):.3f},",
        f"{sum(ratio > 1.05 for ratio in ratios)} over 1.05. The worst, as file:start:length",
    )
    for ratio, pieces in sorted(results, reverse=True)[:5]:
        print(f"  {ratio:.3f}", *(":".join(map(str, piece)) for piece in pieces))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("library", type=Path)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--joins", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--no-rotations", action="store_true")
    arguments = parser.parse_args()
    coder = Coder(arguments.library)
    paths = sorted(path for folder in arguments.folders for path in folder.iterdir())
    show_joins(coder, paths, arguments.joins, arguments.seed)
    if not arguments.no_rotations:
        for folder in arguments.folders:
            show_rotations(coder, folder)


if __name__ == "__main__":
    main()
