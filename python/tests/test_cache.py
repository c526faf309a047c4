import random
from concurrent.futures import ThreadPoolExecutor

import pytest

import huff_archiver as huff
from huff_archiver._native import Ranges

MIB = 1 << 20


class Source:
    """Counts the compressed bytes that reads fetch, which shows how much they decode."""

    def __init__(self, packed):
        self.packed, self.fetched = packed, 0
        self.ranges = Ranges.of_function(self.fetch, len(packed))

    def fetch(self, start, end):
        self.fetched += end - start
        return self.packed[start:end]

    def read(self, start, size):
        self.ranges.readinto(out := bytearray(size), start)
        return out


@pytest.mark.parametrize("mode", ["-0", "-1", "-3", "-7", "--rsyncable", "--classic"])
@pytest.mark.parametrize("order", [list.sort, list.reverse, random.Random(1).shuffle])
def test_small_reads_in_any_order_decode_little_twice(field, program, mode, order):
    original = field.tobytes()
    source, starts = Source(program(mode, given=original)), list(range(0, len(original), 9600))
    order(starts)
    for start in starts:
        assert source.read(start, 9600) == original[start : start + 9600]
    # A classic file is one block, which each of the three windows needs once or twice.
    assert source.fetched < len(source.packed) * (6.1 if mode == "--classic" else 2.5)
    with pytest.raises(huff.HuffError, match="ends before"):
        source.read(len(original) - 1, 2)


def test_a_lone_read_decodes_only_its_block(field):
    source = Source(huff.compress(field, 1))
    source.read(5 * MIB, 9)
    assert source.fetched < MIB


def test_only_so_much_is_kept():
    source = Source(huff.compress(bytes(4 * MIB)) * 17)
    for start in (0, *range(0, 68 * MIB, 4 * MIB)):
        source.read(start, 1)
    before = source.fetched
    source.read(4 * MIB, 1)
    assert source.fetched == before
    source.read(0, 1)
    assert source.fetched > before


@pytest.mark.parametrize("mode", ["-1", "--classic"])
def test_damage_is_never_kept_and_spoils_only_its_block(field, program, mode):
    packed = bytearray(program(mode, given=field.tobytes()))
    packed[9999] ^= 1
    source = Source(packed)
    for _ in range(3):
        with pytest.raises(huff.HuffError):
            source.read(0, 9)
        if mode != "--classic":
            assert source.read(2 * MIB, 9) == field.tobytes()[2 * MIB :][:9]


def test_threads_share_it(field):
    source, original = Source(huff.compress(field)), field.tobytes()
    with ThreadPoolExecutor(4) as pool:
        pieces = pool.map(lambda start: source.read(start, 4800), range(0, len(original), 4800))
        assert b"".join(pieces) == original
