import io

import numpy
import pytest
import safetensors.numpy

import huff_archiver as huff
from huff_archiver.safetensors import safe_open


@pytest.fixture(scope="module")
def old():
    return numpy.random.default_rng(2).normal(0, 0.05, (1500, 1000)).astype("f4")


@pytest.fixture(scope="module")
def new(old):
    return old + numpy.random.default_rng(3).normal(0, 1e-4, old.shape).astype("f4")


def test_a_base_is_a_buffer_a_path_or_a_compressed_file(tmp_path, old, new, program):
    packed = huff.compress(new, base=old)
    assert len(packed) < len(huff.compress(new)) * 0.8
    (tmp_path / "old").write_bytes(old)
    (tmp_path / "old.huf").write_bytes(huff.compress(old))
    for base in (old.tobytes(), tmp_path / "old", str(tmp_path / "old.huf"), huff.compress(old)):
        assert huff.compress(new, base=base) == packed
        assert huff.decompress(packed, base=base, threads=2) == new.tobytes()
    assert program("-d", "--base", tmp_path / "old", given=packed) == new.tobytes()


def test_a_missing_or_wrong_base_is_named(tmp_path, old, new):
    packed = huff.compress(new, base=old)
    with pytest.raises(huff.HuffError, match=r"needs the base .*6000000 bytes.*base="):
        huff.decompress(packed)
    with pytest.raises(huff.HuffError, match="the base differs"):
        huff.decompress(packed, base=new)
    with pytest.raises(FileNotFoundError, match="gone"):
        huff.decompress(packed, base=tmp_path / "gone")


def test_the_base_is_never_written_over(tmp_path, old, new):
    room = old.copy()
    with pytest.raises(ValueError, match="out overlaps the base"):
        huff.decompress(huff.compress(new, base=old), base=room, out=room)
    (tmp_path / "old").write_bytes(old)
    with pytest.raises(ValueError, match="is the base"):
        huff.open(tmp_path / "old", "wb", base=tmp_path / "old")
    assert (tmp_path / "old").read_bytes() == room.tobytes() == old.tobytes()


def test_a_base_that_changes_is_an_error(tmp_path, old, new):
    (tmp_path / "old").write_bytes(old)
    with huff.open(io.BytesIO(huff.compress(new, base=old)), base=tmp_path / "old") as file:
        (tmp_path / "old").write_bytes(old[:10])
        with pytest.raises(huff.HuffError, match=r"cannot use the base.*changed"):
            file.read()


def test_a_file_seeks_with_its_base(tmp_path, old, new):
    with huff.open(tmp_path / "new.huf", "wb", base=old) as file:
        file.write(new)
    assert (tmp_path / "new.huf").read_bytes() == huff.compress(new, base=old)
    with huff.open(tmp_path / "new.huf", base=old) as file:
        file.seek(1400 * 4000)
        assert file.read(4000) == new[1400].tobytes()


def test_one_tensor_of_a_fine_tune_needs_only_its_part_of_the_base(tmp_path, old, new):
    base = safetensors.numpy.save({"model.a": old[:1400], "model.b": old[1400:]})
    tuned = safetensors.numpy.save({"a": new[:1400], "b": new[1400:]}, {"tuned": "yes"})
    (tmp_path / "tuned.huf").write_bytes(huff.compress(tuned, base=base))
    spoilt = bytearray(base)
    spoilt[3_000_000] ^= 1
    with safe_open(tmp_path / "tuned.huf", base=spoilt) as file:
        assert (file.get_tensor("b") == new[1400:]).all()
        with pytest.raises(huff.HuffError, match="the base differs"):
            file.get_tensor("a")


@pytest.mark.parametrize(("long", "copies"), [(True, 1), (24, 1), (1 << 24, 1), (4096, 2), (0, 2)])
def test_far_repeats_are_found_within_the_window(long, copies):
    noise = numpy.random.default_rng(4).bytes(5_000_000)
    packed = huff.compress(noise * 2, long=long)
    assert len(packed) == pytest.approx(copies * len(noise), rel=0.01)
    written = io.BytesIO()
    with huff.open(written, "wb", long=long) as file:
        file.write(noise * 2)
    assert written.getvalue() == packed
    assert huff.decompress(packed) == huff.open(io.BytesIO(packed)).read() == noise * 2


@pytest.mark.parametrize("long", [-1, 5, 17 << 30])
def test_a_window_out_of_range_is_refused_before_a_file_is_emptied(tmp_path, long):
    (tmp_path / "kept").write_bytes(b"kept")
    with pytest.raises(ValueError, match="16 GiB"):
        huff.open(tmp_path / "kept", "wb", long=long)
    assert (tmp_path / "kept").read_bytes() == b"kept"
