from collections import Counter

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from regind.corpora.catalogue import DEMO
from regind.evaluation.rules import RuleJudge
from regind.induction import mdl
from regind.induction.classifier import ContextClassifier, UnusedSeedGrammarError
from regind.induction.description import Description
from regind.induction.rewriting import NgramCounts, RewrittenText, as_body
from regind.induction.seed_grammar import BUNDLED_SEED_GRAMMAR, NamedRule, read_seed_grammar
from regind.induction.treebank_rules import annotated, count_rules
from regind.support.errors import RegindError
from tests.helpers import TREES, read_content, read_file, sentence
from tests.induction.slow_mdl import entropy_bits, gain_of, length_of, ngrams_of, rewritten

sentences = st.lists(st.sampled_from(["NNP", "NNP", "DT", "NN"]), min_size=1, max_size=9).map(tuple)
corpora_of_tags = st.lists(sentences, min_size=1, max_size=6)
OVERLAPPING = [("NNP",) * 3, ("NNP",) * 7, ("NNP", "DT", "NNP", "DT", "NNP", "DT", "NNP")]


@pytest.fixture(scope="module")
def treebank():
    return [annotated(sentence) for sentence in read_file(DEMO)[:150]]


@pytest.fixture(scope="module")
def models(treebank):
    tags, seed_rules = [each.tags for each in treebank], read_seed_grammar(BUNDLED_SEED_GRAMMAR)
    return {
        "basic": mdl.induce_basic(tags),
        "pseudo": mdl.induce_pseudo(treebank),
        "ddc": mdl.induce_ddc(tags, seed_rules, tags, 3, 0.5),
        "simulated": mdl.induce_simulated(treebank),
    }


@given(corpora_of_tags, st.lists(st.tuples(st.integers(0, 99), st.sampled_from("AB")), max_size=4))
@example(OVERLAPPING, [(0, "A"), (0, "A"), (1, "B")])
def test_each_predicted_gain_equals_the_recomputed_difference(corpus, choices):
    description, rules = Description(corpus), set()
    text = RewrittenText(description.numbered(corpus))
    ngrams = NgramCounts(text)
    for choice, name in [*choices, (0, "A")]:
        left, found = description.category(name), {}
        for row, uses in zip(ngrams.bodies, ngrams.uses.tolist(), strict=True):
            if uses:
                right = tuple(description.names[symbol] for symbol in as_body(row))
                found[right] = as_body(row), uses
                slow = gain_of(corpus, rules, name, right)
                assert description.gain(left, *found[right]) == pytest.approx(slow, abs=1e-9)
        assert set(found) == ngrams_of(corpus)
        if not found:
            break
        right = sorted(found)[choice % len(found)]
        body, uses = found[right]
        description.apply(left, body, uses, is_shared=True)
        ngrams.replace(text.find(body), body, left)
        corpus, rules = rewritten(corpus, name, right), rules | {(name, right)}
        assert description.bits == pytest.approx(length_of(corpus, rules), abs=1e-9)


@settings(max_examples=20)
@given(corpora_of_tags)
@example(OVERLAPPING)
def test_basic_takes_the_best_gain_until_none_is_positive(corpus):
    corpus, rules = corpus * 5, set()

    def best():
        return max((gain_of(corpus, rules, "new", right) for right in ngrams_of(corpus)), default=0)

    for step in mdl.induce_basic(corpus).steps:
        assert step.gain == pytest.approx(best())
        corpus, rules = rewritten(corpus, *step[:2]), rules | {step[:2]}
    assert best() < 1e-6


def test_expanding_the_basic_rules_gives_the_corpus_back(treebank, models):
    corpus = original = [each.tags for each in treebank]
    bodies = dict(models["basic"].rules)
    for rule in bodies.items():
        corpus = rewritten(corpus, *rule)

    def expand(symbols):
        return tuple(tag for s in symbols for tag in (expand(bodies[s]) if s in bodies else [s]))

    assert len(bodies) > 10
    assert Counter(symbol for each in corpus for symbol in each) == models["basic"].remaining
    assert list(map(expand, corpus)) == original
    assert models["basic"].lossless_bits == models["basic"].bits


@pytest.mark.parametrize("procedure", ["ddc", "simulated"])
def test_both_lengths_with_shared_left_sides_equal_a_recount(treebank, models, procedure):
    model, corpus, choices = models[procedure], [each.tags for each in treebank], {}
    for step in model.steps:
        corpus = rewritten(corpus, step.left, step.right)
        choices.setdefault(step.left, []).extend([step.right] * step.uses)
    extra = sum(map(entropy_bits, choices.values())) + entropy_bits(r.left for r in model.rules)
    assert min(step.gain for step in model.steps) > 0
    assert model.bits == pytest.approx(length_of(corpus, model.rules))
    assert model.lossless_bits == pytest.approx(model.bits + extra)
    assert model.bits < models["basic"].bits


