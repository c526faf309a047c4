"""The Zarr 3 codec "huff". Each chunk is a .huf file."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

from zarr.abc.codec import BytesBytesCodec
from zarr.core.array_spec import ArraySpec
from zarr.core.buffer import Buffer
from zarr.core.common import JSON, parse_named_configuration

from ._level import DEFAULT_LEVEL, UNSTATED_LEVEL, resolve_level
from ._memory import compress, decompress


@dataclass(frozen=True)
class HuffCodec(BytesBytesCodec):
    level: int = DEFAULT_LEVEL

    is_fixed_size = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "level", resolve_level(self.level))

    @classmethod
    def from_dict(cls, data: dict[str, JSON]) -> Self:
        _, configuration = parse_named_configuration(data, "huff", require_configuration=False)
        settings: dict[str, Any] = {"level": UNSTATED_LEVEL, **(configuration or {})}
        return cls(**settings)

    def to_dict(self) -> dict[str, JSON]:
        return {"name": "huff", "configuration": {"level": self.level}}

    def compute_encoded_size(self, input_byte_length: int, chunk_spec: ArraySpec) -> int:
        raise NotImplementedError("the size of a compressed chunk depends on its content")

    async def _encode_single(self, chunk_data: Buffer, chunk_spec: ArraySpec) -> Buffer:
        return await _on_thread(lambda data: compress(data, self.level), chunk_data, chunk_spec)

    async def _decode_single(self, chunk_data: Buffer, chunk_spec: ArraySpec) -> Buffer:
        return await _on_thread(decompress, chunk_data, chunk_spec)


async def _on_thread(code: Callable[[Any], bytes], chunk: Buffer, spec: ArraySpec) -> Buffer:
    return spec.prototype.buffer.from_bytes(await asyncio.to_thread(code, chunk.as_numpy_array()))
