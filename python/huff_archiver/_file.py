"""Files that behave as those of the gzip module do."""

from __future__ import annotations

import builtins
import contextlib
import io
import operator
import os
import re
from typing import TYPE_CHECKING, Any, Literal, Protocol, SupportsIndex, TypeAlias, overload

from ._appending import follows_content
from ._level import DEFAULT_LEVEL
from ._native import size_in_c_order
from ._paths import is_path
from ._reader import Reader
from ._settings import refuse_to_overwrite, resolve_settings
from ._text import TextReader
from ._writer import Writer

if TYPE_CHECKING:
    from typing_extensions import Buffer

    from ._memory import BaseData

    class _Readable(Protocol):
        def read(self, size: int, /) -> bytes: ...

    class _Writable(Protocol):
        def write(self, data: bytes, /) -> object: ...

    File: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes] | _Readable | _Writable
    BinaryMode: TypeAlias = Literal["r", "rb", "w", "wb", "x", "xb", "a", "ab"]
    TextMode: TypeAlias = Literal["rt", "wt", "xt", "at"]


class HuffFile(io.BufferedIOBase):
    """A .huf file, open for reading or for writing its original bytes. `open` makes one."""

    # None once it is closed, and if the constructor fails.
    _stream: Reader | Writer | None = None
    # A new TextIOWrapper asks for the position, and at 0 it writes a byte order mark.
    _hides_start = False

    def __init__(
        self,
        file: File,
        mode: str = "rb",
        level: SupportsIndex = DEFAULT_LEVEL,
        *,
        threads: int = 1,
        max_output: int | None = None,
        base: BaseData = None,
        long: SupportsIndex = False,
        extreme: bool = False,
    ) -> None:
        # As with gzip, a plus sign changes nothing.
        if not re.fullmatch(r"[rwxa](b|\+|b\+|\+b)?", mode):
            raise ValueError(f"invalid mode: {mode!r}")
        is_reading = mode.startswith("r")
        # Before the file is opened, which may empty it.
        level = DEFAULT_LEVEL if is_reading else level
        settings = resolve_settings(level, extreme, threads, base, long)
        if operator.index(threads) < 0:
            raise ValueError(f"threads must be 0 or more, not {threads}")
        if not is_reading:
            refuse_to_overwrite(base, file)
        self.mode = "rb" if is_reading else "wb"
        self._owned = contextlib.ExitStack()
        self._file: Any = file
        if is_path(file):
            self._file = self._owned.enter_context(builtins.open(file, mode[0] + "b"))  # noqa: SIM115
        elif not hasattr(file, "read" if is_reading else "write"):
            raise TypeError("file must be a path or a binary file object")
        name = getattr(self._file, "name", "")
        self.name = name if isinstance(name, str | bytes) else ""
        if is_reading:
            self._stream = Reader(self._file, max_output, settings.base)
        else:
            self._stream = Writer(self._file, settings)

    def _open_stream(self) -> Reader | Writer:
        if self._stream is None:
            raise ValueError("I/O operation on closed file")
        return self._stream

    def _reader(self) -> Reader:
        stream = self._stream
        if isinstance(stream, Reader):
            return stream
        self._open_stream()
        raise io.UnsupportedOperation("the file is not open for reading")

    @property
    def closed(self) -> bool:
        return self._stream is None

    def close(self) -> None:
        """End the file, unless a write has failed: it must not then pass for whole."""
        stream = self._stream
        if stream is None:
            return
        try:
            stream.close()
        finally:
            # It stays open if the file underneath would block.
            if stream.closed:
                self._stream = None
                self._owned.close()

    def flush(self) -> None:
        """Make all that has been written readable, at the cost of some bytes."""
        stream = self._open_stream()
        if isinstance(stream, Writer):
            stream.flush()

    def fileno(self) -> int:
        """The descriptor of the compressed file, for calls such as `os.fsync`."""
        stream = self._stream
        return stream.fileno() if isinstance(stream, Writer) else int(self._file.fileno())

    def readable(self) -> bool:
        return not self.writable()

    def writable(self) -> bool:
        return isinstance(self._open_stream(), Writer)

    def seekable(self) -> bool:
        self._open_stream()
        return True

    def tell(self) -> int:
        return 1 if self._hides_start else self._open_stream().tell()

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        stream = self._open_stream()
        position = stream.seek(offset, whence)
        if isinstance(stream, Reader) and stream.has_stalled():
            raise stream.undo(b"")
        return position

    def peek(self, size: int = 0, /) -> bytes:
        reader = self._reader()
        return reader.whole(reader.peek(size))

    def read(self, size: int | None = -1, /) -> bytes:
        reader = self._reader()
        return reader.whole(reader.read(size))

    def read1(self, size: int = -1, /) -> bytes:
        reader = self._reader()
        return reader.whole(reader.read1(size))

    def readinto(self, buffer: Buffer, /) -> int:
        reader = self._reader()
        count = reader.readinto(_fillable(buffer))
        if reader.has_stalled():
            # Not every array gives a memoryview: NumPy has no format for some types.
            raise reader.undo(b"".join([buffer])[:count])
        return count

    def readinto1(self, buffer: Buffer, /) -> int:
        return super().readinto1(_fillable(buffer))

    def readline(self, size: int | None = -1, /) -> bytes:
        reader = self._reader()
        return reader.whole(reader.readline(size))

    def readlines(self, hint: int | None = -1, /) -> list[bytes]:
        reader = self._reader()
        lines = reader.readlines(hint)  # type: ignore[arg-type]
        if reader.has_stalled():
            raise reader.undo(b"".join(lines))
        return lines

    def write(self, buffer: Buffer, /) -> int:
        stream = self._stream
        if isinstance(stream, Writer):
            return stream.write(buffer)
        self._open_stream()
        raise io.UnsupportedOperation("the file is not open for writing")


