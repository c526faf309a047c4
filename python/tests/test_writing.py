"""Writing to every kind of file object, and from many threads."""

import asyncio
import errno
import gzip
import io
import os
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import huff_archiver as huff


class Scripted:
    """Takes part of its first write, and ends that with `outcome`. It takes later ones whole."""

    def __init__(self, part, outcome):
        self.taken, self.first = b"", (part, outcome)

    def write(self, data):
        (part, outcome), self.first = self.first or (len(data), len(data)), None
        self.taken += data[:part]
        if isinstance(outcome, BaseException):
            raise outcome
        return outcome


class ScriptedRaw(Scripted, io.RawIOBase):
    pass


def until_ready(call, *arguments):
    for _ in range(10_000):
        try:
            return call(*arguments)
        except BlockingIOError as error:
            assert error.characters_written == 0
    raise AssertionError("it never got ready")


@pytest.mark.parametrize("size", [5, 5_000_000])
@pytest.mark.parametrize("mode", ["wb", "wt"])
@pytest.mark.parametrize(
    "kind", [TimeoutError, InterruptedError, BlockingIOError, BrokenPipeError, KeyboardInterrupt]
)
def test_an_error_after_a_partial_write_comes_through_and_nothing_is_sent_again(kind, mode, size):
    sink = Scripted(3, error := kind())
    with pytest.raises(kind) as caught, huff.open(sink, mode) as file:
        file.write("a" * size if mode == "wt" else bytes(size))
    assert caught.value is error
    assert file.closed
    assert sink.taken == b"\x89HU"


def test_after_a_failure_no_write_or_flush_seems_to_succeed():
    file = huff.open(sink := Scripted(3, TimeoutError()), "w")
    with pytest.raises(TimeoutError):
        file.flush()
    for call in (file.flush, lambda: file.write(b"a")):
        with pytest.raises(OSError, match=r"earlier error .* TimeoutError"):
            call()
    file.close()
    assert len(sink.taken) == 3


@pytest.mark.parametrize(
    ("kind", "part", "outcome"),
    [
        (Scripted, 3, 3),
        (ScriptedRaw, 3, 3),
        (ScriptedRaw, 0, None),
        (Scripted, 3, BlockingIOError(errno.EAGAIN, "later", 3)),
        (Scripted, 0, BlockingIOError(errno.EAGAIN, "later", 0)),
        (Scripted, None, None),
        (Scripted, None, True),
        (Scripted, None, "done"),
        (Scripted, None, 1 << 40),
    ],
)
def test_a_write_whose_extent_is_known_loses_nothing(field, kind, part, outcome):
    with huff.open(sink := kind(part, outcome), "w") as file:
        file.write(field)
    assert sink.taken == huff.compress(field)


@pytest.mark.parametrize("outcome", [0, -1, False])
def test_a_write_that_takes_nothing_is_an_error(outcome):
    with pytest.raises(OSError, match=f"returned {outcome}"):
        huff.open(Scripted(0, outcome), "w").close()


def test_none_from_an_object_that_otherwise_counts_is_an_error():
    file = huff.open(sink := Scripted(6, 6), "w")
    file.flush()
    sink.first = (0, None)
    with pytest.raises(OSError, match="returned None"):
        file.close()


def test_an_asynchronous_write_is_an_error():
    pending = asyncio.sleep(0)
    with pytest.raises(TypeError, match="asynchronous"):
        huff.open(Scripted(0, pending), "w").close()
    pending.close()


@pytest.mark.parametrize("buffering", [0, -1])
def test_calls_that_would_block_can_be_made_again(field, buffering):
    read_end, write_end = os.pipe2(os.O_NONBLOCK)
    received = []
    with open(read_end, "rb", 0) as outlet, open(write_end, "wb", buffering) as pipe:

        def receiving(call, *arguments):
            received.append(outlet.read() or b"")
            return call(*arguments)

        file = huff.open(pipe, "w")
        file.write(field)
        for call in (lambda: file.write(field), file.flush, file.close):
            with pytest.raises(BlockingIOError):
                call()
            if call != file.close:
                until_ready(receiving, call)
                until_ready(receiving, file.write, field)
        until_ready(receiving, file.close)
        until_ready(receiving, pipe.flush)
        received.append(outlet.read() or b"")
    assert huff.decompress(b"".join(received)) == field.tobytes() * 4


@pytest.mark.parametrize("module", [gzip, huff])
def test_a_file_that_cannot_take_bytes_is_refused_at_once(module):
    with open(__file__, "rb") as file, pytest.raises(io.UnsupportedOperation):
        module.open(file, "w")
    with pytest.raises(ValueError):
        module.open(file, "w")
    with pytest.raises(TypeError):
        module.open(io.StringIO(), "w")


def test_a_call_from_inside_a_write_is_an_error_and_no_deadlock():
    class Echo:
        def write(self, data):
            file.write(b"again")

    file = huff.open(Echo(), "w")
    with pytest.raises(RuntimeError, match="reentrant"):
        file.close()


@pytest.fixture
def eager_switching():
    usual = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    yield
    sys.setswitchinterval(usual)


@pytest.mark.usefixtures("eager_switching")
@pytest.mark.parametrize("mode", ["wb", "wt"])
def test_threads_write_and_flush_one_file(tmp_path, mode):
    lines = [f"{n} {'x' * (99_000 if n % 99 == 0 else n % 500)}\n" for n in range(8000)]

    def log(first):
        for number in range(first, len(lines), 4):
            file.write(lines[number] if mode == "wt" else lines[number].encode())
            if number % 25 == 0:
                file.flush()

    with huff.open(tmp_path / "log", mode) as file, ThreadPoolExecutor(4) as pool:
        list(pool.map(log, range(4)))
    with huff.open(tmp_path / "log", "rt") as file:
        assert sorted(file) == sorted(lines)


@pytest.mark.usefixtures("eager_switching")
def test_a_close_keeps_every_write_that_another_thread_has_made(tmp_path):
    def count_writes():
        count = 0
        try:
            while True:
                count += file.write(b"line\n")
        except ValueError:
            return count

    with ThreadPoolExecutor(3) as pool, huff.open(tmp_path / "log", "w") as file:
        counts = [pool.submit(count_writes) for _ in range(3)]
        while file.tell() < 100_000:
            file.flush()
    written = sum(count.result() for count in counts)
    assert huff.decompress((tmp_path / "log").read_bytes()) == b"line\n" * (written // 5)
