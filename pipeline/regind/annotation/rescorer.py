"""The rescorer: each word chooses again among its likely heads, by features that no grammar has."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from regind.annotation.batch import ROOT, Arcs, Batch, binned, templates
from regind.annotation.features.arc_attributes import arc_attributes, for_each_feature
from regind.annotation.features.family import Family
from regind.annotation.tag_set import TagSet
from regind.numeric.arrays import Floats, Ints, distinct, runs
from regind.numeric.hashed import HashedModel, Keys, feature_keys, train_ranking
from regind.numeric.log_linear import Descent
from regind.parsing.minimum_risk import best_tree
from regind.parsing.spanning_tree import best_spanning_tree
from regind.treebank.component import layers

TEMPLATES = templates(f"""
    posterior, kinship, kinship side dep.pos
    kinship head.pos dep.pos side, kinship dep.tag, kinship dep.word
    posterior dep.pos, kinship posterior, head.sure head.pos posterior
    head.tag dep.tag side, head.pos dep.pos distance, head.whole dep.whole side, dep.tag distance
    head.word dep.pos side, head.pos dep.word side, head.word dep.word
    head.word dep.tag, head.tag dep.word
    head.prefix5 dep.tag side, head.prefix5 dep.prefix5, head.pos dep.prefix5 side
    dep.word distance, head.word distance
    head.suffix3 dep.pos side, head.pos dep.suffix3 side
    head.suffix2 dep.suffix2 side, head.shape dep.shape distance
    head.pos head.pos+1 dep.pos-1 dep.pos side, head.pos-1 head.pos dep.pos-1 dep.pos side
    head.pos head.pos+1 dep.pos dep.pos+1 side, head.pos-1 head.pos dep.pos dep.pos+1 side
    head.pos head.word-1 dep.pos side, head.pos head.word+1 dep.pos side
    head.pos dep.pos verbs side, head.pos dep.pos marks side
    head.pos dep.pos conjunctions side, dep.word verbs marks side
    head.pos dep.pos verbs marks side
    head.pos dep.pos inner.pos side, head.pos dep.pos outer.pos side
    dep.tag inner.tag side, dep.word inner.word
    dep.word inner.pos side, dep.pos inner.word side
    dep.pos outer.word side, head.pos dep.tag twin side
    grand.pos head.pos dep.pos side, grand.word head.pos dep.pos, grand.pos head.pos dep.word
    marker.word head.word, marker.word head.tag side, marker.word head.prefix5
    marker.word distance, marker.word head.pos dep.pos verbs
    marker.word head_marker.word head.pos dep.pos, marker.word head.pos dep.word
    head_marker.word head.pos dep.pos side
    conjunction.word head.pos dep.pos distance, conjunction.word same_tag same_shape same_suffix2
    conjunction.pos head.tag dep.tag
    auxiliary.word head_auxiliary.word head.pos dep.pos side
    head.word dep.word rightmost.word, head.pos dep.word rightmost.word
    head.word dep.word right.pos, head.tag dep.word right.tag
    head.pos dep.pos leftmost.word side, head.pos dep.pos rightmost.pos side
    head.pos dep.pos start.word-1 side, head.pos dep.pos end.word+1 side
    head.pos dep.pos start.word side
    head.pos dep.pos children side, head.pos dep.pos head_children side, dep.pos width distance
    {for_each_feature("same_feature# head.pos dep.pos side, head.feature# dep.tag side")}
