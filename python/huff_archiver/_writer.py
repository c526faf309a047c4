"""The stream under a `HuffFile` that is being written."""

from __future__ import annotations

import atexit
import contextlib
import io
import operator
import os
import sys
import threading
from typing import TYPE_CHECKING, Any

from ._native import Encoder, size_in_c_order
from ._reader import PIECE, seek_target
from ._settings import Settings
from ._sink import Sink, would_block

if TYPE_CHECKING:
    from typing_extensions import Buffer

# Smaller writes are gathered, since each call of the encoder gives up the GIL.
_GATHER_SIZE = 64 << 10
# Enough for a daemon thread to code a block. One that takes longer is stuck, and exit goes on.
_SECONDS_TO_WAIT_AT_EXIT = 10

# Being here also keeps the garbage collector from closing a writer's file before the writer.
_unfinished: dict[Writer, None] = {}


class Writer:
    """Threads can share one, and each write stays in one piece."""

    def __init__(self, file: Any, settings: Settings) -> None:
        self._sink = Sink(file)
        self._settings = settings
        # None after the end of a frame. A later write starts another, as in joined files.
        self._encoder: Encoder | None = Encoder(self._settings)
        self._gathered = bytearray()
        # Zero whenever a write must do more than gather, so that a small one makes a single check.
        self._room = _GATHER_SIZE
        self._position = 0
        self.position_at_fork: int | None = None
        # Reentrant, so that a signal's handler gets an error and not a deadlock.
        self._lock = threading.RLock()
        self._is_busy = self._is_exiting = self.closed = False
        self._failure: BaseException | None = None
        _unfinished[self] = None

    def tell(self) -> int:
        return self._position

    def fileno(self) -> int:
        with self._lock:
            return self._sink.fileno(self._position)

    def write(self, data: Buffer) -> int:
        size = len(data) if type(data) is bytes else size_in_c_order(data)
        with self._lock:
            if len(self._gathered) + size < self._room:
                self._gathered.extend(data)  # type: ignore[arg-type]
                self._position += size
                return size
            self._require_usable()
            # Refuse all of it or none, so that the caller knows what to write again.
            self._send_unsent()
            with self._step():
                self._encode_gathered()
                self._encode(data, size)
            self._position += size
            if self._is_exiting:
                self._make_whole()
        return size

    def seek(self, offset: int, whence: int) -> int:
        """As with gzip, a gap is filled with zeros."""
        with self._lock:
            target = seek_target(operator.index(offset), whence, self._position)
            if target < self._position:
                raise io.UnsupportedOperation("cannot seek backwards in a file being written")
            while self._position < target:
                self.write(bytes(min(target - self._position, PIECE)))
            return self._position

    def flush(self) -> None:
        if self._has_exited():
            return
        with self._lock:
            # Wrappers flush as they close, and must not hide the error that made them close.
            if self._failure is not None and self._failure is sys.exception():
                return
            self._require_usable()
            with self._step():
                self._encode_gathered()
                if self._encoder is not None:
                    self._encoder.flush()
                    self._sink.send(self._encoder.take_output())
            self._send_unsent()
            self._sink.flush()

    def close(self) -> None:
        """If this raises and `closed` stays false, it can be called again."""
        if self._has_exited():
            self.closed = True
            return
        with self._lock:
            try:
                if not self.closed and self._failure is None:
                    self._require_usable()
                    self._end_frame()
                    self.closed = True
            finally:
                if self.closed or self._failure is not None:
                    self.closed, self._room = True, 0
                    _unfinished.pop(self, None)
                    self._sink.stop_watching()

    def prepare_for_exit(self) -> None:
        """Keep the file whole from now on, but open: other handlers may still write to it."""
        # A child that has added nothing leaves the file to its parent.
        if self._position == self.position_at_fork:
            self._is_exiting, self._room = True, 0
            return
        if not self._lock.acquire(timeout=_SECONDS_TO_WAIT_AT_EXIT):
            raise TimeoutError("a .huf file is left incomplete: a thread is stuck writing to it")
        try:
            self._is_exiting, self._room = True, 0
            if not self.closed and self._failure is None:
                self._make_whole()
        finally:
            self._lock.release()

    def _has_exited(self) -> bool:
        """If so, the file is whole, and a daemon thread may have been stopped with the lock."""
        return self._is_exiting and sys.is_finalizing()

    def _require_usable(self) -> None:
        if self.closed:
            raise ValueError("I/O operation on closed file")
        if self._failure is not None:
            message = f"an earlier error left the file incomplete: {self._failure!r}"
            raise OSError(message) from self._failure
        if self._is_busy:
            raise RuntimeError("reentrant call: this thread is already writing to the file")

    def _step(self) -> Writer:
        """Guards work that cannot be taken up again if it stops half-way."""
        return self

    # A generator would do, but takes as long as compressing a line does.
    def __enter__(self) -> None:
        self._is_busy, self._room = True, 0

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        self._is_busy = False
        if error is None:
            self._room = 0 if self._is_exiting else _GATHER_SIZE
        else:
            self._failure = error
            _unfinished.pop(self, None)

    def _encode(self, data: Buffer, size: int) -> None:
        start = 0
        while start < size:
            self._encoder = self._encoder or Encoder(self._settings)
            start += self._encoder.write(data, start)
            if output := self._encoder.take_output():
                self._sink.send(output)

    def _encode_gathered(self) -> None:
        gathered, self._gathered = self._gathered, bytearray()
        self._encode(gathered, len(gathered))

    def _end_frame(self) -> None:
        with self._step():
            self._encode_gathered()
            encoder, self._encoder = self._encoder, None
            if encoder is not None:
                encoder.finish()
                self._sink.send(encoder.take_output())
        self._send_unsent()

    def _make_whole(self) -> None:
        self._end_frame()
        self._sink.flush()

    def _send_unsent(self) -> None:
        if self._sink.unsent:
            with self._step():
                self._sink.send(b"")
        if self._sink.unsent:
            raise would_block()


@atexit.register
def _prepare_all_for_exit() -> None:
    # Finalizers come in no order, and never for a file that a daemon thread can reach.
    # The newest goes first, since it may write into an older one.
    with contextlib.ExitStack() as calls:
        for writer in list(_unfinished):
            calls.callback(writer.prepare_for_exit)


def _note_fork() -> None:
    for writer in list(_unfinished):
        writer.position_at_fork = writer.tell()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_note_fork)
