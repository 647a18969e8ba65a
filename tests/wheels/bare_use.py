"""Tries the package with only the standard library, and prints streams for comparing machines.

usage: bare_use.py MACHINE
"""

import array
import ctypes
import hashlib
import io
import platform
import sys
from pathlib import Path

import hfilter

GOLDEN = Path(__file__).parents[1] / "golden"


def decode_golden_streams() -> None:
    for line in (GOLDEN / "decoded.sha256").read_text().splitlines():
        digest, name = line.split()
        decoded = hfilter.decompress((GOLDEN / name).read_bytes())
        assert hashlib.sha256(decoded).hexdigest() == digest, name


def print_streams() -> None:
    data = array.array("f", (n * n % 9973 / 8 for n in range(600_000))).tobytes()
    for level, threads in (1, 1), (6, 1), (6, 3), (9, 2):
        stream = hfilter.compress(data, level, threads=threads)
        assert hfilter.decompress(stream, threads=threads) == data
        with hfilter.open(io.BytesIO(stream)) as file:
            assert file.seek(-5, io.SEEK_END) == len(data) - 5
            assert file.read() == data[-5:]
        sys.stdout.buffer.write(stream)


def load_plugin() -> None:
    plugin = ctypes.CDLL(f"{hfilter.PLUGIN_PATH}/libh5hfilter.so")
    plugin.H5PLget_plugin_info.restype = ctypes.POINTER(ctypes.c_int)
    assert plugin.H5PLget_plugin_info()[1] == 36680


if __name__ == "__main__":
    assert platform.machine() == sys.argv[1]
    decode_golden_streams()
    print_streams()
    load_plugin()
