"""Where each word's relatives stand in a tree: the places that features of the tree look at."""

from functools import cached_property

import numpy as np

from regind.annotation.batch import NOWHERE, ROOT, Batch
from regind.annotation.tag_set import TagSet
from regind.numeric.arrays import Flags, Ints, distinct
from regind.numeric.compiled import kernel
from regind.numeric.hashed import Keys


class Family:
    """Each array has a cell for every place, so ROOT and NOWHERE can be looked up too."""

    def __init__(self, batch: Batch, tag_set: TagSet) -> None:
        self.batch, self._tag_set = batch, tag_set
        self.size = len(batch.words) + 2
        self.heads = np.append(batch.heads, (NOWHERE, NOWHERE))
        attached = np.flatnonzero(batch.heads != ROOT)
        # All dependents, by head and then from left to right.
        self.dependents = attached[np.argsort(batch.heads[attached], kind="stable")]
        self._their_heads = batch.heads[self.dependents]
        self._is_left = self.dependents < self._their_heads
        self.left_count = np.bincount(self._their_heads[self._is_left], minlength=self.size)
        self.right_count = np.bincount(self._their_heads[~self._is_left], minlength=self.size)
        self.first = np.append(0, np.cumsum(self.left_count + self.right_count))  # In `dependents`.

    @cached_property
    def leftmost(self) -> Ints:
        return self._first_where(self._is_left)

    @cached_property
    def rightmost(self) -> Ints:
        return self._last_where(~self._is_left)

    @cached_property
    def nearest_left(self) -> Ints:
        return self._last_where(self._is_left)

    @cached_property
    def nearest_right(self) -> Ints:
        return self._first_where(~self._is_left)

    @cached_property
    def edges(self) -> Ints:
        """[side, place] the first and the last word of its phrase."""
        edges = np.tile(np.append(self.batch.words, (NOWHERE, NOWHERE)), (2, 1))
        _widen(self.batch.heads, edges)
        return edges

    def child_among(self, *coarse: str) -> Ints:
        """The first dependent with one of these universal tags."""
        return self._first_where(self._tag_set.among(*coarse)[self.batch.tags[self.dependents]])

    def bag(self, column: str) -> Keys:
        """One key for the set of its dependents' values."""
        pairs = distinct(self._their_heads << 32 | self.batch.columns[column][self.dependents])
        sums = np.bincount(pairs >> 32, pairs & 0xFFFFFFFF, self.size)
        return (sums.astype(np.int64) + 1).astype(np.uint32)

    def siblings(self, heads: Ints, words: Ints) -> tuple[Ints, Ints]:
        """The dependents of `heads` that would stand next to `words`: inward, and outward."""
        order = np.concatenate(
            ([-1], self._their_heads * self.size + self.dependents, [self.size**2])
        )
        wanted = np.maximum(heads * self.size + words, 0)
        place = np.searchsorted(order, wanted)
        found = []
        for at in (place - 1, place + (order[place] == wanted)):
            owner, sibling = np.divmod(order[at], self.size)
            is_sibling = (owner == heads) & ((sibling < heads) == (words < heads))
            found.append(np.where(is_sibling, sibling, NOWHERE))
        is_left = words < heads
        return np.where(is_left, found[1], found[0]), np.where(is_left, found[0], found[1])

    def has_other(self, heads: Ints, words: Ints, column: str) -> Flags:
        """Whether the head has another dependent with the word's value in the column."""
        values = self.batch.columns[column]
        order = np.sort(self._their_heads << 32 | values[self.dependents])
        wanted = heads << 32 | values[words]
        count = np.searchsorted(order, wanted, "right") - np.searchsorted(order, wanted)
        return np.asarray(count > (self.heads[words] == heads))

    def _first_where(self, chosen: Flags) -> Ints:
        found = np.full(self.size, NOWHERE)
        found[self._their_heads[chosen][::-1]] = self.dependents[chosen][::-1]
        return found

    def _last_where(self, chosen: Flags) -> Ints:
        found = np.full(self.size, NOWHERE)
        found[self._their_heads[chosen]] = self.dependents[chosen]
        return found


@kernel
def _widen(heads: Ints, edges: Ints) -> None:
    for word in range(len(heads)):
        above = heads[word]
        while above != ROOT:
            edges[0, above], edges[1, above] = (
                min(edges[0, above], word),
                max(edges[1, above], word),
            )
            above = heads[above]
