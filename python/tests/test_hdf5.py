import subprocess
import sys

import h5py
import pytest

import huff_archiver as huff
from huff_archiver.hdf5 import Huff


@pytest.fixture
def path(tmp_path, field):
    with h5py.File(tmp_path / "field.h5", "w") as file:
        file.create_dataset("a", data=field, chunks=(500, 1000), **Huff(level=1))
        file.create_dataset("gzip", data=field[:500], compression="gzip", shuffle=True)
    return tmp_path / "field.h5"


def test_each_chunk_is_a_file_of_that_level_and_smaller_than_with_gzip(path, field):
    with h5py.File(path) as file:
        assert (file["a"][:] == field).all()
        chunk = file["a"].id.read_direct_chunk((0, 0))[1]
        assert chunk == huff.compress(field[:500], 1)
        assert len(chunk) < file["gzip"].id.get_storage_size()


def test_importing_the_module_is_enough_to_read(path, field):
    script = "import h5py, huff_archiver.hdf5, sys; print(h5py.File(sys.argv[1])['a'][2399, 7])"
    printed = subprocess.run([sys.executable, "-c", script, path], capture_output=True, check=True)
    assert float(printed.stdout) == pytest.approx(field[2399, 7])


@pytest.mark.parametrize("spoil", [lambda it: it[:-1], lambda it: it[:99] + b"?" + it[100:]])
def test_a_damaged_chunk_is_an_error_and_the_others_are_read(path, field, spoil):
    with h5py.File(path, "r+") as file:
        dataset = file["a"].id
        dataset.write_direct_chunk((0, 0), spoil(dataset.read_direct_chunk((0, 0))[1]))
    with h5py.File(path) as file:
        assert (file["a"][500:] == field[500:]).all()
        with pytest.raises(OSError, match="filter"):
            file["a"][0]


def test_a_level_out_of_range_is_refused():
    with pytest.raises(ValueError, match="level"):
        Huff(level=10)
