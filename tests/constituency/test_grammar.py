"""Whole grammars: their sums, their sizes, and what is learned."""

import math
import pickle
from collections import Counter
from itertools import product
from pathlib import Path

import nltk
import numpy as np
import pytest

import regind
from regind import Automaton, PhraseGrammar, RegindError
from regind.api.phrase_grammar import internal_phrase_grammar
from regind.constituency.coarse import Pruner
from regind.constituency.posteriors import Posteriors
from regind.constituency.sentence_probability import SentenceScorer

TOY = Path(__file__).parents[2] / "examples" / "toy.pcfg"


def pcfg(text):
    return PhraseGrammar.from_nltk(nltk.PCFG.fromstring(text))


def trees_of(*texts):
    return list(map(nltk.Tree.fromstring, texts))


def treebank_grammar(*texts, **options):
    samples = regind.extract(trees_of(*texts), bodies="phrases", **options)
    return regind.assemble(regind.learn(samples, learner="prefix-tree"))


def flat(tree):
    return tree.pformat(margin=10**6)


@pytest.fixture(scope="module")
def learned():
    samples = regind.extract("demo:dev", bodies="phrases", annotate="grandparent")
    return regind.assemble(regind.learn(samples, context=2))


def test_the_lexicon_sums_to_one_for_each_symbol(learned):
    lexicon = internal_phrase_grammar(learned).lexicon
    sums = lexicon.probabilities(range(len(lexicon.events))).sum(axis=0)
    assert sums == pytest.approx(1.0 * (lexicon.tag_uses > 0))
    assert len(lexicon.events) > len(lexicon.words)


@pytest.mark.parametrize("smooth", [False, True])
def test_the_sentences_sum_to_one(smooth):
    """A row of ones stands for any word, so one chart sums all the sentences of each length."""
    grammar = internal_phrase_grammar(
        treebank_grammar("(S (S (A a)) (B b))", "(S (A a) (S (B b)))", "(S (A a))", "(S (S (B b)))")
    )
    scorer = SentenceScorer(grammar, smooth)
    rows = grammar.lexicon.probabilities(range(len(grammar.lexicon.events))).sum(axis=0)
    charts = (scorer.passes.inside(np.tile(rows, (n, 1)), with_glue=True) for n in range(1, 120))
    assert sum(2 ** scorer.bits(chart).with_glue for chart in charts) == pytest.approx(1, abs=1e-5)


def test_a_pcfg_keeps_its_weights_though_it_loses_some_to_infinite_trees():
    grammar = pcfg("S -> S S [0.75] | 'a' [0.25]")
    assert 2 ** grammar.log2_probability("a a") == pytest.approx(0.75 * 0.25**2)
    with pytest.raises(RegindError, match=r"only 0\.333 of the grammar's probability"):
        grammar.sample(1)


def test_a_learned_grammar_is_conditioned_on_finite_trees():
    automata = treebank_grammar("(S (S (A a)) (S (A a)))").automata
    arcs = [(0, "S", 1, 0.75), (1, "S", 2, 1), (0, "A", 2, 0.25)]
    automata["S"] = Automaton.from_arcs(arcs, {2: 1})
    rules = regind.assemble(automata).to_nltk().productions(nltk.Nonterminal("S"))
    assert {len(rule): rule.prob() for rule in rules} == pytest.approx({1: 0.75, 2: 0.25})


def test_a_long_sentence_does_not_underflow():
    """Each of its trees has the same rules, and their number is Catalan's."""
    grammar, words = pcfg("S -> S S [0.01] | 'a' [0.01] | 'b' [0.98]"), ["a"] * 300
    of_tree, trees = 599 * math.log2(0.01), math.comb(598, 299) // 300
    assert grammar.log2_probability(words) == pytest.approx(of_tree + math.log2(trees))
    best = grammar.best(words, 3)
    assert [bits for _, bits in best] == pytest.approx([of_tree] * 3)
    assert grammar.log2_probability(best[2][0]) == pytest.approx(of_tree)
    assert sum(grammar.marginals(words).values()) == pytest.approx(599)


@pytest.mark.parametrize("smooth", [False, True])
def test_pruning_keeps_the_trees(learned, smooth, monkeypatch):
    """On training sentences. Where the grammar lacks the right tree, the coarse one may mislead."""
    monkeypatch.setattr("regind.constituency.posteriors._FEWEST_ARCS_TO_PRUNE", 0)
    grammar, entries, alike = internal_phrase_grammar(learned), Counter(), []
    searches = {prune: Posteriors(grammar, smooth, prune) for prune in (False, True)}
    for tree in regind.read("demo:dev", trees=True)[:40]:
        words = [word for word, tag in tree.pos() if tag != "-NONE-"]
        rows = grammar.lexicon.probabilities(grammar.lexicon.events_of(words))
        nodes = {}
        for prune, search in searches.items():
            counted = search.counted(rows, grammar.symbols.start)
            nodes[prune] = search.best_nodes(counted)
            entries[prune] += int(counted.chart.phrases.extent.max())
        alike.append(nodes[True] == nodes[False])
    assert alike.count(False) <= 1
    assert entries[True] < entries[False] / 2


