"""Augmentation: training on some sentences as people would type them, and not as they are edited.

Nearly every sentence of a treebank ends in a stop and has its capitals. A model that never meets
any other takes the last word of a heading for a stop, and knows a name only by its capital.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from regind.treebank.sentence import Sentence
from regind.treebank.tree import Tree

_WITHOUT_STOP, _CASELESS = 0.15, 0.1  # Shares of the sentences.
_STOPS = frozenset(".!?\u061f\u0964\u3002\uff01\uff1f")


class Augmented(NamedTuple):
    """A training set, of the same size and order as the one that it was made from."""

    sentences: list[Sentence]
    caseless: frozenset[int]  # The sentences to read in lower case.


def augmented(sentences: Sequence[Sentence], seed: int) -> Augmented:
    """The sentences, of which the seed chooses some to lose their stops and some their capitals."""
    stop_draws, case_draws = np.random.default_rng(seed).random((2, len(sentences)))
    changed = [
        without_stop(sentence) if draw < _WITHOUT_STOP else sentence
        for sentence, draw in zip(sentences, stop_draws, strict=True)
    ]
    return Augmented(changed, frozenset(np.flatnonzero(case_draws < _CASELESS).tolist()))


def without_stop(sentence: Sentence) -> Sentence:
    """A sentence without its final stop, if it has one on which nothing depends."""
    heads = sentence.heads
    is_needed = len(sentence) == 1 or (heads and (len(sentence) in heads or heads[-1] == 0))
    if sentence.forms[-1] not in _STOPS or is_needed:
        return sentence
    return replace(
        sentence,
        forms=sentence.forms[:-1],
        tags=sentence.tags[:-1],
        heads=heads and heads[:-1],
        rows=sentence.rows and sentence.rows[:-1],
        relations=sentence.relations and sentence.relations[:-1],
        tree=sentence.tree and _without_last_word(sentence.tree),
    )


def _without_last_word(tree: Tree) -> Tree | None:
    last = tree.leaves()[-1]
    return tree.pruned(lambda node: node is last)
