"""Noticing writes that go round the compression, through the descriptor that `fileno` gave."""

import contextlib
import os
import stat
import sys
from typing import NamedTuple

# Enough that other bytes are unlikely to equal them.
_SAMPLE_SIZE = 64


class _State(NamedTuple):
    offset: int
    size: int
    sample: bytes


def can_watch(descriptor: int) -> bool:
    """A write to a pipe or a socket leaves no trace."""
    return stat.S_ISREG(os.fstat(descriptor).st_mode)


class DescriptorWatch:
    """Compares a regular file with how it was after our own last write."""

    def __init__(self, descriptor: int, position: int) -> None:
        self._descriptor, self._position = descriptor, position
        # Kept until the end, since closing any descriptor of a file drops the process's locks.
        self._for_reading: int | None = None
        self.remember()

    def remember(self) -> None:
        self._state = self._look()

    def sample_at(self, position: int) -> None:
        """NumPy's `tofile` writes where `tell` says, and then puts the offset back.

        If that is inside the file, only the bytes there show it.
        """
        self._position = position
        self._state = self._state._replace(sample=self._sample(self._state.size))

    def has_changed(self, has_written: bool) -> bool:
        now = self._look()
        # Until we write, the file may be emptied, and others may append files of their own.
        if not has_written and (now.size < self._state.size or _appends(self._descriptor)):
            return now.offset != self._state.offset
        return now != self._state

    def close(self) -> None:
        if self._for_reading is not None:
            os.close(self._for_reading)

    def _look(self) -> _State:
        size = os.fstat(self._descriptor).st_size
        return _State(os.lseek(self._descriptor, 0, os.SEEK_CUR), size, self._sample(size))

    def _sample(self, size: int) -> bytes:
        if sys.platform == "linux" and self._position < size and not _appends(self._descriptor):
            with contextlib.suppress(OSError):
                if self._for_reading is None:
                    self._for_reading = os.open(f"/proc/self/fd/{self._descriptor}", os.O_RDONLY)
                return os.pread(self._for_reading, _SAMPLE_SIZE, self._position)
        return b""


def _appends(descriptor: int) -> bool:
    if sys.platform == "win32":
        return False
    import fcntl

    return bool(fcntl.fcntl(descriptor, fcntl.F_GETFL) & os.O_APPEND)
