"""The least accuracy that `regind train` must keep on real corpora. `make floors` runs these."""

import csv
import io
import json
import os
import re
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest
from udtools import udeval

import regind as package
from regind.annotation.augmenting import without_stop
from regind.treebank.tree import Tree
from regind.treebank.writer import render_penn_tree
from tests.helpers import assert_valid_conllu, read_file

pytestmark = pytest.mark.skipif(not os.environ.get("REGIND_FLOORS"), reason="run `make floors`")

ENGLISH, MULTILINGUAL = "FacebookAI/roberta-base", "FacebookAI/xlm-roberta-base"

with (Path(__file__).parent / "fixtures/typed_english.tsv").open(encoding="utf-8") as stream:
    TYPED_ENGLISH = list(csv.reader(stream, delimiter="\t", quoting=csv.QUOTE_NONE))[1:]


@pytest.fixture(scope="module")
def trained(tmp_path_factory, corpora):
    """The path of a model of a corpus, which is trained once."""

    @cache
    def path_of(corpus, **options):
        path = tmp_path_factory.mktemp("floors") / "model"
        package.train(corpus, path=path, **options)
        return path

    return path_of


def scores(regind, *arguments):
    return json.loads(regind("evaluate", *arguments, "--json").stdout)


def assert_at_least(figures, floors):
    print({name: round(figures[name], 4) for name in floors})
    assert {name: figures[name] for name, floor in floors.items() if figures[name] < floor} == {}


def bracket_f1(regind, model, gold, *flags):
    regind("parse", model, gold, *flags, "--to", "trees", "-o", "parsed")
    return scores(regind, gold, "parsed", "--convention", "evalb")["f1"]


@pytest.mark.parametrize(
    ("options", "floors"),
    [
        ({}, {"uas.tags": 0.92, "uas.words": 0.908, "f1.tags": 0.88, "f1.words": 0.869}),
        (
            {"fast": True},
            {"uas.tags": 0.884, "uas.words": 0.876, "f1.tags": 0.844, "f1.words": 0.835},
        ),
        (
            {"encoder": ENGLISH},
            {"uas.tags": 0.948, "uas.words": 0.948, "f1.tags": 0.935, "f1.words": 0.935},
        ),
    ],
    ids=["default", "fast", "encoder"],
)
def test_the_penn_sample_from_gold_tags_and_from_words(regind, trained, options, floors):
    model, figures = trained("ptb-sample", **options), {}
    for given, flags in (("tags", []), ("words", ["--retag"])):
        figures[f"f1.{given}"] = bracket_f1(regind, model, "ptb-sample:test", *flags)
        regind("parse", model, "ptb-sample:test", *flags, "-o", "parsed")
        found = scores(regind, "ptb-sample:test", "parsed")
        figures |= {f"uas.{given}": found["uas"], f"tagging.{given}": found["tagging"]}
    assert_at_least(figures, floors | {"tagging.words": 0.957})


def recased(sentence, case):
    def copy(node, children):
        is_text = node.word and not re.fullmatch("-[LR].B-", node.word)
        return Tree(node.label, children, case(node.word) if is_text else node.word)

    return replace(sentence, tree=sentence.tree.fold(copy))


@pytest.mark.parametrize("options", [{}, {"encoder": ENGLISH}], ids=["default", "encoder"])
def test_unmarked_text_costs_little(regind, trained, options):
    def f1(sentences):
        Path("gold").write_text("".join(map(render_penn_tree, sentences)), encoding="utf-8")
        return bracket_f1(regind, trained("ptb-sample", **options), "gold", "--retag")

    test = [each for each in read_file(Path("ptb-sample:test"), "tree") if each.forms[-1] == "."]
    figures = {"clean": f1(test), "no stop": f1(map(without_stop, test))}
    for case in (str.lower, str.upper, str.capitalize):
        figures[case.__name__] = f1(recased(each, case) for each in test)
    floors = dict.fromkeys(figures, figures["clean"] - 0.015) | {"no stop": figures["clean"] - 0.01}
    assert_at_least(figures, floors)


@pytest.fixture(scope="module")
def english(trained):
    return package.load(trained("ptb-sample"))


