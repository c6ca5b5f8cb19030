"""The PAutomaC problems, and the competition's score."""

from pathlib import Path

import numpy as np

from regind.automata.automaton import Automaton
from regind.automata.sample import String, read_strings
from regind.automata.scoring import log_probabilities
from regind.numeric.arrays import Floats
from scripts.bench.harness import Bench

DETERMINISTIC = (7, 9, 11, 24, 26, 40)
NON_DETERMINISTIC = (1, 3, 10, 14, 15, 21, 28, 29, 38, 43)


def training_file(bench: Bench, problem: int) -> Path:
    return bench.corpus("pautomac") / f"{problem}.pautomac.train"


def strings_of(path: Path) -> list[String]:
    return [string for string, _ in read_strings(path)]


def competition_score(train: Path, automaton: Automaton) -> float:
    """Lower is better."""
    test = strings_of(train.with_suffix(".test"))
    return _perplexity(_truth(train), 2 ** log_probabilities(automaton, test, smooth=True))


def per_cent_above_minimum(train: Path, automaton: Automaton) -> float:
    minimum = _perplexity(_truth(train), _truth(train))
    return 100 * (competition_score(train, automaton) / minimum - 1)


def _truth(train: Path) -> Floats:
    return np.loadtxt(train.with_name(f"{train.stem}_solution.txt"), skiprows=1)


def _perplexity(truth: Floats, ours: Floats) -> float:
    return float(2 ** -(truth / truth.sum() * np.log2(ours / ours.sum())).sum())
