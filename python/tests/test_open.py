import gzip
import io
import pickle
import tarfile

import numpy
import pandas
import pytest

import huff_archiver as huff


class Pipe:
    """Has only `read`."""

    def __init__(self, data):
        self.read = io.BytesIO(data).read


class Counted(io.BytesIO):
    fetched = 0

    def read(self, size=-1):
        data = super().read(size)
        self.fetched += len(data)
        return data


def exercise(module, path):
    """Returns all that a row of calls gives or raises."""
    seen = []

    def note(call, *arguments, **keywords):
        try:
            seen.append(call(*arguments, **keywords))
        except (OSError, ValueError, TypeError) as error:
            seen.append(next(k for k in (OSError, ValueError, TypeError) if isinstance(error, k)))

    with module.open(path, "x", compresslevel=3) as file:
        note(file.write, b"one\ntwo\n")
        note(file.write, numpy.arange(3, dtype="i2"))
        note(file.write, "text")
        note(file.seek, 20)
        note(file.seek, 3)
        note(file.seek, -1)
        note(file.seek, numpy.int64(1), io.SEEK_CUR)
        note(file.seek, 22.0)
        note(file.tell)
        note(file.read)
        seen.append((file.readable(), file.writable(), file.seekable(), file.name == str(path)))
    with module.open(str(path), "at", encoding="utf-16-le", newline="\r\n") as file:
        note(file.write, "drei\n")
    with module.open(bytes(path)) as file:
        note(file.readline)
        seen.append(file.peek(1)[:1])
        note(file.seek, -4, io.SEEK_END)
        note(file.read)
        note(file.seek, 4)
        note(file.seek, 1, io.SEEK_CUR)
        note(file.readinto, bytearray(2))
        note(list, file)
        note(file.write, b"no")
        for offset, whence in [(-1, io.SEEK_SET), (-99, io.SEEK_CUR), (-99, io.SEEK_END)]:
            note(file.seek, numpy.int64(offset), whence)
            note(file.read, numpy.int8(3))
        note(file.readinto1, bytearray(2))
        note(file.readinto, numpy.arange(9)[::2])
        note(file.readinto, b"fixed")
    note(file.read)
    with module.open(path, "rt", encoding="latin-1") as file:
        note(file.readlines)
    for mode, data in [("w+", b"a"), ("a+b", b"b"), ("ab+", b"c"), ("ta", "d")]:
        with module.open(path, mode) as file:
            note(file.write, data)
    with module.open(path, "r+b", compresslevel=None) as file:
        note(file.read)
    for mode, keywords in [("x", {}), ("rbt", {}), ("z", {}), ("rb", {"encoding": "ascii"})]:
        note(module.open, path, mode, **keywords)
    note(module.open, 1.5)
    note(module.open, path.with_name("absent"))
    return seen


def test_it_behaves_as_gzip_does(tmp_path):
    assert exercise(huff, tmp_path / "a.huf") == exercise(gzip, tmp_path / "a.gz")


@pytest.mark.parametrize("encoding", ["utf-16", "utf-32", "utf-8-sig", "utf-16-be", None])
@pytest.mark.parametrize("pieces", [["one", "two", "3"], [None, None, "one", None, "two"]])
def test_appended_text_has_one_byte_order_mark(tmp_path, encoding, pieces):
    in_memory = io.BytesIO()
    for piece in pieces:
        with open(tmp_path / "given", "ab") as given:
            targets = [(huff.open, target) for target in (tmp_path / "path", given, in_memory)]
            for opener, target in [(open, tmp_path / "plain"), *targets]:
                with opener(target, "at", encoding=encoding) as file:
                    if piece:
                        file.write(piece)
    on_disk = [(tmp_path / name).read_bytes() for name in ("path", "given")]
    for packed in (*on_disk, in_memory.getvalue()):
        assert huff.decompress(packed) == (tmp_path / "plain").read_bytes()


def test_a_file_object_is_left_open_and_the_program_reads_it(field, program):
    packed = io.BytesIO()
    with huff.open(packed, "wb", level=0, threads=2) as file:
        file.write(field)
    assert packed.getvalue() == huff.compress(field, 0)
    assert program("-d", given=packed.getvalue()) == field.tobytes()


