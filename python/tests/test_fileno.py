import fcntl
import os
import subprocess

import numpy
import pytest

import huff_archiver as huff

WAYS_ROUND = {
    "subprocess": lambda file: subprocess.run(["echo", "a"], stdout=file, check=True),
    "reopened": lambda file: subprocess.run("echo a >>/dev/stdout", shell=True, stdout=file),
    "os.write": lambda file: os.write(file.fileno(), b"a"),
    "a large array": lambda file: numpy.arange(99).tofile(file),
    "a small array": lambda file: numpy.ones(1, "u1").tofile(file),
}


@pytest.mark.parametrize("way", WAYS_ROUND)
@pytest.mark.parametrize("mode", ["wb", "ab"])
@pytest.mark.parametrize("before", [b"", b"abc", bytes(99_000)], ids=len)
@pytest.mark.parametrize("call", ["flush", "close"])
def test_a_write_that_goes_round_the_compression_is_noticed(tmp_path, way, mode, before, call):
    with huff.open(tmp_path / "x", mode) as file:
        # Until it is started, a file to append to is free for others to open and add to.
        if file.write(before) or (way, mode) == ("reopened", "ab"):
            file.flush()
        WAYS_ROUND[way](file)
        os.fsync(file.fileno())
        with pytest.raises(OSError, match=r"through fileno\(\)"):
            getattr(file, call)()
    with pytest.raises(huff.HuffError):
        huff.decompress((tmp_path / "x").read_bytes())


def test_it_is_noticed_under_text_and_in_a_file_object(tmp_path):
    with open(tmp_path / "x", "wb") as raw:
        with pytest.raises(OSError, match="fileno"), huff.open(raw, "wt") as file:
            WAYS_ROUND["subprocess"](file)
        assert file.closed


@pytest.mark.parametrize("mode", ["wb", "ab"])
def test_syncing_and_other_uses_raise_nothing(tmp_path, field, mode):
    descriptors = os.listdir("/dev/fd")
    with huff.open(tmp_path / "x", mode) as file:
        for piece in (b"a", b"b", field, b"c"):
            file.write(piece)
            os.fsync(file.fileno())
            file.flush()
            os.utime(file.fileno(), (0, 0))
            file.seek(file.tell() + 1)
    assert huff.decompress((tmp_path / "x").read_bytes()) == b"a\0b\0%b\0c\0" % field.tobytes()
    assert len(os.listdir("/dev/fd")) <= len(descriptors)


def test_others_may_append_while_a_lock_is_awaited(tmp_path):
    with huff.open(tmp_path / "x", "a") as file:
        descriptor = file.fileno()
        with huff.open(tmp_path / "x", "a") as other:
            other.write(b"first, ")
        fcntl.flock(descriptor, fcntl.LOCK_EX)
        file.write(b"second")
    assert huff.decompress((tmp_path / "x").read_bytes()) == b"first, second"


def test_a_pipe_still_gives_its_descriptor():
    read_end, write_end = os.pipe()
    with open(read_end, "rb") as outlet:
        with open(write_end, "wb") as pipe, huff.open(pipe, "w") as file:
            assert file.fileno() == write_end
            file.write(b"a")
        assert huff.decompress(outlet.read()) == b"a"
