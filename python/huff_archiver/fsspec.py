"""huff as one of fsspec's compressions."""

import copyreg
import io
from collections.abc import Callable
from typing import Any

import fsspec.compression
from fsspec.core import OpenFile

from ._file import HuffFile


def register() -> None:
    """Let `fsspec.open` take `compression="huff"`, and infer that from the suffix .huf."""
    fsspec.compression.register_compression("huff", _wrap, "huf", force=True)
    copyreg.pickle(OpenFile, _reduce)


def _register_with_dask(_sizeof: object) -> None:
    """An entry point, of the only kind that Dask loads in every client and every worker."""
    register()


def _reduce(file: OpenFile) -> Any:
    """An OpenFile names its compression, which the process that unpickles it must know."""
    parts = file.__reduce__()
    return (_register_and_build, parts) if file.compression == "huff" else parts


def _register_and_build(build: Callable[..., OpenFile], arguments: tuple[Any, ...]) -> OpenFile:
    register()
    return build(*arguments)


def _wrap(file: Any, mode: str = "rb", **options: Any) -> HuffFile:
    wrapper = HuffFile(file, mode, **options)
    # `fs.open` gives out only the wrapper, and an object store uploads only when its file is
    # closed. A plain BytesIO is the caller's own, and closing it would lose what it holds.
    if wrapper.writable() and type(file) is not io.BytesIO and hasattr(file, "close"):
        wrapper._owned.callback(file.close)
    return wrapper
