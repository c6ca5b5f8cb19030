import doctest
import gc
import inspect
import json
import pickle
import re
import shutil
import subprocess
import sys
import weakref
from pathlib import Path

import nltk
import numpy as np
import pytest
from nltk.parse import DependencyGraph

import regind as api
import regind as package
from regind.api.document import DocumentSentence
from regind.models.grammar import GrammarModel
from tests.helpers import TREES


@pytest.fixture
def stored_models(tmp_path, monkeypatch, fixtures, penn):
    """The files that the examples open, in the working folder."""
    monkeypatch.chdir(tmp_path)
    shutil.copy(penn, "model")
    shutil.copy(fixtures / "formats/rule-bodies-1/automata/right-NN.json", "automaton.json")
    api.assemble(api.learn(api.extract("demo:dev")), path="grammar.json")
    samples = api.extract("demo:dev", bodies="phrases", annotate="parent")
    api.assemble(api.learn(samples, context=1), path="phrases.json")
    shutil.copy(Path(__file__).parents[2] / "examples/toy.pcfg", "toy.pcfg")


def test_the_manuals_examples_print_what_it_says(stored_models):
    page = (Path(__file__).parents[2] / "docs/python.md").read_text(encoding="utf-8")
    sessions = "\n".join(re.findall(r"```pycon\n(.*?)```", page, re.DOTALL))
    example = doctest.DocTestParser().get_doctest(sessions, {}, "python.md", None, 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert (failed, attempted > 15) == (0, True)


def test_the_functions_do_what_the_commands_do(regind):
    regind("extract", "demo:all", "--max-length", "6", "--scheme", "one", "-o", "samples")
    regind("learn", "samples", "-o", "automata")
    regind("assemble", "automata", "-o", "theirs.json")
    regind("parse", "theirs.json", "demo", "--max-length", "9", "-o", "parsed")
    scores = regind("evaluate", "demo", "parsed", "--max-length", "9", "--strict", "--json").stdout
    samples = api.extract(api.read("demo", max_length=6), scheme="one")
    grammar = api.assemble(api.learn(samples), path="ours.json")
    test = api.read("demo", max_length=9)
    assert Path("ours.json").read_bytes() == Path("theirs.json").read_bytes()
    ours = api.evaluate(test, api.parse(grammar, test), strict=True)
    signature = ours["signature"].replace("|regind", "|select:max-length=9|regind")
    assert ours | {"left_out": 2000 - len(test), "signature": signature} == json.loads(scores)
    assert json.loads(scores)["fallbacks"] > 0


def test_nltks_own_objects_go_in_and_come_out():
    trees = [nltk.Tree.fromstring(line) for line in TREES.splitlines()]
    grammar = api.assemble(api.learn(api.extract(trees), context=2))
    graph = DependencyGraph("The\tDT\t2\ncafé\tNN\t3\nsang\tVBD\t0\n.\t.\t3\n")
    (parsed,) = api.parse(grammar, [graph])
    assert parsed.to_conll(3) == graph.to_conll(3)
    assert parsed.tree() == graph.tree()
    (tree,) = api.parse(grammar, [graph], trees=True)
    scores = api.evaluate([graph], [tree])
    assert scores["uas"] == scores["f1"] == 1
    assert tree == nltk.Tree.fromstring(
        "(ROOT (NN^ (DT^ (DT The)) (NN café)) (VBD sang) (.^ (. .)))"
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: api.read("nowhere"), "no such file"),
        (lambda: api.read("demo", format="xml"), "the argument format"),
        (lambda: api.extract([]), "no sentences"),
        (lambda: api.extract([["untagged", "words"]]), "sentence 1: its words are not"),
        (lambda: api.extract([[("no", "DT"), ("heads", "NNS")]]), "sentence 1: .* no heads"),
        (lambda: api.extract([nltk.Tree.fromstring("(S (NP two words))")]), "without tags"),
        (lambda: api.learn(api.extract([nltk.Tree("NN", ["a"])]), alpha=-1), "the argument alpha"),
    ],
)
def test_bad_arguments_raise_our_error(call, message):
    with pytest.raises(api.RegindError, match=message):
        call()


def test_each_public_function_documents_its_arguments_with_an_example_that_runs(stored_models):
    named = [getattr(package, name) for name in package.__all__]
    classes = package.Model, package.Document, DocumentSentence, package.PhraseGrammar
    members = [each for kind in classes for name, each in vars(kind).items() if name[0] != "_"]
    methods = [getattr(each, "__func__", each) for each in members]  # Those of the class too.
    runner = doctest.DocTestRunner()
    for function in filter(inspect.isfunction, [*methods, package.Model.__call__, *named]):
        for name in inspect.signature(function).parameters.keys() - {"self", "cls"}:
            assert f" {name}: " in function.__doc__, (function, name)
        (example,) = doctest.DocTestFinder().find(function, globs={"regind": package})
        failed, attempted = runner.run(example)
        assert (failed, bool(attempted)) == (0, True), function


