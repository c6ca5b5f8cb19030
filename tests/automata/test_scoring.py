import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from regind.automata.learners.ngram import learn_ngram
from regind.automata.scoring import log_probabilities, probability_text, score
from regind.automata.smoothing import Smoothed
from tests.automata.known import samples


def ngram_probability(sample, context, string):
    def steps(symbols):
        padded = ("<s>",) * context + symbols + ("</s>",)
        return [padded[at : at + context + 1] for at in range(len(symbols) + 1)]

    grams = Counter(gram for seen in sample.elements() for gram in steps(seen))
    histories = Counter(gram[:-1] for gram in grams.elements())
    return math.prod(grams[gram] and grams[gram] / histories[gram[:-1]] for gram in steps(string))


@given(samples, samples, st.integers(0, 3))
def test_ngram_automata_give_the_ngram_probabilities(sample, other, context):
    strings = [*sample, *other, ("unseen",)]
    found = 2 ** log_probabilities(learn_ngram(sample, context=context), strings)
    assert found == pytest.approx([ngram_probability(sample, context, each) for each in strings])


def test_perplexity_counts_the_stop_and_leaves_out_missed_strings():
    automaton = learn_ngram(Counter({("a",): 1, ("b",): 1, (): 2}), context=1)
    result = score(automaton, Counter({("a",): 2, (): 1, ("a", "a"): 3, ("z",): 1}))
    assert result.perplexity == pytest.approx(2 ** ((2 * 2 + 1) / (2 * 2 + 1)))
    assert (result.missed, result.strings, result.states, result.edges) == (4, 7, 3, 2)
    assert score(automaton, Counter({("z",): 1})).perplexity is None


@given(samples, st.integers(0, 2))
def test_smoothing_sums_to_one_in_every_state_and_misses_nothing(sample, context):
    automaton = learn_ngram(sample, context=context)
    smoothed = Smoothed(automaton)
    symbols = np.arange(len(automaton.alphabet) + 1)
    for state in range(automaton.state_count):
        probabilities, _ = smoothed.step(np.full(len(symbols), state), symbols)
        assert probabilities.sum() + smoothed.stop_probabilities[state] == pytest.approx(1)
    assert score(automaton, Counter({tuple("zcabz"): 1}), smooth=True).missed == 0


def test_a_tiny_probability_is_not_written_as_zero():
    assert probability_text(-2.0) == "0.25"
    assert probability_text(-math.inf) == "0.0"
    assert probability_text(-2000.0).startswith("8.709809816")
    assert probability_text(-2000.0).endswith("e-603")
