"""The items of a split-head chart that are worth computing (Eisner and Satta 1999).

A complete span is a head with all that it governs on one side, up to a far word. An incomplete
span reaches from a head to a dependent, whose own far side is still missing. Heads and dependents
are nodes: a word has one node for each tag that it may have.
"""

from typing import NamedTuple

import numpy as np

from regind.numeric.arrays import Flags, Floats, Ints
from regind.numeric.compiled import inlined, kernel

INCOMPLETE, COMPLETE = 0, 1
PRUNED = -1
ANY_ROOT = -1


class TagLattice(NamedTuple):
    """The nodes of one sentence, word by word."""

    words: Ints  # [node]
    first: Ints  # [word] its first node, and after the last word the number of nodes.

    @classmethod
    def unambiguous(cls, length: int) -> "TagLattice":
        return cls(np.arange(length), np.arange(length + 1))


class Forest(NamedTuple):
    """The two kinds are numbered apart. Node n's empty spans are 2n (left) and 2n + 1."""

    items: Ints  # [index, (kind, head, other end, number)] each after its parts; no empty spans.
    incomplete: Ints  # [head, dependent] the number, or PRUNED.
    complete: Ints  # [side, head, far word]
    sizes: Ints  # [kind]
    words: Ints  # As in the lattice.
    first: Ints


class Search(NamedTuple):
    """What to sum over. The defaults leave out nothing that float32 would notice."""

    root: int = ANY_ROOT  # A word.
    beam: int = 50  # A split of an item is left out if it is so many bits below the best.
    negligible: float = 1e-12  # An item of a lower posterior passes nothing down to its parts.


def whole_forest(lattice: TagLattice) -> Forest:
    return forest_of(np.ones((2, len(lattice.words), len(lattice.words)), np.bool_), lattice)


def forest_within(reach: Ints, categories: Ints, lattice: TagLattice) -> Forest:
    """The items no longer than reach[side, head, dependent]; complete spans take column -1."""
    kept = np.zeros((2, len(categories), len(categories)), np.bool_)
    _keep_within(kept, reach, categories, lattice.words)
    return forest_of(kept, lattice)


def pruned_forest(
    posteriors: Floats, least: float, heads: Ints, nodes: Ints, lattice: TagLattice
) -> Forest:
    """The items [kind, head, other end] whose posterior is at least `least`.

    So that some tree is left, it also keeps that with these `heads` [word] and `nodes` [word].
    """
    kept = posteriors >= least
    _keep_tree(kept, heads, nodes, np.empty((2, len(heads)), np.int64))
    return forest_of(kept, lattice)


def by_word(posteriors: Floats, lattice: TagLattice) -> tuple[Floats, Floats, Ints]:
    """Sum out the tags: arcs [dependent, head], each node's sum, and each word's best node."""
    length = len(lattice.first) - 1
    arcs, sums = np.zeros((length, length)), np.zeros(len(lattice.words))
    best = lattice.first[:-1].copy()
    _sum_by_word(posteriors[INCOMPLETE], lattice.words, arcs, sums, best)
    return arcs, sums, best


def forest_of(kept: Flags, lattice: TagLattice) -> Forest:
    """The items [kind, head, other end] that are kept. They need not make a tree."""
    size = kept.shape[1]
    numbers = np.empty((3, size, size), np.int32)
    items, sizes = np.empty((np.count_nonzero(kept), 4), np.int32), np.empty(2, np.int64)
    count = _number_items(kept, *lattice, numbers, items, sizes)
    return Forest(items[:count], numbers[0], numbers[1:], sizes, *lattice)


@kernel
def _number_items(
    kept: Flags, words: Ints, first: Ints, numbers: Ints, items: Ints, sizes: Ints
) -> int:
    """List the kept items by rising width, number them, and return how many there are."""
    forest = Forest(items, numbers[0], numbers[1:], sizes, words, first)
    length, count, cells = len(first) - 1, 0, numbers.flat
    for cell in range(numbers.size):
        cells[cell] = PRUNED
    for node, word in enumerate(words):
        forest.complete[0, node, word], forest.complete[1, node, word] = 2 * node, 2 * node + 1
    sizes[INCOMPLETE], sizes[COMPLETE] = 0, 2 * len(words)
    for width in range(1, length):
        for kind in range(2):
            for left in range(length - width):
                count = _add(kept, forest, count, kind, left, left + width)
                count = _add(kept, forest, count, kind, left + width, left)
    return count


@inlined
def _add(kept: Flags, forest: Forest, count: int, kind: int, word: int, far: int) -> int:
    """The items of one kind from any node of `word` to the word `far`."""
    first = forest.first
    start, stop = (first[far], first[far + 1]) if kind == INCOMPLETE else (far, far + 1)
    for head in range(first[word], first[word + 1]):
        for end in range(start, stop):
            if kept[kind, np.uint64(head), np.uint64(end)]:
                item, number = forest.items[count], forest.sizes[kind]
                item[0], item[1], item[2], item[3] = kind, head, end, number
                if kind == INCOMPLETE:
                    forest.incomplete[head, end] = number
                else:
                    forest.complete[int(far > word), head, end] = number
                forest.sizes[kind] += 1
                count += 1
    return count


@kernel
def _keep_within(kept: Flags, reach: Ints, categories: Ints, words: Ints) -> None:
    for head, word in enumerate(words):
        for other, far in enumerate(words):
            limits = reach[int(far > word), categories[head]]
            kept[INCOMPLETE, head, other] = abs(far - word) <= limits[categories[other]]
            kept[COMPLETE, head, far] = abs(far - word) <= limits[-1]


@kernel
def _keep_tree(kept: Flags, heads: Ints, nodes: Ints, edges: Ints) -> None:
    """Each dependent needs its arc, and its head's complete span to its phrase's far edge."""
    for word in range(len(heads)):
        edges[0, word] = edges[1, word] = word
    for word in range(len(heads)):
        above = heads[word] - 1
        while above >= 0:
            edges[0, above] = min(edges[0, above], word)
            edges[1, above] = max(edges[1, above], word)
            above = heads[above] - 1
    for word in range(len(heads)):
        head = heads[word] - 1
        if head >= 0:
            kept[INCOMPLETE, nodes[head], nodes[word]] = True
            kept[COMPLETE, nodes[head], edges[int(word > head), word]] = True


@kernel
def _sum_by_word(of_nodes: Floats, words: Ints, arcs: Floats, sums: Floats, best: Ints) -> None:
    for head in range(len(words)):
        for dependent in range(len(words)):
            arcs[words[dependent], words[head]] += of_nodes[head, dependent]
            sums[dependent] += of_nodes[head, dependent]
    for node, word in enumerate(words):
        if sums[node] > sums[best[word]]:
            best[word] = node