@pytest.mark.parametrize(("text", "check", "wanted"), TYPED_ENGLISH)
def test_english_as_people_type_it(english, text, check, wanted):
    def analysis(document):
        return [(word.xpos, word.head) for each in document.sentences for word in each.words]

    document = english(re.sub(r"\\(n|u....)", lambda match: json.loads(f'"{match[0]}"'), text))
    first = document.sentences[0]
    if check == "sentences":
        assert len(document.sentences) == int(wanted)
    elif check == "same":
        assert analysis(document) == analysis(english(wanted))
    elif check == "phrase":
        assert wanted in [
            " ".join([node.label(), *node.leaves()]) for node in first.tree.subtrees()
        ]
    else:
        words = [each for each in first.words if each.form == wanted]
        assert words
        for word in words:
            assert check != "word" or word.upos != "PUNCT"
            is_leaf = word.head and word.id not in [each.head for each in first.words]
            assert check != "mark" or (is_leaf and word.upos in ("PUNCT", "SYM", "X"))


def from_raw_text(regind, model, gold):
    """Our scores of a CoNLL-U text, once they are seen to be the official ones."""
    Path("gold").write_text(gold, encoding="utf-8")
    text = " ".join(each.text for each in read_file(Path("gold")))
    parsed = regind("parse", model, "-", stdin=text).stdout
    assert_valid_conllu(parsed)
    Path("parsed").write_text(parsed, encoding="utf-8")
    figures = scores(regind, "gold", "parsed", "--punctuation", "none")
    both = (udeval.load_conllu(io.StringIO(each), "", {}) for each in (gold, parsed))
    official = udeval.evaluate(*both)
    for ours, theirs in (("las", "LAS"), ("word_f1", "Words"), ("lemmas", "Lemmas")):
        assert figures.get(ours, official[theirs].f1) == pytest.approx(official[theirs].f1)
    return figures


def held_out(corpora, corpus):
    return next((corpora / corpus).glob("*-test.conllu")).read_text("utf-8")


UD_FLOORS = {
    "ud-hungarian": {
        "las": 0.751,
        "upos": 0.93,
        "lemmas": 0.93,
        "word_f1": 0.995,
        "sentence_f1": 0.975,
    },
    "ud-wolof": {
        "las": 0.767,
        "upos": 0.93,
        "lemmas": 0.947,
        "word_f1": 0.989,
        "sentence_f1": 0.92,
    },
    "ud-maltese": {"las": 0.767, "upos": 0.944, "word_f1": 0.995, "sentence_f1": 0.863},
    "ud-vietnamese": {"las": 0.513, "lemmas": 0.893, "word_f1": 0.9, "sentence_f1": 0.975},
    "ud-chinese:dev": {"las": 0.44, "word_f1": 0.84, "sentence_f1": 0.985},
}


@pytest.mark.parametrize("corpus", UD_FLOORS)
def test_universal_dependencies_from_raw_text(regind, trained, corpora, corpus):
    gold = held_out(corpora, corpus.removesuffix(":dev"))
    assert_at_least(from_raw_text(regind, trained(corpus), gold), UD_FLOORS[corpus])


def test_an_encoder_that_knows_the_language_helps(regind, trained, corpora):
    model, gold = trained("ud-hungarian", encoder=MULTILINGUAL), held_out(corpora, "ud-hungarian")
    assert_at_least(
        from_raw_text(regind, model, gold), {"las": 0.857, "upos": 0.96, "lemmas": 0.93}
    )


@pytest.mark.parametrize("corpus", ["ud-wolof", "ud-maltese"])
def test_an_encoder_that_does_not_know_the_language_does_no_harm(regind, trained, corpora, corpus):
    gold = held_out(corpora, corpus)
    without = from_raw_text(regind, trained(corpus), gold)["las"]
    figures = from_raw_text(regind, trained(corpus, encoder=MULTILINGUAL), gold)
    assert_at_least(figures, {"las": without - 0.002})


def test_curly_apostrophes_cost_nothing(regind, trained, corpora):
    model, gold = trained("ud-maltese"), held_out(corpora, "ud-maltese")
    curly = gold.replace("'", "\N{RIGHT SINGLE QUOTATION MARK}")
    straight = from_raw_text(regind, model, gold)["las"]
    assert_at_least(from_raw_text(regind, model, curly), {"las": straight - 0.003})


def test_chinese_as_people_type_it(trained):
    def forms(text):
        return [[word.form for word in each.words] for each in model(text).sentences]

    model, text = package.load(trained("ud-chinese:dev")), "今天下雨\uff01我们不去。"
    assert len(forms(text)) == 2
    assert all(forms(f"{text[:at]}\n{text[at:]}") == forms(text) for at in range(len(text)))
    assert "https://example.org/a?b=1" in forms("请看https://example.org/a?b=1的说明。")[0]
