import gzip
import io
import json

import numpy
import pytest

import huff_archiver as huff
from huff_archiver._level import DEFAULT_LEVEL
from huff_archiver.numcodecs import Huff
from huff_archiver.zarr import HuffCodec

TEXT = " ".join(str(n * n) for n in range(50_000)).encode()


def written(module, level):
    packed = io.BytesIO()
    with module.open(packed, "wb", level) as file:
        file.write(TEXT)
    return packed.getvalue()


def test_the_default_is_that_of_the_program(program):
    assert huff.compress(TEXT) == program(given=TEXT)


@pytest.mark.parametrize(
    ("given", "meant"),
    [(-1, DEFAULT_LEVEL), (numpy.int8(-1), DEFAULT_LEVEL), (numpy.uint64(6), 6), (False, 0)],
)
def test_every_call_takes_the_levels_that_gzip_takes(given, meant):
    assert gzip.decompress(written(gzip, given)) == TEXT
    assert written(huff, given) == huff.compress(TEXT, given) == huff.compress(TEXT, meant)
    assert json.dumps(Huff(given).get_config()["level"]) == str(meant)
    assert json.dumps(HuffCodec(given).to_dict()["configuration"]["level"]) == str(meant)


@pytest.mark.parametrize(
    ("level", "error"),
    [(-2, ValueError), (10, ValueError), (1.0, TypeError), ("1", TypeError), ("1", ValueError)],
)
def test_every_call_refuses_other_levels(level, error):
    for call in (Huff, HuffCodec, lambda n: huff.compress(b"", n), lambda n: written(huff, n)):
        with pytest.raises(error, match="level must be"):
            call(level)


def test_extreme_is_the_program_s_whatever_the_level(program):
    words = [f"{number:o}x " for number in range(300)]
    text = "".join(numpy.random.default_rng(1).choice(words, 20_000)).encode()
    packed, written = huff.compress(text, 0, extreme=True), io.BytesIO()
    with huff.open(written, "wb", extreme=True) as file:
        file.write(text)
    assert packed == written.getvalue() == program("-e", given=text)
    assert len(packed) < len(huff.compress(text, 9)) and huff.decompress(packed) == text
