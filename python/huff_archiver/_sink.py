"""Passing compressed bytes to any object that has `write`, each byte exactly once."""

import errno
import io
import operator
from typing import Any

from ._descriptor import DescriptorWatch, can_watch


class Sink:
    """After any exception from `send`, nobody knows how much the file has taken."""

    def __init__(self, file: Any) -> None:
        # The first write may be at exit, where nobody would see it fail.
        if isinstance(file, io.TextIOBase):
            raise TypeError("file must be binary, and this one takes text")
        if isinstance(file, io.IOBase) and file.closed:
            raise ValueError("I/O operation on closed file")
        # Other classes often leave `writable` out, and write all the same.
        if isinstance(file, io.FileIO | io.BufferedReader) and not file.writable():
            raise io.UnsupportedOperation("the file is not open for writing")
        self._file = file
        self._gives_counts = self._has_written = False
        self._watch: DescriptorWatch | None = None
        # What a file that would block has not taken yet.
        self.unsent = b""

    def send(self, data: bytes) -> None:
        if self._watch and self._watch.has_changed(self._has_written):
            raise OSError(
                "something wrote to the .huf file through fileno(), which does not compress, "
                "so the file is damaged; pass such data to write()"
            )
        self.unsent += data
        if self.unsent:
            self._has_written = True
            self._write_unsent()
            if self._watch:
                self.flush()
                self._watch.remember()

    def flush(self) -> None:
        if hasattr(self._file, "flush"):
            self._file.flush()

    def fileno(self, position: int) -> int:
        """Return the descriptor, and watch it from now on. `position` is that in the original."""
        descriptor = int(self._file.fileno())
        if self._watch is None and can_watch(descriptor):
            self.flush()
            self._watch = DescriptorWatch(descriptor, position)
        elif self._watch and not self._watch.has_changed(self._has_written):
            self._watch.sample_at(position)
        return descriptor

    def stop_watching(self) -> None:
        watch, self._watch = self._watch, None
        if watch:
            watch.close()

    def _write_unsent(self) -> None:
        while self.unsent:
            try:
                count = self._count(self._file.write(self.unsent))
            except BlockingIOError as error:
                if not hasattr(error, "characters_written"):
                    raise
                self.unsent = self.unsent[error.characters_written :]
                return
            self.unsent = self.unsent[count:]

    def _count(self, returned: Any) -> int:
        """How many bytes a `write` took, by what it has returned."""
        if returned is None and isinstance(self._file, io.RawIOBase):
            raise would_block()
        if returned is None and self._gives_counts:
            raise OSError("the file's write returned None, so it may have taken nothing")
        if hasattr(returned, "__await__"):
            raise TypeError("the file's write is asynchronous")
        if returned is True or not hasattr(returned, "__index__"):
            # Many objects take it all, and do not count.
            return len(self.unsent)
        count = operator.index(returned)
        if count <= 0:
            raise OSError(f"the file's write returned {returned!r} for {len(self.unsent)} bytes")
        self._gives_counts = True
        return count


def would_block() -> BlockingIOError:
    """The error of a call that has taken no bytes, and can be made again."""
    return BlockingIOError(errno.EAGAIN, "the file is not ready to be written", 0)
