"""Telling a path from an open file, when both may have `__fspath__`."""

import contextlib
import os
from typing import Any, TypeAlias, TypeGuard

Path: TypeAlias = str | bytes | os.PathLike[Any]


def is_open_file(thing: object) -> bool:
    """Whether it has `__fspath__`, and yet is a file object, whose name may be a remote one."""
    if isinstance(thing, str | bytes) or not isinstance(thing, os.PathLike):
        return False
    # A `py.path.local` has `read` and `write` too, but it is something to open.
    is_to_be_opened = hasattr(thing, "open") and not hasattr(thing, "closed")
    return (hasattr(thing, "read") or hasattr(thing, "write")) and not is_to_be_opened


def is_path(thing: object) -> TypeGuard[Path]:
    return isinstance(thing, str | bytes | os.PathLike) and not is_open_file(thing)


def local_path(thing: Any) -> Any:
    """Return a path as it is, or an open file if its `__fspath__` leads to it, or else None."""
    if is_path(thing):
        return thing
    with contextlib.suppress(AttributeError, OSError):
        if is_open_file(thing) and os.path.samestat(os.fstat(thing.fileno()), os.stat(thing)):
            return thing
    return None
