"""Reading tensors from a .safetensors.huf file, and decoding only the blocks that hold them."""

from __future__ import annotations

import functools
import operator
import os
import threading
from typing import TYPE_CHECKING, Any, Self

from ._allocation import read_range
from ._native import Base, Ranges
from ._paths import is_open_file, local_path
from ._settings import open_base
from ._tensor_header import DTYPES, Entry, SafetensorError, read_header

if TYPE_CHECKING:
    from ._memory import BaseData

__all__ = ["SafetensorError", "TensorSlice", "safe_open"]


class safe_open:
    """As `safetensors.safe_open`, for the frameworks "np" and "pt". Threads can share one.

    `base` is the one that the file was compressed against, as a path or a buffer.
    """

    def __init__(
        self,
        filename: str | os.PathLike[str],
        framework: str = "np",
        device: str | int | None = "cpu",
        *,
        backend: str = "mmap",
        base: BaseData = None,
    ) -> None:
        # Either is taken, and neither applies: compressed bytes cannot be mapped as tensors.
        if backend not in ("mmap", "pread"):
            raise SafetensorError(f"backend must be 'mmap' or 'pread', not {backend!r}")
        device = "cpu" if device is None else device
        if framework not in ("np", "numpy", "pt", "torch", "pytorch"):
            raise SafetensorError(f"framework must be 'np' or 'pt', not {framework!r}")
        self._is_numpy = framework in ("np", "numpy")
        if self._is_numpy and device != "cpu":
            raise SafetensorError(f"NumPy has no device {device!r}")
        self._device = device
        ranges = _open_ranges(filename, open_base(base))
        self._entries, self._metadata = read_header(ranges)
        self._ranges: Ranges | None = ranges

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._ranges = None

    def keys(self) -> list[str]:
        """The names of the tensors, sorted."""
        return sorted(self._entries)

    def offset_keys(self) -> list[str]:
        """The names in the order of their bytes."""
        return list(self._entries)

    def metadata(self) -> dict[str, str] | None:
        return None if self._metadata is None else dict(self._metadata)

    def get_tensor(self, name: str) -> Any:
        return self._load(self._find(name))

    def get_tensors(self) -> dict[str, Any]:
        return {name: self.get_tensor(name) for name in self._entries}

    def get_slice(self, name: str) -> TensorSlice:
        """A tensor that is not read until it is indexed."""
        return TensorSlice(self, self._find(name))

    def _find(self, name: str) -> Entry:
        if name not in self._entries:
            raise SafetensorError(f"the file has no tensor {name!r}")
        return self._entries[name]

    def _load(self, entry: Entry) -> Any:
        ranges = self._ranges
        if ranges is None:
            raise SafetensorError("the file is closed")
        if entry.dtype not in DTYPES:
            raise SafetensorError(f"tensors of the type {entry.dtype} are not supported")
        if self._is_numpy:
            return _load_array(ranges, entry)
        return _load_torch(ranges, entry).to(self._device)


class TensorSlice:
    """Indexing this decodes only the part of the first axis that is asked for."""

    def __init__(self, file: safe_open, entry: Entry) -> None:
        self._file, self._entry = file, entry

    def get_shape(self) -> list[int]:
        return list(self._entry.shape)

    def get_dtype(self) -> str:
        return self._entry.dtype

    def __getitem__(self, index: Any) -> Any:
        entry, index = _narrowed(self._entry, index)
        loaded = self._file._load(entry)
        # `save` takes an array's memory as it lies, and a view would keep all that was decoded.
        part = loaded[index]
        if self._file._is_numpy:
            import numpy

            is_all = part.ndim > 0 and part.size == loaded.size and part.flags.c_contiguous
            return part if is_all else numpy.array(part, order="C")
        import torch

        is_all = part.numel() == loaded.numel() and part.is_contiguous()
        return part if is_all else part.clone(memory_format=torch.contiguous_format)


def _open_ranges(file: Any, base: Base | None) -> Ranges:
    if not is_open_file(file) or local_path(file) is not None:
        return Ranges.of_path(file, base)
    lock = threading.Lock()

    def fetch(start: int, end: int) -> Any:
        with lock:
            file.seek(start)
            return file.read(end - start)

    file.seek(0, os.SEEK_END)
    return Ranges.of_function(fetch, file.tell(), base)


def _narrowed(entry: Entry, index: Any) -> tuple[Entry, Any]:
    """Return the rows that an index touches, and the index that picks the same from those."""
    first, *rest = index if isinstance(index, tuple) and index else (index,)
    rows = range(entry.shape[0] if entry.shape else 0)
    if rows and isinstance(first, slice):
        wanted, first = rows[first], slice(None, None, first.step)
    elif rows and (number := _as_row(first)) is not None:
        if not -len(rows) <= number < len(rows):
            raise IndexError(f"index {number} is out of range for an axis of {len(rows)}")
        wanted, first = rows[number:][:1], 0
    else:
        return entry, index
    low, high = (min(wanted[0], wanted[-1]), max(wanted[0], wanted[-1]) + 1) if wanted else (0, 0)
    row = (entry.end - entry.start) // len(rows)
    shape = (high - low, *entry.shape[1:])
    part = Entry(entry.dtype, shape, entry.start + low * row, entry.start + high * row)
    return part, (first, *rest)


def _as_row(index: Any) -> int | None:
    """The number of the row, if the index is any kind of integer, and not a mask or an array."""
    if isinstance(index, bool) or getattr(index, "ndim", 0) != 0:
        return None
    try:
        return operator.index(index)
    except TypeError:
        return None


def _load_array(ranges: Ranges, entry: Entry) -> Any:
    import numpy

    dtype, size = _numpy_dtype(entry.dtype), entry.end - entry.start
    return read_range(ranges, entry.start, size, lambda: numpy.empty(entry.shape, dtype))


@functools.cache
def _numpy_dtype(code: str) -> Any:
    import numpy

    name = DTYPES[code][1]
    if not name.startswith(("bfloat", "float8")):
        return numpy.dtype(name).newbyteorder("<")
    try:
        import ml_dtypes
    except ImportError as error:
        raise ImportError(f"NumPy needs the package ml_dtypes for {name}") from error
    return numpy.dtype(getattr(ml_dtypes, name))


def _load_torch(ranges: Ranges, entry: Entry) -> Any:
    import torch

    dtype = getattr(torch, DTYPES[entry.dtype][1])
    size = entry.end - entry.start
    if size == 0:
        return torch.empty(entry.shape, dtype=dtype)
    data = read_range(ranges, entry.start, size, lambda: bytearray(size))
    return torch.frombuffer(data, dtype=dtype).reshape(entry.shape)
