"""Checking the arguments that say how to compress, and what a file may copy from."""

from __future__ import annotations

import operator
import os
from typing import Any, NamedTuple, SupportsIndex

from ._level import resolve_level
from ._native import Base
from ._order import warn_if_column_major
from ._paths import local_path

_DEFAULT_WINDOW = 1 << 30
_WINDOWS = range(1 << 10, (16 << 30) + 1)
# As at the shell and in zstd, these stand for powers of two.
_POWERS = range(10, 32)


class Settings(NamedTuple):
    level: int
    extreme: bool
    threads: int
    base: Base | None
    window: int


def resolve_settings(
    level: SupportsIndex, extreme: bool, threads: int, base: Any, long: SupportsIndex
) -> Settings:
    window = _resolve_window(long)
    return Settings(resolve_level(level), bool(extreme), threads, open_base(base), window)


def open_base(base: Any) -> Base | None:
    """Bytes are the base itself, and never a path."""
    if base is None:
        return None
    if not isinstance(base, str | os.PathLike):
        warn_if_column_major(base=base)
        return Base.of_buffer(base)
    if (path := local_path(base)) is not None:
        return Base.of_path(path)
    return Base.of_buffer(_read_whole(base))


def refuse_to_overwrite(base: Any, file: Any) -> None:
    base_path = None if isinstance(base, bytes) else local_path(base)
    path = local_path(file)
    if base_path and path and os.path.exists(path) and os.path.samefile(path, base_path):
        raise ValueError("the file to write is the base, which reading it would need")


def _resolve_window(long: SupportsIndex) -> int:
    """Return the bytes that far repeats may reach back, or 0."""
    window = _DEFAULT_WINDOW if long is True else operator.index(long)
    if window in _POWERS:
        return 1 << window
    if window and window not in _WINDOWS:
        raise ValueError(f"long must be a bool, or a window of 1 KiB to 16 GiB, not {window}")
    return window


def _read_whole(file: Any) -> Any:
    """All of it, as its path would have given, wherever it stands."""
    position = file.tell()
    file.seek(0)
    try:
        return file.read()
    finally:
        file.seek(position)
