"""Writes a log with a flush after every few lines, through huff and through gzip."""

import gzip
import io
import sys
import time
from pathlib import Path
from typing import Any

import huff_archiver as huff

ROUNDS = 15


def write(module: Any, level: int, pieces: list[bytes]) -> tuple[float, bytes]:
    packed, start = io.BytesIO(), time.perf_counter()
    with module.open(packed, "wb", level) as file:
        for piece in pieces:
            file.write(piece)
            file.flush()
    return time.perf_counter() - start, packed.getvalue()


def main(log: bytes) -> None:
    lines = log.splitlines(keepends=True)
    print("| flushed every | huff % | gzip -6 % | huff MB/s | gzip MB/s |")
    print("|---|--:|--:|--:|--:|")
    for count in (1, 10, 100):
        pieces = [b"".join(lines[start : start + count]) for start in range(0, len(lines), count)]
        rounds = [(write(huff, 3, pieces), write(gzip, 6, pieces)) for _ in range(ROUNDS)]
        best = [min(both[side] for both in rounds) for side in (0, 1)]
        assert huff.decompress(best[0][1]) == log
        sizes = [f"{100 * len(packed) / len(log):.1f}" for _, packed in best]
        speeds = [f"{len(log) / seconds / 1e6:.0f}" for seconds, _ in best]
        print(f"| {count} lines | {' | '.join(sizes + speeds)} |".replace("| 1 lines", "| line"))


if __name__ == "__main__":
    main(Path(sys.argv[1]).read_bytes())
