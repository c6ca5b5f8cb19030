"""Parsing by arc posteriors: the tree of minimum Bayes risk."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from regind.numeric.arrays import Floats
from regind.parsing.minimum_risk import best_tree
from regind.support.errors import RegindError
from regind.treebank.component import MAX_PARSE_LENGTH, layers
from regind.treebank.sentence import MISC, Sentence, TagColumn

CONFIDENCE_KEY = "Confidence"
MOST_CHART_BYTES = 2 << 30


class Posteriors(NamedTuple):
    arcs: Floats  # [dependent, head], with a word's chance of being the root on the diagonal.
    fallback: bool = False  # Whether the grammar had to be smoothed to generate the sentence.

    @property
    def marginals(self) -> Floats:
        """[word, head] with the heads numbered as in CoNLL-U, so the root is in column 0."""
        marginals = np.column_stack([self.arcs.diagonal(), self.arcs]).astype(np.float64)
        np.fill_diagonal(marginals[:, 1:], 0)
        return marginals

    def of_heads(self, heads: Sequence[int]) -> Floats:
        words, numbers = np.arange(len(heads)), np.asarray(heads)
        return self.arcs[words, np.where(numbers == 0, words, numbers - 1)]


class PosteriorParser(ABC):
    """With `confidence`, each word's MISC gets the posterior of the head that was chosen."""

    needs, provides = layers("words", "tags"), layers("heads")
    max_length = MAX_PARSE_LENGTH

    def __init__(self, known_tags: frozenset[str], tag_column: TagColumn, confidence: bool) -> None:
        self.known_tags = known_tags
        self.tag_column = tag_column
        self.confidence = confidence

    @abstractmethod
    def posteriors(self, sentence: Sentence) -> Posteriors:
        """Each word's row sums to 1. Several threads may call this at once."""

    def all_posteriors(self, sentences: Sequence[Sentence]) -> list[Posteriors]:
        return list(map(self.posteriors, sentences))

    def annotate(self, sentences: Sequence[Sentence]) -> list[Sentence]:
        return list(map(self._parse, sentences, self.all_posteriors(sentences)))

    def _parse(self, sentence: Sentence, posteriors: Posteriors) -> Sentence:
        parsed = sentence.parsed(best_tree(posteriors.arcs).tolist(), posteriors.fallback)
        return with_confidence(parsed, posteriors) if self.confidence else parsed


def too_large(sentence: Sentence) -> RegindError:
    return sentence.error(
        f"the posteriors of these {len(sentence):,} words would take more than "
        f"{MOST_CHART_BYTES >> 30} GB",
        "Split the sentence, leave it out with --max-length, or take a smaller grammar.",
    )


def with_confidence(parsed: Sentence, posteriors: Posteriors) -> Sentence:
    values = posteriors.of_heads(parsed.required_heads()).tolist()
    return parsed.with_misc(CONFIDENCE_KEY, [f"{value:.3f}" for value in values])


def confidences(parsed: Sentence) -> list[float]:
    """Read back what `with_confidence` wrote, which is the last entry of each MISC."""
    return [float(row[MISC].rpartition(f"{CONFIDENCE_KEY}=")[2]) for row in parsed.columns()]
