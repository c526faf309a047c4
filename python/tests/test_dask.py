import io
import os
import subprocess
import sys

import dask.array
import dask.bag
import fsspec
import numpy
import pytest
from distributed import Client, LocalCluster
from fsspec.implementations.memory import MemoryFileSystem

import huff_archiver as huff
from huff_archiver.dask import read_array
from huff_archiver.zarr import HuffCodec


@pytest.fixture(scope="module")
def cluster():
    """Two worker processes, on loopback."""
    workers = LocalCluster(
        n_workers=2, threads_per_worker=1, processes=True, host="127.0.0.1", dashboard_address=None
    )
    with workers, Client(workers) as client:
        assert len({os.getpid(), *client.run(os.getpid).values()}) == 3
        yield client


def test_workers_read_one_large_file(tmp_path, field, cluster):
    saved = io.BytesIO()
    numpy.save(saved, field)
    (tmp_path / "field.npy.huf").write_bytes(huff.compress(saved.getbuffer()))
    offset = saved.tell() - field.nbytes
    array = read_array(tmp_path / "field.npy.huf", "f4", field.shape, offset, chunk_size="1MB")
    assert array.numblocks == (10, 1)
    assert (cluster.compute(array).result() == field).all()


def test_workers_write_and_read_a_zarr_store(tmp_path, field, cluster):
    store = str(tmp_path / "field.zarr")
    written = dask.array.from_array(field, (600, 500)).to_zarr(
        store, compute=False, compressors=[HuffCodec(0)]
    )
    cluster.compute(written, sync=True)
    chunk = (tmp_path / "field.zarr/c/0/1").read_bytes()
    assert huff.decompress(chunk) == field[:600, 500:].tobytes()
    assert (cluster.compute(dask.array.from_zarr(store)).result() == field).all()


def test_workers_write_and_read_text(tmp_path, cluster):
    assert all(cluster.run(lambda: "huff" in fsspec.available_compressions()).values())
    lines = dask.bag.from_sequence(["one", "two"], npartitions=2)
    cluster.compute(lines.to_textfiles(f"{tmp_path}/*.huf", compute=False), sync=True)
    assert huff.decompress((tmp_path / "1.huf").read_bytes()) == b"two"
    assert cluster.compute(dask.bag.read_text(f"{tmp_path}/*.huf")).result() == ["one", "two"]


@pytest.mark.parametrize("compression", ["infer", "huff"])
def test_text_is_read_with_no_import(tmp_path, compression):
    (tmp_path / "t.huf").write_bytes(huff.compress(b"one\ntwo"))
    script = f"import dask.bag; bag = dask.bag.read_text('t.huf', compression={compression!r})\n"
    script += "print(bag.compute(scheduler='processes', num_workers=1))"
    printed = subprocess.check_output([sys.executable, "-Ic", script], cwd=tmp_path, text=True)
    assert printed == "['one\\n', 'two']\n"


def test_damage_reaches_the_client_as_huff_error(tmp_path, field, cluster):
    packed = bytearray(huff.compress(field))
    packed[len(packed) // 2] ^= 1
    (tmp_path / "damaged").write_bytes(packed)
    with pytest.raises(huff.HuffError):
        cluster.compute(read_array(tmp_path / "damaged", "f4", field.shape)).result()


def test_a_task_fetches_only_its_own_range(large_field, monkeypatch):
    field = large_field
    packed, fetched, cat_file = huff.compress(field), [], MemoryFileSystem.cat_file
    fsspec.filesystem("memory").pipe("field.huf", packed)

    def counted(*arguments, **keywords):
        fetched.append(cat_file(*arguments, **keywords))
        return fetched[-1]

    monkeypatch.setattr(MemoryFileSystem, "cat_file", counted)
    array = read_array("memory://field.huf", "f4", field.shape, chunk_size=400_000)
    assert (array[2000:2010].compute(scheduler="sync") == field[2000:2010]).all()
    assert 0 < sum(map(len, fetched)) < len(packed) / 4
    assert len(fetched) < 20


@pytest.mark.parametrize("shape", [(60,), (5, 4, 3), (2, 30), (0, 3), ()])
@pytest.mark.parametrize("chunk_size", [1, 16, 56, 200, 999])
def test_any_shape_is_cut_into_ranges(tmp_path, shape, chunk_size):
    numbers = numpy.arange(61, dtype=">i8")
    (tmp_path / "numbers").write_bytes(huff.compress(numbers))
    array = read_array(tmp_path / "numbers", ">i8", shape, 8, chunk_size=chunk_size)
    expected = numbers[1:][: array.size].reshape(shape)
    numpy.testing.assert_array_equal(array.compute(scheduler="sync"), expected)


def test_an_array_that_does_not_fit_is_refused_at_once(tmp_path):
    (tmp_path / "short").write_bytes(huff.compress(bytes(10)))
    with pytest.raises(ValueError, match="end at byte 12, but the original has 10"):
        read_array(tmp_path / "short", "f4", 3)


@pytest.mark.parametrize(
    ("chunk_size", "count"), [(None, 5), ("auto", 5), (-1, 1), (numpy.int64(50), 2), ("10B", 10)]
)
def test_chunk_sizes_are_spelled_as_in_dask(tmp_path, chunk_size, count):
    (tmp_path / "zeros").write_bytes(huff.compress(bytes(300)))
    with dask.config.set({"array.chunk-size": "20B"}):
        array = read_array(tmp_path / "zeros", "u1", 100, numpy.uint8(200), chunk_size=chunk_size)
    assert array.numblocks == (count,)
    assert not array.compute(scheduler="sync").any()


@pytest.mark.parametrize("dtype", ["(3,)i2", (("i2", (2,)), (3, 1)), [("xyz", "i2", 3)]])
@pytest.mark.parametrize("chunk_size", [2, 14, None])
def test_a_dtype_with_a_shape_is_read_as_numpy_reads_it(tmp_path, dtype, chunk_size):
    numbers = numpy.arange(60, dtype="i2")
    (tmp_path / "numbers").write_bytes(huff.compress(numbers))
    array = read_array(tmp_path / "numbers", dtype, 5, chunk_size=chunk_size)
    expected = numpy.frombuffer(numbers, dtype, 5)
    numpy.testing.assert_array_equal(array.compute(scheduler="sync"), expected, strict=True)
