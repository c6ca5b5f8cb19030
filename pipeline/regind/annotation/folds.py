"""Jackknifing: each fold of the training set is annotated by a model of the other folds.

A step trained on the treebank's own tags and heads would trust them too much. With jackknifing it
learns from the mistakes that earlier steps make on new text.
"""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from regind.numeric.arrays import Ints
from regind.numeric.descent import Best

FOLDS = 4


class Fold(NamedTuple):
    """A stretch of a batch, counted in sentences and in words."""

    sentences: slice
    words: slice


def folds_of(offsets: Ints, count: int = FOLDS) -> list[Fold]:
    """The folds of a batch with these offsets: `count` of them, or one for each sentence.

    A fold is one stretch of text, so that its unseen words are as common as in a new text.
    """
    cuts = np.unique(np.linspace(0, len(offsets) - 1, count + 1).astype(int)).tolist()
    return [
        Fold(slice(start, end), slice(int(offsets[start]), int(offsets[end])))
        for start, end in pairwise(cuts)
    ]


def outside(part: slice, size: int) -> Ints:
    """The indices to train on when `part` is held out. If that leaves none, all of them."""
    rest = np.delete(np.arange(size), part)
    return rest if rest.size else np.arange(size)


def joined_guesses(of_folds: Iterable[Best]) -> Best:
    """The folds' guesses end to end, as those of the whole batch."""
    classes, probabilities = zip(*of_folds, strict=True)
    return Best(np.concatenate(classes), np.concatenate(probabilities))
