import json
from concurrent.futures import ThreadPoolExecutor

import ml_dtypes
import numpy
import pytest
import safetensors.numpy

import huff_archiver as huff
from huff_archiver.safetensors import SafetensorError, safe_open

FLOAT8 = [f"float8_{kind}" for kind in ("e4m3fn", "e4m3fnuz", "e5m2", "e5m2fnuz")]


@pytest.fixture
def tensors(field):
    return {
        "field": field,
        "half": field[:9].astype(ml_dtypes.bfloat16),
        **{name: field[0, :9].astype(name) for name in FLOAT8},
        "cube": numpy.arange(60).reshape(5, 4, 3),
        "flags": numpy.array([True, False]),
        "scalar": numpy.array(2.5),
        "empty": numpy.empty((0, 3), "u2"),
    }


@pytest.fixture
def path(tmp_path, tensors):
    safetensors.numpy.save_file(tensors, tmp_path / "plain", {"format": "np"})
    (tmp_path / "packed").write_bytes(huff.compress((tmp_path / "plain").read_bytes()))
    return tmp_path / "packed"


def test_it_gives_what_the_original_does(path, tensors):
    with safe_open(path) as ours, safetensors.safe_open(path.with_name("plain"), "np") as theirs:
        for method in ("keys", "offset_keys", "metadata"):
            assert getattr(ours, method)() == getattr(theirs, method)()
        for name, loaded in zip(
            tensors, ThreadPoolExecutor().map(ours.get_tensor, tensors), strict=True
        ):
            numpy.testing.assert_array_equal(loaded, tensors[name], strict=True)
            assert ours.get_slice(name).get_shape() == theirs.get_slice(name).get_shape()
            assert ours.get_slice(name).get_dtype() == theirs.get_slice(name).get_dtype()
        with pytest.raises(SafetensorError, match="no tensor 'absent'"):
            ours.get_tensor("absent")
    with pytest.raises(SafetensorError, match="closed"):
        ours.get_tensor("cube")


@pytest.mark.parametrize("keywords", [{"device": None}, {"backend": "mmap"}, {"backend": "pread"}])
def test_it_takes_the_arguments_of_the_original(path, keywords):
    theirs = safetensors.safe_open(path.with_name("plain"), "np", **keywords).get_tensor("cube")
    assert (safe_open(path, "np", **keywords).get_tensor("cube") == theirs).all()
    with pytest.raises(SafetensorError, match="backend must be"):
        safe_open(path, "np", backend="tape")


def test_a_slice_is_that_of_the_array(path, tensors):
    cube, at = safe_open(path).get_slice("cube"), numpy.s_
    for index in (
        at[:],
        at[1:4:2],
        at[-1],
        at[2, 1:],
        at[3:3],
        at[::-1],
        at[..., 0],
        at[-9:, 0],
        at[3:0:-2, ::-1],
        at[[4, 0]],
        at[:, [1, 0]],
        at[1, :, [2, 0]],
        at[numpy.array([1])],
        at[None, 1],
        (),
    ):
        numpy.testing.assert_array_equal(cube[index], tensors["cube"][index], strict=True)
        assert cube[index].flags.c_contiguous
    with pytest.raises(IndexError):
        cube[5]


@pytest.mark.parametrize(
    "index",
    numpy.s_[
        (slice(None), slice(2)),
        ::2,
        1:3,
        (..., 0),
        (1, 2),
        (1, 2, 0),
        3:3,
        numpy.int64(-1),
        numpy.array(2),
        numpy.int8(1) : numpy.uint64(4) : numpy.int32(2),
        [],
    ],
    ids=str,
)
def test_a_slice_is_saved_as_the_originals_is_and_owns_no_more(path, index):
    ours = safe_open(path).get_slice("cube")[index]
    theirs = safetensors.safe_open(path.with_name("plain"), "np").get_slice("cube")[index]
    assert safetensors.numpy.save({"part": ours}) == safetensors.numpy.save({"part": theirs})
    assert (ours if ours.base is None else ours.base).nbytes == ours.nbytes
    assert ours.flags.writeable


def test_only_the_blocks_that_are_asked_for_are_decoded(path, tensors):
    packed = bytearray(path.read_bytes())
    packed[len(packed) // 2] ^= 1
    path.write_bytes(packed)
    with safe_open(path) as file:
        assert (file.get_tensor("half") == tensors["half"]).all()
        assert (file.get_slice("field")[-9:] == tensors["field"][-9:]).all()
        for index in (numpy.int64(-1), numpy.s_[:-9:-1], numpy.s_[5:5]):
            assert (file.get_slice("field")[index] == tensors["field"][index]).all()
        with pytest.raises(huff.HuffError, match="damaged"):
            file.get_tensor("field")


def with_header(header):
    text = header if isinstance(header, bytes) else json.dumps(header).encode()
    return len(text).to_bytes(8, "little") + text + bytes(8)


def tensor(**changes):
    return {"dtype": "F32", "shape": [2], "data_offsets": [0, 8]} | changes


@pytest.mark.parametrize(
    ("original", "words"),
    [
        (b"short", "only 5 bytes"),
        (b"\xff" * 99, "claims 18446744073709551615 bytes"),
        (with_header(b"{\xff}"), "not JSON"),
        (with_header(b"[" * 99_999), "not JSON"),
        (with_header([]), "not a JSON object"),
        (with_header({"t": 1}), "'t' is not a JSON object"),
        (with_header({"t": tensor(), "__metadata__": {"n": 1}}), "metadata"),
        (with_header({"t": tensor(dtype=[])}), "no dtype"),
        (with_header({"t": tensor(shape=[-2])}), "no valid shape"),
        (with_header({"t": tensor(shape=[1 << 60])}), "not what its shape takes"),
        (with_header({"t": tensor(data_offsets=[8, 0])}), "no valid data_offsets"),
        (with_header({"t": tensor(), "u": tensor()}), "'u' does not start"),
        (with_header({"t": tensor(shape=[4], data_offsets=[0, 16])}), "but the file has"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_malformed_header_is_a_clear_error(tmp_path, original, words):
    (tmp_path / "bad").write_bytes(huff.compress(original))
    with pytest.raises(SafetensorError, match=words):
        safe_open(tmp_path / "bad")


def test_a_file_that_is_missing_or_not_compressed_is_named_so(path):
    with pytest.raises(FileNotFoundError, match="absent"):
        safe_open(path.with_name("absent"))
    with pytest.raises(huff.HuffError, match=r"not a \.huf file"):
        safe_open(path.with_name("plain"))
