"""Writes the benchmark's synthetic inputs into a folder. They are the same on every run."""

import argparse
import random
import struct
from collections.abc import Iterator
from pathlib import Path

SIZE = 4 << 20


def records(width: int) -> bytes:
    """A time in milliseconds, and then noisy floats, drifting floats and counts in turn."""
    dice = random.Random(width)
    fields = (width - 8) // 4
    layout = struct.Struct("<q" + ("ffi" * fields)[:fields])
    time, drift, rows = 1_700_000_000_000, [0.0] * fields, []
    for _ in range(SIZE // width):
        time += dice.randrange(900, 1100)
        drift = [level + dice.gauss(0, 1) for level in drift]
        kinds = [(dice.gauss(20, 3), level, round(dice.gauss(200, 15))) for level in drift]
        rows.append(layout.pack(time, *(kind[i % 3] for i, kind in enumerate(kinds))))
    return b"".join(rows)


def changing_widths() -> Iterator[bytes]:
    """Stretches of 16 KiB, in whose records each column has a few byte values of its own."""
    dice, stretch = random.Random(0), 16 << 10
    for _ in range(SIZE // stretch):
        columns = [(dice.randrange(216), dice.randint(1, 40)) for _ in range(dice.randint(2, 64))]
        ranges = (columns[at % len(columns)] for at in range(stretch))
        yield bytes(least + dice.randrange(spread) for least, spread in ranges)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)
    for width in 24, 40, 64:
        (folder / f"records-{width}").write_bytes(records(width))
    (folder / "changing-widths").write_bytes(b"".join(changing_widths()))


if __name__ == "__main__":
    main()
