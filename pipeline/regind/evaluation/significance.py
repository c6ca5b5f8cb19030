"""Intervals and paired tests, by resampling sentences."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from regind.numeric.arrays import Floats

RESAMPLES = 10_000
INTERVAL_RESAMPLES = 2_000  # Enough for three decimals, where no small p is needed.
CONFIDENCE = 0.95

_DRAWS_AT_ONCE = 2_000_000
_TIE = 1e-12


class Ratio(NamedTuple):
    """A score as two sums over sentences. An F-score is 2 · matched over gold + predicted."""

    numerators: Floats
    denominators: Floats

    @property
    def value(self) -> float:
        """0 where there is nothing to score."""
        return float(_divide(self.numerators.sum(), self.denominators.sum()))

    @property
    def defined_value(self) -> float | None:
        return self.value if self.denominators.any() else None


@dataclass(frozen=True)
class Comparison:
    a: float
    b: float
    difference: float  # B minus A.
    interval: tuple[float, float]
    p: float


def interval(
    score: Ratio, seed: int = 0, resamples: int = INTERVAL_RESAMPLES
) -> tuple[float, float]:
    """The percentile bootstrap interval."""
    return _percentiles(_bootstrap(score, seed, resamples))


def compare(a: Ratio, b: Ratio, seed: int = 0, resamples: int = RESAMPLES) -> Comparison:
    """A paired bootstrap interval for the difference, and a two-sided randomisation test.

    One seed draws the same sentences for both systems, which is what pairs them. Ties count
    against significance, so a system against itself gets p = 1.
    """
    difference = b.value - a.value
    differences = _bootstrap(b, seed, resamples) - _bootstrap(a, seed, resamples)
    generator = np.random.default_rng(seed)
    as_extreme = 0
    for rounds in _round_sizes(resamples, len(a.numerators)):
        swapped = generator.random((rounds, len(a.numerators))) < 0.5
        moved = [(swapped * (ours - theirs)).sum(axis=1) for ours, theirs in zip(b, a, strict=True)]
        new_a = _divide(a.numerators.sum() + moved[0], a.denominators.sum() + moved[1])
        new_b = _divide(b.numerators.sum() - moved[0], b.denominators.sum() - moved[1])
        as_extreme += int((abs(new_b - new_a) >= abs(difference) - _TIE).sum())
    p = (as_extreme + 1) / (resamples + 1)
    return Comparison(a.value, b.value, difference, _percentiles(differences), p)


class TestedPair(NamedTuple):
    first: str
    second: str
    test: Comparison
    holm_p: float


def compare_all(systems: Mapping[str, Ratio], seed: int, resamples: int) -> list[TestedPair]:
    """Each system against each later one."""
    pairs = list(combinations(systems, 2))
    tests = [compare(systems[first], systems[second], seed, resamples) for first, second in pairs]
    adjusted = holm([test.p for test in tests])
    return [
        TestedPair(*pair, test, p) for pair, test, p in zip(pairs, tests, adjusted, strict=True)
    ]


def holm(p_values: Sequence[float]) -> list[float]:
    """Adjusted by Holm's method: the least is multiplied by their number, the next by one less."""
    adjusted, highest = list(p_values), 0.0
    for place, at in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        adjusted[at] = highest = max(highest, min(1.0, (len(p_values) - place) * p_values[at]))
    return adjusted


def _bootstrap(score: Ratio, seed: int, resamples: int) -> Floats:
    generator = np.random.default_rng(seed)
    size = len(score.numerators)
    values = []
    for rounds in _round_sizes(resamples, size):
        drawn = generator.integers(size, size=(rounds, size))
        values.append(_divide(*(column[drawn].sum(axis=1) for column in score)))
    return np.concatenate(values)


def _round_sizes(resamples: int, sentences: int) -> Iterator[int]:
    step = max(1, _DRAWS_AT_ONCE // sentences)
    return (min(step, resamples - done) for done in range(0, resamples, step))


def _percentiles(values: Floats) -> tuple[float, float]:
    low, high = np.quantile(values, [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2])
    return float(low), float(high)


def _divide(numerator: Floats | np.floating, denominator: Floats | np.floating) -> Floats:
    return np.asarray(numerator / np.where(denominator == 0, 1.0, denominator))
