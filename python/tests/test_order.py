"""Column-major arrays, whose order a file does not record."""

import io

import ml_dtypes
import numpy
import pandas
import pytest
import zarr

import huff_archiver as huff
from huff_archiver.numcodecs import Huff
from huff_archiver.zarr import HuffCodec

pytestmark = pytest.mark.filterwarnings("error:.*column-major")

ROWS = numpy.arange(600.0).reshape(20, 30)
COLUMNS = numpy.asfortranarray(ROWS)
PACKED = huff.compress(ROWS)


@pytest.mark.parametrize(
    ("name", "call"),
    [
        ("data", lambda: huff.compress(pandas.DataFrame({"a": [1, 2], "b": [3, 4]}).to_numpy())),
        ("data", lambda: huff.compress(memoryview(COLUMNS))),
        ("data", lambda: huff.compress(COLUMNS.astype(ml_dtypes.bfloat16), out=bytearray(9999))),
        ("data", lambda: huff.decompress(COLUMNS)),
        ("data", lambda: huff.original_size(COLUMNS)),
        ("out", lambda: huff.compress(b"", out=numpy.empty_like(COLUMNS))),
        ("out", lambda: huff.decompress(PACKED, out=numpy.empty_like(COLUMNS))),
        ("base", lambda: huff.compress(ROWS, base=COLUMNS)),
        ("base", lambda: huff.decompress(PACKED, base=COLUMNS)),
        ("base", lambda: huff.open(io.BytesIO(), "w", base=COLUMNS)),
    ],
)
def test_every_call_warns_and_names_the_argument(name, call):
    with pytest.raises(UserWarning, match=rf"^{name} is column-major.* {name}\.T "):
        call()


def test_the_bytes_stay_in_memory_order_and_the_warning_points_to_the_caller():
    out = numpy.empty_like(COLUMNS)
    with pytest.warns(UserWarning, match="column-major") as warned:
        huff.decompress(huff.compress(COLUMNS), out=out, base=COLUMNS)
    assert [warning.filename for warning in warned] == [__file__] * 3
    assert (out == ROWS).all()


def test_the_ways_to_be_explicit_draw_no_warning():
    assert huff.compress(numpy.ascontiguousarray(COLUMNS)) == PACKED
    assert huff.compress(COLUMNS.T) == huff.compress(COLUMNS.ravel("K")) != PACKED
    assert huff.compress(COLUMNS[:, :1]) == huff.compress(ROWS[:, 0].copy())


def test_a_codec_takes_memory_as_it_lies():
    packed, out = Huff().encode(COLUMNS), numpy.empty_like(COLUMNS)
    assert packed == huff.compress(COLUMNS.T)
    assert Huff().decode(packed, out) is out
    assert (out == ROWS).all()


@pytest.mark.parametrize(
    "settings",
    [
        {"zarr_format": 2, "compressors": [Huff()], "order": "F"},
        {"compressors": [HuffCodec()], "config": {"order": "F"}},
    ],
)
def test_zarr_keeps_the_order_itself(settings):
    assert (zarr.create_array({}, data=COLUMNS, chunks=(20, 30), **settings)[:] == ROWS).all()
