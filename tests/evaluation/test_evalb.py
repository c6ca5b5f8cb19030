import os
import random
import re
import subprocess

import pytest

from regind.corpora.reader import read_sentences
from regind.evaluation.evalb import score_labelled_brackets
from regind.treebank.tree import Tree
from regind.treebank.writer import render_penn_tree
from tests.helpers import read_content

GOLD = """( (S (NP-SBJ=1 (NP (DT a) (NN b)))
    (VP (VB c) (PRT (RP d)) (NP (-NONE- *)) (X (, ,))) (. .)) )
(TOP (NP (NP (NN e) (NN f))))"""
PARSED = """(ROOT (S (DT a) (NP (NN b) (VB c)) (ADVP (RB d) (NN ,)) (. .)))
(NP (NP (NN e) (NN f)))"""


def test_a_case_worked_out_by_hand(tmp_path):
    """Gold has S, NP twice, VP and PRT, then NP twice. The parse finds S and PRT, then both."""
    scores = score_labelled_brackets(read_content(tmp_path, GOLD), read_content(tmp_path, PARSED))
    figures = scores.summary()
    assert (figures["precision"], figures["recall"], figures["f1_40"]) == (4 / 5, 4 / 7, 8 / 12)
    assert (figures["exact_match"], figures["crossing"], figures["tagging"]) == (0.5, 0.5, 5 / 6)
    assert scores.labels()["NP"] == {
        "gold": 4,
        "predicted": 3,
        "precision": 2 / 3,
        "recall": 0.5,
        "f1": 4 / 7,
    }


def test_the_figures_equal_the_real_programs(corpora, tmp_path):
    if not (folder := os.environ.get("REGIND_EVALB")):
        pytest.skip(
            "set REGIND_EVALB to the folder of evalb and COLLINS.prm, as `make floors` does"
        )
    generator = random.Random(0)

    def spoil(node, children):
        if node.word is not None:
            return (
                Tree("FW", [], node.word)
                if node.label.isalpha() and generator.random() < 0.1
                else node
            )
        if len(children) > 1 and children[1].children and generator.random() < 0.1:
            moved, *rest = children[1].children
            children[:2] = [Tree("NP", [children[0], moved]), *rest]
        return Tree("PRT" if generator.random() < 0.05 else node.label, children)

    gold = [
        each for each in read_sentences([corpora / "ptb-sample"]) if len(each) < 100
    ]  # Its limit.
    spoilt = "".join(f"{each.tree.pruned().fold(spoil).wrapped()}\n" for each in gold)
    ours = score_labelled_brackets(gold, read_content(tmp_path, spoilt, "parsed")).summary()
    (tmp_path / "gold").write_text("".join(map(render_penn_tree, gold)))
    command = [f"{folder}/evalb", "-p", f"{folder}/COLLINS.prm", "gold", "parsed"]
    printed = subprocess.check_output(command, cwd=tmp_path, text=True)
    names = {
        "recall": "Recall",
        "precision": "Precision",
        "f1": "FMeasure",
        "exact_match": "Complete match",
    }
    names |= {
        "crossing": "Average crossing",
        "no_crossing": "No crossing",
        "tagging": "Tagging accuracy",
    }
    for key, name in (names | {"sentences": "Valid sentence"}).items():
        scale = 1 if key in ("crossing", "sentences") else 100
        theirs = list(map(float, re.findall(rf"{name} *= *([0-9.]+)", printed)))
        assert [scale * ours[key], scale * ours[f"{key}_40"]] == pytest.approx(
            theirs, abs=0.0051
        ), key
