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

_DRAWS_AT_ONCE = 50_000  # So that they stay in the processor's cache.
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
    return _percentiles(*_bootstrap([score], seed, resamples))


def compare(a: Ratio, b: Ratio, seed: int = 0, resamples: int = RESAMPLES) -> Comparison:
    """A paired bootstrap interval for the difference, and a two-sided randomisation test.

    Ties count against significance, so a system against itself gets p = 1.
    """
    difference = b.value - a.value
    resampled_a, resampled_b = _bootstrap([a, b], seed, resamples)
    moved = _moved_by_swaps(np.subtract(b, a, dtype=np.float64), seed, resamples)
    new_a = _divide(a.numerators.sum() + moved[0], a.denominators.sum() + moved[1])
    new_b = _divide(b.numerators.sum() - moved[0], b.denominators.sum() - moved[1])
    as_extreme = int((abs(new_b - new_a) >= abs(difference) - _TIE).sum())
    p = (as_extreme + 1) / (resamples + 1)
    return Comparison(a.value, b.value, difference, _percentiles(resampled_b - resampled_a), p)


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


def _bootstrap(scores: Sequence[Ratio], seed: int, resamples: int) -> Floats:
    """[score, resample] All have the same sentences drawn, which is what pairs them."""
    generator, size = np.random.default_rng(seed), len(scores[0].numerators)
    # As one complex number, a sentence's two counts are fetched and summed at once.
    counts = [score.numerators + 1j * score.denominators for score in scores]
    sums = np.empty((len(scores), resamples), np.complex128)
    for rounds in _some_rounds(resamples, size):
        drawn = generator.integers(size, size=(rounds.stop - rounds.start, size))
        sums[:, rounds] = [own.take(drawn).sum(axis=1) for own in counts]
    return _divide(sums.real, sums.imag)


def _moved_by_swaps(gaps: Floats, seed: int, resamples: int) -> Floats:
    """[row, resample] the sum of `gaps` [row, sentence] over a random half of the sentences."""
    generator, size = np.random.default_rng(seed), gaps.shape[1]
    kept, rows = np.zeros((len(gaps), resamples)), np.flatnonzero(gaps.any(axis=1))
    for rounds in _some_rounds(resamples, size):
        is_kept = generator.random((rounds.stop - rounds.start, size))
        np.rint(is_kept, out=is_kept)
        kept[rows, rounds] = np.einsum("gs,rs->gr", gaps[rows], is_kept)
    return np.asarray(gaps.sum(axis=1, keepdims=True) - kept)


def _some_rounds(resamples: int, sentences: int) -> Iterator[slice]:
    step = max(1, _DRAWS_AT_ONCE // sentences)
    return (slice(done, min(done + step, resamples)) for done in range(0, resamples, step))


def _percentiles(values: Floats) -> tuple[float, float]:
    low, high = np.quantile(values, [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2])
    return float(low), float(high)


def _divide(numerator: Floats | np.floating, denominator: Floats | np.floating) -> Floats:
    return np.asarray(numerator / np.where(denominator == 0, 1.0, denominator))
