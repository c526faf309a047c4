"""Compressing and decompressing in memory."""

from __future__ import annotations

import io
import os
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Protocol, SupportsIndex, TypeAlias, overload

from . import _native
from ._allocation import allocate
from ._level import DEFAULT_LEVEL
from ._order import warn_if_column_major
from ._settings import open_base, resolve_settings

if TYPE_CHECKING:
    from typing_extensions import Buffer

    class _Array(Protocol):
        """NumPy declares its arrays to be buffers only from Python 3.12 on."""

        @property
        def __array_interface__(self) -> dict[str, Any]: ...

    Data: TypeAlias = Buffer | _Array
    BaseData: TypeAlias = Data | str | os.PathLike[str] | None


@overload
def compress(
    data: Data,
    level: SupportsIndex = ...,
    *,
    threads: int = ...,
    out: None = None,
    base: BaseData = ...,
    long: SupportsIndex = ...,
    extreme: bool = ...,
) -> bytes: ...
@overload
def compress(
    data: Data,
    level: SupportsIndex = ...,
    *,
    threads: int = ...,
    out: Data,
    base: BaseData = ...,
    long: SupportsIndex = ...,
    extreme: bool = ...,
) -> int: ...
def compress(
    data: Any,
    level: SupportsIndex = DEFAULT_LEVEL,
    *,
    threads: int = 1,
    out: Any = None,
    base: BaseData = None,
    long: SupportsIndex = False,
    extreme: bool = False,
) -> bytes | int:
    """Return a .huf file that holds the bytes of any contiguous buffer, in their order in memory.

    A column-major array draws a warning, since the file does not record that order.

    Level 0 is the fastest, 9 the smallest and -1 the default. `threads=0` uses every core. With
    `out`, the file is written there and its size is returned; `max_compressed_size` bytes are
    always enough.

    `base` is an older version, as a buffer or a path, and only what differs from it is stored.
    `long=True` also finds repeats that are up to 1 GiB apart, and a number sets that distance.
    `extreme=True` goes beyond level 9, whatever the level is.

    The GIL is released, so no other thread may change any buffer during the call.
    """
    warn_if_column_major(data=data, out=out)
    settings = resolve_settings(level, extreme, threads, base, long)
    if out is not None:
        return _native.compress_into(data, out, settings)
    room = _room(_native.max_compressed_size(_native.size_of(data), long=settings.window > 0))
    return _filled(room, lambda out: _native.compress_into(data, out, settings))


@overload
def decompress(
    data: Data,
    *,
    threads: int = ...,
    max_output: int | None = ...,
    out: None = None,
    base: BaseData = ...,
) -> bytes: ...
@overload
def decompress(
    data: Data, *, threads: int = ..., max_output: int | None = ..., out: Data, base: BaseData = ...
) -> int: ...
def decompress(
    data: Any,
    *,
    threads: int = 1,
    max_output: int | None = None,
    out: Any = None,
    base: BaseData = None,
) -> bytes | int:
    """Return the original of a .huf file, or of several joined.

    With `out`, it is written there and its size is returned. Damage raises `HuffError`, and so does
    an original of over `max_output` bytes. Set that for data that you do not trust. `base` is the
    one that it was compressed against, if any.

    The GIL is released, so no other thread may change any buffer during the call.
    """
    warn_if_column_major(data=data, out=out)
    opened = open_base(base)
    if out is not None:
        return _native.decompress_into(data, out, threads, max_output, opened)
    size = _native.original_size(data, max_output)
    room = allocate(
        lambda: _room(size),
        size,
        _native.size_of(data),
        lambda count: _native.verify(data, count, opened),
    )
    return _filled(
        room, lambda out: _native.decompress_into(data, out, threads, max_output, opened)
    )


def original_size(data: Data) -> int:
    """Return the size that `decompress` would give, from the headers alone."""
    warn_if_column_major(data=data)
    return _native.original_size(data, None)


def _room(size: int) -> io.BytesIO:
    # The stable C API cannot shrink a bytes object. A BytesIO that is its only owner does, in
    # place, and pages that were never written are never paid for.
    return io.BytesIO(bytes(size))


def _filled(result: io.BytesIO, fill: Callable[[memoryview], int]) -> bytes:
    with result.getbuffer() as view:
        _native.prefer_huge_pages(view)
        size = fill(view)
    result.truncate(size)
    return result.getvalue()
