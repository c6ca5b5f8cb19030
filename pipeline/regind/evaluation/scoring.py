"""Scoring files of parses, by their dependencies or by their brackets."""

import logging
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import combinations
from typing import Literal, NamedTuple

from regind.evaluation.alignment import aligned
from regind.evaluation.attachment import LABELS, Metric, Watchers, score_attachment
from regind.evaluation.brackets import Convention, score_brackets
from regind.evaluation.evalb import score_labelled_brackets
from regind.evaluation.head_conventions import (
    first_parse,
    refuse_other_heads,
    require_trees,
    with_like_heads,
)
from regind.evaluation.punctuation import Punctuation
from regind.evaluation.significance import Ratio
from regind.induction.bracketing import word_tags
from regind.support.errors import RegindError
from regind.support.stored import Json
from regind.treebank.conventions import convention_of
from regind.treebank.conversion.converter import converted
from regind.treebank.conversion.heads import MisfitError
from regind.treebank.formats.loose_brackets import lacks_labels, requiring_labels
from regind.treebank.options import Reading
from regind.treebank.sentence import Sentence
from regind.treebank.tree import INDUCED_ROOT

log = logging.getLogger(__name__)

_ONLY_BRACKETS = "These are not Penn labels, so only brackets are scored. See --head-rules."

ScoreKind = Literal["dependencies", "brackets", "both"]


BracketConvention = Literal[Convention, "evalb"]
AnyMetric = Literal[Metric, "f1", "precision", "recall"]


OF_HEADS = ("uas", "las", "words", "pos")


class Conventions(NamedTuple):
    strict: bool
    punctuation: Punctuation
    brackets: BracketConvention
    max_words: int | None
    reading: Reading  # How trees get their heads, if the user has said so.
    across: bool = False  # Whether the user asks to score heads of two conventions.


def usual_kind(predicted: Iterable[Sentence]) -> tuple[ScoreKind, Iterator[Sentence]]:
    """What the first parse is fit for, and all the parses. An induced tree has no heads."""
    first, whole = first_parse(predicted)
    if first.tree is None:
        return "dependencies", whole
    is_unlabelled = first.tree.label == INDUCED_ROOT or lacks_labels(first)
    return "brackets" if is_unlabelled else "both", whole


def has_foreign_labels(gold: Iterable[Sentence], reading: Reading) -> bool:
    """Whether these are trees whose heads the usual rules cannot find."""
    try:
        deque(converted(gold, reading), maxlen=0)
    except MisfitError:
        log.info(_ONLY_BRACKETS)
        return True
    return False


def dependencies_of(
    files: Sequence[Iterable[Sentence]], conventions: Conventions
) -> tuple[list[Iterator[Sentence]], bool]:
    """The gold file and the parses with their heads, and whether those must be alike.

    They need not be if the user names the table for the trees, or asks to score across conventions.
    """
    firsts, wholes = zip(*map(first_parse, files), strict=True)
    require_trees(firsts, conventions.reading)
    is_named = conventions.reading.names_heads and any(first.tree for first in firsts)
    is_asked = conventions.across or is_named
    if len(files) > 2 and not conventions.across:
        parsed = [first for first in firsts[1:] if first.tree is None]
        for first, second in combinations(parsed, 2):
            refuse_other_heads(convention_of(first), convention_of(second), second.path)
    return with_like_heads(wholes, conventions.reading), not is_asked


class Scored(NamedTuple):
    """One metric of one parser."""

    by_sentence: Ratio
    signature: str
    left_out: int


def score_by(
    metric: AnyMetric,
    gold: Iterable[Sentence],
    predicted: Iterable[Sentence],
    conventions: Conventions,
    like_heads: bool,
    shared: Sequence[Sequence[bool]] = (),
    watchers: Watchers = (),
) -> Scored:
    """For a metric of words, the sentences must be those that `dependencies_of` gives."""
    strict, punctuation, convention, max_words, *_ = conventions
    if convention == "evalb":
        labelled = score_labelled_brackets(
            gold, requiring_labels(predicted), max_words, punctuation
        )
        return Scored(getattr(labelled, metric), labelled.signature, labelled.left_out)
    if metric == "f1" or metric == "precision" or metric == "recall":
        brackets = score_brackets(gold, predicted, convention, max_words, punctuation, shared)
        brackets.require_spans()
        return Scored(getattr(brackets, metric), brackets.signature, brackets.left_out)
    predicted = requiring_labels(predicted)
    like_heads &= metric in OF_HEADS
    in_full = metric not in ("uas", "words") or bool(watchers)
    attachment = score_attachment(
        gold, predicted, strict, punctuation, in_full, like_heads, watchers
    )
    if attachment.ratio("uas").defined_value is None and metric in ("uas", "las"):
        raise RegindError("there is no word to score besides punctuation", "Check --punctuation.")
    if attachment.ratio(metric).defined_value is None:
        cause = f"a parser has nothing for {LABELS[metric]}, or has another tag set"
        raise RegindError(cause, "Take another --metric.")
    return Scored(attachment.ratio(metric), attachment.signature, attachment.left_out)


def evaluate(
    gold: Iterable[Sentence],
    predicted: Iterable[Sentence],
    kind: ScoreKind,
    conventions: Conventions,
    watchers: Watchers = (),
) -> Json:
    """The `watchers` are shown the dependencies, which must then be scored."""
    strict, punctuation, convention, max_words, *_ = conventions
    if convention == "evalb":
        predicted = requiring_labels(predicted)
        return score_labelled_brackets(gold, predicted, max_words, punctuation).summary()
    if kind == "brackets":
        return score_brackets(gold, predicted, convention, max_words, punctuation).summary()
    if kind == "dependencies":
        (truths, guesses), like_heads = dependencies_of([gold, predicted], conventions)
        scores = score_attachment(truths, guesses, strict, punctuation, True, like_heads, watchers)
        return scores.summary()
    return _by_both(list(gold), list(predicted), conventions, watchers)


def _by_both(
    truths: list[Sentence], guesses: list[Sentence], conventions: Conventions, watchers: Watchers
) -> Json:
    """The scores of trees by their heads and by their brackets, as far as each can be given."""
    by_heads = partial(evaluate, truths, guesses, "dependencies", conventions, watchers)
    if not any(len(word_tags(truth)) > 1 for truth in truths):
        return by_heads()
    try:
        brackets = evaluate(truths, guesses, "brackets", conventions)
    except RegindError:  # Trees from raw text may have other words. Dependencies can be aligned.
        figures = by_heads()
        log.warning("The files have different words or sentences, so brackets are not scored.")
        return figures
    try:
        list(aligned(truths, requiring_labels(guesses)))
    except RegindError:  # Only brackets can be scored without the very words of the gold trees.
        if not watchers:
            return brackets
    try:
        figures = by_heads()
    except MisfitError:
        if watchers or not any(truth.tree for truth in truths):
            raise
        log.info(_ONLY_BRACKETS)
        return brackets
    shared = {"bracket_signature": brackets["signature"]}
    return figures | {key: brackets[key] for key in brackets if key not in figures} | shared
