"""The rescorer: each word chooses again among its likely heads, by features that no grammar has.

The features look at the attacher's whole tree, so an arc is judged with its siblings, its
grandparent and its dependent's own children. The best tree is then found again.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from regind.annotation.batch import ROOT, Arcs, Batch
from regind.annotation.features.arc_attributes import arc_attributes, for_each_feature
from regind.annotation.features.family import Family
from regind.annotation.features.templates import Templates, binned, templates
from regind.annotation.step import Training
from regind.annotation.stored_parts import StoredParts
from regind.annotation.tag_set import TagSet
from regind.dependency.parsing.minimum_risk import best_tree
from regind.dependency.parsing.spanning_tree import best_spanning_tree
from regind.numeric.arrays import Floats, Ints, distinct, offsets_of
from regind.numeric.hashed import HashedModel, Keys, feature_keys, train_ranking
from regind.numeric.log_linear import Descent
from regind.treebank.component import layers
from regind.treebank.projection import projectivised
from regind.treebank.sentence import Sentence

# `features/arc_attributes.py` explains the names, but for two: `posterior` is the grammar's, and
# `kinship` says what the candidate head is to the word in the attacher's tree.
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

_RARE_CROSSING = 0.002  # Of the arcs. Fewer crossing arcs are not worth looking for.
_PRIOR_WEIGHT = 0.5  # Of the grammar's log-posterior in a candidate's score.
_LEAST_PRIOR = 5e-4  # Added to each posterior, so that an arc which the grammar lacks can win.
_POSTERIOR_BINS = (0.001, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.95, 0.99)
_FURTHEST_SIBLING, _FURTHEST_OTHER_KIN = 12, 4  # In words.
_NO_ARC = -1e3  # The score of an arc that is no candidate.


class _Choices(NamedTuple):
    """The words that have several candidate heads. Each word's arcs are one group to rank."""

    arcs: Arcs  # With the grammar's posteriors.
    groups: Ints  # [group] its first arc; then the number of arcs.

    @property
    def priors(self) -> Floats:
        """[arc] its score before any feature counts."""
        return np.asarray(_PRIOR_WEIGHT * np.log(self.arcs.probabilities + _LEAST_PRIOR))


@dataclass(frozen=True, eq=False)
class Rescorer:
    """The step that corrects the attacher's heads."""

    model: HashedModel
    tag_set: TagSet
    crossing: bool  # Whether the treebank has crossing arcs, which the grammar cannot give.

    needs, provides = layers("words", "tags", "heads"), layers("heads")

    @classmethod
    def train(cls, training: Training) -> "Rescorer | None":
        """It learns to find the true heads among the arcs that jackknifing found likely."""
        if training.options.fast:
            return None
        sentences, true_heads = training.guessed.sentences, training.gold.heads
        has_phrases = any(each.tree for each in sentences)  # They need projective trees.
        crossing = not has_phrases and _crossing_share(sentences) > _RARE_CROSSING
        family, seed = Family(training.guessed, training.tag_set), training.options.seed
        choices = _choices(_candidates(family, crossing), true_heads)
        arcs, groups = choices
        right = np.flatnonzero(arcs.heads == true_heads[arcs.dependents]) - groups[:-1]  # [group]
        features = _features(TEMPLATES, family, arcs)
        model = train_ranking(TEMPLATES, features, groups, right, DESCENT, seed, choices.priors)
        return cls(model, training.tag_set, crossing)

    def store(self, parts: StoredParts) -> None:
        parts.add(crossing=self.crossing)
        parts.add_classifier("rescorer", self.model)

    @classmethod
    def load(cls, parts: StoredParts) -> "Rescorer | None":
        if "rescorer" not in parts.templates:
            return None
        return cls(parts.classifier("rescorer"), parts.tag_set, parts.value("crossing", bool))

    def annotate(self, batch: Batch) -> Batch:
        """The batch with the trees whose arcs are likeliest by the ranker."""
        family = Family(batch, self.tag_set)
        choices = _choices(_candidates(family, self.crossing))
        features = _features(self.model.templates, family, choices.arcs)
        probabilities = self.model.rank(features, choices.groups, choices.priors)
        ranked = choices.arcs._replace(probabilities=probabilities)
        return replace(_decoded(batch, ranked, self.crossing), arcs=_with_sure_arcs(batch, ranked))


def _crossing_share(train: Sequence[Sentence]) -> float:
    """The share of the words that must be lifted to a higher head for no arcs to cross."""
    lifted = 0
    for sentence in train:
        heads = sentence.required_heads()
        lifted += sum(old != new for old, new in zip(heads, projectivised(heads), strict=True))
    return lifted / sum(map(len, train))


def _candidates(family: Family, crossing: bool) -> Arcs:
    """The grammar's likely arcs and those of its tree; if arcs may cross, also those to kin."""
    batch, size = family.batch, family.size
    likely = batch.arcs

    def coded(dependents: Ints, heads: Ints) -> Ints:
        """One number for each arc, which sorts by dependent."""
        return dependents * size + heads % size

    likely_codes = coded(likely.dependents, likely.heads)
    offered = [likely_codes, coded(batch.words, batch.heads)]
    if crossing:
        offered += [coded(words, kin) for words, kin in _near_kin(family)]
    codes = distinct(np.concatenate(offered))
    posteriors = np.zeros(len(codes))
    posteriors[np.searchsorted(codes, likely_codes)] = likely.probabilities
    dependents, heads = np.divmod(codes, size)
    heads[heads == ROOT % size] = ROOT
    return Arcs(dependents, heads, posteriors)


