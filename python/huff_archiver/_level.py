"""The levels of compression."""

import operator
from typing import SupportsIndex

DEFAULT_LEVEL = 3

# What a stored codec setting means if it names no level. That must not move with the default.
UNSTATED_LEVEL = 1
_BEST_LEVEL = 9
# As in zlib and gzip.
_MEANS_DEFAULT = -1


class _NotAnInteger(TypeError, ValueError):
    """gzip raises the first for this, and callers of `open` may count on the second."""


def resolve_level(level: SupportsIndex) -> int:
    """Return the plain number, 0 to 9, that a caller's level stands for."""
    try:
        number = operator.index(level)
    except TypeError:
        raise _NotAnInteger(f"level must be an integer, not {level!r}") from None
    if not _MEANS_DEFAULT <= number <= _BEST_LEVEL:
        raise ValueError(f"level must be 0 to {_BEST_LEVEL}, or -1 for the default, not {number}")
    return DEFAULT_LEVEL if number == _MEANS_DEFAULT else number
