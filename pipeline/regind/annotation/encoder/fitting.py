"""Fitting each join's weight, on sentences that neither the parser nor the network has seen."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from regind.annotation.batch import Batch
from regind.annotation.encoder.joins import join_for
from regind.annotation.encoder.opinions import Classes, NetworkReader
from regind.annotation.phrase_trees import written_chains
from regind.annotation.standard_forms import StandardForms
from regind.annotation.step import Step
from regind.annotation.tag_set import tags_of, untagged
from regind.annotation.tagger import Tagger
from regind.numeric.arrays import Floats
from regind.treebank.sentence import Sentence
from regind.treebank.tree import category

_WEIGHTS = (0.0, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 1.0)

_Judge = Callable[[Batch], Floats]  # [word] the credit that each gets. Their mean is the score.


class Fit(NamedTuple):
    """One join's weight, with the score of what it joins at that weight and at 0."""

    weight: float
    before: float
    after: float


def fit_joins(
    steps: Sequence[Step],
    spelling: StandardForms,
    reader: NetworkReader,
    held_out: Sequence[Sentence],
) -> dict[str, Fit]:
    """By the fields of `Weights`. Each is fitted on what the earlier joins give."""
    gold, fits = Batch.of(held_out).with_given_heads(), {}
    batch = reader.annotate(spelling.batch_of(list(map(untagged, held_out))))
    for step in steps:
        batch, (name, join) = step.annotate(batch), join_for(step, steps)
        if join and (judge := _judge_of(step, gold, reader.classes)):
            tried = [batch, *(join(weight).annotate(batch) for weight in _WEIGHTS[1:])]
            credits = np.array([np.add.reduceat(judge(each), gold.offsets[:-1]) for each in tried])
            best, scores = _best_weight(credits), (credits.sum(axis=1) / len(gold.words)).tolist()
            fits[name], batch = Fit(_WEIGHTS[best], scores[0], scores[best]), tried[best]
    return fits


def _judge_of(step: Step, gold: Batch, classes: Classes) -> _Judge | None:
    """How to score the join that follows a step; None if there is nothing to score it on."""
    if isinstance(step, Tagger):
        tags = [tag for sentence in gold.sentences for tag in tags_of(sentence)]
        return lambda found: _agreement([step.tag_set.tags[at] for at in found.tags], tags)
    if "heads" in step.provides:
        return lambda found: (found.heads == gold.heads) * 1.0
    if "relations" in step.provides and classes.relations:
        relations = gold.given_relations()
        return lambda found: _agreement(found.relations, relations) * (found.heads == gold.heads)
    has_trees = classes.chains and all(sentence.tree for sentence in gold.sentences)
    return _bracket_judge(gold) if "phrases" in step.provides and has_trees else None


def _best_weight(credits: Floats) -> int:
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
