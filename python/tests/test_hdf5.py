import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import h5py
import numpy
import pytest

import huff_archiver as huff
from huff_archiver.hdf5 import FILTER_ID, Huff

SIZE_FOLLOWS = int.from_bytes(b"size")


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


def stored_values(dataset):
    return dataset.id.get_create_plist().get_filter_by_id(FILTER_ID)[1]


def first_chunk(dataset):
    """The mask of the filters that were skipped, and the stored bytes."""
    return dataset.id.read_direct_chunk((0,) * dataset.ndim)


def create_in_order(file, data, *filters, flags=0):
    """A dataset of one chunk, whose filters are each an id and its values."""
    properties = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    properties.set_chunk(data.shape)
    for number, values in filters:
        properties.set_filter(number, flags, values)
    return file.create_dataset("a", data=data, dcpl=properties)


@pytest.fixture
def file(tmp_path):
    # Without a cache, every read and write goes through the filter.
    with h5py.File(tmp_path / "new.h5", "w", rdcc_nbytes=0) as file:
        yield file


def test_it_is_a_value_for_compression_and_still_a_mapping(file, field):
    dataset = file.create_dataset("a", data=field[:9], chunks=(9, 1000), compression=Huff(1))
    assert first_chunk(dataset) == (0, huff.compress(field[:9], 1))
    assert Huff(1) == {"compression": FILTER_ID, "compression_opts": (1,)} != Huff(2)
    assert len({Huff(1), Huff(2), pickle.loads(pickle.dumps(Huff(1)))}) == 2


@pytest.mark.parametrize(
    ("values", "level"),
    [((), 3), ((0,), 0), ((10,), 9), ((19,), 9), ((256,), 9), ((2**32 - 1,), 3), ((1,) * 20, 1)],
)
def test_no_level_leaves_chunks_raw(file, field, values, level):
    dataset = create_in_order(file, field[:9], (FILTER_ID, values), flags=h5py.h5z.FLAG_OPTIONAL)
    assert first_chunk(dataset) == (0, huff.compress(field[:9], level))
    assert stored_values(dataset) == (level, SIZE_FOLLOWS, 36_000, 0)


@pytest.mark.parametrize("shuffle", [False, True])
@pytest.mark.parametrize("size", [0, 1, 3999, 4001, 8000])
def test_a_chunk_of_another_size_is_an_error(file, shuffle, size):
    dataset = file.create_dataset("a", (2000,), "i4", chunks=(1000,), shuffle=shuffle, **Huff())
    dataset.id.write_direct_chunk((0,), huff.compress(bytes(size)))
    dataset.id.write_direct_chunk((1000,), huff.compress(b"\1" * 4000))
    assert dataset[1999] == 0x01010101
    with pytest.raises(OSError, match="filter"):
        dataset[999]


@pytest.mark.parametrize(
    "earlier",
    [
        (h5py.h5z.FILTER_FLETCHER32, ()),
        (h5py.h5z.FILTER_DEFLATE, (1,)),
        (h5py.h5z.FILTER_SCALEOFFSET, (h5py.h5z.SO_INT, 0)),
    ],
)
def test_no_size_is_stored_after_a_filter_that_changes_it(file, earlier):
    data = numpy.arange(1000)
    dataset = create_in_order(file, data, earlier, (FILTER_ID, (1, SIZE_FOLLOWS, 8000, 0)))
    assert stored_values(dataset) == (1,)
    assert (dataset[:] == data).all()


@pytest.mark.parametrize(
    "data",
    [
        numpy.ones((3, 4, 5), "S7"),
        numpy.ones(9, [("a", "u1"), ("b", "f8", (2, 3))]),
        numpy.array(["one", "two"], h5py.string_dtype()),
        numpy.array([(1, "one")], [("a", "u1"), ("b", h5py.string_dtype())]),
        numpy.array([h5py.Reference()], h5py.ref_dtype),
    ],
    ids=["strings", "records", "variable strings", "records of those", "references"],
)
def test_the_stored_size_is_right_for_any_type_and_at_the_edge(file, data):
    shape = [length + 1 for length in data.shape]
    dataset = file.create_dataset("a", data=data, chunks=tuple(shape), maxshape=shape, **Huff())
    skipped, chunk = first_chunk(dataset)
    assert skipped == 0
    assert stored_values(dataset)[2:] in [(), (huff.original_size(chunk), 0)]
    assert dataset[:].shape == data.shape


