"""Whole processes, with starting and loading, as a user waits for them."""

from collections.abc import Iterator
from pathlib import Path

from regind.corpora.reader import read_sentences
from regind.treebank.writer import render_penn_tree
from scripts.bench import spacy_peer
from scripts.bench.bench_whole_parser import trained_model
from scripts.bench.harness import Bench, Contest
from scripts.bench.processes import command, python, times

_SENTENCE = "The board met on Friday."
_SPACY = """
import sys
sys.modules["torch"] = None  # spaCy would load it for nothing.
import spacy
print([word.head.i for word in spacy.load(sys.argv[1])(sys.stdin.read())])
"""
_AALPY = """
import sys
from aalpy.learning_algs import run_Alergia
strings = [["<s>", *line.split()[1:], "</s>"] for line in open(sys.argv[1])][1:]
run_Alergia(strings, automaton_type="mc", eps=0.05)
"""


def run(bench: Bench) -> list[Contest]:
    model, theirs = trained_model(bench, "default"), spacy_peer.trained_model(bench)
    ours = min(command("parse", model, "-", stdin=_SENTENCE) for _ in range(3))
    peer = min(python("-c", _SPACY, theirs, stdin=_SENTENCE) for _ in range(3))
    return [
        Contest("parse one sentence", ours, "spaCy", peer, 1),
        *_learning(bench),
        *_growth(bench, model),
    ]


def _learning(bench: Bench) -> Iterator[Contest]:
    for problem, choices in ((7, [[]]), (40, [[], ["--merge", "best"], ["--alpha", "auto"]])):
        strings = bench.corpus(f"pautomac/{problem}.pautomac.train")
        peer = python("-c", _AALPY, strings)
        for flags in choices:
            ours = min(command("learn", strings, *flags, "--jobs", "1") for _ in range(2))
            goal = 1 if problem == 40 and not flags else None
            yield Contest(
                " ".join(["learn", f"PAutomaC {problem}", *flags]), ours, "AALpy", peer, goal
            )


def _growth(bench: Bench, model: Path) -> Iterator[Contest]:
    sample = list(read_sentences([bench.corpus("ptb-sample")], quiet=True))
    text = "".join(" ".join(each.forms) + "\n" for each in sample)
    once, tenfold = (command("parse", model, "-", "--jobs", "1", stdin=text * n) for n in (1, 10))
    yield Contest("parse 10 x the text", tenfold, "12 x once", times(once, 12), 1)
    trees = ("".join(map(render_penn_tree, sample[:n])) for n in (390, 3_900))
    few, many = (command("train", "-", "--jobs", "1", stdin=each) for each in trees)
    yield Contest("train on 10 x the trees", many, "12 x once", times(few, 12), 1)
