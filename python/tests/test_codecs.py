import pickle
import subprocess
import sys

import numpy
import pytest
import zarr

import huff_archiver as huff
from huff_archiver.numcodecs import Huff
from huff_archiver.zarr import HuffCodec


@pytest.mark.parametrize(
    ("zarr_format", "codec", "chunk"),
    [(3, {"name": "huff", "configuration": {"level": 0}}, "c/1/0"), (2, Huff(0), "1.0")],
)
def test_a_store_opens_with_no_import_and_its_chunks_are_huf_files(
    tmp_path, field, program, zarr_format, codec, chunk
):
    zarr.create_array(
        tmp_path, data=field, chunks=(600, 1000), compressors=[codec], zarr_format=zarr_format
    )
    assert (tmp_path / chunk).read_bytes() == program("-0", given=field[600:1200].tobytes())
    script = "import sys, zarr; sys.stdout.buffer.write(zarr.open_array(sys.argv[1])[:])"
    assert subprocess.check_output([sys.executable, "-Ic", script, tmp_path]) == field.tobytes()


def test_shards_can_hold_such_chunks(tmp_path, field):
    zarr.create_array(
        tmp_path, data=field, chunks=(100, 500), shards=(1200, 1000), compressors=[HuffCodec()]
    )
    assert (zarr.open_array(tmp_path)[1150:1250, 7] == field[1150:1250, 7]).all()


@pytest.mark.parametrize("kind", [HuffCodec, Huff])
def test_codecs_pickle_and_check_their_level(kind):
    assert pickle.loads(pickle.dumps(kind(level=9))) == kind(level=9) != kind()
    with pytest.raises(ValueError, match="level"):
        kind(level=10)


def test_a_stored_setting_with_no_level_still_means_level_1():
    assert HuffCodec.from_dict({"name": "huff"}) == HuffCodec(level=1)
    assert Huff.from_config({}) == Huff(level=1)
    assert HuffCodec().to_dict()["configuration"] == {"level": 3}
    assert Huff.from_config({"level": 3}) == Huff()


def test_numcodecs_decodes_into_out(field):
    packed, out = Huff().encode(field), numpy.empty_like(field)
    assert Huff().decode(packed, out) is out
    assert (out == field).all()
    with pytest.raises(ValueError, match="out has"):
        Huff().decode(packed, bytearray(field.nbytes + 1))
    with pytest.raises(huff.HuffError):
        Huff().decode(packed[:-1])
