import io
import pickle
import subprocess
import sys

import fsspec
import pytest
from fsspec.spec import AbstractBufferedFile, AbstractFileSystem

import huff_archiver as huff


class Upload(AbstractBufferedFile):
    def _upload_chunk(self, final=False):
        if final:
            self.data = self.buffer.getvalue()
            if self.autocommit:
                self.commit()
        return final

    def commit(self):
        self.fs.objects[self.path] = self.data


class ObjectStore(AbstractFileSystem):
    """As in S3, an object appears when its upload is closed."""

    cachable = False

    def __init__(self):
        super().__init__()
        self.objects = {}

    def _open(self, path, mode, autocommit, **_):
        return Upload(self, path, mode, autocommit=autocommit)

    def cat_file(self, path):
        return self.objects[path]


@pytest.fixture(autouse=True)
def registered():
    huff.fsspec.register()


@pytest.fixture(params=["file", "memory", "store"])
def files(request):
    return ObjectStore() if request.param == "store" else fsspec.filesystem(request.param)


@pytest.mark.parametrize(("mode", "data"), [("wb", b"hello"), ("wt", "hello")])
def test_a_file_is_stored_once_it_is_closed(tmp_path, files, mode, data):
    paths = [f"{tmp_path}/{name}.huf" for name in "abc"]
    with files.open(paths[0], mode, compression="huff") as first:
        first.write(data)
    with fsspec.core.OpenFile(files, paths[1], mode, "infer") as second:
        second.write(data)
    with files.transaction, files.open(paths[2], mode, compression="infer") as third:
        third.write(data)
    assert [huff.decompress(files.cat_file(path)) for path in paths] == [b"hello"] * 3


def test_a_cache_uploads_it_too(tmp_path):
    files = fsspec.filesystem("simplecache", target_protocol="file", cache_storage=str(tmp_path))
    with fsspec.core.OpenFile(files, f"{tmp_path}/a.huf", "wb", "huff") as file:
        file.write(b"hello")
    assert huff.decompress((tmp_path / "a.huf").read_bytes()) == b"hello"


def test_an_upload_that_fails_raises_at_the_close(monkeypatch):
    monkeypatch.setattr(Upload, "commit", lambda _: {}["no such bucket"])
    with pytest.raises(KeyError, match="bucket"):
        ObjectStore().open("a", "wb", compression="huff").close()


def test_memory_of_the_caller_stays_open():
    fsspec.compression.compr["huff"](packed := io.BytesIO(), mode="wb").close()
    assert huff.decompress(packed.getvalue()) == b""


def test_fsspec_infers_it_from_the_suffix():
    with fsspec.open("memory://note.huf", "wt", compression="infer") as file:
        file.write("a note")
    assert huff.decompress(fsspec.filesystem("memory").cat("note.huf")) == b"a note"
    with fsspec.open("memory://note.huf", compression="huff") as file:
        assert file.read() == b"a note"


def test_an_open_file_takes_the_compression_to_another_process(tmp_path):
    (tmp_path / "a").write_bytes(huff.compress(b"hello"))
    pickled = pickle.dumps(fsspec.open(tmp_path / "a", "rt", compression="huff"))
    script = "import pickle, sys\nwith pickle.load(sys.stdin.buffer) as file: print(file.read())"
    assert subprocess.check_output([sys.executable, "-Ic", script], input=pickled) == b"hello\n"
    assert b"huff_archiver" not in pickle.dumps(fsspec.open("a.gz", compression="infer"))
