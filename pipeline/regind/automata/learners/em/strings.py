"""Strings in the form that dense automata read.

Stopping and starting are two more symbols, numbered after the alphabet. Every string lies between
the two, and its path leads from state 0 back to state 0. So they need no arrays of their own.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from regind.automata.sample import Sample
from regind.numeric.arrays import Floats, Ints, offsets_of, runs
from regind.numeric.symbols import encode

STOP, START = -2, -1  # Their places along an axis of symbols.

_ALL_COPIES_UP_TO = 64
_MOST_COPIES = 2000


class Strings(NamedTuple):
    """Strings end to end, each with its start and stop symbols."""

    symbols: Ints
    offsets: Ints  # String i is `symbols[offsets[i]:offsets[i + 1]]`.
    weights: Floats  # [string] how often it occurs.


def bounded_strings(sample: Sample, numbers: Mapping[str, int]) -> Strings:
    """The distinct strings, in sorted order. All their symbols must have numbers."""
    strings = sorted(sample)
    bare = encode(strings, numbers)
    lengths = np.diff(bare.offsets)
    offsets = offsets_of(lengths + 2)
    symbols = np.full(offsets[-1], len(numbers), np.int32)
    symbols[offsets[:-1]] = len(numbers) + 1
    symbols[runs(offsets[:-1] + 1, lengths)] = bare.symbols
    return Strings(symbols, offsets, np.array([sample[each] for each in strings], np.float64))


def picked(strings: Strings, chosen: Ints) -> Strings:
    lengths = strings.offsets[chosen + 1] - strings.offsets[chosen]
    symbols = strings.symbols[runs(strings.offsets[chosen], lengths)]
    return Strings(symbols, offsets_of(lengths), strings.weights[chosen])


def shuffled_copies(strings: Strings, random: np.random.Generator) -> Strings:
    """A repeated string as several, so that it can take several paths and join several batches.

    A common one gets fewer copies than its count, and they share its weight.
    """
    most = np.minimum(np.ceil(np.sqrt(_ALL_COPIES_UP_TO * strings.weights)), _MOST_COPIES)
    copies = np.minimum(np.ceil(strings.weights), most).astype(np.int64)
    order = random.permutation(np.repeat(np.arange(len(copies)), copies))
    return picked(strings._replace(weights=strings.weights / copies), order)


def symbol_weights(strings: Strings) -> Floats:
    """For each position, the weight of its string."""
    return np.repeat(strings.weights, np.diff(strings.offsets))
