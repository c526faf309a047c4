"""The streams under a `HuffFile` that is being read.

A read can stall: the file ends too soon, as a log does while it is being written, or its source is
not ready. The call then raises and takes nothing, so that it can be made again.
"""

from __future__ import annotations

import io
from threading import get_ident
from typing import TYPE_CHECKING, Any

from . import _native
from ._positional import by_position

if TYPE_CHECKING:
    from typing_extensions import Buffer

# As large as any block, so that each is decoded straight to where it is wanted.
PIECE = 4 << 20
_BUFFER_SIZE = 64 << 10

# The errors after which the decoder can go on.
STALLS = (_native.TruncatedError, BlockingIOError, TimeoutError)


def seek_target(offset: int, whence: int, position: int) -> int:
    if whence not in (io.SEEK_SET, io.SEEK_CUR):
        raise ValueError(f"cannot seek with whence {whence} in this file")
    return offset + (position if whence == io.SEEK_CUR else 0)


class RawReader(io.RawIOBase):
    """It reports a stall as an end, since `io` drops what it has gathered if a read raises."""

    def __init__(self, file: Any, max_output: int | None, base: _native.Base | None) -> None:
        self._can_seek = file.seekable() if hasattr(file, "seekable") else hasattr(file, "seek")
        self._decoder = _native.Reader(by_position(file), bool(self._can_seek), max_output, base)
        self._position = 0
        # The decoder stands at `_decoded`, and `_kept` has the bytes just before that.
        self._decoded = 0
        self._kept = bytearray()
        # A seek that fails leaves the decoder anywhere.
        self._is_lost = False
        # How many bytes are kept after they have been read.
        self.history_size = 0
        # By thread, the error that its call has yet to raise.
        self.stalls: dict[int, OSError] = {}

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._position

    def readinto(self, buffer: Buffer, /) -> int:
        # The file may have grown, but nobody reads on until what was gathered has been put back.
        if pending := list(self.stalls.values()):
            self.stalls[get_ident()] = pending[0]
            return 0
        view = memoryview(buffer)
        if ahead := self._decoded - self._position:
            start, count = len(self._kept) - ahead, min(ahead, len(view))
            view[:count] = self._kept[start : start + count]
        else:
            count = self._decode(view)
        self._position += count
        return count

    def readall(self) -> bytes:
        whole, piece = io.BytesIO(), memoryview(bytearray(PIECE))
        while count := self.readinto(piece):
            whole.write(piece[:count])
        return whole.getvalue()

    def unread(self, data: bytes) -> None:
        """Take back the bytes that were read last before a stall."""
        self._position -= len(data)
        if len(data) > len(self._kept):
            self._kept = bytearray(data)

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        if whence == io.SEEK_END and self._can_seek:
            self._is_lost = True
            offset, whence = self._decoder.size() + offset, io.SEEK_SET
        # As with gzip, a seek before the start goes to the start.
        target = max(0, seek_target(offset, whence, self._position))
        if self._decoded - len(self._kept) <= target < self._decoded:
            self._position = target
        elif self._can_seek:
            self._move_decoder(target)
            if target != self._decoded:
                self._kept.clear()
            self._position = self._decoded = target
        elif target < self._position:
            raise io.UnsupportedOperation("cannot seek backwards in a stream that cannot")
        while self._position < target and self.read(min(target - self._position, PIECE)):
            pass
        return self._position

    def _decode(self, view: memoryview) -> int:
        try:
            if self._is_lost:
                self._move_decoder(self._decoded)
            count = self._decoder.readinto(view)
        except STALLS as error:
            self.stalls[get_ident()] = error
            return 0
        except BaseException:
            # Only a seek that reaches the decoder recovers from this.
            self._kept.clear()
            raise
        self._decoded += count
        self._kept += view[max(0, count - self.history_size) : count]
        del self._kept[: max(0, len(self._kept) - self.history_size)]
        return count

    def _move_decoder(self, target: int) -> None:
        self._is_lost = True
        try:
            self._decoder.seek(target)
        except _native.TruncatedError:
            if target == 0:
                raise
            # A seek looks for the byte at the target, which may be the first that is yet to come.
            self._decoder.seek(target - 1)
            self._decoder.readinto(bytearray(1))
        self._is_lost = False


class Reader(io.BufferedReader):
    """After each read or seek, the caller must use `whole`, or else `has_stalled` and `undo`."""

    __slots__ = ("_stalls",)
    raw: RawReader

    def __init__(self, file: Any, max_output: int | None, base: _native.Base | None) -> None:
        super().__init__(RawReader(file, max_output, base), _BUFFER_SIZE)
        self._stalls = self.raw.stalls

    def whole(self, data: bytes) -> bytes:
        """Return what a call has read, unless it has stalled."""
        # The first test saves a call for each line.
        if self._stalls and self.has_stalled():
            raise self.undo(data)
        return data

    def has_stalled(self) -> bool:
        return get_ident() in self._stalls

    def undo(self, partial: bytes) -> OSError:
        """Put back what a call has read before it stalled, and return the error to raise."""
        self.raw.unread(partial)
        # `io` remembers the position underneath, and this makes it ask again.
        self.tell()
        return self._stalls.pop(get_ident())
