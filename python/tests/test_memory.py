import array
import mmap
import pickle
import signal
import subprocess
import sys
import tracemalloc

import ml_dtypes
import numpy
import pytest

import huff_archiver as huff
from huff_archiver import _native


@pytest.mark.parametrize("level", [0, 1, 9])
def test_files_pass_both_ways_between_the_package_and_the_program(field, program, level):
    original = field[:1200].tobytes()
    packed = huff.compress(original, level, threads=2)
    assert packed == program(f"-{level}", given=original)
    assert program("-d", given=packed) == original


@pytest.mark.parametrize("mode", ["-1", "--classic", "--adaptive"])
def test_it_reads_every_mode_of_the_program(program, mode):
    packed = program(mode, given=b"abracadabra" * 999)
    assert huff.decompress(packed * 2) == b"abracadabra" * 1998
    assert huff.original_size(packed) == 10989


@pytest.mark.parametrize(
    "data",
    [
        b"",
        bytearray(b"bytes"),
        memoryview(b"a part")[2:],
        array.array("d", range(99)),
        mmap.mmap(-1, 5000),
        numpy.float32(7),
        numpy.empty((0, 3)),
        numpy.arange(99, dtype=">f2").reshape(9, 11),
        numpy.arange(99).reshape(9, 11).T,
        numpy.arange(99).astype(ml_dtypes.bfloat16),
        numpy.arange(99).astype("datetime64[s]"),
        numpy.ones(9, dtype=[("Offset", "i2"), ("y", "f8")]),
    ],
    ids=lambda data: str(getattr(data, "dtype", type(data).__name__)),
)
@pytest.mark.filterwarnings("ignore:data is column-major")
def test_any_contiguous_buffer_is_taken(data):
    expected = data.tobytes("A") if isinstance(data, numpy.ndarray) else bytes(memoryview(data))
    assert huff.decompress(huff.compress(data)) == expected


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: huff.compress("text"), TypeError, "bytes-like"),
        (lambda: huff.compress(numpy.arange(9)[::2]), ValueError, "contiguous"),
        (lambda: huff.compress(numpy.array([None])), TypeError, "Python objects"),
        (lambda: huff.compress(b"", 10), ValueError, "0 to 9"),
        (lambda: huff.compress(b"a", out=bytes(99)), BufferError, "writable"),
        (lambda: huff.compress(b"a", out=bytearray(9)), ValueError, "9 bytes"),
        (lambda: huff.compress(both := bytearray(999), out=both), ValueError, "overlaps"),
    ],
)
def test_a_wrong_argument_is_named(call, error, words):
    with pytest.raises(error, match=words):
        call()


def test_out_is_filled_and_nothing_is_copied(field):
    packed, restored = bytearray(huff.max_compressed_size(field.nbytes)), numpy.empty_like(field)
    tracemalloc.start()
    try:
        size = huff.compress(field, out=packed, threads=0)
        assert huff.decompress(memoryview(packed)[:size], out=restored, threads=0) == field.nbytes
        assert tracemalloc.get_traced_memory()[1] < 100_000
        huff.decompress(huff.compress(field))
        assert tracemalloc.get_traced_memory()[1] < size + field.nbytes + 100_000
    finally:
        tracemalloc.stop()
    assert (restored == field).all()


def test_damage_and_bombs_raise_huff_error():
    packed = huff.compress(b"abracadabra" * 99)
    for place in range(len(packed)):
        flipped = bytearray(packed)
        flipped[place] ^= 4
        for damaged in (packed[:place], flipped):
            with pytest.raises(huff.HuffError):
                huff.decompress(damaged)
    with pytest.raises(huff.HuffError, match="limit of 1088") as caught:
        huff.decompress(packed, max_output=1088)
    assert type(pickle.loads(pickle.dumps(caught.value))) is huff.HuffError


@pytest.mark.skipif(not hasattr(_native, "provoke_panic"), reason="only a debug build can")
def test_a_panic_is_an_ordinary_exception():
    with pytest.raises(RuntimeError, match="bug"):
        _native.provoke_panic()


# The other thread can see the first block only if the call has released the GIL.
LONG_CALL = """
import sys, threading, huff_archiver, numpy
data = numpy.tile(numpy.random.default_rng(1).integers(97, 101, 1 << 22, dtype="u1"), 60)
out = numpy.zeros_like(data)
def speak():
    while not out[1024:1056].any():
        pass
    print("busy", flush=True)
threading.Thread(target=speak).start()
try:
    huff_archiver.compress(data, 9, threads=int(sys.argv[1]), out=out)
except KeyboardInterrupt:
    print("stopped after", numpy.count_nonzero(out))
"""


@pytest.mark.parametrize("threads", ["1", "2"])
def test_a_long_call_releases_the_gil_and_stops_at_ctrl_c(threads):
    with subprocess.Popen(
        [sys.executable, "-c", LONG_CALL, threads],
        stdout=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as child:
        assert child.stdout.readline() == "busy\n"
        child.send_signal(signal.SIGINT)
        # The whole would have over 60 MB.
        assert int(child.stdout.read().removeprefix("stopped after")) < 50_000_000


def test_importing_it_imports_no_other_package():
    script = "import sys, huff_archiver; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-Ic", script], text=True).split()
    assert "huff_archiver" in modules
    assert not {"numpy", "dask", "fsspec", "zarr", "numcodecs", "typing_extensions"} & {*modules}
