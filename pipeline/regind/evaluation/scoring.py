"""Scoring files of parses, by their dependencies or by their brackets."""

import logging
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Literal, NamedTuple

from regind.evaluation.alignment import aligned
from regind.evaluation.attachment import Metric, score_attachment
from regind.evaluation.brackets import Convention, score_brackets
from regind.evaluation.evalb import score_labelled_brackets
from regind.evaluation.punctuation import Punctuation
from regind.evaluation.significance import Ratio
from regind.induction.bracketing import word_tags
from regind.support.errors import RegindError
from regind.support.stored import Json
from regind.treebank.sentence import Sentence
from regind.treebank.tree import INDUCED_ROOT

log = logging.getLogger(__name__)

ScoreKind = Literal["dependencies", "brackets", "both"]


BracketConvention = Literal[Convention, "evalb"]
AnyMetric = Literal[Metric, "f1", "precision", "recall"]


class Conventions(NamedTuple):
    strict: bool
    punctuation: Punctuation
    brackets: BracketConvention
    max_words: int | None


def usual_kind(predicted: Iterator[Sentence]) -> tuple[ScoreKind, Iterator[Sentence]]:
    """What the first parse is fit for, and all the parses. An induced tree has no heads."""
    opening = []
    for first in predicted:
        opening.append(first)
        if not first.failed:
            break
    kind: ScoreKind = "dependencies"
    if first.tree is not None:
        kind = "brackets" if first.tree.label == INDUCED_ROOT else "both"
    return kind, chain(opening, predicted)


def score_by(
    metric: AnyMetric,
    gold: Iterable[Sentence],
    predicted: Iterable[Sentence],
    conventions: Conventions,
) -> tuple[Ratio, str]:
    """One metric by sentence, and its signature."""
    if conventions.brackets == "evalb":
        labelled = score_labelled_brackets(gold, predicted, conventions.max_words)
        return getattr(labelled, metric), labelled.signature
    if metric == "f1" or metric == "precision" or metric == "recall":
        brackets = score_brackets(gold, predicted, conventions.brackets, conventions.max_words)
        brackets.require_spans()
        return getattr(brackets, metric), brackets.signature
    attachment = score_attachment(
        gold, predicted, conventions.strict, conventions.punctuation, True
    )
    if attachment.ratio(metric).defined_value is None:
        raise RegindError("there is no word to score besides punctuation", "Check --punctuation.")
    return attachment.ratio(metric), attachment.signature


def evaluate(
    gold: Iterable[Sentence],
    predicted: Iterable[Sentence],
    kind: ScoreKind,
    conventions: Conventions,
) -> Json:
    strict, punctuation, convention, max_words = conventions
    if convention == "evalb":
        return score_labelled_brackets(gold, predicted, max_words).summary()
    if kind == "dependencies":
        return score_attachment(gold, predicted, strict, punctuation, in_full=True).summary()
    if kind == "brackets":
        return score_brackets(gold, predicted, convention, max_words).summary()
    truths, guesses = list(gold), list(predicted)
    if not any(len(word_tags(truth)) > 1 for truth in truths):
        return evaluate(truths, guesses, "dependencies", conventions)
    try:
        brackets = evaluate(truths, guesses, "brackets", conventions)
    except RegindError:  # Trees from raw text may have other words. Dependencies can be aligned.
        figures = evaluate(truths, guesses, "dependencies", conventions)
        log.warning("The files have different words or sentences, so brackets are not scored.")
        return figures
    if any(len(truth) != len(guess) for truth, guess in aligned(truths, guesses, True)):
        return brackets
    figures = evaluate(truths, guesses, "dependencies", conventions)
    shared = {"bracket_signature": brackets["signature"]}
    return figures | {key: brackets[key] for key in brackets if key not in figures} | shared
