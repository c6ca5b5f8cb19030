from collections import Counter
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from regind.automata.formats.stored import automaton_to_json
from regind.automata.learners.merging import states as merging_module
from regind.automata.learners.merging.prefix_tree import build_prefix_tree
from regind.automata.learners.merging.states import Merging, OverBudgetError, merge_states
from regind.support import progress
from tests.automata import slow_merging
from tests.automata.known import KNOWN, draw_known, samples


@given(samples)
def test_the_prefix_tree_is_numbered_by_length_and_symbols(sample):
    tree = build_prefix_tree(sample)
    counts, _ = slow_merging.prefix_tree(sample)
    assert [tree.prefix(state) for state in range(len(counts))] == [p for _, p in sorted(counts)]
    assert tree.visits.tolist() == [counts[state].total() for state in sorted(counts)]


@pytest.mark.parametrize("merge", ["first", "best"])
@pytest.mark.parametrize("learner", ["mdi", "alergia"])
@given(sample=samples, alpha=st.sampled_from([0.0013, 0.011, 0.037, 0.13, 0.71]))
def test_merging_equals_its_definition(sample, learner, alpha, merge):
    fast = merge_states(build_prefix_tree(sample), Merging(learner, alpha, merge))
    slow = slow_merging.learn(sample, learner, alpha, merge)
    assert slow_merging.outline_of(fast) == slow_merging.outline((0, ()), *slow)


@pytest.mark.parametrize("merge", ["first", "best"])
@given(sample=samples)
def test_symbols_that_share_a_bit_are_told_apart(sample, merge):
    tree = build_prefix_tree(sample)
    alphabet = tuple(map(str, range(64 * len(tree.alphabet) + 1)))
    spread = replace(tree, alphabet=alphabet, symbols=64 * tree.symbols)
    ours, theirs = (merge_states(each, Merging("mdi", 0.037, merge)) for each in (tree, spread))
    assert ours.targets.tolist() == theirs.targets.tolist()


def test_a_long_run_shows_its_progress_and_warns_once(monkeypatch, caplog):
    shown = []

    def display(items, label, total):
        shown.extend(items)
        return []

    tree, merging = build_prefix_tree(draw_known(500)), Merging("mdi", 1e-6)
    at_once = merge_states(tree, merging)
    monkeypatch.setattr(progress, "_display", display)
    monkeypatch.setattr(merging_module, "_STEPS_BETWEEN_CHECKS", 100)
    monkeypatch.setattr(merging_module, "_MOST_PATIENCE", 1000)
    assert automaton_to_json(merge_states(tree, merging)) == automaton_to_json(at_once)
    assert shown == list(range(len(shown)))
    assert 90 < len(shown) <= 100
    assert caplog.text.count("rare states no longer merge") == 1


@given(samples)
def test_counts_beyond_the_table_of_logarithms_give_the_same_merges(sample):
    scaled = Counter({string: count * 100_000 for string, count in sample.items()})
    small, large = (
        merge_states(build_prefix_tree(s), Merging("mdi", 0.037)) for s in (sample, scaled)
    )
    assert small.targets.tolist() == large.targets.tolist()


@pytest.mark.parametrize(
    "merging", [Merging("mdi", 0.0005), Merging("mdi", 0.0005, "best"), Merging("alergia", 1e-4)]
)
def test_a_known_automaton_is_recovered(merging):
    learned = slow_merging.outline_of(merge_states(build_prefix_tree(draw_known(5000)), merging))
    assert len(learned) == len(KNOWN)
    for (counts, successors), events in zip(learned, KNOWN.values(), strict=True):
        assert successors == {symbol: to for symbol, (_, to) in events.items() if symbol}
        for event, (probability, _) in events.items():
            assert counts[event] / counts.total() == pytest.approx(probability, abs=0.02)


def test_alpha_zero_keeps_the_prefix_tree():
    tree = build_prefix_tree(draw_known(50))
    assert merge_states(tree, Merging("mdi", 0.0)).state_count == len(tree.parents)


def test_a_run_over_its_budget_is_abandoned():
    with pytest.raises(OverBudgetError):
        merge_states(build_prefix_tree(draw_known(2000)), Merging("mdi", 1e-6), budget=1000)
