"""Reading a file that is still being written."""

import contextlib
import gzip
import io
import itertools
import pickle
import random
from concurrent.futures import ThreadPoolExecutor

import ml_dtypes
import numpy
import pytest

import huff_archiver as huff

LINES = [f"{number} größer 😀 {'=' * number}\r\n" for number in range(40)]


class Growing(io.BytesIO):
    """Shows only the first `arrived` bytes."""

    def __init__(self, whole, can_seek=True):
        self.whole, self.arrived, self.seekable = whole, 0, lambda: can_seek

    def grow(self, count):
        assert self.arrived < len(self.whole), "a whole file has been called truncated"
        position = self.tell()
        self.seek(self.arrived)
        self.arrived += self.write(self.whole[self.arrived :][:count])
        self.seek(position)

    def retry(self, call, *arguments, step=1):
        while True:
            try:
                return call(*arguments)
            except EOFError:
                self.grow(step)


def flushed_every(size, original):
    packed = io.BytesIO()
    with huff.open(packed, "w") as file:
        for start in range(0, len(original), size):
            file.write(original[start : start + size])
            file.flush()
    return packed.getvalue()


def read_into(file):
    room = numpy.empty(9, ml_dtypes.bfloat16)
    count = file.readinto(room)
    return room.tobytes()[:count]


READS = {
    "all": lambda file: file.read(),
    "some": lambda file: file.read(23),
    "a line": lambda file: file.readline(),
    "part of a line": lambda file: file.readline(9),
    "the next": lambda file: next(file, None),
    "lines": lambda file: file.readlines(),
    "some lines": lambda file: file.readlines(99),
}


def results(read, file, retry=lambda read, file: read(file)):
    return list(iter(lambda: retry(read, file) or None, None))


@pytest.mark.parametrize("can_seek", [True, False])
@pytest.mark.parametrize("read", [*READS.values(), read_into], ids=[*READS, "into"])
def test_no_byte_is_lost_wherever_the_file_ends(read, can_seek):
    original = "".join(LINES[:12]).encode()
    source = Growing(flushed_every(7, original), can_seek)
    assert results(read, huff.open(source), source.retry) == results(read, io.BytesIO(original))


@pytest.mark.parametrize("can_seek", [True, False])
@pytest.mark.parametrize(
    ("encoding", "newline"), [("utf-8", None), ("utf-16", ""), ("gb18030", "\r\n")]
)
@pytest.mark.parametrize("read", READS.values(), ids=READS)
def test_no_character_is_lost(read, encoding, newline, can_seek):
    original = "".join(LINES[:8]).encode(encoding)
    source = Growing(flushed_every(3, original), can_seek)
    file = huff.open(source, "rt", encoding=encoding, newline=newline)
    plain = io.TextIOWrapper(io.BytesIO(original), encoding, newline=newline)
    assert results(read, file, source.retry) == results(read, plain)


@pytest.mark.parametrize("mode", ["rb", "rt"])
def test_mixed_calls_give_what_they_do_in_a_whole_file(mode):
    text = "".join(LINES * 900) + "long" * 600_000 + "".join(LINES * 900)
    source, choose = Growing(flushed_every(9999, text.encode())), random.Random(1)
    settings = {"encoding": "utf-8", "newline": ""} if mode == "rt" else {}
    file, plain = huff.open(source, mode, **settings), io.BytesIO(text.encode())
    plain = io.TextIOWrapper(plain, **settings) if settings else plain
    places = [(0, 0)]
    for _ in range(900):
        size = choose.randrange(1 << choose.randrange(18))
        call, argument = choose.choice([("read", size), ("readline", -1), ("readline", size)])
        got = source.retry(getattr(file, call), argument, step=300)
        assert got == getattr(plain, call)(argument)
        places.append((file.tell(), plain.tell()))
        if choose.random() < 0.1:
            ours, theirs = choose.choice(places[-5:])
            file.seek(ours)
            plain.seek(theirs)
    assert source.retry(file.read) == plain.read()


@pytest.mark.parametrize("options", [["-0"], ["-3"], ["--long"], ["--adaptive"], ["--classic"]])
def test_every_kind_of_block_is_read_as_it_arrives(program, field, tmp_path, options):
    (tmp_path / "a").write_bytes(original := field[:80].tobytes() * 2)
    source = Growing(program("-c", *options, tmp_path / "a", given=b""))
    assert source.retry(huff.open(source).read, step=50_001) == original


def test_a_classic_file_that_lacks_only_its_end_does_not_pass_for_whole(program, tmp_path):
    (tmp_path / "a").write_bytes(b"some text" * 99)
    packed = program("-c", "--classic", tmp_path / "a", given=b"")
    for missing in range(1, 20):
        file = huff.open(io.BytesIO(packed[:-missing]))
        for _ in range(3):
            with pytest.raises(OSError, match=r"truncated|earlier error"):
                file.read()


