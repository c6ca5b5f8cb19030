from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from regind.automata.automaton import Automaton
from regind.corpora.catalogue import DEMO
from regind.corpora.corpus import corpus_at
from regind.dependency.annotated import AnnotationLearner, train_annotated
from regind.dependency.bodies import Bodies, Slot
from regind.dependency.grammar import Grammar
from regind.dependency.latent.model import for_kernels
from regind.dependency.latent.training import LatentLearner, train_latent
from regind.dependency.parsing import automaton_posteriors, latent_parser
from regind.dependency.parsing.automaton_posteriors import (
    AnnotatedParser,
    AutomatonPosteriorParser,
    InsideOutside,
)
from regind.dependency.parsing.forest import (
    INCOMPLETE,
    Search,
    TagLattice,
    forest_within,
    whole_forest,
)
from regind.dependency.parsing.latent_chart import add_posteriors
from regind.dependency.parsing.latent_items import new_chart
from regind.dependency.parsing.latent_parser import LatentParser, SentenceLattice
from regind.dependency.parsing.minimum_risk import best_tree
from regind.dependency.parsing.posterior import Posteriors
from regind.dependency.parsing.spanning_tree import best_spanning_tree
from regind.evaluation.attachment import score_attachment
from regind.evaluation.tree_perplexity import log2_probabilities
from regind.numeric.arrays import offsets_of
from regind.support.errors import RegindError
from regind.treebank.options import Reading
from regind.treebank.sentence import Sentence, find_cycle
from tests.dependency.parsing.slow_parsing import (
    any_grammars,
    projective_trees,
    tag_strings,
    tree_scorer,
)
from tests.dependency.slow_latent import random_grammar, tree_weight
from tests.helpers import read_file, sentence


def enumerated(length, weigh):
    """Arc posteriors from a list of all trees, or None if all of them weigh 0."""
    arcs = np.zeros((length, length))
    for heads in projective_trees(length):
        arcs[range(length), [h - 1 if h else at for at, h in enumerate(heads)]] += weigh(heads)
    return arcs / arcs[0].sum() if arcs.any() else None


def mean_of_members(grammar, words, root=None):
    entries = grammar.lexicon.entries([words])

    def of_member(layout, weights):
        def weigh(heads):
            return 0 if root and heads[root - 1] else tree_weight(layout, weights, entries, heads)

        return enumerated(len(words), weigh)

    members = [(each.layout, each.member(n)) for each in grammar.averaged for n in range(len(each))]
    return np.mean([of_member(*member) for member in members], axis=0)


@pytest.fixture(scope="module")
def demo():
    return read_file(DEMO)[:700]


@pytest.fixture(scope="module")
def latent(demo):
    return train_latent(LatentLearner(16, 16, members=2, iterations=20), demo[:600])


@given(st.integers(1, 6), st.integers(0, 1000))
def test_the_best_tree_equals_enumeration(length, seed):
    scores = Posteriors(np.random.default_rng(seed).integers(-3, 4, (length, length)) * 1.0)
    heads = tuple(best_tree(scores.arcs).tolist())
    assert heads in projective_trees(length)
    best = max(scores.of_heads(tree).sum() for tree in projective_trees(length))
    assert scores.of_heads(heads).sum() == best


@given(any_grammars, tag_strings, st.booleans())
def test_a_plain_grammars_posteriors_equal_enumeration(grammar, tags, smooth):
    bits = tree_scorer(grammar, smooth)
    expected = enumerated(len(tags), lambda heads: 2 ** bits(tags, heads))
    found = AutomatonPosteriorParser(grammar, smooth=smooth).posteriors(sentence(tags))
    assert found.fallback == (expected is None)
    assert found.arcs.sum(axis=1) == pytest.approx(1)
    if expected is not None:
        assert found.arcs == pytest.approx(expected, abs=1e-9)
    chart = InsideOutside(grammar, smooth)
    total, _ = chart.sums(sentence(tags), chart.unannotated(tags))
    assert 2**total == pytest.approx(sum(2 ** bits(tags, t) for t in projective_trees(len(tags))))


def test_posteriors_survive_probabilities_far_below_the_range_of_floats():
    rare = 1e-120
    arcs = [(0, "A", 0, rare), (0, "A", 1, 2 * rare), (1, "A", 0, 5 * rare)]
    automaton = Automaton.from_arcs(arcs, {0: 1, 1: 1})
    parts = dict.fromkeys((Slot("A", "left"), Slot("A", "right")), automaton)
    grammar, tags = Grammar(Bodies("many", parts, Counter("A"))), ["A"] * 6
    # Every tree has five arcs, so their rarity changes no posterior.
    arcs = [(*arc[:3], arc[3] * 1e110) for arc in arcs]
    parts = dict.fromkeys(parts, Automaton.from_arcs(arcs, {0: 1, 1: 1}))
    bits = tree_scorer(Grammar(Bodies("many", parts, Counter("A"))))
    found = AutomatonPosteriorParser(grammar).posteriors(sentence(tags))
    assert not found.fallback
    assert found.arcs == pytest.approx(
        enumerated(6, lambda heads: 2 ** bits(tags, heads)), abs=1e-7
    )


