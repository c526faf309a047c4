"""Reading local files by position, since a fork leaves two processes with one file offset."""

import io
import os
import stat
import sys
from typing import Any

# Classes that only pass reads on, with the attribute that holds their file. Any other class, even
# a subclass, may change or count the bytes, so its own `read` must be called.
_WRAPPERS = {
    ("fsspec.implementations.local", "LocalFileOpener"): "f",
    ("tempfile", "_TemporaryFileWrapper"): "file",
}

_fork_count = 0


def by_position(file: Any) -> Any:
    """Return a reader of `file` with a position of its own, or `file` if it cannot have one."""
    attribute = _WRAPPERS.get((type(file).__module__, type(file).__name__))
    inner = getattr(file, attribute, None) if attribute else file
    return _PositionalFile(inner) if hasattr(os, "pread") and _is_plain(inner) else file


def _is_plain(file: Any) -> bool:
    raw = file.raw if type(file) in (io.BufferedReader, io.BufferedRandom) else file
    return (
        type(raw) is io.FileIO
        and raw.readable()
        and raw.seekable()
        and stat.S_ISREG(os.fstat(raw.fileno()).st_mode)
    )


class _PositionalFile:
    """It moves the file too, for a caller who looks at how far that has been read."""

    def __init__(self, file: Any) -> None:
        self._file = file
        # Flushing a read buffer moves the offset by a distance, which is safe only before a fork.
        self._flush()
        self._position: int = file.tell()
        # None once it has been used.
        self._forks_at_open: int | None = _fork_count

    def tell(self) -> int:
        # Until the first read, the caller may still move the file. After a fork, so may others.
        if self._forks_at_open == _fork_count:
            self._position = self._file.tell()
        self._forks_at_open = None
        return self._position

    def seek(self, offset: int, whence: int) -> None:
        position = self.tell()
        if whence == io.SEEK_END:
            self._flush()
            offset += os.fstat(self._file.fileno()).st_size
        elif whence == io.SEEK_CUR:
            offset += position
        self._file.seek(offset)
        self._position = offset

    def read(self, size: int) -> bytes:
        self._flush()
        data = os.pread(self._file.fileno(), size, self.tell())
        self.seek(len(data), io.SEEK_CUR)
        return data

    def _flush(self) -> None:
        """A file that is open for update may hold bytes that the caller has written."""
        if type(self._file) is io.BufferedRandom:
            self._file.flush()


def _count_fork() -> None:
    global _fork_count
    _fork_count += 1


if sys.platform != "win32":
    os.register_at_fork(before=_count_fork)