def _near_kin(family: Family) -> Iterator[tuple[Ints, Ints]]:
    """Pairs of a word and a sibling, uncle or nephew that stands near it.

    The grammar lifts a crossing arc to a higher head, so the right head is often one of those.
    """
    words, heads = family.batch.words, family.heads
    siblings = family.with_each_child(words, heads[words])
    uncles = family.with_each_child(words, heads[heads[words]])
    nephews = family.with_each_child(*siblings)
    for (word, kin), furthest in (
        (siblings, _FURTHEST_SIBLING),
        (uncles, _FURTHEST_OTHER_KIN),
        (nephews, _FURTHEST_OTHER_KIN),
    ):
        is_kept = (abs(word - kin) <= furthest) & (word != kin) & (heads[kin] != word)
        yield word[is_kept], kin[is_kept]


def _choices(candidates: Arcs, true_heads: Ints | None = None) -> _Choices:
    """The candidates of the words that have several, and in training the right one among them."""
    dependents = candidates.dependents
    counts = np.bincount(dependents)  # [word]
    has_choice = counts > 1
    if true_heads is not None:
        has_choice &= np.bincount(dependents, candidates.heads == true_heads[dependents]) > 0
    is_kept = has_choice[dependents]  # [arc]
    arcs = Arcs(dependents[is_kept], candidates.heads[is_kept], candidates.probabilities[is_kept])
    return _Choices(arcs, offsets_of(counts[has_choice]))


def _features(names: Templates, family: Family, arcs: Arcs) -> Keys:
    """[arc, template]"""
    own = {
        "posterior": binned(arcs.probabilities, _POSTERIOR_BINS),
        "kinship": _kinship(family, arcs.dependents, arcs.heads),
    }
    return feature_keys(names, arc_attributes(family, arcs.heads, arcs.dependents, own))


def _kinship(family: Family, words: Ints, candidates: Ints) -> Ints:
    """[arc] what the candidate is to the word: from 2 for the first kind below, and 1 for none."""
    head_of = family.heads
    parent, grandparent = head_of[words], head_of[head_of[words]]
    kinds = {
        "parent": candidates == parent,
        "grandparent": candidates == grandparent,
        "sibling": head_of[candidates] == parent,
        "child": head_of[candidates] == words,
        "uncle": head_of[candidates] == grandparent,
        "nephew": head_of[head_of[candidates]] == parent,
    }
    return np.select(list(kinds.values()), range(2, 2 + len(kinds)), 1)


def _decoded(batch: Batch, ranked: Arcs, crossing: bool) -> Batch:
    """The batch with the trees that have the greatest sum of their arcs' probabilities."""
    # Where an index is repeated the last value stays, which here is the likeliest head.
    favourites = batch.heads.copy()
    rising = np.argsort(ranked.probabilities, kind="stable")
    favourites[ranked.dependents[rising]] = ranked.heads[rising]
    # A sentence needs a new tree only if one of its words prefers another head.
    find_tree = best_spanning_tree if crossing else best_tree
    head_numbers = batch.head_numbers()
    for start in distinct(batch.starts[favourites != batch.heads]).tolist():
        end = batch.ends[start]
        head_numbers[start:end] = find_tree(_score_matrix(batch, ranked, start, end))
    heads = batch.places_of(head_numbers)
    confidences = np.ones(len(heads))  # A word with one candidate is sure of it.
    is_in_tree = ranked.heads == heads[ranked.dependents]
    confidences[ranked.dependents[is_in_tree]] = ranked.probabilities[is_in_tree]
    return replace(batch, heads=heads, confidences=confidences)


def _with_sure_arcs(batch: Batch, ranked: Arcs) -> Arcs:
    """The ranked arcs together with those of the words that had no choice."""
    sure = np.flatnonzero(np.bincount(ranked.dependents, minlength=len(batch.words)) == 0)
    columns = zip(ranked, (sure, batch.heads[sure], np.ones(len(sure))), strict=True)
    order = np.concatenate((ranked.dependents, sure)).argsort(kind="stable")
    return Arcs._make(np.concatenate(column)[order] for column in columns)


def _score_matrix(batch: Batch, ranked: Arcs, start: int, end: int) -> Floats:
    """[dependent, head] for the sentence at these places, with the roots on the diagonal."""
    scores = np.full((end - start, end - start), _NO_ARC)

    def enter(dependents: Ints, heads: Ints, values: Floats | float) -> None:
        scores[dependents - start, np.where(heads == ROOT, dependents, heads) - start] = values

    enter(np.arange(start, end), batch.heads[start:end], 1.0)  # For the words with no choice.
    own = slice(*np.searchsorted(ranked.dependents, (start, end)))
    enter(ranked.dependents[own], ranked.heads[own], ranked.probabilities[own])
    return scores
