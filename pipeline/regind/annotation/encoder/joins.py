"""The joins: steps that weigh the network's opinion against that of one of the parser's own steps.

Each has a `weight` from 0, which leaves the parser's own answer as it is, to 1 for the network's.
Tags, heads and relations are joined by a weighted geometric mean of the two probabilities.
"""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from regind.annotation.batch import ROOT, Arcs, Batch, Labels, Phrase
from regind.annotation.labeller import Labeller
from regind.annotation.phrase_builder import with_function_tags
from regind.annotation.tagger import GUESSES, Tagger, with_guesses
from regind.induction.cyk import best_spans
from regind.numeric.arrays import Flags, Floats, Ints
from regind.numeric.descent import Best
from regind.parsing.minimum_risk import best_tree
from regind.parsing.spanning_tree import best_spanning_tree
from regind.treebank.component import layers
from regind.treebank.tree import category

if TYPE_CHECKING:
    from regind.annotation.encoder.opinions import Reader, Spans

_LEAST_CLASS, _LEAST_ARC = 1e-4, 2e-3  # Added to the parser's own, so that it can be overruled.
_LEAST_JOINED = 1e-4  # The probability of an arc that is passed on.
_UNKNOWN = -20.0  # The logarithm for a class that the network never saw.
_COST = 0.42  # Of a phrase: one is worth building if it is right about half the time.


class Weights(NamedTuple):
    """The network's share in each join."""

    tags: float = 0.0
    heads: float = 0.0
    relations: float = 0.0
    phrases: float = 0.0


class Encoding(NamedTuple):
    """All that an encoder adds to a parser."""

    reader: "Reader"
    weights: Weights


@dataclass(frozen=True, eq=False)
class TagJoin:
    """It follows the tagger, so that the attacher's lattice has the joined guesses."""

    tagger: Tagger
    weight: float

    needs, provides = layers("words", "tags"), layers("tags")

    def annotate(self, batch: Batch) -> Batch:
        """The batch with new guesses, which still agree with any given tags."""
        opinions, tag_set = batch.required_opinions(), self.tagger.tag_set
        theirs = _as_ours(opinions.tags(), opinions.classes.tag_set.tags, tag_set.tags)
        masks, chosen = self.tagger.allowed(batch)
        joined = _joined(batch.required_guesses(), theirs, self.weight, masks[chosen])
        classes = np.argsort(-joined, axis=1, kind="stable")[:, :GUESSES]
        return with_guesses(batch, Best(classes, np.take_along_axis(joined, classes, 1)), tag_set)


@dataclass(frozen=True, eq=False)
class HeadJoin:
    """It follows the rescorer, and finds each tree again."""

    crossing: bool
    weight: float

    needs, provides = layers("words", "heads"), layers("heads")

    def annotate(self, batch: Batch) -> Batch:
        """The batch with the trees of the greatest sum of joined probabilities."""
        arcs, numbers, confidences, likely = batch.required_arcs(), [], [], []
        heads = np.where(arcs.heads == ROOT, arcs.dependents, arcs.heads)
        first_arcs = np.searchsorted(arcs.dependents, batch.offsets).tolist()
        find_tree = best_spanning_tree if self.crossing else best_tree
        sentences = zip(batch.offsets.tolist(), pairwise(first_arcs), strict=False)
        for theirs, (start, extent) in zip(
            batch.required_opinions().arcs(), sentences, strict=True
        ):
            own, ours = slice(*extent), np.full(theirs.shape, _LEAST_ARC)
            ours[arcs.dependents[own] - start, heads[own] - start] += arcs.probabilities[own]
            joined = _softmax((1 - self.weight) * np.log(ours) + self.weight * theirs)
            numbers.append(tree := find_tree(joined))
            words = np.arange(len(tree))
            confidences.append(joined[words, np.where(tree > 0, tree - 1, words)])
            below, above = np.nonzero(joined >= _LEAST_JOINED)
            rooted = np.where(above == below, ROOT, above + start)
            likely.append(Arcs(below + start, rooted, joined[below, above]))
        return replace(
            batch,
            heads=batch.places_of(np.concatenate(numbers)),
            confidences=np.concatenate(confidences),
            arcs=Arcs(*map(np.concatenate, zip(*likely, strict=True))),
        )


