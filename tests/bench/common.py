"""What the benchmarks of the Python package share."""

import math
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TypeVar

K = TypeVar("K")


def best_times(jobs: Mapping[K, Callable[[], object]], rounds: int) -> dict[K, float]:
    best = dict.fromkeys(jobs, math.inf)
    for _ in range(rounds):
        for name, job in jobs.items():
            start = time.perf_counter()
            job()
            best[name] = min(best[name], time.perf_counter() - start)
    return best


def print_table(title: str, heads: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"\n{title}\n")
    for row in heads, ["---"] + ["---:"] * (len(heads) - 1), *rows:
        print(f"| {' | '.join(row)} |", flush=True)


def checkpoint_of(model: str) -> bytes:
    """Return the safetensors file of a model on Hugging Face."""
    from huggingface_hub import hf_hub_download

    return Path(hf_hub_download(model, "model.safetensors")).read_bytes()