def _fillable(buffer: Buffer) -> Buffer:
    """`io` would write over the references in an array of objects."""
    try:
        size_in_c_order(buffer)
    except (BufferError, ValueError) as error:
        raise TypeError(f"cannot read into this buffer: {error}") from None
    return buffer


@overload
def open(
    filename: File,
    mode: BinaryMode = ...,
    compresslevel: SupportsIndex = ...,
    *,
    level: SupportsIndex | None = ...,
    threads: int = ...,
    max_output: int | None = ...,
    base: BaseData = ...,
    long: SupportsIndex = ...,
    extreme: bool = ...,
) -> HuffFile: ...
@overload
def open(
    filename: File,
    mode: TextMode,
    compresslevel: SupportsIndex = ...,
    encoding: str | None = ...,
    errors: str | None = ...,
    newline: str | None = ...,
    *,
    level: SupportsIndex | None = ...,
    threads: int = ...,
    max_output: int | None = ...,
    base: BaseData = ...,
    long: SupportsIndex = ...,
    extreme: bool = ...,
) -> io.TextIOWrapper[HuffFile]: ...
def open(
    filename: File,
    mode: str = "rb",
    compresslevel: SupportsIndex = DEFAULT_LEVEL,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    *,
    level: SupportsIndex | None = None,
    threads: int = 1,
    max_output: int | None = None,
    base: BaseData = None,
    long: SupportsIndex = False,
    extreme: bool = False,
) -> HuffFile | io.TextIOWrapper[HuffFile]:
    """Open a .huf file as `gzip.open` opens a .gz file.

    `filename` is a path or a binary file object, which is left open. `mode` is r, w, x or a, and
    with t it gives text. `level` is another name for `compresslevel`, and `threads` are for
    writing. A file being read seeks anywhere, and decodes only the blocks that are read.
    `base`, `long` and `extreme` are as for `compress`.
    """
    is_text = "t" in mode
    if is_text and "b" in mode:
        raise ValueError(f"invalid mode: {mode!r}")
    if not is_text and (encoding, errors, newline) != (None, None, None):
        raise ValueError("encoding, errors and newline are only for text mode")
    level = compresslevel if level is None else level
    mode = mode.replace("t", "", 1)
    file = HuffFile(
        filename,
        mode,
        level,
        threads=threads,
        max_output=max_output,
        base=base,
        long=long,
        extreme=extreme,
    )
    if not is_text:
        return file
    encoding = io.text_encoding(encoding)
    if file.readable():
        return TextReader(file, encoding, errors, newline)
    file._hides_start = mode[0] == "a" and _has_mark(encoding) and follows_content(file._file)
    # Text that the wrapper held back would be lost at exit, and to a race between threads.
    text = io.TextIOWrapper(file, encoding, errors, newline, write_through=True)
    file._hides_start = False
    return text


def _has_mark(encoding: str) -> bool:
    return encoding != "locale" and "".encode(encoding) != b""
