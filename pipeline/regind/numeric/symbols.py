"""Strings of symbols as arrays of numbers."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, repeat
from typing import NamedTuple

import numpy as np

from regind.numeric.arrays import Ints, offsets_of


class Encoded(NamedTuple):
    """Strings end to end: string i is `symbols[offsets[i]:offsets[i + 1]]`."""

    symbols: Ints
    offsets: Ints


def encode(strings: Sequence[Sequence[str]], numbers: Mapping[str, int]) -> Encoded:
    """Replace symbols by their numbers. An unknown symbol gets the first number not in use."""
    offsets = offsets_of(map(len, strings))
    symbols = map(numbers.get, chain.from_iterable(strings), repeat(len(numbers)))
    return Encoded(np.fromiter(symbols, np.int64, offsets[-1]), offsets)


def symbol_count(strings: Encoded) -> int:
    """The size of the alphabet, if its last symbol is in use."""
    return int(strings.symbols.max()) + 1


def alphabet_of(strings: Iterable[Iterable[str]]) -> tuple[str, ...]:
    return tuple(sorted(set(chain.from_iterable(strings))))


def numbering(alphabet: Iterable[str]) -> dict[str, int]:
    return {symbol: number for number, symbol in enumerate(alphabet)}