@pytest.mark.parametrize("annotation", ["lexical", "parent"])
def test_an_annotated_grammars_posteriors_equal_enumeration(demo, annotation):
    grammar = train_annotated(AnnotationLearner(annotation, 10, 40), demo[:150], demo[150:200])
    assert len(grammar.labels) > len({tag for each in demo[:150] for tag in each.tags}) + 5
    words = Sentence(["the", "mill", "of", "a", "town"], ["DT", "NN", "IN", "DT", "NN"])
    trees = projective_trees(len(words))
    bits = log2_probabilities(grammar, [words.parsed(list(heads)) for heads in trees])
    expected = enumerated(len(words), dict(zip(trees, 2**bits, strict=True)).get)
    assert AnnotatedParser(grammar).posteriors(words).arcs == pytest.approx(expected, abs=1e-9)


def test_the_parent_split_learns_what_depends_on_the_head():
    """A noun takes a determiner under V and none under P, which one automaton cannot know."""
    trees = [sentence("V D N", [0, 3, 1]), sentence("P N", [0, 1])] * 200
    unsplit = train_annotated(AnnotationLearner("lexical", lexical_words=0), trees, trees)
    split = train_annotated(AnnotationLearner("parent"), trees, trees)
    assert log2_probabilities(unsplit, trees[:2]) == pytest.approx(-2, abs=0.05)
    assert log2_probabilities(split, trees[:2]) == pytest.approx(-1, abs=0.05)


@settings(max_examples=20)
@given(
    st.lists(st.sampled_from("ABCZ"), min_size=1, max_size=5),
    st.sampled_from([(1, 1, 0), (3, 10, 2), (9, 2, 1)]),
    st.integers(0, 5),
)
def test_latent_posteriors_equal_enumeration(tags, sizes, root):
    grammar, root = random_grammar(*sizes, seed=root), min(root, len(tags)) or None
    found = LatentParser(grammar).posteriors(sentence(tags), root).arcs
    assert found == pytest.approx(mean_of_members(grammar, sentence(tags), root), abs=1e-5)


@given(tag_strings)
def test_the_hardest_pruning_leaves_the_coarse_tree(tags):
    grammar = random_grammar(2, 2, pruning=1.0)
    (coarsely,) = LatentParser(replace(grammar, ensembles=[])).annotate([sentence(tags)])
    assert LatentParser(grammar).posteriors(coarsely).of_heads(coarsely.heads) == pytest.approx(1)


def test_pruning_hardly_moves_the_posteriors(latent, demo):
    pruned, exact = LatentParser(latent), LatentParser(replace(latent, pruning=0))
    moved = [abs(pruned.posteriors(s).arcs - exact.posteriors(s).arcs).max() for s in demo[600:]]
    assert 0 < np.mean(moved) < 0.02


def test_a_sentence_beyond_every_reach_is_still_parsed():
    trees = [sentence("A B", [2, 0])] * 3000
    grammar, words = train_latent(LatentLearner(2, 2, 0, iterations=2), trees), sentence("A" * 12)
    assert (
        len(forest_within(grammar.reach, np.zeros(12, np.int64), TagLattice.unambiguous(12)).items)
        == 2 * 2 * 11
    )
    exact = LatentParser(replace(grammar, pruning=0)).posteriors(words).arcs
    assert LatentParser(grammar).posteriors(words).arcs == pytest.approx(exact, abs=0.01)


def test_any_word_can_be_made_the_root(latent, demo):
    parser, words = LatentParser(latent), demo[600]
    for root in range(1, len(words) + 1):
        assert parser.posteriors(words, root).arcs[root - 1, root - 1] == pytest.approx(1)


@pytest.mark.parametrize(("prefix", "least"), [("", 0.95), ("unseen", 0.85)])
def test_an_unseen_tag_keeps_the_rest_of_the_sentence_right(latent, demo, prefix, least):
    def disguised(words):
        pairs = zip(words.forms, words.tags, strict=True)
        changed = [(prefix + form, "NEW") if tag == "JJ" else (form, tag) for form, tag in pairs]
        return Sentence(*map(list, zip(*changed, strict=True)), words.heads)

    strange = [disguised(each) for each in demo[600:] if "JJ" in each.tags]
    parsed = LatentParser(latent).annotate(strange)
    assert score_attachment(strange, parsed).ratio("uas").value > least


