"""Fitting each join's weight, on sentences that neither the parser nor the network has seen."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from regind.annotation.batch import Batch, Step
from regind.annotation.encoder.joins import HeadJoin, PhraseJoin, RelationJoin, TagJoin, Weights
from regind.annotation.encoder.opinions import Reader
from regind.annotation.parser import WholeParser, untagged
from regind.annotation.phrase_trees import written_chains
from regind.annotation.tag_set import tags_of
from regind.numeric.arrays import Floats
from regind.treebank.sentence import DEPREL, Sentence
from regind.treebank.tree import category

_WEIGHTS = (0.0, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 1.0)

_Judge = Callable[[Batch], Floats]  # [word] the credit that each gets. Their mean is the score.


class Fit(NamedTuple):
    """One join's weight, with the score of what it joins at that weight and at 0."""

    weight: float
    before: float
    after: float


def fit_joins(parser: WholeParser, reader: Reader, held_out: Sequence[Sentence]) -> dict[str, Fit]:
    """By the fields of `Weights`. Each is fitted on what the earlier joins give."""
    gold = Batch.of(held_out).with_given_heads()
    batch = reader.annotate(parser.spelling.batch_of(list(map(untagged, held_out))))
    fits: dict[str, Fit] = {}

    def fitted(name: str, own: Batch, join: Callable[[float], Step], judge: _Judge) -> Batch:
        tried = [own, *(join(weight).annotate(own) for weight in _WEIGHTS[1:])]
        credits = np.array([np.add.reduceat(judge(each), gold.offsets[:-1]) for each in tried])
        best, scores = _chosen(credits), (credits.sum(axis=1) / len(gold.words)).tolist()
        fits[name] = Fit(_WEIGHTS[best], scores[0], scores[best])
        return tried[best]

    tagger, labeller, builder = parser.tagger, parser.labeller, parser.phrase_builder
    tags = [tag for sentence in held_out for tag in tags_of(sentence)]
    relations = [row[DEPREL] for sentence in held_out for row in sentence.columns()]
    batch = fitted(
        "tags",
        tagger.annotate(batch),
        lambda weight: TagJoin(tagger, weight),
        lambda found: _agreement([tagger.tag_set.tags[at] for at in found.tags], tags),
    )
    batch = parser.attacher.annotate(batch)
    if parser.rescorer:
        batch = parser.rescorer.annotate(batch)
    batch = fitted(
        "heads",
        batch,
        lambda weight: HeadJoin(parser.has_crossing_arcs, weight),
        lambda found: (found.heads == gold.heads) * 1.0,
    )
    if labeller and reader.classes.relations:
        fitted(
            "relations",
            labeller.annotate(batch),
            lambda weight: RelationJoin(labeller, weight),
            lambda found: _agreement(found.relations, relations) * (found.heads == gold.heads),
        )
    if builder and reader.classes.chains and all(sentence.tree for sentence in held_out):
        built = replace(builder, function_tags=False).annotate(batch)
        fitted("phrases", built, lambda weight: PhraseJoin(False, weight), _bracket_judge(gold))
    return fits


def weights_of(fits: dict[str, Fit]) -> Weights:
    """A join that could not be fitted is left out."""
    return Weights(**{name: fit.weight for name, fit in fits.items()})


def _chosen(credits: Floats) -> int:
    """The best row of [weight, sentence]; or the first, if the lead over that may be chance.

    Neighbouring weights are averaged first, since on a small sample the very best is mostly luck.
    """
    totals = np.pad(credits.sum(axis=1), 1, mode="edge")
    best = int(np.convolve(totals, (1, 2, 1), "valid").argmax())
    leads = credits[best] - credits[0]
    return best if leads.sum() > np.sqrt(np.square(leads).sum()) else 0


def _agreement(found: Sequence[object], right: Sequence[object]) -> Floats:
    return np.array([ours == theirs for ours, theirs in zip(found, right, strict=True)], np.float64)


def _bracket_judge(gold: Batch) -> _Judge:
    """Credits for right brackets, at their first words, whose mean is the F1."""
    chains = written_chains(gold.sentences).items()
    right = {(*extent, category(label)) for extent, chain in chains for label in chain}

    def judge(found: Batch) -> Floats:
        built = {(first, last, label) for first, last, chain in found.phrases for label in chain}
        matched = np.bincount([first for first, _, _ in built & right], minlength=len(gold.words))
        return np.asarray(matched * 2 * len(gold.words) / (len(built) + len(right)))

    return judge
