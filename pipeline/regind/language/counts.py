"""Sparse counts of events by context, and absolute discounting over them."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from regind.numeric.arrays import Floats, Ints, offsets_of

ABSENT = -1

Discounts = Sequence[float]  # For counts of 1, of 2, and of 3 or more.

NO_DISCOUNTS = (0.0, 0.0, 0.0)


def find(keys: Ints, wanted: Ints) -> Ints:
    """Where each wanted number stands among sorted keys, or ABSENT."""
    order = np.argsort(wanted)  # Searches in order stay in the processor's cache.
    places = np.empty_like(order)
    places[order] = np.minimum(np.searchsorted(keys, wanted[order]), len(keys) - 1)
    return np.where(keys[places] == wanted, places, ABSENT)


def _run_starts(values: Ints) -> Ints:
    return np.flatnonzero(np.append(True, values[1:] != values[:-1]))


class Evidence(NamedTuple):
    """All that a table knows of some events, so that trying discounts needs no more searches."""

    counts: Ints
    bands: Ints  # The counts, with 3 for any greater one.
    scales: Floats  # One over the context's total, or 0 if it was never seen.
    variety: Ints  # [band - 1, event]: how many events of the context are in that band.

    def kept(self, discounts: Discounts) -> Floats:
        return np.asarray((self.counts - np.array([0.0, *discounts])[self.bands]) * self.scales)

    def freed(self, discounts: Discounts) -> Floats:
        """The probability left for a coarser model: all of it in a context never seen."""
        spare = sum(each * row for each, row in zip(discounts, self.variety, strict=True))
        return np.asarray(spare * self.scales + (self.scales == 0))

    def interpolated(self, discounts: Discounts, coarser: Floats) -> Floats:
        return self.kept(discounts) + self.freed(discounts) * coarser


class CountTable:
    """One entry for each pair of a context and an event that was seen. Contexts are any numbers."""

    def __init__(self, contexts: Ints, events: Ints, counts: Ints, event_count: int) -> None:
        self.event_count = event_count
        if int(contexts.max()) < 2**62 // event_count:
            pairs = contexts * event_count + events
        else:  # Ranks sort alike, and do not overflow.
            pairs = np.unique(contexts, return_inverse=True)[1] * event_count + events
        order = np.argsort(pairs)
        entries = _run_starts(pairs[order])
        # `examples` has, for each entry, the first place in the arguments that made it.
        self.examples = np.minimum.reduceat(order, entries).astype(np.int32)
        self.counts = np.add.reduceat(counts[order], entries)
        own_contexts = contexts[self.examples]
        firsts = _run_starts(own_contexts)
        self.contexts = own_contexts[firsts]
        self.totals = np.add.reduceat(self.counts, firsts)
        rows = np.repeat(np.arange(len(firsts)), np.diff(firsts, append=len(entries)))
        self.keys = rows * event_count + events[self.examples]

    def __len__(self) -> int:
        return len(self.keys)

    def evidence(self, contexts: Ints, events: Ints) -> Evidence:
        rows = find(self.contexts, contexts)
        entries = find(self.keys, rows * self.event_count + events)
        counts = np.where(entries == ABSENT, 0, self.counts[entries])
        scales = (rows != ABSENT) / self.totals[rows]
        bands = np.minimum(counts, 3).astype(np.int8)
        return Evidence(counts, bands, scales, self._variety[:, rows])

    def covered(self, contexts: Ints, probabilities: Floats) -> Floats:
        """How much of a distribution falls on the events that each context has seen."""
        rows, events = np.divmod(self.keys, self.event_count)
        found = find(self.contexts, contexts)
        return np.asarray(np.bincount(rows, probabilities[events])[found] * (found != ABSENT))

    def commonest(self) -> Ints:
        """The most frequent event of each context; of several, the lowest."""
        rows, events = np.divmod(self.keys, self.event_count)
        firsts = np.searchsorted(rows, np.arange(len(self.contexts)))
        return np.asarray(events[np.lexsort((-self.counts, rows))[firsts]])

    def draw(self, contexts: Ints, discounts: Discounts, generator: np.random.Generator) -> Ints:
        """An event for each context, or ABSENT with the probability that discounting frees."""
        rows = find(self.contexts, contexts)
        firsts = np.searchsorted(self.keys, np.maximum(rows, 0) * self.event_count)
        tickets = self._running[firsts] + generator.integers(self.totals[np.maximum(rows, 0)])
        entries = np.searchsorted(self._running, tickets, side="right") - 1
        counts = self.counts[entries]
        stays = generator.random(len(rows)) * counts >= np.take(discounts, counts - 1, mode="clip")
        return np.where(stays & (rows != ABSENT), self.keys[entries] % self.event_count, ABSENT)

    @cached_property
    def _variety(self) -> Ints:
        rows, bands = self.keys // self.event_count, np.minimum(self.counts, 3)
        return np.array([np.bincount(rows, bands == band) for band in (1, 2, 3)], np.int32)

    @cached_property
    def _running(self) -> Ints:
        return offsets_of(self.counts)
