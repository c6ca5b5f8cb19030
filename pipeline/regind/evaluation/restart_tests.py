"""Intervals and tests for scores that vary with the random start as well as with the sentences.

Restarts and sentences are two crossed random factors. The variance of the mean follows from their
mean squares, with the degrees of freedom that Hillis (2007) gives for readers and cases.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from regind.evaluation.significance import CONFIDENCE, Comparison, Ratio
from regind.numeric.arrays import Floats

_STEPS = 20_000  # Of the integral behind Student's distribution.
_MOST_FREEDOM = 10_000.0


class Estimate(NamedTuple):
    """A mean with its standard error."""

    mean: float
    error: float
    freedom: float  # The degrees of freedom of that error.

    @property
    def interval(self) -> tuple[float, float]:
        values, tails = _student(self.freedom)
        reach = self.error * float(np.interp(CONFIDENCE - 1, -tails, values))
        return self.mean - reach, self.mean + reach

    @property
    def p(self) -> float:
        """Two-sided, for a true mean of 0."""
        if not self.error:
            return float(self.mean == 0)
        return float(np.interp(abs(self.mean) / self.error, *_student(self.freedom)))

    def less(self, other: "Estimate") -> "Estimate":
        """The difference from an independent estimate, by Welch and Satterthwaite."""
        error = math.hypot(self.error, other.error)
        spread = sum(each.error**4 / each.freedom for each in (self, other))
        return Estimate(self.mean - other.mean, error, error**4 / spread if spread else 1.0)

    def as_lead(self, lower: float) -> Comparison:
        """As the lead over a system with this score."""
        return Comparison(lower, lower + self.mean, self.mean, self.interval, self.p)


def shares_of(runs: Sequence[Ratio]) -> Floats:
    """[run, sentence] each sentence's part in its run's score, so that a row's mean is that score.

    This is the first-order expansion of the ratio.
    """
    rows = [
        run.value + (run.numerators - run.value * run.denominators) / (run.denominators.mean() or 1)
        for run in runs
    ]
    return np.array(rows)


def as_runs(shares: Floats, resampled: Floats) -> Floats:
    """[run, sentence] stand-ins for the runs of a system that combines all of its restarts.

    `shares` [sentence] are the system's own, and `resampled` those of the same system on bootstrap
    samples of the restarts. The stand-ins' mean is `shares`, and varies as much as those do.
    """
    return np.asarray(shares + math.sqrt(len(resampled)) * (resampled - resampled.mean(axis=0)))


def estimate(shares: Floats) -> Estimate:
    """The mean of [run, sentence]. For a paired test, give the difference of two systems'."""
    runs, sentences = shares.shape
    mean, of_runs, of_sentences = float(shares.mean()), shares.mean(axis=1), shares.mean(axis=0)
    sentence_square = runs * _variance(of_sentences)
    if runs == 1:
        return Estimate(mean, math.sqrt(sentence_square / sentences), max(sentences - 1, 1))
    run_square = sentences * _variance(of_runs)
    residuals = shares - of_runs[:, None] - of_sentences + mean
    # Both mean squares hold the residual one, which must count only once.
    residual_square = float((residuals**2).sum()) / max((runs - 1) * (sentences - 1), 1)
    total = run_square + max(sentence_square - residual_square, 0)
    freedom = (runs - 1) * (total / run_square) ** 2 if run_square else sentences - 1
    return Estimate(mean, math.sqrt(total / shares.size), min(max(freedom, 1), _MOST_FREEDOM))


def _variance(values: Floats) -> float:
    return float(values.var(ddof=1)) if len(values) > 1 else 0.0


def _student(freedom: float) -> tuple[Floats, Floats]:
    """Rising values of t, and the probability of each being passed on either side.

    With t = sqrt(freedom) tan(angle), the density of the angle is cos(angle) ** (freedom - 1).
    """
    edges = np.linspace(0, math.pi / 2, _STEPS + 1)
    densities = np.cos((edges[:-1] + edges[1:]) / 2) ** (freedom - 1)
    tails = np.append(np.cumsum(densities[::-1])[::-1], 0) / densities.sum()
    return math.sqrt(freedom) * np.tan(edges), tails