def test_a_sentence_that_pruning_leaves_too_unlikely_is_parsed_whole(learned, monkeypatch):
    monkeypatch.setattr("regind.constituency.posteriors._FEWEST_ARCS_TO_PRUNE", 0)
    grammar, masks = internal_phrase_grammar(learned), Pruner.masks
    tree = max(regind.read("demo:dev", trees=True)[:10], key=lambda tree: len(tree.leaves()))
    words = [word for word, tag in tree.pos() if tag != "-NONE-"]
    rows = grammar.lexicon.probabilities(grammar.lexicon.events_of(words))

    def marginals(prune):
        search = Posteriors(grammar, True, prune)
        return search.marginals(search.counted(rows, grammar.symbols.start))

    assert marginals(True) != marginals(False)
    monkeypatch.setattr(Pruner, "masks", lambda *given: (masks(*given)[0], 0.0))
    assert marginals(True) == marginals(False)


@pytest.mark.parametrize("chain", ["AB", "BA", "ABA", "CAB"])
def test_the_posterior_tree_has_a_unary_chain_in_its_order(chain):
    opening = "".join(f"({label} " for label in chain)
    text = f"(S {opening}(N a) (N b){')' * len(chain)} (V c))"
    grammar = treebank_grammar(text, annotate="grandparent")
    (tree,) = regind.parse(grammar, [[("a", "N"), ("b", "N"), ("c", "V")]])
    assert flat(tree) == text


def test_the_prefix_tree_recovers_a_pcfg_from_its_own_trees():
    known = nltk.PCFG.fromstring("""
        S -> NP VP [0.9] | VP [0.1]
        NP -> NP PP [0.2] | D N [0.5] | N [0.3]
        VP -> V NP [0.4] | V NP PP [0.25] | V [0.35]
        PP -> P NP [1.0]
        D -> 'd' [1.0]\nN -> 'n' [1.0]\nV -> 'v' [1.0]\nP -> 'p' [1.0]""")
    samples = regind.extract(PhraseGrammar.from_nltk(known).sample(2000), bodies="phrases")
    found = regind.assemble(regind.learn(samples, learner="prefix-tree")).to_nltk()

    def of_phrases(grammar):
        rules = (rule for rule in grammar.productions() if rule.is_nonlexical())
        return {(str(rule.lhs()), *map(str, rule.rhs())): rule.prob() for rule in rules}

    assert of_phrases(found) == pytest.approx(of_phrases(known) | {("TOP", "S"): 1}, abs=0.03)


def test_a_grammar_survives_pickling_and_saving(learned, tmp_path):
    for grammar, text in ((learned, "The baker slept ."), (PhraseGrammar.read(TOY), "she saw her")):
        best = grammar.best(text, 2)
        grammar.save(tmp_path / "saved.json")
        copies = pickle.loads(pickle.dumps(grammar)), PhraseGrammar.read(tmp_path / "saved.json")
        assert best
        assert [(repr(each), each.best(text, 2)) for each in copies] == [(repr(grammar), best)] * 2


@pytest.mark.parametrize("wrapper", ["", "ROOT", "TOP"])
def test_a_tree_may_come_in_any_wrapper(wrapper):
    text = "(S (NP she) (VP (V saw) (NP her)))"
    bare, wrapped = trees_of(text, f"({wrapper} {text})")
    for grammar in (PhraseGrammar.read(TOY), treebank_grammar(text)):
        assert grammar.log2_probability(wrapped) == grammar.log2_probability(bare) > -math.inf
    (several,) = trees_of(f"({wrapper} (S (N a)) (. .))")
    assert regind.extract([several], bodies="phrases")["TOP"] == {("S", "."): 1}


def test_nltks_treebank_grammar_keeps_its_empty_elements():
    trees = trees_of("(S (NP-1 (-NONE- 0)) (VP (V go)))", "(S (NP-1 (N we)) (VP (V go)))")
    rules = [rule for tree in trees for rule in tree.productions()]
    grammar = PhraseGrammar.from_nltk(nltk.induce_pcfg(nltk.Nonterminal("S"), rules))
    assert [grammar.log2_probability(tree) for tree in trees] == pytest.approx([-1, -1])
    assert regind.parse(grammar, [["0", "go"]]) == trees[:1]


