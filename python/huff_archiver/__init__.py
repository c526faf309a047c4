"""Fast Huffman compression for arrays, model weights and files.

The submodules `dask`, `fsspec`, `numcodecs`, `safetensors` and `zarr` work with the packages of
those names, and `hdf5` with h5py. Each is imported when it is first used.
"""

import importlib
from types import ModuleType

from ._file import HuffFile, open
from ._memory import compress, decompress, original_size
from ._native import VERSION as _VERSION
from ._native import HuffError, backend, max_compressed_size

__all__ = [
    "HuffError",
    "HuffFile",
    "backend",
    "compress",
    "decompress",
    "max_compressed_size",
    "open",
    "original_size",
]
__version__ = _VERSION


def __getattr__(name: str) -> ModuleType:
    if name in ("dask", "fsspec", "hdf5", "numcodecs", "safetensors", "zarr"):
        return importlib.import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
