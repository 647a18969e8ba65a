"""Sample data, and ways to run other programs."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).parents[2]
GOLDEN = Path(__file__).parent / "golden"
KIB, MIB = 1 << 10, 1 << 20
WINDOWS = os.name == "nt"
PATIENCE = 120  # Seconds, after which something is taken to hang.


def numbers(size, seed=1):
    """Bytes that compress to about half."""
    steps = np.random.default_rng(seed).integers(-200, 200, size // 4 + 1, dtype=np.int32)
    return steps.cumsum(dtype=np.int32).tobytes()[:size]


def noise(size):
    return np.random.default_rng(2).bytes(size)


def grid(dtype="<f4", shape=(90, 70)):
    rows, columns = np.indices(shape)
    return (rows * 3 + columns * columns // 50).astype(dtype)


def flip(data, at):
    changed = bytearray(data)
    changed[at] ^= 0x10
    return bytes(changed)


def run(program, *arguments, data=b"", check=True, **environment):
    if shutil.which(program) is None:
        pytest.skip(f"{program} is not on PATH")
    result = subprocess.run(
        [program, *map(str, arguments)],
        input=data,
        capture_output=True,
        env=os.environ | environment,
        timeout=PATIENCE,
    )
    assert not check or result.returncode == 0, result.stderr.decode()
    return result


def run_python(code, *arguments, **environment):
    """Run in a new interpreter, which has imported nothing, and return what it prints."""
    return run(sys.executable, "-c", code, *arguments, **environment).stdout.decode().strip()
