"""Allocating for an original whose size only unverified headers state."""

from collections.abc import Callable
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

    def verify(count: int) -> None:
        scratch = memoryview(bytearray(PIECE))
        for done in range(0, count, PIECE):
            ranges.readinto(scratch[: count - done], start + done)

    room = make() if size <= _TRUSTED_SIZE else allocate(make, size, ranges.packed_size(), verify)
    ranges.readinto(room, start)
    return room
