"""The labeller: a classifier that gives each arc of the finished tree its relation."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from regind.annotation.batch import ROOT, Batch
from regind.annotation.features.arc_attributes import arc_attributes, for_each_feature
from regind.annotation.features.family import Family
from regind.annotation.features.templates import Templates, templates
from regind.annotation.step import Training
from regind.annotation.stored_parts import StoredParts, Texts
from regind.annotation.tag_set import EMPTY, TagSet
from regind.numeric.arrays import Flags, Ints
from regind.numeric.descent import Best
from regind.numeric.hashed import HashedModel, Keys, feature_keys, train_classes
from regind.numeric.log_linear import Descent
from regind.numeric.symbols import Encoded, alphabet_of, encode, numbering
from regind.treebank.component import layers

# `features/arc_attributes.py` explains the names.
TEMPLATES = templates(f"""
    dep.word, dep.whole, dep.tag side, dep.prefix5
    dep.suffix2 side, dep.suffix3, dep.shape head.shape distance, dep.tags side
    head.word dep.pos side, head.prefix5 dep.tag, head.whole dep.tag side
    head.suffix3 dep.pos side, head.prefix3 dep.pos side
    head.tag dep.tag side, head.pos dep.pos distance, head.pos dep.word side
    head.word dep.word, head.pos dep.whole side
    head.pos dep.suffix3 side, head.pos dep.pos marks side
    head.pos dep.pos verbs side, dep.pos same_tag conjunctions side
    dep.pos dep.word-1, dep.pos dep.word+1, dep.pos-1 dep.pos dep.pos+1
    dep.pos side head.word-1, dep.pos side head.word+1
    marker.word head.pos dep.pos, marker.word head.word, marker.word dep.tag side
    marker.word dep.word, marker.pos head.pos dep.pos side
    conjunction.word head.pos dep.pos, auxiliary.word head.pos dep.pos
    head_auxiliary.word dep.pos side, head_marker.word dep.pos side
    leftmost.word dep.pos, leftmost.tag dep.pos head.pos
    rightmost.word dep.pos, rightmost.tag dep.pos head.pos
    left.word dep.pos, left.tag dep.tag, right.word dep.pos, right.tag dep.tag
    start.word dep.pos head.pos, start.word-1 dep.pos side, end.word+1 dep.pos side
    inner.tag dep.tag side, outer.tag dep.tag side, inner.word dep.pos side
    outer.word dep.pos side, dep.tag twin side head.pos
    grand.pos head.pos dep.pos side, children dep.pos head.pos
    head_children dep.pos side, width dep.pos head.pos
    {for_each_feature("same_feature# dep.tag head.pos")}
    {for_each_feature("dep.feature# dep.pos side, head.feature# dep.tag side")}
""")
DESCENT = Descent(epochs=5, rate=0.04, dropout=0.3, least_count=2, least_slope=5e-3)


@dataclass(frozen=True, eq=False)
class Labeller:
    """The step that names relations, such as `nsubj`."""

    model: HashedModel
    tag_set: TagSet
    relations: Sequence[str]
    allowed: Flags  # [(under a word, at the root), relation] whether the treebank has it there.

    needs, provides = layers("words", "tags", "heads"), layers("relations")

    @classmethod
    def train(cls, training: Training) -> "Labeller | None":
        """It learns from the true trees, and from the arcs that jackknifing got right.

        The second kind shows it right arcs among wrong ones, as it will meet them in parsing.
        """
        guessed, tag_set = training.guessed, training.tag_set
        if not any(sentence.is_labelled for sentence in guessed.sentences):
            return None
        gold, given = guessed.with_given_heads(), guessed.given_relations()
        relations = alphabet_of([set(given) - {EMPTY}])
        truth = encode([given], numbering(relations)).symbols
        is_known = truth < len(relations)
        allowed = np.zeros((2, len(relations)), np.bool_)
        allowed[_is_root(gold)[is_known], truth[is_known]] = True
        allowed[~allowed.any(axis=1)] = True  # As when every sentence has a single word.
        examples = (gold, is_known), (guessed, is_known & (guessed.heads == gold.heads))
        features = np.concatenate([_features(TEMPLATES, b, tag_set)[rows] for b, rows in examples])
        answers = np.concatenate([truth[rows] for _, rows in examples])
        labels, seed = relation_labels(relations), training.options.seed
        model = train_classes(TEMPLATES, features, answers, labels, DESCENT, seed)
        return cls(model, tag_set, relations, allowed)

    def store(self, parts: StoredParts) -> None:
        parts.add(relations=self.relations)
        parts.add_classifier("labeller", self.model)
        parts.add_arrays("labeller", {"allowed": self.allowed.astype(np.uint32)})

    @classmethod
    def load(cls, parts: StoredParts) -> "Labeller | None":
        if "labeller" not in parts.templates:
            return None
        relations = parts.value("relations", Texts)
        allowed = parts.keys("labeller.allowed", 2, len(relations)) > 0
        if not allowed.any(axis=1).all():
            raise ValueError("no relation is allowed")
        model = parts.classifier("labeller", relation_labels(relations))
        return cls(model, parts.tag_set, relations, allowed)

    def annotate(self, batch: Batch) -> Batch:
        """The batch with a relation for each word."""
        best = self.guesses(batch, 1).classes[:, 0]
        return replace(batch, relations=[self.relations[at] for at in best.tolist()])

    def guesses(self, batch: Batch, count: int) -> Best:
        """[word, rank] its likeliest relations."""
        features = _features(self.model.templates, batch, self.tag_set)
        return self.model.classify(features, self._labels, count, (self.allowed, _is_root(batch)))

    @cached_property
    def _labels(self) -> Encoded:
        return relation_labels(self.relations)


def relation_labels(relations: Sequence[str]) -> Encoded:
    """[relation] the labels whose scores add up to its own: itself, and its universal part.

    So `nmod:poss` learns from every other `nmod` too.
    """
    labels = [[f"{relation.partition(':')[0]}:*", relation] for relation in relations]
    return encode(labels, numbering(alphabet_of(labels)))


def _is_root(batch: Batch) -> Ints:
    """[word] its row of `Labeller.allowed`."""
    return np.asarray(batch.heads == ROOT, np.int64)


def _features(names: Templates, batch: Batch, tag_set: TagSet) -> Keys:
    return feature_keys(names, arc_attributes(Family(batch, tag_set), batch.heads, batch.words))
