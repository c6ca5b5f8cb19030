import numpy as np
import pytest

from regind.evaluation.restart_tests import Estimate, as_runs, estimate, shares_of
from regind.evaluation.significance import Ratio, compare


@pytest.mark.parametrize(("freedom", "reach"), [(1, 12.706), (5, 2.571), (30, 2.042), (1e4, 1.96)])
def test_students_distribution_has_its_tabled_values(freedom, reach):
    assert Estimate(0, 1, freedom).interval == pytest.approx((-reach, reach), abs=2e-3)
    assert Estimate(-reach, 1, freedom).p == pytest.approx(0.05, abs=1e-4)


def simulated_runs(generator, sizes, ease, restart_spread, lead=0.0):
    """Six restarts, each of which finds a bracket with a chance of its own."""
    of_system = generator.normal(0, 0.08, len(sizes))  # Some sentences suit one system better.
    of_restarts = generator.normal(lead, restart_spread, (6, 1))
    found = generator.binomial(sizes, (ease + of_system + of_restarts).clip(0, 1))
    return [Ratio(row * 1.0, sizes * 1.0) for row in found]


def simulated_pairs(count, restart_spread, lead=0.0):
    generator = np.random.default_rng(0)
    for _ in range(count):
        sizes, ease = generator.integers(1, 10, 150), generator.uniform(0.3, 0.7, 150)
        yield [simulated_runs(generator, sizes, ease, restart_spread, own) for own in (0, lead)]


@pytest.mark.parametrize("restart_spread", [0, 0.02, 0.07])
def test_equal_systems_are_called_different_about_one_time_in_twenty(restart_spread):
    leads = [estimate(shares_of(b) - shares_of(a)) for a, b in simulated_pairs(800, restart_spread)]
    rejected = [lead.p < 0.05 for lead in leads]
    assert 0.03 < np.mean(rejected) < 0.075
    assert rejected[:100] == [
        low > 0 or high < 0 for low, high in (e.interval for e in leads[:100])
    ]


def test_a_test_over_sentences_alone_is_fooled_by_the_same_restarts():
    pairs = ([Ratio(*np.mean(runs, axis=0)) for runs in pair] for pair in simulated_pairs(60, 0.07))
    assert np.mean([compare(a, b, resamples=200).p < 0.05 for a, b in pairs]) > 0.3


def test_a_real_lead_is_found_and_covered():
    leads = [estimate(shares_of(b) - shares_of(a)) for a, b in simulated_pairs(100, 0.02, 0.08)]
    assert np.mean([lead.p < 0.05 for lead in leads]) > 0.85
    assert np.mean([lead.interval[0] < 0.08 < lead.interval[1] for lead in leads]) > 0.88


def test_stand_in_runs_have_the_systems_score_and_the_bootstraps_spread():
    resampled = np.random.default_rng(0).normal(0.6, 0.03, (20, 1)).repeat(50, axis=1)
    found = estimate(as_runs(np.full(50, 0.5), resampled))
    assert (found.mean, found.error) == pytest.approx((0.5, resampled[:, 0].std(ddof=1)))
