"""The numcodecs codec "huff", which Zarr's format 2 also uses. Each chunk is a .huf file."""

from typing import Any, Self, SupportsIndex

import numpy
from numcodecs.abc import Codec

from ._level import DEFAULT_LEVEL, UNSTATED_LEVEL, resolve_level
from ._memory import compress, decompress
from ._native import is_column_major, size_of


class Huff(Codec):  # type: ignore[misc]
    codec_id = "huff"

    def __init__(self, level: SupportsIndex = DEFAULT_LEVEL) -> None:
        self.level = resolve_level(level)

    @classmethod
    def from_config(cls, config: dict[str, Any]) -> Self:
        return cls(**{"level": UNSTATED_LEVEL, **config})

    def encode(self, buf: Any) -> bytes:
        return compress(_in_memory_order(buf), self.level)

    def decode(self, buf: Any, out: Any = None) -> Any:
        buf = _in_memory_order(buf)
        if out is None:
            return decompress(buf)
        size = decompress(buf, out=_in_memory_order(out))
        if size != size_of(out):
            raise ValueError(f"the chunk has {size} bytes, but out has {size_of(out)}")
        return out


def _in_memory_order(buffer: Any) -> Any:
    """A codec is meant to take memory as it lies, and its caller records the order."""
    return numpy.asarray(buffer).T if is_column_major(buffer) else buffer
