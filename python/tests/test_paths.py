"""Objects that have `__fspath__`, and may be open files all the same."""

import io
import os

import numpy
import pytest
import safetensors.numpy

import huff_archiver as huff
from huff_archiver.safetensors import safe_open

OLD = numpy.random.default_rng(1).bytes(99_000)


class Remote(io.BytesIO):
    def __fspath__(self):
        return "name"


class Local(io.FileIO):
    def __fspath__(self):
        return os.fspath(self.name)


@pytest.fixture(autouse=True)
def namesake(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "name").write_bytes(b"another file")
    yield
    assert (tmp_path / "name").read_bytes() == b"another file"


@pytest.mark.parametrize("mode", ["w", "x", "a"])
def test_an_open_file_is_written_and_read_itself(mode):
    remote = Remote()
    with huff.open(remote, mode, base="name") as file:
        file.write(b"content")
    remote.seek(0)
    assert huff.open(remote, base="name").read() == b"content"


def test_an_open_file_is_itself_the_base():
    base = Remote(OLD)
    base.seek(9)
    assert huff.compress(OLD, base=base) == huff.compress(OLD, base=OLD)
    assert base.tell() == 9


def test_tensors_are_read_from_an_open_file():
    model = safetensors.numpy.save({"a": numpy.frombuffer(OLD, "u1")})
    with safe_open(Remote(huff.compress(model, base=OLD)), base=Remote(OLD)) as file:
        assert file.get_tensor("a").tobytes() == OLD


def test_a_base_that_is_open_locally_is_still_not_overwritten():
    with Local("name") as base, pytest.raises(ValueError, match="is the base"):
        huff.open("name", "w", base=base)
    with Local("name", "a") as file, pytest.raises(ValueError, match="is the base"):
        huff.open(file, "a", base="name")


def test_a_path_that_has_read_and_write_is_still_a_path(tmpdir):
    (tmpdir / "base").write_binary(OLD)
    with huff.open(tmpdir / "a", "w", base=tmpdir / "base") as file:
        file.write(OLD)
    with huff.open(tmpdir / "a", base=tmpdir / "base") as file:
        assert file.read() == OLD