@dataclass(frozen=True, eq=False)
class RelationJoin:
    """It takes the labeller's place."""

    labeller: Labeller
    weight: float

    needs, provides = layers("words", "tags", "heads"), layers("relations")

    def annotate(self, batch: Batch) -> Batch:
        """The batch with a relation for each word."""
        opinions, labeller = batch.required_opinions(), self.labeller
        theirs = _as_ours(
            opinions.relations(batch.heads), opinions.classes.relations, labeller.relations
        )
        allowed = labeller.allowed[(batch.heads == ROOT).astype(np.int64)]
        best = _joined(labeller.guesses(batch, GUESSES), theirs, self.weight, allowed).argmax(
            axis=1
        )
        return replace(batch, relations=[labeller.relations[at] for at in best.tolist()])


@dataclass(frozen=True, eq=False)
class PhraseJoin:
    """It follows the phrase builder, whose tree is one vote. CYK then finds spans that nest."""

    function_tags: bool
    weight: float

    needs, provides = layers("words", "phrases"), layers("phrases")

    def annotate(self, batch: Batch) -> Batch:
        """The batch with the phrases of the greatest expected gain."""
        built: dict[int, dict[tuple[int, int], Labels]] = {}  # By the sentence's number.
        numbers = np.searchsorted(batch.offsets, [each.first for each in batch.phrases], "right")
        for number, (first, last, labels) in zip(
            (numbers - 1).tolist(), batch.phrases, strict=True
        ):
            built.setdefault(number, {})[first, last] = labels
        opinions = batch.required_opinions()
        chains, functions = opinions.classes.chains, opinions.classes.functions
        phrases: list[Phrase] = []
        for number, spans in enumerate(opinions.spans({n: list(own) for n, own in built.items()})):
            if own := built.get(number):  # Or else the sentence is a word that needs no phrase.
                phrases += nesting_phrases(*self._candidates(spans, own, chains, functions))
        return replace(batch, phrases=phrases)

    def _candidates(
        self,
        spans: "Spans",
        built: Mapping[tuple[int, int], Labels],
        chains: Sequence[Labels],
        functions: Sequence[Labels],
    ) -> tuple[list[Phrase], Floats]:
        """For each span the better of the network's labels and the builder's, with its gain."""
        phrases, gains = [], []
        for row, extent in enumerate(zip(spans.firsts.tolist(), spans.lasts.tolist(), strict=True)):
            best = int(spans.chains[row].argmax())
            labels, vote = chains[best], self.weight * float(spans.chains[row, best])
            if ours := built.get(extent):
                bare = tuple(map(category, ours))
                agreed = float(spans.chains[row, chains.index(bare)]) if bare in chains else 0.0
                if (own_vote := 1 - self.weight + self.weight * agreed) >= vote:
                    labels, vote = bare, own_vote
            if self.function_tags:
                labels = with_function_tags(labels, functions[spans.functions[row]])
            phrases.append(Phrase(*extent, labels))
            gains.append(vote - _COST)
        return phrases, np.array(gains)


def nesting_phrases(phrases: Sequence[Phrase], gains: Floats) -> list[Phrase]:
    """Of one sentence's phrases, the whole one and those of the best tree that have a gain."""
    start, length = phrases[0].first, max(each.last for each in phrases) + 1 - phrases[0].first
    extents = [(each.first - start, each.last + 1 - start) for each in phrases]
    scores = np.zeros((length, length + 1))  # [start, end]
    scores[tuple(zip(*extents, strict=True))] = gains.clip(0)
    in_tree = set(best_spans(scores))
    return [
        phrase
        for phrase, (first, end), gain in zip(phrases, extents, gains, strict=True)
        if end - first == length or (gain > 0 and (end - first == 1 or (first, end) in in_tree))
    ]


def _as_ours(logarithms: Floats, theirs: Sequence[Hashable], ours: Sequence[Hashable]) -> Floats:
    """[word, our class] from [word, the network's class]."""
    numbers = {name: number for number, name in enumerate(theirs)}
    padded = np.pad(logarithms, ((0, 0), (0, 1)), constant_values=_UNKNOWN)
    return padded[:, [numbers.get(name, len(theirs)) for name in ours]]


def _joined(guesses: Best, theirs: Floats, weight: float, is_allowed: Flags) -> Floats:
    """[word, class] probabilities, from our few best guesses and all the network's logarithms."""
    ours = np.zeros(theirs.shape, np.float32)
    rows: Ints = np.arange(len(ours))[:, None]
    np.add.at(ours, (rows, guesses.classes), guesses.probabilities)
    scores = (1 - weight) * np.log(ours + _LEAST_CLASS) + weight * theirs
    return _softmax(np.where(is_allowed, scores, -np.inf))


def _softmax(scores: Floats) -> Floats:
    powers = np.exp(scores - scores.max(axis=1, keepdims=True), dtype=np.float64)
    return np.asarray(powers / powers.sum(axis=1, keepdims=True))
