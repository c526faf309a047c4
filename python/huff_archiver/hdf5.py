"""The HDF5 filter. Importing this module is enough for h5py to read datasets that use it.

netCDF4 and PyTables each have an HDF5 of their own, which finds the filter if the environment
variable HDF5_PLUGIN_PATH has `PLUGIN_PATH` before they are imported.
"""

from __future__ import annotations

import ctypes
import os
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, SupportsIndex

from ._level import DEFAULT_LEVEL, resolve_level
from ._native import LIBRARY_PATH

try:
    import h5py
except ModuleNotFoundError:
    h5py = None

__all__ = ["FILTER_ID", "PLUGIN_PATH", "Huff"]

# It is from the private range, so another filter may have it too.
FILTER_ID = 35144

PLUGIN_PATH = os.path.dirname(LIBRARY_PATH)

if TYPE_CHECKING:
    _Filter = Mapping[str, Any]
else:
    _Filter = Mapping if h5py is None else h5py.filters.FilterRefBase


class Huff(_Filter):
    """For h5py's `create_dataset`, as `compression=Huff()` or `**Huff()`. Leave `shuffle` off."""

    filter_id = FILTER_ID

    def __init__(self, level: SupportsIndex = DEFAULT_LEVEL) -> None:
        self._arguments = {"compression": FILTER_ID, "compression_opts": (resolve_level(level),)}

    @property
    def filter_options(self) -> Any:
        return self["compression_opts"]

    def __getitem__(self, key: str) -> Any:
        return self._arguments[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._arguments)

    def __len__(self) -> int:
        return len(self._arguments)

    def __eq__(self, other: object) -> bool:
        # h5py's class would not equal a dict of the same arguments.
        return Mapping.__eq__(self, other)

    def __hash__(self) -> int:
        return hash((self.filter_id, self.filter_options))


def _register() -> None:
    # It goes through h5py, which has an HDF5 of its own.
    describe = ctypes.CDLL(LIBRARY_PATH).H5PLget_plugin_info
    describe.restype = ctypes.c_void_p
    h5py.h5z.register_filter(describe())


if h5py is not None:
    _register()