""")
DESCENT = Descent(epochs=4, rate=0.015, dropout=0.2, least_count=3, least_slope=1e-3)
PRIOR_WEIGHT = 0.5

_FLOOR = 5e-4
_POSTERIORS = (0.001, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.95, 0.99)
_FURTHEST_KIN = 12
_NO_ARC = -1e3


@dataclass(frozen=True, eq=False)
class Rescorer:
    model: HashedModel
    tag_set: TagSet
    crossing: bool  # Whether the treebank has crossing arcs, which the grammar cannot give.

    needs, provides = layers("words", "tags", "heads"), layers("heads")

    def annotate(self, batch: Batch) -> Batch:
        choices = _Choices(batch, self.tag_set, self.crossing)
        probabilities = self.model.rank(
            choices.features(self.model.templates), choices.groups, choices.priors
        )
        return _decoded(batch, choices.arcs._replace(probabilities=probabilities), self.crossing)


def train_rescorer(
    batch: Batch, truth: Ints, tag_set: TagSet, crossing: bool, seed: int
) -> Rescorer:
    """`batch` has guessed trees, and `truth` the right heads."""
    choices = _Choices(batch, tag_set, crossing, truth)
    right = np.flatnonzero(choices.arcs.heads == truth[choices.arcs.dependents])
    examples = choices.features(TEMPLATES), choices.groups, right, choices.priors
    return Rescorer(train_ranking(TEMPLATES, *examples, DESCENT, seed), tag_set, crossing)


class _Choices:
    """The candidate heads of the words that have several; in training, the right one among them."""

    def __init__(
        self, batch: Batch, tag_set: TagSet, crossing: bool, truth: Ints | None = None
    ) -> None:
        if batch.arcs is None:
            raise ValueError("the words have no heads")
        self._family, self._tag_set = Family(batch, tag_set), tag_set
        size = self._family.size
        likely = batch.arcs.dependents * size + batch.arcs.heads % size
        offered = [likely, batch.words * size + batch.heads % size]
        if crossing:
            offered += [words * size + heads for words, heads in _kin(self._family)]
        pairs = distinct(np.concatenate(offered))
        posteriors = np.zeros(len(pairs))
        posteriors[np.searchsorted(pairs, likely)] = batch.arcs.probabilities
        words, heads = np.divmod(pairs, size)
        heads[heads == ROOT % size] = ROOT
        counts = np.bincount(words)
        is_open = counts > 1
        if truth is not None:
            is_open &= np.bincount(words, heads == truth[words]) > 0
        self.arcs = Arcs(words[is_open[words]], heads[is_open[words]], posteriors[is_open[words]])
        self.groups = np.append(0, np.cumsum(counts[is_open]))
        self.priors = PRIOR_WEIGHT * np.log(self.arcs.probabilities + _FLOOR)

    def features(self, names: tuple[str, ...]) -> Keys:
        words, heads, posteriors = self.arcs
        above = self._family.heads
        own, grand = above[words], above[above[words]]
        relatives = (
            own == heads,
            grand == heads,
            own == above[heads],
            above[heads] == words,
            grand == above[heads],
            own == above[above[heads]],
        )
        more = {
            "posterior": binned(posteriors, _POSTERIORS),
            "kinship": np.select(relatives, range(2, 8), 1),
        }
        return feature_keys(names, arc_attributes(self._family, self._tag_set, heads, words, more))


def _kin(family: Family) -> Iterator[tuple[Ints, Ints]]:
    """Words with their siblings, uncles and nephews. The grammar lifts a crossing arc to a
    higher head, so the right head is often one of those."""

    def children(words: Ints, parents: Ints) -> tuple[Ints, Ints]:
        counts = family.left_count[parents] + family.right_count[parents]
        return np.repeat(words, counts), family.dependents[runs(family.first[parents], counts)]

    words, above = family.batch.words, family.heads
    siblings = children(words, above[words])
    for (lower, upper), furthest in (
        (siblings, _FURTHEST_KIN),
        (children(words, above[above[words]]), _FURTHEST_KIN // 3),
        (children(*siblings), _FURTHEST_KIN // 3),
    ):
        kept = (abs(lower - upper) <= furthest) & (lower != upper) & (above[upper] != lower)
        yield lower[kept], upper[kept]


def _decoded(batch: Batch, arcs: Arcs, crossing: bool) -> Batch:
    """The tree with the most probable arcs. Most sentences keep the grammar's."""
    heads, confidences = batch.heads.copy(), np.ones(len(batch.heads))
    rising = np.argsort(arcs.probabilities, kind="stable")
    heads[arcs.dependents[rising]] = arcs.heads[rising]
    numbers = batch.head_numbers()
    for start in distinct(batch.starts[heads != batch.heads]).tolist():
        end = batch.ends[start]
        scores = _score_matrix(batch, arcs, start, end)
        numbers[start:end] = (best_spanning_tree if crossing else best_tree)(scores)
    heads = batch.places_of(numbers)
    chosen = arcs.heads == heads[arcs.dependents]
    confidences[arcs.dependents[chosen]] = arcs.probabilities[chosen]
    return batch.having(heads=heads, confidences=confidences)


def _score_matrix(batch: Batch, arcs: Arcs, start: int, end: int) -> Floats:
    scores, words = np.full((end - start,) * 2, _NO_ARC), np.arange(start, end)
    part = slice(*np.searchsorted(arcs.dependents, (start, end)))
    for dependents, heads, values in (
        (words, batch.heads[start:end], 1.0),
        (arcs.dependents[part], arcs.heads[part], arcs.probabilities[part]),
    ):
        scores[dependents - start, np.where(heads == ROOT, dependents, heads) - start] = values
    return scores
