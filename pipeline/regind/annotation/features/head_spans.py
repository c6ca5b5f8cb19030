"""The spans that a projective dependency tree allows as phrases, and their attributes.

A head with a left and b right dependents has a *grid* of (a + 1)(b + 1) spans. The cell (i, j) is
the head with its i nearest dependents on the left and its j nearest on the right.

The roles, whose columns a template can read:

    head, above, top          the span's head, that word's head, and the next head up
    start, end                the span's first and last words
    last_left, last_right     the outermost dependents that the span takes in
    next_left, next_right     the nearest dependents that it leaves out
    last_right_child, next_right_child      the rightmost child of each of those two

The span's own attributes:

    lefts, rights             whether it takes in any dependent on that side, and whether all
    state                     both of those
    side                      where `above` stands
    children, above_children  the set of the tags of the dependents of `head`, and of `above`
    last_left_size, ...       on which sides that dependent has children of its own
"""

import numpy as np

from regind.annotation.batch import NOWHERE
from regind.annotation.features.family import Family
from regind.annotation.features.templates import attributes_of
from regind.numeric.arrays import Flags, Ints, offsets_of, runs
from regind.numeric.hashed import Attributes


def span_count(family: Family, words: Ints) -> int:
    """How many spans these heads have."""
    return int(((family.left_count[words] + 1) * (family.right_count[words] + 1)).sum())


class HeadSpans:
    """The cells of all the heads' grids, end to end: by head, then by i, then by j."""

    def __init__(self, family: Family, words: Ints | None = None) -> None:
        """`words` are the heads to take, and by default all."""
        self._family = family
        words = family.batch.words if words is None else words
        self.grid_widths = family.right_count[words] + 1  # [word]
        grid_sizes = (family.left_count[words] + 1) * self.grid_widths
        self.grid_offsets = offsets_of(grid_sizes)  # [word] its first span.

        # [span] its head, and how many dependents it takes in on each side.
        self.heads = np.repeat(words, grid_sizes)
        cells = runs(np.zeros_like(grid_sizes), grid_sizes)
        self._lefts, self._rights = np.divmod(cells, np.repeat(self.grid_widths, grid_sizes))

        # [span] its first and last words.
        self._border = self._border_dependents()
        left_edges = family.phrase_starts[self._border["last_left"]]
        right_edges = family.phrase_ends[self._border["last_right"]]
        self.starts = np.where(self._lefts > 0, left_edges, self.heads)
        self.ends = np.where(self._rights > 0, right_edges, self.heads)

    def extents(self) -> list[tuple[int, int]]:
        """[span] the places of its first and last words."""
        return list(zip(self.starts.tolist(), self.ends.tolist(), strict=True))

    def attributes(self) -> Attributes:
        """The attributes above, with a row for each span."""
        family, border, heads = self._family, self._border, self.heads
        above = family.heads[heads]
        roles = {
            **border,
            "head": heads,
            "above": above,
            "top": family.heads[above],
            "start": self.starts,
            "end": self.ends,
            "last_right_child": family.rightmost[border["last_right"]],
            "next_right_child": family.rightmost[border["next_right"]],
        }
        lefts = _one_of_four(self._lefts > 0, border["next_left"] == NOWHERE)
        rights = _one_of_four(self._rights > 0, border["next_right"] == NOWHERE)
        sizes = _one_of_four(family.left_count > 0, family.right_count > 0)  # [place]
        children = family.set_of_children("tag")
        own = {
            "lefts": lefts,
            "rights": rights,
            "state": lefts * 8 + rights,
            "side": (heads < above) + 1,
            "children": children[heads],
            "above_children": children[above],
            **{f"{role}_size": sizes[places] for role, places in border.items()},
        }
        return attributes_of(family.batch, roles, own)

    def _border_dependents(self) -> dict[str, Ints]:
        """[span] the dependents on either side of each of its two edges."""
        family, lefts, rights = self._family, self._lefts, self._rights
        left_count, right_count = family.left_count[self.heads], family.right_count[self.heads]
        first_right = family.first_child[self.heads] + left_count  # An index into `children`.
        children = np.append(family.children, NOWHERE)

        def child(exists: Flags, index: Ints) -> Ints:
            return children[np.where(exists, index, -1)]

        return {
            "last_left": child(lefts > 0, first_right - lefts),
            "next_left": child(lefts < left_count, first_right - lefts - 1),
            "last_right": child(rights > 0, first_right + rights - 1),
            "next_right": child(rights < right_count, first_right + rights),
        }


def _one_of_four(first: Flags, second: Flags) -> Ints:
    """Two flags as one attribute, from 1 to 4."""
    return np.asarray(1 + first + 2 * second)
