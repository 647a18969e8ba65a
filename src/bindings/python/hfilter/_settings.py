"""What the codecs share."""

import operator

from ._coders import Compressor


def checked(level: int, planes: int | None) -> tuple[int, int | None]:
    """Return the settings as plain values, which JSON can hold, or raise as compress() would."""
    Compressor(level, planes=planes)
    return operator.index(level), None if planes is None else operator.index(planes)
