"""Headers that are in order, and declare far more than the damaged blocks hold."""

import json
import subprocess
import sys
import tracemalloc

import pytest

import huff_archiver as huff
from huff_archiver.numcodecs import Huff
from huff_archiver.safetensors import safe_open

BLOCK = 4 << 20


@pytest.fixture(scope="module")
def zeros():
    return huff.compress(bytes(BLOCK), 7)


@pytest.fixture(scope="module")
def damaged(zeros):
    """A change in the block's body, which no header shows."""
    for place in range(len(zeros)):
        flipped = zeros[:place] + bytes([zeros[place] ^ 1]) + zeros[place + 1 :]
        try:
            if huff.original_size(flipped) == BLOCK:
                return flipped
        except huff.HuffError:
            continue
    raise AssertionError("the file has no body")


def peak_until_damage(call, *arguments, **keywords):
    tracemalloc.start()
    try:
        with pytest.raises(huff.HuffError, match="damaged"):
            call(*arguments, **keywords)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("count", [250, 100_000])
@pytest.mark.parametrize("good", [0, 2])
def test_damage_is_found_before_memory_is_taken(zeros, damaged, good, count):
    packed = zeros * good + damaged * count
    assert huff.original_size(packed) == (good + count) * BLOCK
    assert peak_until_damage(huff.decompress, packed) < BLOCK
    assert peak_until_damage(huff.decompress, packed, threads=2) < BLOCK
    assert peak_until_damage(Huff().decode, packed) < BLOCK


def test_the_same_holds_for_a_tensor_and_for_its_header(tmp_path, damaged):
    size = 10_000 * BLOCK
    text = json.dumps({"t": {"dtype": "U8", "shape": [size], "data_offsets": [0, size]}}).encode()
    path = tmp_path / "model"
    path.write_bytes(huff.compress(len(text).to_bytes(8, "little") + text) + damaged * 10_000)
    assert peak_until_damage(safe_open(path).get_tensor, "t") < 2 * BLOCK
    path.write_bytes(huff.compress((20 * BLOCK).to_bytes(8, "little")) + damaged * 20)
    assert peak_until_damage(safe_open, path) < 2 * BLOCK


SHORT_OF_MEMORY = """
import resource, sys, huff_archiver
resource.setrlimit(resource.RLIMIT_AS, (200 << 20, 200 << 20))
try:
    huff_archiver.decompress(sys.stdin.buffer.read())
except Exception as error:
    print(type(error).__name__, end="")
"""


@pytest.mark.skipif(sys.platform != "linux", reason="others do not enforce the limit")
def test_memory_is_blamed_only_for_a_file_that_is_whole(zeros, damaged):
    for last, error in [(zeros, b"MemoryError"), (damaged, b"HuffError")]:
        command = [sys.executable, "-Ic", SHORT_OF_MEMORY]
        assert subprocess.check_output(command, input=zeros * 60 + last) == error


EVER_MORE_MEMORY = """
import io, resource, sys, huff_archiver as huff
original = sys.stdin.buffer.read()
def write():
    with huff.open(file := io.BytesIO(), "wb", level=9, threads=4) as writer:
        writer.write(original)
    return file.getvalue()
calls = dict(
    compress=lambda: huff.compress(original, 9, threads=4),
    write=write,
    read=lambda: huff.open(io.BytesIO(original)).read(),
)
for room in range(1, 200):
    size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (size + (room << 20), -1))
    try:
        result = calls[sys.argv[1]]()
    except MemoryError:
        continue
    finally:
        resource.setrlimit(resource.RLIMIT_AS, (-1, -1))
    assert room > 1
    sys.stdout.buffer.write(result)
    break
"""


@pytest.mark.skipif(sys.platform != "linux", reason="others do not enforce the limit")
def test_a_lack_of_memory_does_not_end_the_interpreter():
    original = b"".join(b"%d," % (n * n) for n in range(500_000))
    packed = huff.compress(original, 9)
    for call, given, expected in [
        ("compress", original, packed),
        ("write", original, packed),
        ("read", packed, original),
    ]:
        command = [sys.executable, "-Ic", EVER_MORE_MEMORY, call]
        assert subprocess.check_output(command, input=given) == expected


@pytest.mark.parametrize("threads", [1, 2])
def test_a_true_size_is_allocated(zeros, threads):
    assert huff.decompress(zeros * 12, threads=threads) == bytes(12 * BLOCK)
