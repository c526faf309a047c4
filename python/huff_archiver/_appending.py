"""Finding out whether appended text continues some, and so needs no byte order mark."""

import contextlib
import os
from typing import Any

from ._native import Reader


def follows_content(file: Any) -> bool:
    """Whether a .huf file that is open for appending has any original bytes."""
    try:
        end = file.tell()
    except (AttributeError, OSError):
        return False
    if end == 0:
        return False
    # It may hold an empty original, which only reading can tell.
    with contextlib.suppress(AttributeError, OSError):
        if file.readable() and file.seekable():
            try:
                file.seek(0)
                return _has_content(file)
            finally:
                file.seek(end)
        if not isinstance(file.name, int) and os.path.isfile(file.name):
            with open(file.name, "rb") as again:
                return _has_content(again)
    return True


def _has_content(file: Any) -> bool:
    return Reader(file, False, None, None).readinto(bytearray(1)) > 0
