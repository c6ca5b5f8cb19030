"""Whether a parser's confidences mean what they say."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from regind.evaluation.alignment import aligned
from regind.treebank.sentence import CONFIDENCE_KEY, MISC, Sentence

_EDGES = (0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.99)


class Band(NamedTuple):
    """Words of about the same confidence."""

    words: int
    confidence: float
    accuracy: float


def confidences(parsed: Sentence) -> list[float]:
    """Those of a parse that was read from a file, where each is the last entry of MISC."""
    return [float(row[MISC].rpartition(f"{CONFIDENCE_KEY}=")[2]) for row in parsed.columns()]


def calibration(gold: Iterable[Sentence], predicted: Iterable[Sentence]) -> list[Band]:
    stated: list[float] = []
    right: list[bool] = []
    for truth, guess in aligned(gold, predicted):
        stated += confidences(guess)
        right += [
            a == b for a, b in zip(truth.required_heads(), guess.required_heads(), strict=True)
        ]
    bands = np.digitize(stated, _EDGES)
    sums = (np.bincount(bands, weights).tolist() for weights in (None, stated, right))
    return [
        Band(words, confidence / words, hits / words)
        for words, confidence, hits in zip(*sums, strict=True)
        if words
    ]
