"""Binary trees that need no learning."""

from bisect import bisect_left
from functools import cache

import numpy as np

from regind.induction.bracketing import Bracketed, Span


def left_branching(length: int) -> list[Span]:
    return [(0, end) for end in range(2, length + 1)]


def right_branching(length: int) -> list[Span]:
    return [(start, length) for start in range(length - 1)]


def random_tree(length: int, generator: np.random.Generator) -> list[Span]:
    """Every binary tree is as likely as any other."""
    spans, pending = [], [(0, length)]
    while pending:
        start, end = pending.pop()
        if end - start > 1:
            spans.append((start, end))
            split = start + 1 + bisect_left(_split_limits(end - start), generator.random())
            pending += [(start, split), (split, end)]
    return spans


def binarised(gold: Bracketed) -> list[Span]:
    """The upper bound: the treebank's own tree, branching to the right where it is flat."""
    phrases = gold.spans | {(0, len(gold.tags))}
    spans, pending = [], [(0, len(gold.tags))]
    while pending:
        start, end = pending.pop()
        if end - start > 1:
            spans.append((start, end))
            firsts = (at for at in range(end - 1, start, -1) if (start, at) in phrases)
            split = next(firsts, start + 1)
            pending += [(start, split), (split, end)]
    return spans


@cache
def _split_limits(width: int) -> list[float]:
    """The distribution function of the top split: a Catalan number of trees lies on each side."""
    steps = np.arange(width - 2)
    log_trees = np.concatenate(([0.0], np.cumsum(np.log((4 * steps + 2) / (steps + 2)))))
    both_sides = log_trees + log_trees[::-1]
    limits = np.cumsum(np.exp(both_sides - both_sides.max()))
    return list(map(float, limits / limits[-1]))