@pytest.mark.parametrize("cutoff", [{"least_of_scouts": 0.01}, {"settling": 0.7}])
def test_scouts_prune_for_the_other_members_and_change_little(demo, cutoff):
    grammar = train_latent(LatentLearner(8, 8, members=4, iterations=8), demo[:200])
    usual, scouted = (
        np.concatenate([each.arcs.ravel() for each in parser.all_posteriors(demo[200:240])])
        for parser in (
            LatentParser(grammar),
            LatentParser(grammar, cutoffs=latent_parser.Cutoffs(scouts=2, **cutoff)),
        )
    )
    assert 1e-4 < abs(usual - scouted).sum() / usual.sum() < 0.05


def test_a_long_improbable_sentence_does_not_underflow(latent, demo):
    tags = np.random.default_rng(0).choice(sorted(latent.lexicon.tag_numbers), 200).tolist()
    words, coarse, sums = sentence(tags), latent.coarse, np.zeros((2, 200, 200))
    model = (
        coarse.layout,
        for_kernels(coarse.member(0)),
        np.ones(len(coarse.layout.category)),
        latent.lexicon.entries([words]),
        np.zeros(0),
    )
    add_posteriors(
        *model,
        whole_forest(TagLattice.unambiguous(200)),
        Search(),
        new_chart(201 * 200, 200, 8, 8),
        sums,
    )
    assert sums[INCOMPLETE].sum(axis=0) == pytest.approx(1, abs=1e-3)  # As summed, not normalised.
    assert log2_probabilities(latent, LatentParser(latent).annotate([words]))[0] < -1100
    plain = train_annotated(AnnotationLearner("lexical", 0), demo[:100], demo[100:120]).grammar
    assert AutomatonPosteriorParser(plain).posteriors(words).arcs.sum(axis=1) == pytest.approx(1)


def test_a_chart_too_large_for_memory_is_refused(latent, demo, monkeypatch):
    parent = train_annotated(AnnotationLearner("parent"), demo[:5], demo[:5])
    for module in (automaton_posteriors, latent_parser):
        monkeypatch.setattr(module, "MOST_CHART_BYTES", 100)
    monkeypatch.setattr(automaton_posteriors, "_FIRST_CELLS", 8)
    for parser in (AnnotatedParser(parent), LatentParser(latent)):
        with pytest.raises(RegindError, match=r"synthetic.mrg, line \d+: .* more than 2 GB"):
            parser.annotate(demo[:1])


def test_crafts_longest_sentence_is_parsed_well(corpora):
    parts = corpus_at(corpora / "craft", Reading()).read()
    longest = max((each for part in parts.values() for each in part), key=len)
    grammar = train_latent(LatentLearner(16, 16, members=1), parts["train"][::20])
    parser = LatentParser(grammar)
    assert len(longest) == 376
    assert np.median(parser.posteriors(longest).arcs.max(axis=1)) > 0.5
    assert score_attachment([longest], parser.annotate([longest])).ratio("uas").value > 0.4


@given(st.integers(1, 5), st.integers(0, 1000))
def test_the_best_spanning_tree_equals_enumeration(length, seed):
    scores = Posteriors(np.random.default_rng(seed).integers(-3, 4, (length, length)) * 1.0)
    trees = spanning_trees(length)
    heads = tuple(best_spanning_tree(scores.arcs).tolist())
    assert heads in trees
    assert scores.of_heads(heads).sum() == max(scores.of_heads(tree).sum() for tree in trees)


@cache
def spanning_trees(length):
    every = product(range(length + 1), repeat=length)
    return [heads for heads in every if heads.count(0) == 1 and not find_cycle(heads)]


@settings(max_examples=20)
@given(st.lists(st.sets(st.sampled_from("ABC"), min_size=1).map(sorted), min_size=1, max_size=4))
def test_a_lattice_of_tags_equals_enumeration(choices):
    grammar, length = random_grammar(3, 10, members=1), len(choices)
    lexicon, ensemble, first = grammar.lexicon, grammar.ensembles[0], offsets_of(map(len, choices))
    words = np.repeat(np.arange(length), np.diff(first))
    entries = lexicon.entries([Sentence(["w"] * len(words), [t for each in choices for t in each])])
    evidence = np.random.default_rng(length).random(len(words)) + 0.1
    factors = evidence * lexicon.tag_shares(ensemble.layout.category)[lexicon.entry_tags[entries]]
    arcs, nodes = np.zeros((length, length)), np.zeros(len(words))
    for path in map(list, product(*map(range, first, first[1:]))):
        for heads in projective_trees(length):
            weight = tree_weight(ensemble.layout, ensemble.member(0), entries[path], heads)
            weight *= factors[path].prod()
            arcs[range(length), [h - 1 if h else at for at, h in enumerate(heads)]] += weight
            nodes[path] += weight
    given = SentenceLattice(sentence(["A"] * length), TagLattice(words, first), entries, evidence)
    (found,) = LatentParser(grammar).joint_posteriors([given])
    assert found.arcs == pytest.approx(arcs / arcs[0].sum(), abs=1e-5)
    assert found.nodes == pytest.approx(nodes / arcs[0].sum(), abs=1e-5)
