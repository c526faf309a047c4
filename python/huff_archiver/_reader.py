"""The unbuffered stream under a `HuffFile` that is being read."""

from __future__ import annotations

import io
from typing import TYPE_CHECKING, Any

from . import _native

if TYPE_CHECKING:
    from typing_extensions import Buffer

# As large as any block, so that each is decoded straight to where it is wanted.
PIECE = 4 << 20


def seek_target(offset: int, whence: int, position: int) -> int:
    if whence not in (io.SEEK_SET, io.SEEK_CUR):
        raise ValueError(f"cannot seek with whence {whence} in this file")
    return offset + (position if whence == io.SEEK_CUR else 0)


class RawReader(io.RawIOBase):
    def __init__(self, file: Any, max_output: int | None, base: _native.Base | None) -> None:
        self._can_seek = file.seekable() if hasattr(file, "seekable") else hasattr(file, "seek")
        self._reader = _native.Reader(file, bool(self._can_seek), max_output, base)
        self._position = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._position

    def readinto(self, buffer: Buffer, /) -> int:
        count = self._reader.readinto(buffer)
        self._position += count
        return count

    def readall(self) -> bytes:
        whole, piece = io.BytesIO(), memoryview(bytearray(PIECE))
        while count := self.readinto(piece):
            whole.write(piece[:count])
        return whole.getvalue()

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        if whence == io.SEEK_END and self._can_seek:
            offset, whence = self._reader.size() + offset, io.SEEK_SET
        # As with gzip, a seek before the start goes to the start.
        target = max(0, seek_target(offset, whence, self._position))
        if self._can_seek:
            self._position = self._reader.seek(target)
        elif target < self._position:
            raise io.UnsupportedOperation("cannot seek backwards in a stream that cannot")
        while self._position < target and self.read(min(target - self._position, PIECE)):
            pass
        return self._position