def test_pseudo_builds_every_tree_from_the_bottom_up(treebank, models):
    model, uses, built = models["pseudo"], Counter(), {tag for s in treebank for tag in s.tags}
    for step in model.steps:
        assert built.issuperset(step.right)
        built.add(step.left)
        uses[step.left, step.right] += step.uses
    assert uses == count_rules(treebank)
    roots = [[each.phrases[-1].label] for each in treebank]
    assert model.bits == pytest.approx(length_of(roots, model.rules))


def test_simulated_takes_only_the_treebanks_rules(treebank, models):
    rules, gold = models["simulated"].rules, count_rules(treebank)
    scores = RuleJudge(models["simulated"], treebank, is_anonymous=False).scores(len(rules))
    assert set(rules) < set(gold)
    assert (scores.precision, scores.recall) == (1, len(rules) / len(gold))


def test_anonymous_rules_are_judged_by_their_right_sides(tmp_path):
    trees = "(S (NP (DT a) (NN b)) (VP (VBD c) (NP (DT d) (NN e))))"
    steps = [("R1", ("DT", "NN")), ("R2", ("R1", "VBD")), ("R3", ("VBD", "R1"))]
    model = mdl.RuleList(0, [mdl.Step(*step, 1, 0, 0, 0) for step in steps], 1, {})
    judge = RuleJudge(model, [annotated(read_content(tmp_path, trees)[0])], is_anonymous=True)
    assert [judge.treebank_left_side(number) for number in (1, 2, 3)] == ["NP", None, "VP"]
    assert judge.scores(2) == (None, None, 1 / 2, 1 / 3, 2 / 3)


def test_planted_phrases_are_recovered_and_bracket_new_sentences():
    corpus = [(a, "x", "y", "z", b) for a in "abcdef" for b in "abcdef"]
    model = mdl.induce_basic(corpus)
    assert model.rules == [("R1", ("x", "y", "z"))]
    built = model.apply([("q", "x", "y", "z", "x", "y", "z"), ("x", "y"), ("z",)])
    assert built == [[(0, (1, 4, "R1")), (0, (4, 7, "R1"))], [], []]


def test_a_category_spelt_like_a_tag_stays_apart():
    model = mdl.induce_basic([(a, "R1", "y", "z", b) for a in "abcdef" for b in "abcdef"])
    assert model.rules == [("R1'", ("R1", "y", "z"))]


def test_max_rules_stops_the_search(treebank):
    assert len(mdl.induce_pseudo(treebank, 7).rules) == 7
    assert len(mdl.induce_basic([each.tags for each in treebank], 3).rules) == 3


def test_the_classifier_goes_by_context_and_learns():
    rules = [NamedRule("NP", ("d", "n")), NamedRule("VP", ("v", "NP"))]
    corpus = [("j", "m", "v", "d", "n"), ("d", "n", "w", "m")]
    description = Description(corpus)
    classifier = ContextClassifier(rules, [("d", "n", "v", "d", "n")] * 9, description.tags, 3, 0.5)
    text = RewrittenText(description.numbered(corpus))
    subject, predicate = (
        classifier.contexts(text, text.find(tuple(description.numbered([body])[0])))
        for body in ("jm", "wm")
    )
    assert (classifier.nearest(subject), classifier.nearest(predicate)) == ("NP", "VP")
    classifier.update("NP", 1000 * predicate)
    assert classifier.nearest(predicate) == "NP"
    with pytest.raises(UnusedSeedGrammarError):
        ContextClassifier(rules, [("x", "y")], description.tags, 3, 0.5)


def test_the_bundled_seed_grammar_has_the_papers_thirty_rules():
    rules = read_seed_grammar(BUNDLED_SEED_GRAMMAR)
    assert Counter(rule.left for rule in rules) == {"NP": 15, "ADJP": 5, "PP": 3, "VP": 5, "S": 2}
    assert rules.index(("NP", ("DT", "NN", "POS"))) < rules.index(("NP", ("DT", "NN")))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("NP -> DT NN\nNP DT", "line 2: 'NP DT' is not a rule"),
        ("NP -> DT |", "line 1: .* is not a rule"),
        ("A -> x\nB -> A", "line 2: .* only renames"),
        ("# nothing", "has no rules"),
    ],
)
def test_a_bad_seed_grammar_is_explained(tmp_path, text, message):
    (tmp_path / "seed.txt").write_text(text)
    with pytest.raises(RegindError, match=message):
        read_seed_grammar(tmp_path / "seed.txt")


def test_treebank_rules_have_no_punctuation_or_function_tags(tmp_path):
    rules = count_rules(map(annotated, read_content(tmp_path, TREES)))
    assert rules["S", ("NP", "VP")] == 2
    assert rules["NP", ("NNS",)] == 1


def test_only_words_with_dependents_make_rules():
    rules = count_rules([annotated(sentence("D N V N", [2, 3, 0, 3]))])
    assert set(rules) == {("NP", ("D", "N")), ("S", ("NP", "V", "N"))}