@pytest.mark.parametrize("module", [gzip, huff])
@pytest.mark.parametrize("mode", ["b", "t"])
def test_a_log_is_followed_as_with_gzip(tmp_path, module, mode):
    lines = [line if mode == "t" else line.encode() for line in ("one\n", "two\n", "three\n")]
    with module.open(tmp_path / "log", "w" + mode) as log:
        log.flush()
        reader = module.open(tmp_path / "log", "r" + mode)
        for line in lines:
            log.write(line)
            log.flush()
            assert reader.readline() == line
            with pytest.raises(EOFError):
                reader.readline()
    with reader:
        assert not reader.read()


@pytest.mark.parametrize("target", [(9999, io.SEEK_SET), (0, io.SEEK_END)])
def test_a_seek_that_fails_leaves_the_position(target):
    original = "".join(LINES).encode()
    source = Growing(flushed_every(100, original))
    file = huff.open(source)
    assert source.retry(file.read, 150) == original[:150]
    with pytest.raises(EOFError):
        file.seek(*target)
    assert file.tell() == 150
    assert source.retry(file.read) == original[150:]


def test_text_stays_in_place_after_a_seek_that_fails_and_bytes_that_are_skipped():
    source = Growing(flushed_every(99, b"\xff\xffone\ntwo\nthr" + b"e" * 99))
    file = huff.open(source, "rt", encoding="utf-8")
    source.retry(file.buffer.read, 2)
    assert file.readline() == "one\n"
    with pytest.raises(EOFError):
        file.seek(0, io.SEEK_END)
    assert source.retry(file.readlines) == ["two\n", "thr" + "e" * 99]


def test_text_recovers_from_any_other_error_by_a_seek():
    source = Growing(flushed_every(4, b"one\ntwo\n"))
    file = huff.open(source, "rt", encoding="utf-8")
    source.retry(file.readline)
    source.read = lambda size: 1 / 0
    with pytest.raises(ZeroDivisionError):
        file.readline()
    del source.read
    file.seek(0)
    assert source.retry(file.read) == "one\ntwo\n"


def test_text_is_read_even_where_python_cannot_tell_its_position():
    original = b"\x1b$\x1baaaaaaaaaaaaB\nnext\nlast\n"
    settings = {"encoding": "iso2022_jp", "errors": "replace"}
    file = huff.open(io.BytesIO(huff.compress(original)), "rt", **settings)
    plain = io.TextIOWrapper(io.BytesIO(original), **settings)
    assert (file.readline(), file.readlines()) == (plain.readline(), plain.readlines())


def test_without_seeks_underneath_it_stops_at_the_end_so_far():
    original = "".join(LINES).encode()
    source = Growing(flushed_every(100, original), can_seek=False)
    file = huff.open(source)
    source.retry(file.read, 150)
    with pytest.raises(EOFError):
        file.seek(9999)
    assert file.tell() == 200
    assert source.retry(file.read) == original[200:]


def test_a_new_reader_resumes_at_the_very_end_so_far(tmp_path):
    with huff.open(tmp_path / "log", "w") as log, huff.open(tmp_path / "log") as file:
        log.write(b"seen")
        log.flush()
        assert file.seek(4) == 4
        log.write(b"new")
        log.flush()
        assert file.read1() == b"new"


def test_threads_that_share_a_reader_each_get_whole_records():
    records = [b"%7d" % number for number in range(2000)]
    source = Growing(flushed_every(10, b"".join(records)))
    file = huff.open(source)

    def read_after_growing(size):
        if source.arrived < len(source.whole):
            source.grow(9)
        return io.BytesIO.read(source, size)

    def take_all(_):
        taken = []
        while b"" not in taken[-1:]:
            with contextlib.suppress(EOFError):
                taken.append(file.read(7))
        return taken[:-1]

    turns = itertools.cycle([read_after_growing, lambda size: b""])
    source.read = lambda size: next(turns)(size)
    with ThreadPoolExecutor(4) as threads:
        assert sorted(itertools.chain(*threads.map(take_all, range(4)))) == records


@pytest.mark.parametrize("error", [BlockingIOError, TimeoutError])
def test_no_byte_is_lost_to_a_source_that_is_not_ready(error):
    packed, calls = io.BytesIO(flushed_every(7, b"a line of some length\n")), iter(range(999))

    class Slow:
        def read(self, size):
            if next(calls) == 5:
                raise error
            return packed.read(9)

    file = huff.open(Slow())
    with pytest.raises(error):
        file.readline()
    assert file.readline() == b"a line of some length\n"


@pytest.mark.parametrize("call", [huff.decompress, huff.original_size])
def test_only_truncation_is_an_eof_error_and_it_pickles(call):
    with pytest.raises(huff.HuffError, match="truncated") as caught:
        call(huff.compress(b"abc")[:-1])
    copy = pickle.loads(pickle.dumps(caught.value))
    assert isinstance(copy, EOFError)
    assert (type(copy), str(copy)) == (caught.type, str(caught.value))
    with pytest.raises(huff.HuffError) as caught:
        call(b"something else")
    assert not isinstance(caught.value, EOFError)