def test_a_treebank_may_be_a_name_a_path_or_sentences(regind):
    regind("convert", "demo:dev", "-o", "dev.conllu")
    forms = "demo:dev", "dev.conllu", Path("dev.conllu"), ["dev.conllu"], api.read("demo:dev")
    samples = [api.extract(each).parts for each in forms]
    assert samples == samples[:1] * len(forms)
    regind("extract", "demo:train", "-o", "samples")
    regind("learn", "samples", "-o", "automata")
    regind("parse", "automata", "dev.conllu", "-o", "parsed.conllu")
    scores = json.loads(regind("evaluate", "dev.conllu", "parsed.conllu", "--json").stdout)
    assert api.evaluate("dev.conllu", "parsed.conllu") == scores
    assert api.evaluate("demo:dev", api.parse("automata", "dev.conllu"))["uas"] == scores["uas"] < 1


def test_a_bare_tagged_sentence_is_one_sentence(penn, fixtures, caplog):
    tagged = [("The", "DT"), ("baker", "NN")]
    for path in (penn, fixtures / "formats/refined-latent.npz"):
        (graph,) = package.load(path).parse(tagged)
        assert [(graph.nodes[at]["word"], graph.nodes[at]["tag"]) for at in (1, 2)] == tagged
    assert "nest" not in caplog.text


@pytest.mark.parametrize("given", [["The baker slept.", "Yes."], [["Go", "."], ["Stop", "."]]])
def test_other_lists_keep_their_meaning(penn, given):
    assert len(package.load(penn).parse(given)) == 2


@pytest.mark.parametrize(
    "given",
    [
        ["The", "baker", "did", "n't", "."],
        np.array(["It", "works."]),
        [("The", "baker"), ("It", "slept")],
    ],
)
def test_a_list_that_may_be_one_sentence_is_refused(penn, given):
    model = package.load(penn)
    for method in (model.parse, model.marginals):
        with pytest.raises(package.RegindError, match="Nest one"):
            method(given)


def test_importing_loads_nothing_heavy():
    script = "import regind, sys; print(regind.__version__, {'numba', 'numpy'} & {*sys.modules})"
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert printed.split() == [package.__version__, "set()"]


@pytest.mark.parametrize(
    "name",
    [
        "ccm-1.json",
        "io-1.json",
        "mdl-1.json",
        "refined-latent.npz",
        "refined-parent.json",
        "relations.model",
        "rule-bodies-1/automata",
    ],
)
def test_every_kind_of_parser_loads_and_pickles(fixtures, name):
    model = pickle.loads(pickle.dumps(package.load(fixtures / "formats" / name)))
    assert repr(model).endswith("for tagged words>")
    verb = "VB*" if name == "relations.model" else "VB"
    (parsed,) = model.parse([[("otters", "NN"), ("swim", verb)]])
    is_tree = isinstance(parsed, nltk.Tree)
    words = parsed.leaves() if is_tree else [parsed.nodes[at]["word"] for at in (1, 2)]
    assert words == ["otters", "swim"]
    if is_tree or name == "relations.model":
        with pytest.raises(package.RegindError, match="no arc posteriors"):
            model.marginals([[("otters", "NN"), ("swim", verb)]])
    else:
        (marginals,) = model.marginals([[("otters", "NN"), ("swim", verb)]])
        assert marginals.sum(axis=1) == pytest.approx([1, 1])
        assert marginals.argmax(axis=1).tolist() == [parsed.nodes[at]["head"] for at in (1, 2)]
    with pytest.raises(package.RegindError, match="does not score"):
        model.score(["a"])
    with pytest.raises(package.RegindError, match="does not take raw text"):
        model("Otters swim.")


def test_a_loaded_language_model_scores_as_the_command_does(regind, fixtures):
    path = fixtures / "formats/language-model.json"
    figures = json.loads(regind("lm", "score", path, "-", "--json", stdin="A b\nb\n").stdout)
    scores = pickle.loads(pickle.dumps(package.load(path))).score(["A b", ["b"]])
    assert 2 ** -(sum(scores.pop("log2_probabilities")) / 5) == pytest.approx(figures["perplexity"])
    assert scores == figures


def test_a_failed_parse_counts_as_wrong():
    gold = [nltk.Tree.fromstring("(S (NN dax) (VBD fept))")] * 2
    assert package.evaluate(gold, [nltk.Tree.fromstring("(())"), gold[0]])["uas"] == 0.5


def test_a_grammar_builds_its_tables_once_and_is_not_kept_alive(monkeypatch):
    grammar, built = api.assemble(api.learn(api.extract("demo:dev"))), []
    parser = GrammarModel.parser
    monkeypatch.setattr(GrammarModel, "parser", lambda model: built.append(1) or parser(model))
    for _ in range(3):
        api.parse(grammar, [[("It", "PRP"), ("slept", "VBD")]])
    assert len(built) == 1
    alive = weakref.ref(grammar)
    del grammar
    assert alive() is None


def test_reading_leaves_the_collector_on_even_after_an_error():
    with pytest.raises(api.RegindError):
        api.read("no-such-file.mrg")
    assert gc.isenabled()
