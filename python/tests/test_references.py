import ctypes
import io
import pickle

import numpy
import pytest

import huff_archiver as huff
from huff_archiver.numcodecs import Huff

DATED = numpy.dtype([("when", "M8[s]"), ("what", "O")])


def record(*fields, base=ctypes.Structure, **settings):
    named = [(f"field{number}", kind) for number, kind in enumerate(fields)]
    return type("Record", (base,), {"_fields_": named, **settings})


WITH_REFERENCES = {
    "objects": numpy.array([None, "a"]),
    "a date and an object": numpy.zeros(2, DATED),
    "one such record": numpy.zeros((), DATED),
    "nested": numpy.zeros(2, [("span", "m8[s]"), ("inner", [("all", "O", 2)])]),
    "a colon in a name": numpy.zeros(2, [("a:b", "O")]),
    "a view that hides the field": numpy.zeros(2, [("n", "i8"), ("what", "O")])[["n"]],
    "strings of any length": numpy.array(["long " * 9], numpy.dtypes.StringDType()),
    "cast to bytes": memoryview(numpy.array([None])).cast("B"),
    "for pickle": pickle.PickleBuffer(numpy.zeros(2, [("n", "i8"), ("what", "O")])[["n"]]),
    "py_object": (ctypes.py_object * 2)(1, 2),
    "c_char_p": (ctypes.c_char_p * 2)(),
    "c_wchar_p": ctypes.c_wchar_p("a"),
    "c_void_p": ctypes.c_void_p(),
    "pointer": ctypes.pointer(ctypes.c_int()),
    "union": record(ctypes.c_int, ctypes.py_object, base=ctypes.Union)(),
    "packed": (record(ctypes.c_byte, ctypes.POINTER(ctypes.c_int), _pack_=1) * 2)(),
    "function": record(ctypes.CFUNCTYPE(None), base=ctypes.Union)(),
    "inherited": record(ctypes.c_int, base=record(ctypes.c_char_p))(),
}
PACKED = huff.compress(b"\x01" * 8)


@pytest.mark.parametrize("buffer", WITH_REFERENCES.values(), ids=WITH_REFERENCES)
def test_no_call_reads_or_fills_a_buffer_of_references(buffer):
    with huff.open(io.BytesIO(), "w") as writer, huff.open(io.BytesIO(PACKED)) as reader:
        for call in (
            huff.compress,
            lambda out: huff.compress(b"", out=out),
            lambda out: huff.decompress(PACKED, out=out),
            Huff().encode,
            lambda out: Huff().decode(PACKED, out),
            writer.write,
            reader.readinto,
            reader.readinto1,
        ):
            with pytest.raises(TypeError, match="addresses"):
                call(buffer)


@pytest.mark.parametrize(
    "values",
    [
        numpy.ones(2, "c8"),
        numpy.ones(2, numpy.clongdouble),
        numpy.ones(2, [("POz&X", "c16"), ("name", "U3")]),
        numpy.ones(2, [("when", "M8[s]"), ("n", "uintp")]),
        (ctypes.c_double * 2)(1, 2),
        record(ctypes.c_int, ctypes.c_char * 3, base=ctypes.Union)(7),
    ],
    ids=lambda values: str(getattr(values, "dtype", type(values).__name__)),
)
def test_plain_values_are_not_mistaken_for_them(values):
    expected = values.tobytes() if isinstance(values, numpy.ndarray) else bytes(values)
    assert huff.decompress(huff.compress(values)) == expected
