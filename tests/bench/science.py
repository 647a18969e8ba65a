"""Reads the arrays out of classic netCDF and FITS files, which may have been cut short."""

import math
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

Array = np.ndarray[Any, Any]
T = TypeVar("T")


def whole_rows(data: bytes, start: int, dtype: str, shape: list[int], stride: int = 0) -> Array:
    """As much of an array as `data` has. `stride` parts its rows, if there are gaps between."""
    row_bytes = math.prod(shape[1:]) * np.dtype(dtype).itemsize
    starts = [start + row * (stride or row_bytes) for row in range(shape[0])]
    rows = [data[at : at + row_bytes] for at in starts if at + row_bytes <= len(data)]
    return np.frombuffer(b"".join(rows), dtype).reshape(len(rows), *shape[1:])


def netcdf_arrays(data: bytes) -> Iterator[Array]:
    types = [">i1", "u1", ">i2", ">i4", ">f4", ">f8"]
    at = 4

    def take(size: int) -> bytes:
        nonlocal at
        start, at = at, at + size + -size % 4
        return data[start : start + size]

    def number() -> int:
        return int.from_bytes(take(4), "big")

    def named_list(read_item: Callable[[], T]) -> list[T]:
        number()
        return [(take(number()), read_item())[1] for _ in range(number())]

    def attribute() -> bytes:
        return take(np.dtype(types[number() - 1]).itemsize * number())

    def variable() -> tuple[list[int], str, int, int]:
        shape = [dimensions[number()] for _ in range(number())]
        named_list(attribute)
        return shape or [1], types[number() - 1], number(), number()

    records = number()
    dimensions = named_list(number)
    named_list(attribute)
    variables = named_list(variable)
    record_bytes = sum(size for shape, _, size, _ in variables if shape[0] == 0)
    for shape, dtype, _, start in variables:
        stride = 0 if shape[0] else record_bytes
        yield whole_rows(data, start, dtype, [shape[0] or records, *shape[1:]], stride)


def fits_arrays(data: bytes) -> Iterator[Array]:
    types = {8: "u1", 16: ">i2", 32: ">i4", 64: ">i8", -32: ">f4", -64: ">f8"}
    at, header = 0, {}
    while at < len(data):
        card, at = data[at : at + 80].decode(), at + 80
        header[card[:8].strip()] = card[10:].partition("/")[0]
        if card.strip() == "END":
            at += -at % 2880
            shape = [int(header[f"NAXIS{n}"]) for n in range(int(header["NAXIS"]), 0, -1)]
            if shape:
                dtype = types[int(header["BITPIX"])]
                yield whole_rows(data, at, dtype, shape)
                at += math.prod(shape) * np.dtype(dtype).itemsize
                at += -at % 2880


def arrays_of(path: Path) -> list[Array]:
    """The file's arrays of 4 KiB or more, in this machine's byte order, as a program holds them."""
    data = path.read_bytes()
    arrays = netcdf_arrays(data) if data.startswith(b"CDF\1") else fits_arrays(data)
    return [a.astype(a.dtype.newbyteorder("=")) for a in arrays if a.nbytes >= 4096]
