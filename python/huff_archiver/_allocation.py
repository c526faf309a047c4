"""Allocating for an original whose size only unverified headers state."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from ._native import Ranges
from ._reader import PIECE

# Up to here, verifying a block first would slow good input by an eighth or more.
_TRUSTED_SIZE = 32 << 20
# Beyond that, each byte of input or of verified output vouches for this many, as in the library.
# So decoding the start twice costs under 2 %.
_TRUSTED_RATIO = 64

Room = TypeVar("Room")


def allocate(
    make: Callable[[], Room], size: int, packed_size: int, verify: Callable[[int], None]
) -> Room:
    """Return `make()`, which takes `size` bytes. `verify(count)` checks the first of those."""
    if size > max(_TRUSTED_SIZE, packed_size * _TRUSTED_RATIO):
        verify(size // _TRUSTED_RATIO)
    try:
        return make()
    except MemoryError:
        # Memory is to blame only if the original really is that large.
        verify(size)
        raise


def read_range(ranges: Ranges, start: int, size: int, make: Callable[[], Any]) -> Any:
    """Return `make()`, a buffer of `size` bytes, filled from `start` on."""
    if size <= _TRUSTED_SIZE:
        room = make()
    else:
        room = allocate(make, size, ranges.packed_size(), partial(_verify_range, ranges, start))
    ranges.readinto(room, start)
    return room


def _verify_range(ranges: Ranges, start: int, size: int) -> None:
    scratch = memoryview(bytearray(PIECE))
    for done in range(0, size, PIECE):
        ranges.readinto(scratch[: size - done], start + done)