def test_a_grammar_may_have_only_words():
    grammar = pcfg("S -> 'a' [0.25] | 'b' [0.75]")
    assert grammar.best("a", 2) == [(nltk.Tree("S", ["a"]), -2)]
    assert regind.parse(grammar, [["b"]]) == trees_of("(S b)")
    assert grammar.automata.get("S") is None


def test_a_fallback_is_marked_and_counted_in_python():
    grammar = treebank_grammar("(S (NP (N a)) (VP (V b)))")
    gold = trees_of("(S (NP (N a)) (VP (V b)))", "(S (VP (V b)) (NP (N a)))")
    parses = regind.parse(grammar, gold)
    assert [tree.label() for tree in parses] == ["S", "TOP-FALLBACK"]
    assert regind.evaluate(gold, parses, convention="evalb")["fallbacks"] == 1


def test_the_wrong_class_names_the_right_one(learned, tmp_path):
    learned.save(tmp_path / "saved.json")
    with pytest.raises(RegindError, match=r"it is a phrase grammar.*PhraseGrammar\.read"):
        regind.Grammar.read(tmp_path / "saved.json")


def test_dev_samples_must_be_extracted_alike():
    samples = regind.extract(trees_of("(S (NP-SBJ (N a)))"), bodies="phrases")
    others = trees_of("(S (NP-SBJ (N a) (N b)))")
    for options, name in [
        ({"annotate": "parent"}, "parent"),
        ({"function_tags": True}, r"none\+function-tags"),
    ]:
        with pytest.raises(RegindError, match=f"dev samples have the annotation {name},"):
            regind.learn(samples, dev=regind.extract(others, bodies="phrases", **options))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("S -> 'a' [0.5] | [0.5]", "'S' has an empty rule"),
        ("S -> A [1.0]\nA -> 'a' [0.5] | 'b' [0.4]", "the rules of 'A' sum to 0.9, not to 1"),
        ("S -> A A\nA -> 'a'", "the rules have no probabilities"),
        ("S -> a [1.0]", "the grammar has no words"),
        ("S -> S A [1.0]\nA -> 'a' [1.0]", "the grammar has no finite tree"),
        ("S -> A [1.0]\nA -> 'a [1.0]", "line 2: NLTK cannot read this"),
    ],
)
def test_a_bad_pcfg_is_refused(tmp_path, text, message):
    (tmp_path / "bad.pcfg").write_text(text)
    with pytest.raises(RegindError, match=f"bad.pcfg.*{message}"):
        PhraseGrammar.read(tmp_path / "bad.pcfg")


def test_nltks_objects_are_checked_too():
    with pytest.raises(TypeError, match="whose rules have probabilities"):
        PhraseGrammar.from_nltk(nltk.CFG.fromstring("S -> 'a'"))
    with pytest.raises(RegindError, match="empty rule"):
        pcfg("S -> 'a' S [0.5] | [0.5]")


def test_the_limits(monkeypatch):
    toy = PhraseGrammar.read(TOY)
    with pytest.raises(RegindError, match=r"501 words\. Give from 1 to 500"):
        toy.log2_probability(["she"] * 501)
    with pytest.raises(RegindError, match="limit is 1,000,000 trees"):
        toy.sample(10**10)
    assert len(toy.best("she saw stars with her", 10**10)) == 2
    monkeypatch.setattr("regind.constituency.grammar.MAX_STATES", 13)
    with pytest.raises(RegindError, match="14 states; the limits are 100,000 and 13"):
        PhraseGrammar.read(TOY)
    monkeypatch.setattr("regind.constituency.chart.MOST_ENTRIES", 100)
    with pytest.raises(RegindError, match="the chart of these 30 words"):
        pcfg("S -> S S [0.5] | 'a' [0.5]").log2_probability(["a"] * 30)


@pytest.mark.parametrize(("limit", "smooth"), list(product(["MOST_TREES", "_MOST_NODES"], [0, 1])))
def test_a_cycles_endless_trees_meet_the_limits(monkeypatch, limit, smooth):
    grammar = treebank_grammar("(S (S (A a)))")
    monkeypatch.setattr(f"regind.constituency.best_trees.{limit}", 40)
    assert len(grammar.best("a", 5, smooth=smooth)) == 5
    with pytest.raises(RegindError, match="Ask for fewer"):
        grammar.best("a", 50, smooth=smooth)


def test_smoothing_does_not_hide_trees_behind_the_derivations_of_others():
    best = treebank_grammar("(S (S (A a)))").best("a", 30, smooth=True)
    assert sorted(tree.height() for tree, _ in best) == list(range(3, 33))
