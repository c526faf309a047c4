"""A lazy Dask array over one large .huf file."""

from __future__ import annotations

import functools
import math
import operator
import os
from collections.abc import Sequence
from typing import Any

import dask.array
import dask.config
import fsspec
import numpy
from dask.base import tokenize
from dask.utils import parse_bytes
from numpy.typing import DTypeLike, NDArray

from ._native import Ranges

__all__ = ["read_array"]


def read_array(
    url: str | os.PathLike[str],
    dtype: DTypeLike,
    shape: int | Sequence[int],
    offset: int = 0,
    *,
    chunk_size: int | str | None = None,
    storage_options: dict[str, Any] | None = None,
) -> dask.array.Array:
    """Return the array in C order that starts at the byte `offset` of a .huf file's original.

    Each task fetches and decodes only its own range, through fsspec with `storage_options`. A
    chunk has up to `chunk_size` bytes, such as "64MiB". The default, "auto", is Dask's
    array.chunk-size, and -1 makes one chunk.
    """
    dtype, offset = numpy.dtype(dtype), operator.index(offset)
    shape = tuple(int(length) for length in numpy.atleast_1d(shape))
    # As in NumPy, the shape of a dtype becomes the last axes.
    while dtype.subdtype is not None:
        dtype, shape = dtype.base, shape + dtype.shape
    if offset < 0 or any(length < 0 for length in shape):
        raise ValueError("the offset and the shape cannot be negative")
    if dtype.hasobject or dtype.itemsize == 0:
        raise ValueError(f"a file cannot hold an array of {dtype}")
    files, path = fsspec.core.url_to_fs(url, **(storage_options or {}))
    info = files.info(path)
    if info.get("size") is None:
        raise OSError(f"{url}: its size is not known, so its index cannot be found")
    source = (files, path, info["size"])
    end, size = offset + math.prod(shape) * dtype.itemsize, _open(*source).size()
    if end > size:
        raise ValueError(f"{url}: the array would end at byte {end}, but the original has {size}")

    if not chunk_size or chunk_size == "auto":
        chunk_size = dask.config.get("array.chunk-size")
    most_bytes = parse_bytes(chunk_size) if isinstance(chunk_size, str) else int(chunk_size)
    chunks = _contiguous_chunks(shape, (size if most_bytes == -1 else most_bytes) // dtype.itemsize)
    array: dask.array.Array = dask.array.map_blocks(
        functools.partial(_read_chunk, source, dtype, offset),
        chunks=dask.array.core.normalize_chunks(chunks, shape),
        meta=numpy.empty((0,) * len(shape), dtype),
        dtype=dtype,
        name="read-huff-" + tokenize(files, path, info, dtype, shape, offset, chunks),
    )
    return array


def _contiguous_chunks(shape: tuple[int, ...], most_items: int) -> tuple[int, ...]:
    """The last axes whole, then one cut, then ones: so each chunk is one range of bytes."""
    chunks = []
    for length in reversed(shape):
        chunks.append(max(1, min(length, most_items)))
        most_items //= max(1, length)
    return tuple(reversed(chunks))


def _open(files: Any, path: str, size: int) -> Ranges:
    return Ranges.of_function(lambda start, end: files.cat_file(path, start=start, end=end), size)


def _read_chunk(
    source: tuple[Any, str, int], dtype: numpy.dtype[Any], offset: int, block_info: Any = None
) -> NDArray[Any]:
    place, first = block_info[None], 0
    for (start, _), length in zip(place["array-location"], place["shape"], strict=True):
        first = first * length + start
    chunk: Any = numpy.empty(place["chunk-shape"], dtype)
    _open(*source).readinto(chunk, offset + first * dtype.itemsize)
    return numpy.asarray(chunk)
