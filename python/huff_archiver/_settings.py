"""Checking the arguments that say how to compress, and what a file may copy from."""

from __future__ import annotations

import operator
import os
from typing import Any, NamedTuple, SupportsIndex

from ._level import resolve_level
from ._native import Base
from ._order import warn_if_column_major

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
    warn_if_column_major(base=base)
    return Base.of_path(base) if _is_path(base) else Base.of_buffer(base)


def refuse_to_overwrite(base: Any, file: Any) -> None:
    if not _is_path(base) or not isinstance(file, str | bytes | os.PathLike):
        return
    if os.path.exists(file) and os.path.samefile(file, base):
        raise ValueError("the file to write is the base, which reading it would need")


def _resolve_window(long: SupportsIndex) -> int:
    """Return the bytes that far repeats may reach back, or 0."""
    window = _DEFAULT_WINDOW if long is True else operator.index(long)
    if window in _POWERS:
        return 1 << window
    if window and window not in _WINDOWS:
        raise ValueError(f"long must be a bool, or a window of 1 KiB to 16 GiB, not {window}")
    return window


def _is_path(base: object) -> bool:
    return isinstance(base, str | os.PathLike)
