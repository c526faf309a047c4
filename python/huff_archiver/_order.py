"""Warning of arrays whose order in memory is not the one that NumPy assumes."""

import inspect
import warnings

from ._native import is_column_major


def warn_if_column_major(**buffers: object) -> None:
    """It is no error, since a program may mean the order in memory."""
    for name, buffer in buffers.items():
        if buffer is not None and type(buffer) is not bytes and is_column_major(buffer):
            in_rows = (
                "pass an array made with order='C'"
                if name == "out"
                else f"pass numpy.ascontiguousarray({name})"
            )
            warnings.warn(
                f"{name} is column-major, and a .huf file records no order, so the values are "
                f"scrambled unless both ends agree; {in_rows} to go row by row, or {name}.T or "
                f"{name}.ravel('K') to keep the order in memory",
                stacklevel=_level_of_caller(),
            )


def _level_of_caller() -> int:
    """The `stacklevel` of the nearest code outside this package."""
    frame, level = inspect.currentframe(), 0
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    return level
