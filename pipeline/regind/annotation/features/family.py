"""Each word's relatives in a batch's trees: its head, children and siblings, and its phrase."""

from functools import cached_property

import numpy as np

from regind.annotation.batch import NOWHERE, ROOT, Batch, by_place
from regind.annotation.tag_set import TagSet
from regind.numeric.arrays import Flags, Ints, distinct, offsets_of, runs
from regind.numeric.compiled import kernel
from regind.numeric.hashed import Keys

_VALUE_BITS = 32  # Of a column's value. With a head above them, one integer holds the pair.


class Family:
    """The trees of a batch, indexed so that the relatives of all words are found at once.

    An array marked [place] also has cells for ROOT and NOWHERE, so lookups can be chained:
    `heads[heads[words]]` are the grandparents. A missing relative is NOWHERE.
    """

    def __init__(self, batch: Batch, tag_set: TagSet) -> None:
        self.batch, self.tag_set = batch, tag_set
        self.size = len(batch.words) + 2  # The number of places.
        self.heads = by_place(batch.heads)  # [place]

        # [child] all words but the roots, sorted by head and then from left to right.
        attached = np.flatnonzero(batch.heads != ROOT)
        self.children = attached[np.argsort(batch.heads[attached], kind="stable")]
        self._parents = batch.heads[self.children]
        self._is_left = self.children < self._parents

        # [place] how many children it has on each side, and where they start in `children`.
        self.left_count = np.bincount(self._parents[self._is_left], minlength=self.size)
        self.right_count = np.bincount(self._parents[~self._is_left], minlength=self.size)
        self.first_child = offsets_of(self.left_count + self.right_count)

    @cached_property
    def leftmost(self) -> Ints:
        """[place] its furthest child on the left."""
        return self._first_child_where(self._is_left)

    @cached_property
    def rightmost(self) -> Ints:
        """[place] its furthest child on the right."""
        return self._last_child_where(~self._is_left)

    @cached_property
    def nearest_left(self) -> Ints:
        """[place] its nearest child on the left."""
        return self._last_child_where(self._is_left)

    @cached_property
    def nearest_right(self) -> Ints:
        """[place] its nearest child on the right."""
        return self._first_child_where(~self._is_left)

    @property
    def phrase_starts(self) -> Ints:
        """[place] the first word of the phrase that it heads."""
        return self._phrase_edges[0]

    @property
    def phrase_ends(self) -> Ints:
        """[place] the last word of the phrase that it heads."""
        return self._phrase_edges[1]

    def child_among(self, *coarse: str) -> Ints:
        """[place] its first child with one of these coarse tags."""
        return self._first_child_where(self.tag_set.among(*coarse)[self.batch.tags[self.children]])

    def set_of_children(self, column: str) -> Keys:
        """[place] one key for the set of its children's values in a column: their sum."""
        pairs = distinct(_paired(self._parents, self.batch.columns[column][self.children]))
        parents, values = np.divmod(pairs, 1 << _VALUE_BITS)
        sums = np.bincount(parents, values, self.size)
        return (sums.astype(np.int64) + 1).astype(np.uint32)

    def with_each_child(self, words: Ints, parents: Ints) -> tuple[Ints, Ints]:
        """Pairs of `words[i]` and each child of `parents[i]`, as two arrays."""
        counts = self.left_count[parents] + self.right_count[parents]
        return np.repeat(words, counts), self.children[runs(self.first_child[parents], counts)]

    def siblings(self, heads: Ints, words: Ints) -> tuple[Ints, Ints]:
        """[arc] the children that would be next to the word if it had this head, on its side.

        The first array has the sibling towards the head, and the second the one away from it.
        """
        # The tree's arcs as rising numbers, between two that are no arc.
        codes = np.concatenate(([-1], self._parents * self.size + self.children, [self.size**2]))
        wanted = np.maximum(heads * self.size + words, 0)
        position = np.searchsorted(codes, wanted)
        is_left = words < heads

        def sibling_at(positions: Ints) -> Ints:
            parent, child = np.divmod(codes[positions], self.size)
            return np.where((parent == heads) & ((child < heads) == is_left), child, NOWHERE)

        is_in_tree = codes[position] == wanted  # Then the word itself is to be stepped over.
        before, after = sibling_at(position - 1), sibling_at(position + is_in_tree)
        return np.where(is_left, after, before), np.where(is_left, before, after)

    def has_twin(self, heads: Ints, words: Ints, column: str) -> Flags:
        """[arc] whether the head has a child besides the word with its value in the column."""
        values = self.batch.columns[column]
        pairs = np.sort(_paired(self._parents, values[self.children]))
        wanted = _paired(heads, values[words])
        alike = np.searchsorted(pairs, wanted, "right") - np.searchsorted(pairs, wanted)
        counts_itself = self.heads[words] == heads
        return np.asarray(alike > counts_itself)

    @cached_property
    def _phrase_edges(self) -> tuple[Ints, Ints]:
        starts = by_place(self.batch.words)
        ends = starts.copy()
        _widen_phrases(self.batch.heads, starts, ends)
        return starts, ends

    def _first_child_where(self, is_chosen: Flags) -> Ints:
        return self._last_of(self._parents[is_chosen][::-1], self.children[is_chosen][::-1])

    def _last_child_where(self, is_chosen: Flags) -> Ints:
        return self._last_of(self._parents[is_chosen], self.children[is_chosen])

    def _last_of(self, parents: Ints, children: Ints) -> Ints:
        found = np.full(self.size, NOWHERE)
        found[parents] = children  # Where an index is repeated, the last value stays.
        return found


def _paired(heads: Ints, values: Keys) -> Ints:
    return np.asarray(heads << _VALUE_BITS | values)


@kernel
def _widen_phrases(heads: Ints, starts: Ints, ends: Ints) -> None:
    """Stretch the phrase of each word's ancestors to take in that word."""
    for word in range(len(heads)):
        ancestor = heads[word]
        while ancestor != ROOT:
            starts[ancestor] = min(starts[ancestor], word)
            ends[ancestor] = max(ends[ancestor], word)
            ancestor = heads[ancestor]
