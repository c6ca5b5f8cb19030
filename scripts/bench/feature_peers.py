"""The peers of `features.py`. Each takes the same files, and is named by its docstring."""

import logging
from pathlib import Path
from typing import Any

import numpy as np

import regind
from regind.corpora.reader import read_sentences
from regind.numeric.symbols import alphabet_of, numbering


def lines_of(path: Path) -> list[list[str]]:
    return [line.split(" ") for line in path.read_text("utf-8").splitlines()]


def reading(files: Any) -> object:
    """Reading the trees"""
    return sum(1 for _ in read_sentences([files.trees], quiet=True))


def whole_parser(files: Any) -> object:
    """Our whole parser"""
    return files.whole_parser.parse(lines_of(files.words), trees=True, jobs=1)


def training(files: Any) -> object:
    """Our train --fast"""
    return regind.train(files.trees, fast=True, jobs=1)


def nltk_trees(files: Any) -> list[Any]:
    """NLTK, reading only"""
    from nltk import Tree

    return list(map(Tree.fromstring, files.trees.read_text("utf-8").splitlines()))


def nltk_pcfg(files: Any) -> object:
    """NLTK's rules, with parents"""
    rules = []
    for tree in nltk_trees(files):
        tree.chomsky_normal_form(vertMarkov=1)
        rules += tree.productions()
    return rules


def nltk_lm(files: Any) -> object:
    """NLTK, counting trigrams"""
    from nltk.lm import KneserNeyInterpolated
    from nltk.lm.preprocessing import padded_everygram_pipeline

    return KneserNeyInterpolated(3).fit(*padded_everygram_pipeline(3, lines_of(files.words)))


def conllu(files: Any) -> object:
    """conllu, reading only"""
    from conllu import parse

    return parse(files.conllu.read_text("utf-8"))


def udeval(files: Any) -> object:
    """udeval"""
    from udtools import udeval

    return udeval.evaluate(
        *(udeval.load_conllu_file(str(each)) for each in (files.conllu, files.parsed))
    )


def aalpy(files: Any) -> object:
    """AALpy"""
    from aalpy.learning_algs import run_Alergia

    strings = [["<s>", *tags, "</s>"] for tags in lines_of(files.tags)]
    return run_Alergia(strings, automaton_type="mc", eps=0.05)


def hmmlearn(files: Any) -> object:
    """hmmlearn, 100 passes at 32 states"""
    from hmmlearn.hmm import CategoricalHMM

    logging.getLogger("hmmlearn").setLevel(logging.ERROR)
    strings = lines_of(files.tags)
    numbers = numbering(alphabet_of(strings))
    symbols = np.array([[numbers[tag]] for tags in strings for tag in tags])
    model = CategoricalHMM(32, n_iter=100, tol=0, implementation="scaling", random_state=0)
    return model.fit(symbols, list(map(len, strings)))
