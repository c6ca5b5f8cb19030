"""The layout of arcs over a row of nodes, which every drawing of dependencies or automata uses."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple


class PlacedArc(NamedTuple):
    """A dependency between two words, which are counted from 0."""

    head: int
    dependent: int
    level: int  # From 1, nearest to the words.


def dependency_arcs(heads: Sequence[int], apart: bool = False) -> list[PlacedArc]:
    """An arc for each word but the roots. `heads` counts from 1, as CoNLL-U does."""
    ends = [(head - 1, word) for word, head in enumerate(heads) if head]
    levels = arc_levels(ends, apart)
    return [PlacedArc(*pair, level) for pair, level in zip(ends, levels, strict=True)]


def arc_levels(arcs: Sequence[tuple[int, int]], apart: bool = False) -> list[int]:
    """A level from 1 for each (source, target) arc, above all the shorter arcs that it overlaps.

    With `apart`, arcs that meet at a node get different levels too. That is for drawings with
    no room between them, where they would look like one line.
    """
    levels = [0] * len(arcs)
    # Position 2i is node i, and position 2i + 1 the gap after it.
    heights = [0] * (2 * max(map(max, arcs), default=0) + 1)
    taken: dict[int, set[int]] = defaultdict(set)  # For each node, the levels of its arcs.
    shortest_first = sorted(range(len(arcs)), key=lambda at: abs(arcs[at][0] - arcs[at][1]))
    for index in shortest_first:
        source, target = arcs[index]
        start, end = _covered(source, target)
        level = max(heights[start:end]) + 1
        while apart and (level in taken[source] or level in taken[target]):
            level += 1
        levels[index] = level
        heights[start:end] = [level] * (end - start)
        taken[source].add(level)
        taken[target].add(level)
    return levels


def _covered(source: int, target: int) -> tuple[int, int]:
    """The positions under an arc: all between its ends, or for a loop its own node."""
    low, high = sorted((source, target))
    return (2 * low + 1, 2 * high) if low < high else (2 * low, 2 * low + 1)
