"""One iteration of inside-outside at 15 non-terminals, against the machine's matrix product."""

import numpy as np

from regind.corpora.reader import read_sentences
from regind.induction import inside_outside as em
from regind.induction.bracketing import Tags, word_tags
from regind.induction.substrings import span_graph, tag_numbers
from scripts.bench.harness import Bench, Contest, Work, measure

_SYMBOLS = 15
_REPEATS = 100


def run(bench: Bench) -> list[Contest]:
    corpus = map(word_tags, read_sentences([bench.corpus("ptb-sample")], quiet=True))
    sentences = [tags for tags in corpus if 0 < len(tags) <= 10]
    operations = sum(_operations(len(tags)) for tags in sentences)
    name = f"a square matrix product of {operations / 1e9:.2f} GFLOP"
    product = measure(_product, operations)
    shared, unshared = (measure(_iteration, sentences, shared) for shared in (True, False))
    return [
        Contest("An iteration on ptb-sample, 10 words", shared, name, product, target=1 / 3),
        Contest("The same without sharing equal substrings", unshared, name, product),
    ]


def _operations(length: int) -> int:
    """Inside, outside and counts each multiply and add once for a rule, and for a split's pair."""
    spans, splits = length * (length - 1) // 2, (length**3 - length) // 6
    return 6 * (spans * _SYMBOLS**3 + splits * _SYMBOLS**2)


def _iteration(sentences: list[Tags], shared: bool) -> Work:
    numbers = tag_numbers(sentences)
    grammar = em.random_grammar(_SYMBOLS, len(numbers), np.random.default_rng(0))
    chart = em.chart_for(span_graph(sentences, numbers, shared), grammar)

    def iterate() -> float:
        log_probabilities, counts = em.expected_counts(chart, grammar)
        em.normalised(counts)
        return float(log_probabilities.sum())

    return Work(iterate, "log-likelihood {:.1f}".format, _REPEATS)


def _product(operations: int) -> Work:
    size = round((operations / 2) ** (1 / 3))
    left, right, product = np.random.default_rng(0).random((3, size, size))
    return Work(lambda: np.matmul(left, right, out=product), repeats=_REPEATS)
