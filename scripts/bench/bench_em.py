"""EM on PAutomaC, and its grammars. On PAutomaC the quality is per cent above the minimum."""

import logging
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from statistics import mean

import numpy as np

from regind.automata.learners.em.dense import DenseModel, Shape, first_priors
from regind.automata.learners.em.forward_backward import expected_counts
from regind.automata.learners.em.resizing import random_counts
from regind.automata.learners.em.strings import bounded_strings
from regind.automata.learners.table import BuiltIn, Learner
from regind.numeric.symbols import alphabet_of, numbering
from scripts.bench.bench_automata import decoding
from scripts.bench.harness import Bench, Contest, Measurement, Work, in_turns, measure
from scripts.bench.pautomac import (
    DETERMINISTIC,
    NON_DETERMINISTIC,
    per_cent_above_minimum,
    strings_of,
    training_file,
)

_EM, _MDI = BuiltIn("em"), BuiltIn("mdi", {"merge": "best"})
_STATES = 32


def run(bench: Bench) -> list[Contest]:
    train = training_file(bench, 14)
    ours, peer = in_turns((our_pass, train), (hmmlearn_pass, train), rounds=2)
    whole, tenth = (measure(learning, train, _EM, every) for every in (1, 10))
    em, mdi = (measure(decoding, bench, learner, "posterior") for learner in ("em", "mdi"))
    return [
        *_problems(bench, "non-deterministic", NON_DETERMINISTIC),
        *_problems(bench, "deterministic", DETERMINISTIC),
        Contest("Problem 14", whole, "a tenth of its strings", tenth, 0.1),
        Contest(f"An exact pass at {_STATES} states on problem 14", ours, "hmmlearn", peer, 20),
        Contest("Parsing craft", em, "tuned MDI by posteriors", mdi, 0.2),
    ]


def _problems(bench: Bench, kind: str, problems: Sequence[int]) -> list[Contest]:
    rows = []
    for problem in problems:
        em, mdi = (measure(learning, training_file(bench, problem), each) for each in (_EM, _MDI))
        rows.append(Contest(f"Problem {problem}", em, "tuned MDI", mdi))
    ours, peer = _mean([row.ours for row in rows]), _mean([row.peer for row in rows])
    return [*rows, Contest(f"The mean of the {kind} ones", ours, "tuned MDI", peer)]


def _mean(measurements: Sequence[Measurement]) -> Measurement:
    """With the greatest memory."""
    seconds, megabytes, qualities = zip(*measurements, strict=True)
    return Measurement(mean(seconds), max(megabytes), f"{mean(map(float, qualities)):.3f}")


def learning(train: Path, learner: Learner, every: int = 1) -> Work:
    strings = strings_of(train)
    learner(Counter(strings[:20]), None)  # To compile.
    return Work(
        lambda: learner(Counter(strings[::every]), None),
        lambda automaton: f"{per_cent_above_minimum(train, automaton):.3f}",
        repeats=1,
    )


def our_pass(train: Path) -> Work:
    """From a random model, with no state left out. Equal strings are taken together."""
    sample = Counter(strings_of(train))
    strings = bounded_strings(sample, numbering(alphabet := alphabet_of(sample)))
    shape = Shape(len(alphabet), _STATES)
    priors = first_priors(shape, strings)
    counts = random_counts(shape, strings, np.random.default_rng(0))
    arcs = DenseModel.from_arc_counts(shape, shape.padded(counts), priors).arcs()
    return Work(
        lambda: DenseModel.from_arc_counts(shape, expected_counts(arcs, strings), priors).arcs()
    )


def hmmlearn_pass(train: Path) -> Work:
    """With scaling, which is the quicker of its two ways. It has no stop, so a symbol ends each."""
    from hmmlearn.hmm import CategoricalHMM

    logging.getLogger("hmmlearn").setLevel(logging.ERROR)
    strings = strings_of(train)
    numbers = numbering(alphabet_of(strings))
    ended = [[*(numbers[each] for each in string), len(numbers)] for string in strings]
    symbols, lengths = np.concatenate(ended)[:, None], list(map(len, ended))
    model = CategoricalHMM(_STATES, n_iter=1, implementation="scaling", random_state=0)
    return Work(lambda: model.fit(symbols, lengths), repeats=2)