def test_a_copy_with_other_chunks_gets_its_own_size(file, field):
    properties = file.create_dataset("a", (9,), "f4", chunks=(9,), **Huff(1)).id.get_create_plist()
    properties.set_chunk((500,))
    copy = file.create_dataset("b", data=field[0], dcpl=properties)
    assert stored_values(copy) == (1, SIZE_FOLLOWS, 2000, 0)
    assert first_chunk(copy) == (0, huff.compress(field[0, :500], 1))


def test_a_size_of_over_4_gib_is_stored_whole(tmp_path):
    size = (4 << 30) + 9
    with h5py.File(tmp_path / "large.h5", "w", libver="latest") as file:
        dataset = file.create_dataset("a", (size,), "u1", chunks=(size,), **Huff())
        assert stored_values(dataset) == (3, SIZE_FOLLOWS, 9, 1)


@pytest.mark.large
def test_a_chunk_may_have_over_4_gib(tmp_path):
    size, piece = (4 << 30) + (4 << 20), b"\7" * (4 << 20)
    with h5py.File(tmp_path / "large.h5", "w", libver="latest") as file:
        dataset = file.create_dataset("a", (size,), "u1", chunks=(size,), **Huff())
        dataset.id.write_direct_chunk((0,), huff.compress(piece) * (size // len(piece)))
    with h5py.File(tmp_path / "large.h5") as file:
        assert file["a"][size - 1] == 7


def test_a_file_of_release_1_2_is_read_and_extended(tmp_path):
    shutil.copy(Path(__file__).with_name("written-by-1.2.0.h5"), tmp_path / "old.h5")
    with h5py.File(tmp_path / "old.h5", "r+") as file:
        assert [stored_values(dataset) for dataset in file.values()] == [(1,), (19,), (1, 2, 3, 4)]
        for dataset in file.values():
            dataset.resize((200,))
            dataset[100:] = numpy.arange(100, 200)
    with h5py.File(tmp_path / "old.h5") as file:
        for dataset in file.values():
            assert (dataset[:] == numpy.arange(200)).all()
            assert dataset.id.read_direct_chunk((100,))[0] == 0


def run_with_plugin_path(script, path, has_h5py=True):
    setup = f"""import os, sys
{"" if has_h5py else "sys.modules['h5py'] = None"}
from huff_archiver import hdf5
os.environ['HDF5_PLUGIN_PATH'] = hdf5.PLUGIN_PATH
"""
    command = [sys.executable, "-c", setup + script, path]
    return subprocess.run(command, stdout=subprocess.PIPE, check=True, text=True).stdout


def test_the_plugin_path_serves_other_readers_without_h5py(path, field):
    script = """
import netCDF4, tables, xarray
with netCDF4.Dataset(sys.argv[1]) as file: print(float(file['a'][2399, 7]))
with xarray.open_dataset(sys.argv[1]) as file: print(float(file['a'][2399, 7]))
with tables.open_file(sys.argv[1]) as file: print(float(file.root.a[2399, 7]))
"""
    printed = run_with_plugin_path(script, path, has_h5py=False)
    assert printed.split() == [str(float(field[2399, 7]))] * 3


def test_each_of_several_copies_of_hdf5_is_called_back_itself(tmp_path):
    script = """
import ctypes, h5py, netCDF4, tables
# netCDF4 has no argument for other filters, but its C library does.
library = ctypes.CDLL(netCDF4._netCDF4.__file__)
with netCDF4.Dataset(sys.argv[1], 'w') as file:
    file.createDimension('x', 100)
    a = file.createVariable('a', 'i2', 'x', chunksizes=[50])
    level, count = (ctypes.c_uint * 1)(19), ctypes.c_size_t(1)
    assert library.nc_def_var_filter(a._grpid, a._varid, hdf5.FILTER_ID, count, level) == 0
    a[:] = range(100)
with h5py.File(sys.argv[1], 'r+') as file:
    file.create_dataset('b', data=file['a'], chunks=(25,), compression=hdf5.Huff(1))
with tables.open_file(sys.argv[1]) as file: print(file.root.a[99], file.root.b[98])
"""
    assert run_with_plugin_path(script, tmp_path / "both.nc") == "99 98\n"
    with h5py.File(tmp_path / "both.nc") as file:
        assert stored_values(file["a"]) == (9, SIZE_FOLLOWS, 100, 0)
        assert stored_values(file["b"]) == (1, SIZE_FOLLOWS, 50, 0)