def test_a_seek_fetches_only_what_is_read(large_field):
    field = large_field
    packed = Counted(b"before" + huff.compress(field))
    packed.seek(6)
    with huff.open(packed) as file:
        for row in (2000, 3, 1000):
            file.seek(row * 4000)
            assert file.read(4000) == field[row].tobytes()
        assert file.seek(0, io.SEEK_END) == field.nbytes
    assert packed.fetched < len(packed.getvalue()) / 2


def test_a_pipe_seeks_forwards_only(field):
    with huff.open(Pipe(huff.compress(field))) as file:
        file.seek(4000 * 2000)
        assert file.read(4000) == field[2000].tobytes()
        with pytest.raises(io.UnsupportedOperation):
            file.seek(0)


def test_a_flush_makes_all_so_far_readable():
    packed = io.BytesIO()
    with huff.open(packed, "w") as file:
        file.write(b"so far")
        file.flush()
        unfinished = huff.open(io.BytesIO(packed.getvalue()))
        assert unfinished.read(6) == b"so far"
        with pytest.raises(huff.HuffError, match="truncated"):
            unfinished.read()


def test_an_error_of_the_file_object_comes_through_and_leaves_the_file_unended(field):
    class Full(io.BytesIO):
        def write(self, data):
            if self.tell() > 0:
                raise KeyError("full")
            return super().write(data)

    packed = Full()
    with pytest.raises(KeyError), huff.open(packed, "w") as file:
        file.write(field)
    with pytest.raises(huff.HuffError, match="truncated"):
        huff.decompress(packed.getvalue())


def test_a_wrong_argument_does_not_empty_the_file(tmp_path):
    (tmp_path / "kept").write_text("kept")
    with pytest.raises(ValueError, match="level"):
        huff.open(tmp_path / "kept", "w", 10)
    with pytest.raises(TypeError):
        huff.open(tmp_path / "kept", "w", threads=1.5)
    assert (tmp_path / "kept").read_text() == "kept"


def test_an_array_in_fortran_order_is_not_written_transposed():
    with huff.open(io.BytesIO(), "w") as file, pytest.raises(ValueError, match="C-contiguous"):
        file.write(numpy.ones((2, 2)).T)


def test_max_output_stops_a_bomb():
    with pytest.raises(huff.HuffError, match="limit"):
        huff.open(io.BytesIO(huff.compress(bytes(9 << 20))), max_output=1 << 20).read()


def test_tarfile(tmp_path, field):
    (tmp_path / "field").write_bytes(field.tobytes())
    (tmp_path / "note").write_text("a note")
    with huff.open(tmp_path / "t.huf", "w") as file, tarfile.open(fileobj=file, mode="w") as tar:
        tar.add(tmp_path / "field", "field")
        tar.add(tmp_path / "note", "note")
    with huff.open(tmp_path / "t.huf") as file, tarfile.open(fileobj=file) as tar:
        assert tar.extractfile("note").read() == b"a note"
        assert tar.extractfile("field").read() == field.tobytes()


@pytest.mark.parametrize(
    ("save", "load"),
    [(lambda file, value: pickle.dump(value, file, 5), pickle.load), (numpy.save, numpy.load)],
    ids=["pickle", "numpy"],
)
def test_arrays_are_saved_and_loaded(tmp_path, field, save, load):
    with huff.open(tmp_path / "saved", "wb") as file:
        save(file, field)
        save(file, field.T)
    with huff.open(tmp_path / "saved") as file:
        assert (load(file) == field).all()
        assert (load(file) == field.T).all()


@pytest.mark.parametrize("kind", ["b", "t"])
def test_pandas(tmp_path, kind):
    table = pandas.DataFrame({"n": range(9000), "name": "row"})
    with huff.open(tmp_path / "t.csv.huf", "w" + kind) as file:
        table.to_csv(file, index=False)
    with huff.open(tmp_path / "t.csv.huf", "r" + kind) as file:
        pandas.testing.assert_frame_equal(pandas.read_csv(file), table)
