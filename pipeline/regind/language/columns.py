"""Columns of whole numbers in a model file, and the checks on what is read."""

from typing import Any

import numpy as np

from regind.numeric.arrays import Ints

COUNT_END = 2**40  # Every stored count is below it.


def column_text(column: Ints) -> str:
    """The numbers as one string, which is smaller than a JSON list and far quicker to write."""
    return " ".join(map(str, column.tolist()))


def read_column(values: Any, low: int, end: int, name: str) -> Ints:
    """From a list or a `column_text`, with every number at least `low` and below `end`."""
    column = np.array(values.split(), np.int64) if isinstance(values, str) else np.array(values)
    whole = column.ndim == 1 and column.dtype.kind == "i"
    require(whole and low <= column.min() and column.max() < end, f"the {name} are out of range")
    return column


def require(condition: bool, otherwise: str) -> None:
    if not condition:
        raise ValueError(otherwise)
