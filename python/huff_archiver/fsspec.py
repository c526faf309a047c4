"""huff as one of fsspec's compressions."""

from typing import Any

import fsspec.compression

from ._file import HuffFile


def register() -> None:
    """Let `fsspec.open` take `compression="huff"`, and infer that from the suffix .huf."""
    fsspec.compression.register_compression("huff", _wrap, "huf", force=True)


def _wrap(file: Any, mode: str = "rb", **options: Any) -> HuffFile:
    return HuffFile(file, mode, **options)
