from collections import Counter
from itertools import pairwise

import pytest
from hypothesis import given

from regind.automata.learners import overlap
from regind.automata.learners.merging.sizing import learn_at_size
from regind.automata.learners.ngram import learn_ngram
from regind.automata.learners.overlap import learn_overlap
from regind.automata.scoring import log_probabilities
from regind.support.errors import RegindError
from tests.automata.known import KNOWN, draw_known, samples


@given(samples, samples)
def test_overlap_has_the_states_of_context_2_and_the_probabilities_of_context_1(sample, other):
    automaton, strings = learn_overlap(sample), [*sample, *other]
    assert automaton.state_count == learn_ngram(sample, context=2).state_count
    expected = 2 ** log_probabilities(learn_ngram(sample, context=1), strings)
    assert 2 ** log_probabilities(automaton, strings) == pytest.approx(expected)
    bigrams = {pair for string in sample for pair in pairwise((None, *string))}
    states = [(None, None), *bigrams]
    assert automaton.arc_count == sum(ab[1] == bc[0] for ab in states for bc in bigrams)


def test_an_overlap_automaton_that_would_be_huge_is_refused(monkeypatch):
    monkeypatch.setattr(overlap, "MOST_ARCS", 3)
    with pytest.raises(RegindError, match=r"4 edges.*--context 1"):
        learn_overlap(Counter({("a", "b", "a"): 1}))


def test_mdi_at_a_size_finds_the_known_automaton_or_the_nearest():
    sample = draw_known(2000)
    automaton = learn_at_size(sample, len(KNOWN))
    state, visited = 0, []
    for symbol in "aaa":
        visited.append(
            state := next(a.target for a in automaton.arcs() if a[:2] == (state, symbol))
        )
    assert (automaton.state_count, visited) == (3, [1, 2, 0])
    assert learn_at_size(sample, 1).state_count == 1
    assert learn_at_size(Counter({("a",): 50}), 12).state_count == 2
