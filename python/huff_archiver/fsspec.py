"""huff as one of fsspec's compressions."""

import io
from typing import Any

import fsspec.compression

from ._file import HuffFile


def register() -> None:
    """Let `fsspec.open` take `compression="huff"`, and infer that from the suffix .huf."""
    fsspec.compression.register_compression("huff", _wrap, "huf", force=True)


def _wrap(file: Any, mode: str = "rb", **options: Any) -> HuffFile:
    wrapper = HuffFile(file, mode, **options)
    # `fs.open` gives out only the wrapper, and an object store uploads only when its file is
    # closed. A plain BytesIO is the caller's own, and closing it would lose what it holds.
    if wrapper.writable() and type(file) is not io.BytesIO and hasattr(file, "close"):
        wrapper._owned.callback(file.close)
    return wrapper
