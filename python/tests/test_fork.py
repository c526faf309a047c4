"""What was opened before a fork is read on both sides of it, as in a data loader with workers."""

import os
import signal
import tempfile
import traceback

import fsspec
import pytest
import safetensors.numpy

import huff_archiver as huff

# Python warns of the threads that other tests have left, which these children do not need.
pytestmark = pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning")


def check_in_children_and_then_here(check):
    for _ in range(2):
        if (child := os.fork()) == 0:
            try:
                signal.signal(signal.SIGALRM, signal.SIG_DFL)
                signal.alarm(200)
                check()
            except BaseException:
                traceback.print_exc()
                os._exit(1)
            os._exit(0)
        assert os.waitpid(child, 0)[1] == 0
    check()


def temporary_copy(path):
    file = tempfile.NamedTemporaryFile()  # noqa: SIM115
    file.write(path.read_bytes())
    file.seek(0)
    return file


SOURCES = {
    "path": lambda path: path,
    "buffered": lambda path: path.open("rb"),
    "raw": lambda path: path.open("rb", buffering=0),
    "for update": lambda path: path.open("r+b"),
    "temporary": temporary_copy,
    "fsspec": lambda path: fsspec.filesystem("file").open(path),
}


@pytest.mark.parametrize("source", SOURCES.values(), ids=SOURCES)
@pytest.mark.parametrize("rows_before", [0, 1])
def test_a_file(tmp_path, field, source, rows_before):
    (tmp_path / "a").write_bytes(huff.compress(field, 1))
    file = huff.open(source(tmp_path / "a"))
    file.read(4000 * rows_before)

    def check():
        assert file.read(4_000_000) == field[rows_before:][:1000].tobytes()
        file.seek(-4000, os.SEEK_END)
        assert file.read() == field[-1].tobytes()

    check_in_children_and_then_here(check)


def test_tensors_against_a_base_and_threads(tmp_path, field):
    model = safetensors.numpy.save({"a": field})
    (tmp_path / "base").write_bytes(huff.compress(model, 1, threads=2))
    (tmp_path / "new").write_bytes(huff.compress(model, 1, base=tmp_path / "base"))
    tensors = huff.safetensors.safe_open(tmp_path / "new", base=tmp_path / "base")
    file = huff.open(tmp_path / "new", base=tmp_path / "base")

    def check():
        assert (tensors.get_tensor("a") == field).all()
        assert file.read() == model
        assert huff.decompress(huff.compress(model, 0, threads=2), threads=2) == model

    check_in_children_and_then_here(check)


def test_a_callers_file_is_read_from_where_it_stands_and_is_moved_on(tmp_path):
    with open(tmp_path / "a", "w+b") as given, huff.open(given) as file:
        size = given.write(b"before" + huff.compress(b"content"))
        given.seek(6)
        assert file.read() == b"content"
        assert given.tell() == size
