"""Writes and reads arrays through HDF5's filters, in memory, on one thread.

Each argument is FILE:START:TYPE, with a type as NumPy spells it.
"""

import sys
import time
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import h5py
import hdf5plugin
import numpy

from huff_archiver.hdf5 import Huff

ROUNDS = 5
CHUNK_BYTES = 1 << 20
FILTERS: dict[str, Any] = {
    "gzip 4 with shuffle": {"compression": "gzip", "shuffle": True},
    "huff 1": Huff(1),
    "huff 3": Huff(3),
    "Blosc2, shuffle and zstd 1": hdf5plugin.Blosc2("zstd", 1, hdf5plugin.Blosc2.SHUFFLE),
    "zstd 3 with shuffle": {**hdf5plugin.Zstd(3), "shuffle": True},
}


def load(argument: str) -> Any:
    path, start, kind = argument.rsplit(":", 2)
    data = Path(path).read_bytes()[int(start) :]
    return numpy.frombuffer(data, kind, len(data) // numpy.dtype(kind).itemsize)


def trip(array: Any, settings: Any) -> tuple[float, float, float]:
    """The size in per cent, and MB/s each way."""
    chunks = (len(array) // -(-array.nbytes // CHUNK_BYTES) + 1,)
    with h5py.File("bench", "w", driver="core", backing_store=False, rdcc_nbytes=0) as file:
        dataset = file.create_dataset(
            "a", array.shape, array.dtype, chunks=chunks, maxshape=(None,), **settings
        )
        start = time.perf_counter()
        dataset[:] = array
        written = time.perf_counter()
        restored = dataset[:]
        read = time.perf_counter()
        assert restored.tobytes() == array.tobytes()
        size, megabytes = dataset.id.get_storage_size(), array.nbytes / 1e6
    return 100 * size / array.nbytes, megabytes / (written - start), megabytes / (read - written)


def main(arrays: list[Any]) -> None:
    bests: dict[str, list[list[float]]] = {name: [] for name in FILTERS}
    for array in arrays:
        rounds = [{name: trip(array, it) for name, it in FILTERS.items()} for _ in range(ROUNDS)]
        for name, best in bests.items():
            best.append([max(one[name][figure] for one in rounds) for figure in range(3)])
    gzip = next(iter(bests.values()))
    print("| filter | size % | write MB/s | read MB/s | worst size / gzip |\n|---|--:|--:|--:|--:|")
    for name, best in bests.items():
        size, write, read = map(geometric_mean, zip(*best, strict=True))
        worst = max(ours[0] / theirs[0] for ours, theirs in zip(best, gzip, strict=True))
        print(f"| {name} | {size:.1f} | {write:.0f} | {read:.0f} | {worst:.3f} |")


if __name__ == "__main__":
    main([load(argument) for argument in sys.argv[1:]])
