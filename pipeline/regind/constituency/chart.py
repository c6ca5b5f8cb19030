"""The chart of a sentence, and the masks that say what each span may hold."""

import math
from typing import Any, NamedTuple

import numpy as np

from regind.constituency.tables import Tables
from regind.numeric.arrays import Floats, Ints, Numbers
from regind.numeric.compiled import inlined

NOTHING = 0  # The mask of a span that is passed over.
MOST_ENTRIES = 1 << 28


class Entries(NamedTuple):
    """For each span a list of states or of symbols, in order, with their weights."""

    extent: Numbers  # [start, end, (first entry, the one after the last)]
    key: Ints  # [entry]
    weight: Floats  # [entry]


class Chart(NamedTuple):
    """A span is from a start up to an end, as in a slice.

    Its weights are stored divided by 2 to its `exponent`, so that no sentence underflows.
    """

    words: Floats  # [word, symbol] the probability that the symbol gives just that word.
    items: Entries  # Phrases that have read their children so far, by the state that they are in.
    phrases: Entries  # Complete ones, and tags, by their symbol.
    exponent: Ints  # [start, end]
    # The rest is working space.
    waiting: Floats  # [end, slot] the items with one start, each times its arcs into the slot.
    by_state: Floats
    below_chains: Floats  # [symbol] phrases of several children, and tags.
    by_symbol: Floats


class Sieve(NamedTuple):
    """Which symbols, or which states, a span keeps.

    One's *share* is its weight times its prior, as a part of the sum of those in its category.
    """

    least_share: Floats  # [mask, category] 0 keeps all of the category, and 1 keeps none.
    prior: Floats  # [symbol] or [state]


class Masks(NamedTuple):
    of_span: Ints  # [start, end] a row of the sieves.
    phrases: Sieve
    items: Sieve


def open_masks(length: int, category_count: int, with_glue: bool) -> Masks:
    """They allow everything, but the glue, which is the last category, only from the first word."""
    least_share = np.zeros((3, category_count))
    least_share[1, -1] = 1
    of_span = np.ones((length + 1, length + 1), np.int64)
    of_span[0] += with_glue
    sieve = Sieve(least_share, np.zeros(0))
    return Masks(of_span, sieve, sieve)


class ChartSpace:
    """The memory of one thread's charts for one set of tables. Only what is written is taken."""

    def __init__(self, tables: Tables) -> None:
        self._tables = tables
        self._arrays: dict[str, Any] = {}

    def chart(self, words: Floats) -> Chart:
        """It is valid until the next is asked for."""
        tables, ends = self._tables, len(words) + 1
        states, slots, symbols = len(tables.stop), len(tables.slot_target), len(tables.category)
        return Chart(
            words,
            self._entries("items", ends, states),
            self._entries("phrases", ends, symbols),
            np.zeros((ends, ends), np.int64),
            self.array("waiting", ends * slots).reshape(ends, slots),
            *map(np.zeros, (states, symbols, symbols)),
        )

    def array(self, name: str, size: int, dtype: Any = np.float64) -> Any:
        if name not in self._arrays or len(self._arrays[name]) < size:
            self._arrays[name] = np.empty(size, dtype)
        return self._arrays[name][:size]

    def _entries(self, name: str, ends: int, keys: int) -> Entries:
        size = min(MOST_ENTRIES, keys * (ends * (ends - 1) // 2 + 1))
        extent = np.zeros((ends, ends, 2), np.uint32)
        return Entries(extent, self.array(f"{name} keys", size, np.uint32), self.array(name, size))


@inlined
def entries_of(entries: Entries, start: int, end: int) -> range:
    return range(entries.extent[start, end, 0], entries.extent[start, end, 1])


@inlined
def is_empty(entries: Entries, start: int, end: int) -> bool:
    return bool(entries.extent[start, end, 0] == entries.extent[start, end, 1])


@inlined
def find_entry(entries: Entries, start: int, end: int, key: int) -> int:
    """The place of a span's entry with this key, or -1."""
    low, high = np.int64(entries.extent[start, end, 0]), np.int64(entries.extent[start, end, 1])
    while low < high:
        middle = (low + high) // 2
        if entries.key[middle] == key:
            return int(middle)
        low, high = (middle + 1, high) if entries.key[middle] < key else (low, middle)
    return -1


@inlined
def power_of_two(exponent: int) -> float:
    """It stays finite, since what is so large is only ever multiplied by 0."""
    return math.ldexp(1.0, min(exponent, 900))


def log2_weight(chart: Chart, start: int, end: int, symbol: int) -> float:
    """That of a complete phrase, which is minus infinity if the chart does not have it."""
    entries = slice(*chart.phrases.extent[start, end])
    weight = chart.phrases.weight[entries][chart.phrases.key[entries] == symbol].sum()
    return math.log2(weight) + int(chart.exponent[start, end]) if weight else -math.inf
