"""How well a grammar of automata predicts a treebank's sentences, and its trees."""

import logging
import math
from collections.abc import Sequence
from functools import partial
from itertools import chain

from regind.grammar.grammar import Grammar
from regind.models.model import batches_by_work, within_limit
from regind.parsing.automaton_posteriors import InsideOutside
from regind.parsing.tree_probability import TreeScorer
from regind.parsing.viterbi import length_limit
from regind.support.errors import counted, quoted
from regind.support.parallel import stream_map
from regind.support.progress import progress
from regind.support.stored import Json
from regind.treebank.sentence import Sentence, count_of

log = logging.getLogger(__name__)

LABELS = {
    "perplexity": "perplexity of sentences",
    "impossible": "impossible sentences",
    "gold_perplexity": "perplexity of gold trees",
    "gold_impossible": "impossible gold trees",
}


def score_grammar(
    grammar: Grammar, given: Sequence[Sentence], smooth: bool
) -> tuple[Json, list[float]]:
    """The figures, and each sentence's log2 probability, which is NaN for one that is skipped.

    Without heads there are no gold trees.
    """
    sentences = [each for each in given if count_of(each)]
    grammar.warn_of_weights(smooth)
    of_batch = partial(_log2_probabilities, InsideOutside(grammar, smooth))
    some = batches_by_work(within_limit(sentences, length_limit(grammar), False))
    bits = list(
        progress(chain.from_iterable(stream_map(of_batch, some)), "scoring", len(sentences))
    )
    trees, scorer = [each for each in sentences if each.heads], TreeScorer(grammar, smooth)
    if smooth and (unknown := {tag for each in sentences for tag in each.tags} - {*grammar.tags}):
        log.warning(
            "The grammar does not know %s, such as %s. Smoothing lets one be any dependent, at no "
            "cost for which it is, so the perplexities are too low.",
            *(counted(len(unknown), "tag"), quoted(min(unknown))),
        )
    perplexity, impossible = _perplexity(sentences, bits)
    gold_perplexity, gold_impossible = _perplexity(trees, list(map(scorer.tree, trees)))
    figures = {
        "perplexity": perplexity,
        "impossible": impossible,
        "gold_perplexity": gold_perplexity,
        "gold_impossible": gold_impossible if trees else None,
        "sentences": sum(count_of(each) for each in sentences),
        "tokens": sum(count_of(each) * len(each) for each in sentences),
    }
    scored = iter(bits)
    return figures, [next(scored) if count_of(each) else math.nan for each in given]


def _log2_probabilities(sums: InsideOutside, sentences: Sequence[Sentence]) -> list[float]:
    return list(map(sums.log2_probability, sentences))


def _perplexity(sentences: Sequence[Sentence], bits: Sequence[float]) -> tuple[float | None, int]:
    """For each word of the possible ones, if there are any, and the number of the others."""
    possible = [pair for pair in zip(sentences, bits, strict=True) if pair[1] > -math.inf]
    words = sum(count_of(each) * len(each) for each, _ in possible)
    total = sum(count_of(each) * own for each, own in possible)
    impossible = sum(count_of(each) for each in sentences) - sum(
        count_of(each) for each, _ in possible
    )
    return 2 ** (-total / words) if words else None, impossible
