"""The HDF5 filter, for h5py. Importing this module is enough to read datasets that use it."""

from __future__ import annotations

import ctypes
from collections.abc import Iterator, Mapping
from typing import Any, SupportsIndex

import h5py

from . import _native
from ._level import DEFAULT_LEVEL, resolve_level

__all__ = ["FILTER_ID", "Huff"]

# It is from the private range, so another filter may have it too.
FILTER_ID = 35144


class Huff(Mapping[str, Any]):
    """The arguments for `create_dataset(..., **Huff(level=3))`. Leave `shuffle` off."""

    def __init__(self, level: SupportsIndex = DEFAULT_LEVEL) -> None:
        self._arguments = {"compression": FILTER_ID, "compression_opts": (resolve_level(level),)}

    def __getitem__(self, key: str) -> Any:
        return self._arguments[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._arguments)

    def __len__(self) -> int:
        return len(self._arguments)


def _register() -> None:
    # The native module is the plugin too. It goes through h5py, which has an HDF5 of its own.
    describe = ctypes.CDLL(_native.__file__).H5PLget_plugin_info
    describe.restype = ctypes.c_void_p
    h5py.h5z.register_filter(describe())


_register()
