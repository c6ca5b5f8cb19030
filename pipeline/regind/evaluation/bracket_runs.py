"""Bracket scores over several runs of a system, and those of the baselines."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from statistics import mean
from typing import NamedTuple

import numpy as np

from regind.evaluation.brackets import Brackets, Convention, count_brackets
from regind.evaluation.restart_tests import Estimate, as_runs, estimate, shares_of
from regind.evaluation.significance import Comparison, Ratio, compare, interval
from regind.induction import baselines
from regind.induction.bracketing import Bracketed, Span
from regind.numeric.arrays import Floats, Ints

_RANDOM_DRAWS = 20
# For each system, the counts of each of its runs.
RunCounts = dict[str, list[Ints]]


class BracketRuns(NamedTuple):
    """A system's scores, run by run."""

    precision: list[float]
    recall: list[float]
    f1: list[float]
    by_sentence: Ratio  # F1, with the runs averaged.
    shares: Floats | None = None  # [run, sentence] of F1, if a random start enters it.

    def interval(self, seed: int) -> tuple[float, float]:
        """For the mean F1: over sentences, and over restarts too if there are several."""
        if self.shares is None:
            return interval(self.by_sentence, seed)
        return estimate(self.shares).interval

    def lead_over(self, other: "BracketRuns") -> Estimate:
        """Paired by sentence, and by restart where both have restarts."""
        ours, theirs = (
            shares_of([each.by_sentence]) if each.shares is None else each.shares
            for each in (self, other)
        )
        return estimate(ours - theirs)


def compare_runs(lower: BracketRuns, higher: BracketRuns, seed: int) -> Comparison:
    """The lead of one system over another, with an interval and a test that take in restarts."""
    if lower.shares is None and higher.shares is None:
        return compare(lower.by_sentence, higher.by_sentence, seed)
    return higher.lead_over(lower).as_lead(mean(lower.f1))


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
        shares_of(ratios) if len(ratios) > 1 else None,
    )


def combined_outcome(runs: Iterable[Ints], convention: Convention) -> BracketRuns:
    """Of a system that combines its restarts: its own counts, then those on samples of them."""
    own, *resampled = runs
    outcome = outcome_of([own], convention)
    if (varied := outcome_of(resampled, convention).shares if resampled else None) is None:
        return outcome
    return outcome._replace(shares=as_runs(shares_of([outcome.by_sentence])[0], varied))
