"""Reading text, and losing none of it when a read stalls."""

from __future__ import annotations

import contextlib
import io
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from ._reader import STALLS

if TYPE_CHECKING:
    from ._file import HuffFile

    _Wrapper = io.TextIOWrapper[HuffFile]
else:
    _Wrapper = io.TextIOWrapper

# `tell` is too slow to call for each line, so it is called once in this many characters.
_BETWEEN_MARKS = 64 << 10
# That many characters of four bytes, and three times as much again for the line that has stalled.
# Going back within this needs no decoding, nor a source that can seek.
_HISTORY_SIZE = 16 * _BETWEEN_MARKS

_read_line = io.TextIOWrapper.readline


class TextReader(_Wrapper):
    """`io` drops the start of a line if the rest stalls. So this goes back to where the call began.

    That place is known as a mark, which is a result of `tell`, and the characters given since.
    """

    __slots__ = ("_given", "_mark")

    def __init__(
        self, file: HuffFile, encoding: str, errors: str | None, newline: str | None
    ) -> None:
        super().__init__(file, encoding, errors, newline)
        file._reader().raw.history_size = _HISTORY_SIZE
        self._mark = self._given = 0

    def read(self, size: int | None = -1, /) -> str:
        return self._whole(io.TextIOWrapper.read, size)

    def readline(self, size: int = -1, /) -> str:  # type: ignore[override]
        return self._whole(_read_line, size)

    def __next__(self) -> str:  # type: ignore[override]
        # That of `io` would turn `tell` off. This is `_whole` written out, to save a call a line.
        if not 0 < self._given < _BETWEEN_MARKS:
            self._set_mark()
        try:
            line = _read_line(self)
        except STALLS:
            self._go_back(self._mark, self._given)
            raise
        if not line:
            raise StopIteration
        self._given += len(line)
        return line

    def readlines(self, hint: int = -1, /) -> list[str]:  # type: ignore[override]
        self._set_mark()
        mark, given = self._mark, self._given
        try:
            return super().readlines(hint)
        except STALLS:
            self._go_back(mark, given)
            raise

    def seek(self, cookie: int, whence: int = io.SEEK_SET, /) -> int:
        try:
            self._mark, self._given = super().seek(cookie, whence), 0
        except STALLS:
            self._go_back(self._mark, self._given)
            raise
        return self._mark

    def _whole(self, read: Callable[[Any, Any], str], size: int | None) -> str:
        # Before the first text, the caller may have taken some bytes from `buffer`.
        if not 0 < self._given < _BETWEEN_MARKS:
            self._set_mark()
        try:
            text = read(self, size)
        except STALLS:
            self._go_back(self._mark, self._given)
            raise
        self._given += len(text)
        return text

    def _go_back(self, mark: int, given: int) -> None:
        # If the source cannot go so far back, the stall is still the error to report.
        with contextlib.suppress(io.UnsupportedOperation):
            super().seek(mark)
            super().read(given)
            self._mark, self._given = mark, given
        self._set_mark()

    def _set_mark(self) -> None:
        # `tell` fails in some malformed text that can still be read. The older mark then serves.
        with contextlib.suppress(UnicodeError, OverflowError):
            self._mark, self._given = self.tell(), 0
