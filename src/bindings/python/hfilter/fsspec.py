"""Importing this module teaches fsspec the compression "hfilter", which it infers from ".hf"."""

from typing import Any

from fsspec.compression import register_compression

from ._file import File, class_for_text

__all__: list[str] = []


def _open(file: Any, mode: str = "r", **settings: Any) -> File:
    # fsspec does not say whether it will read or write text through this.
    return class_for_text(file, mode)(file, mode, **settings)


register_compression("hfilter", _open, "hf", force=True)
