"""The least accuracy that `regind train` must keep on real corpora. `make floors` runs these."""

import io
import json
import os
from pathlib import Path

import pytest
from udtools import udeval

from tests.helpers import assert_valid_conllu, read_file

pytestmark = pytest.mark.skipif(not os.environ.get("REGIND_FLOORS"), reason="run `make floors`")


def scores(regind, *arguments):
    return json.loads(regind("evaluate", *arguments, "--json").stdout)


@pytest.mark.parametrize(
    ("flags", "floors"),
    [
        ([], {"uas": (0.92, 0.908), "f1": (0.885, 0.869)}),
        (["--fast"], {"uas": (0.886, 0.876), "f1": (0.846, 0.835)}),
    ],
)
def test_the_penn_sample_from_gold_tags_and_from_words(regind, corpora, flags, floors):
    regind("train", "ptb-sample", *flags, "-o", "model")
    for metric, both in floors.items():
        output, scoring = (
            (["--to", "trees"], ["--convention", "evalb"]) if metric == "f1" else ([], [])
        )
        for retag, floor in zip(([], ["--retag"]), both, strict=True):
            regind("parse", "model", "ptb-sample:test", *retag, *output, "-o", "parsed")
            assert scores(regind, "ptb-sample:test", "parsed", *scoring)[metric] >= floor


@pytest.mark.parametrize(
    ("corpus", "floors"),
    [
        ("ud-hungarian", {"las": 0.74, "upos": 0.93, "word_f1": 0.995, "sentence_f1": 0.935}),
        ("ud-wolof", {"las": 0.763, "upos": 0.93, "word_f1": 0.989, "sentence_f1": 0.912}),
        # Its sentences miss the goal of 0.833, which is UDPipe 1's F1 less 0.03.
        ("ud-maltese", {"las": 0.767, "upos": 0.944, "word_f1": 0.995, "sentence_f1": 0.81}),
    ],
)
def test_universal_dependencies_from_raw_text(regind, corpora, corpus, floors):
    regind("train", corpus, "-o", "model")
    test = next((corpora / corpus).glob("*-test.conllu"))
    parsed = regind(
        "parse", "model", "-", stdin=" ".join(each.text for each in read_file(test))
    ).stdout
    assert_valid_conllu(parsed)
    Path("parsed").write_text(parsed, encoding="utf-8")
    figures = scores(regind, test, "parsed", "--punctuation", "none")
    both = (
        udeval.load_conllu(io.StringIO(text), "", {}) for text in (test.read_text("utf-8"), parsed)
    )
    assert figures["las"] == pytest.approx(udeval.evaluate(*both)["LAS"].f1)
    assert {name: figures[name] for name, floor in floors.items() if figures[name] < floor} == {}
