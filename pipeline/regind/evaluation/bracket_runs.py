"""Bracket scores over several runs of a system, and those of the baselines."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from regind.evaluation.brackets import Brackets, Convention, count_brackets
from regind.evaluation.significance import Ratio
from regind.induction import baselines
from regind.induction.bracketing import Bracketed, Span
from regind.numeric.arrays import Ints

_RANDOM_DRAWS = 20
# For each system, the counts of each of its runs.
RunCounts = dict[str, list[Ints]]


class BracketRuns(NamedTuple):
    """A system's scores, run by run."""

    precision: list[float]
    recall: list[float]
    f1: list[float]
    by_sentence: Ratio  # F1, with the runs averaged.


def count_baselines(gold: Sequence[Bracketed], seed: int) -> RunCounts:
    def counts(tree: Callable[[int], list[Span]]) -> Ints:
        return count_brackets(gold, (tree(len(sentence.tags)) for sentence in gold))

    random_tree = partial(baselines.random_tree, generator=np.random.default_rng(seed))
    return {
        "left": [counts(baselines.left_branching)],
        "random": [counts(random_tree) for _ in range(_RANDOM_DRAWS)],
        "right": [counts(baselines.right_branching)],
        "upper": [count_brackets(gold, map(baselines.binarised, gold))],
    }


def outcome_of(runs: Iterable[Ints], convention: Convention) -> BracketRuns:
    scores = [Brackets(counts, convention) for counts in runs]
    ratios = [each.f1 for each in scores]
    return BracketRuns(
        [each.precision.value for each in scores],
        [each.recall.value for each in scores],
        [ratio.value for ratio in ratios],
        Ratio(*np.mean(ratios, axis=0)),
    )
