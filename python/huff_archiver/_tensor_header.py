"""The header of a .safetensors file: its size in eight bytes, and then JSON."""

import json
import math
from dataclasses import dataclass
from typing import Any, TypeGuard

from ._allocation import read_range
from ._native import Ranges

# The limit that the safetensors package sets.
MAX_HEADER = 100_000_000
_LENGTH_FIELD = 8

# Each type's bytes, and the name that NumPy or ml_dtypes, and torch too, have for it.
DTYPES = {
    "BOOL": (1, "bool"),
    "U8": (1, "uint8"),
    "I8": (1, "int8"),
    "F8_E4M3": (1, "float8_e4m3fn"),
    "F8_E5M2": (1, "float8_e5m2"),
    "F8_E4M3FNUZ": (1, "float8_e4m3fnuz"),
    "F8_E5M2FNUZ": (1, "float8_e5m2fnuz"),
    "F8_E8M0": (1, "float8_e8m0fnu"),
    "U16": (2, "uint16"),
    "I16": (2, "int16"),
    "F16": (2, "float16"),
    "BF16": (2, "bfloat16"),
    "U32": (4, "uint32"),
    "I32": (4, "int32"),
    "F32": (4, "float32"),
    "U64": (8, "uint64"),
    "I64": (8, "int64"),
    "F64": (8, "float64"),
    "C64": (8, "complex64"),
}


class SafetensorError(ValueError):
    """The original is not a valid .safetensors file, or lacks what was asked of it."""

    __module__ = "huff_archiver.safetensors"


@dataclass(slots=True)
class Entry:
    dtype: str
    shape: tuple[int, ...]
    # Where its bytes lie in the original.
    start: int
    end: int


def read_header(ranges: Ranges) -> tuple[dict[str, Entry], dict[str, str] | None]:
    """Return the tensors in the order of their bytes, and the metadata."""
    size, field = ranges.size(), bytearray(_LENGTH_FIELD)
    _require(size >= len(field), f"the file has only {size} bytes")
    ranges.readinto(field, 0)
    length = int.from_bytes(field, "little")
    room = min(MAX_HEADER, size - len(field))
    _require(length <= room, f"it claims {length} bytes, and can have at most {room}")
    text = read_range(ranges, len(field), length, lambda: bytearray(length))
    try:
        header = json.loads(text.decode())
    except (ValueError, RecursionError) as error:
        raise _invalid(f"it is not JSON: {error}") from None
    _require(isinstance(header, dict), "it is not a JSON object")

    metadata = header.pop("__metadata__", None)
    is_text = isinstance(metadata, dict) and all(isinstance(v, str) for v in metadata.values())
    _require(metadata is None or is_text, "its metadata must map names to strings")
    end = len(field) + length
    entries = [(name, _entry(name, fields, end)) for name, fields in header.items()]
    entries.sort(key=lambda named: (named[1].start, named[1].end))
    for name, entry in entries:
        if entry.start != end:
            raise _invalid(f"tensor {name!r} does not start where the one before ends")
        end = entry.end
    _require(end == size, f"the tensors end at byte {end}, but the file has {size}")
    return dict(entries), metadata


def _entry(name: str, fields: Any, base: int) -> Entry:
    # This runs for thousands of tensors, so no message is made before it is needed.
    if type(fields) is not dict:
        raise _invalid(f"tensor {name!r} is not a JSON object")
    dtype, shape, offsets = fields.get("dtype"), fields.get("shape"), fields.get("data_offsets")
    if type(dtype) is not str:
        raise _invalid(f"tensor {name!r} has no dtype")
    if not _are_sizes(shape):
        raise _invalid(f"tensor {name!r} has no valid shape")
    if not _are_sizes(offsets) or len(offsets) != 2 or offsets[0] > offsets[1]:
        raise _invalid(f"tensor {name!r} has no valid data_offsets")
    start, end = offsets
    if dtype in DTYPES and end - start != math.prod(shape) * DTYPES[dtype][0]:
        raise _invalid(
            f"tensor {name!r} has {end - start} bytes, which is not what its shape takes"
        )
    return Entry(dtype, tuple(shape), base + start, base + end)


def _are_sizes(value: Any) -> TypeGuard[list[int]]:
    if type(value) is not list:
        return False
    for size in value:  # noqa: SIM110 (`all` takes several times as long)
        if type(size) is not int or not 0 <= size < 1 << 63:
            return False
    return True


def _require(holds: bool, otherwise: str) -> None:
    if not holds:
        raise _invalid(otherwise)


def _invalid(cause: str) -> SafetensorError:
    return SafetensorError(f"invalid safetensors header: {cause}")
