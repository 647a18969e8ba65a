"""Times the installed package's files: a checkpoint's tensors in several orders, and short lines.

Needs zstandard and huggingface_hub. Prints Markdown tables. The contenders take turns in each
round, and what they read is checked.
"""

import argparse
import gzip
import io
import json
import random
import tempfile
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import zstandard

import hfilter
from common import best_times, checkpoint_of, print_table

ROUNDS = 7
LINE_COUNT = 500_000
Span = tuple[int, int]


class Metered(io.FileIO):
    read_bytes = 0

    def read(self, size: int | None = -1, /) -> bytes:
        data = super().read(size)
        self.read_bytes += len(data)
        return data


def spans_of(checkpoint: bytes) -> list[Span]:
    """Return where each tensor starts and ends, in the order of the file."""
    start = 8 + int.from_bytes(checkpoint[:8], "little")
    header = json.loads(checkpoint[8:start])
    header.pop("__metadata__", None)
    offsets = (tensor["data_offsets"] for tensor in header.values())
    return sorted((start + first, start + end) for first, end in offsets)


def read_spans(source: Path | Metered, spans: list[Span]) -> list[bytes]:
    tensors = []
    with hfilter.open(source) as file:
        for start, end in spans:
            file.seek(start)
            tensors.append(file.read(end - start))
    return tensors


def order_rows(checkpoint: bytes, path: Path) -> Iterator[list[str]]:
    coded_size = path.write_bytes(hfilter.compress(checkpoint))
    spans = spans_of(checkpoint)
    orders = {
        "as in the file": spans,
        "reversed": spans[::-1],
        "shuffled": random.Random(1).sample(spans, len(spans)),
        "none: a seek to the end": [(len(checkpoint), len(checkpoint))],
    }
    times = best_times({name: partial(read_spans, path, orders[name]) for name in orders}, ROUNDS)
    for name, order in orders.items():
        with Metered(path) as source:
            if read_spans(source, order) != [checkpoint[start:end] for start, end in order]:
                raise SystemExit("hfilter does not give the tensors back")
        yield [
            name,
            f"{1000 * times[name]:.0f}",
            f"{times[name] / times['as in the file']:.2f}",
            f"{100 * source.read_bytes / coded_size:.2f}%",
        ]


def write_lines(opener: Callable[..., Any], path: Path, mode: str, lines: list[Any]) -> None:
    with opener(path, "w" + mode) as file:
        for line in lines:
            file.write(line)


def read_lines(opener: Callable[..., Any], path: Path, mode: str, kept: int) -> deque[Any]:
    with opener(path, "r" + mode) as file:
        # zstandard's binary file has no lines of its own.
        lines = io.BufferedReader(file) if (opener, mode) == (zstandard.open, "b") else file
        return deque(lines, kept)


def line_rows(folder: Path) -> Iterator[list[str]]:
    dice = random.Random(1)
    text = [f"{n},{dice.randrange(10**6)},{dice.random():.6f}\n" for n in range(LINE_COUNT)]
    openers: dict[str, Callable[..., Any]] = {
        "hfilter": hfilter.open,
        "zstandard": zstandard.open,
        "gzip": partial(gzip.open, compresslevel=1),
    }
    lines: dict[str, list[Any]] = {"b": [line.encode() for line in text], "t": text}
    jobs: dict[tuple[str, str], Callable[[], object]] = {}
    for name, opener in openers.items():
        for mode in lines:
            write_lines(opener, folder / name, mode, lines[mode])
            if list(read_lines(opener, folder / name, mode, LINE_COUNT)) != lines[mode]:
                raise SystemExit(f"{name} does not give the lines back")
            jobs[name, "w" + mode] = partial(write_lines, opener, folder / name, mode, lines[mode])
            jobs[name, "r" + mode] = partial(read_lines, opener, folder / name, mode, 1)
    times = best_times(jobs, ROUNDS)
    for name in openers:
        yield [name, *(f"{1000 * times[name, mode]:.0f}" for mode in ("wb", "wt", "rb", "rt"))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", default="distilbert/distilbert-base-uncased")
    model = parser.parse_args().model
    with tempfile.TemporaryDirectory() as folder:
        print_table(
            f"Opening the checkpoint of {model}, and reading all its tensors:",
            ["order", "ms", "against the file's order", "of the file read"],
            order_rows(checkpoint_of(model), Path(folder) / "checkpoint.hf"),
        )
        print_table(
            f"{LINE_COUNT} short lines, one call for each, in ms:",
            ["package", "write", "write text", "read", "read text"],
            line_rows(Path(folder)),
        )


if __name__ == "__main__":
    main()
