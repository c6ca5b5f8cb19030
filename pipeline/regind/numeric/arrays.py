"""Names for the array types in use, and some ways to make them."""

import math
import mmap
from collections.abc import Iterable
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.signedinteger[Any]]
Floats = NDArray[np.floating[Any]]
Numbers = NDArray[Any]  # Whole or not.
Flags = NDArray[np.bool_]

_CACHE_LINE = 64


def offsets_of(lengths: Iterable[int]) -> Ints:
    """Where each of several runs starts when they lie end to end, and where the last ends."""
    if not isinstance(lengths, np.ndarray):
        return np.fromiter(accumulate(lengths, initial=0), np.int64)
    offsets = np.zeros(len(lengths) + 1, np.int64)
    np.add.accumulate(lengths, dtype=np.int64, out=offsets[1:])
    return offsets


def sums_by(numbers: Ints, weights: Numbers, count: int = 0) -> Floats:
    """For each number from 0, the sum of the weights that go with it."""
    return np.bincount(numbers, weights, count).astype(np.float64, copy=False)


def runs(starts: Ints, lengths: Ints) -> Ints:
    """The ranges with these starts and lengths, end to end."""
    ends = np.cumsum(lengths)
    return np.asarray(np.repeat(starts - ends + lengths, lengths) + np.arange(lengths.sum()))


def distinct(numbers: Ints) -> Ints:
    """In order. `np.unique` would hash them first, which is several times as slow."""
    ordered = np.sort(numbers)
    return np.concatenate((ordered[:1], ordered[1:][ordered[1:] != ordered[:-1]]))


def aligned(*shape: int, dtype: type[np.floating[Any]] = np.float32) -> Floats:
    """An empty array that starts at a cache line, so that no vector load straddles two."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    space = np.empty(size + _CACHE_LINE, np.uint8)
    return space[-space.ctypes.data % _CACHE_LINE :][:size].view(dtype).reshape(shape)


def reserved(shape: tuple[int, ...]) -> Ints:
    """Zeros that take memory only where they are written.

    numpy asks for huge pages, so that a few scattered writes would make all of it real.
    """
    try:
        pages = mmap.mmap(-1, 8 * math.prod(shape), access=mmap.ACCESS_COPY)
    except OSError as error:
        raise MemoryError from error
    return np.frombuffer(pages, np.int64).reshape(shape)
