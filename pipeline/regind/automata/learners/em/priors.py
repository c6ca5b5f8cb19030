"""The strength of the Dirichlet priors under which the counts are likeliest, by Minka's method."""

import numpy as np

from regind.automata.learners.em.dense import DenseModel, Priors
from regind.automata.learners.em.strings import START, STOP
from regind.numeric.arrays import Floats

_ITERATIONS = 3
_WEAKEST, _STRONGEST = 0.05, 50.0  # The sum of a prior over all outcomes.


def fitted_priors(model: DenseModel) -> Priors:
    """Each prior keeps its proportions, and only its sum changes."""
    states, priors = model.shape.states, model.priors
    emissions = model.emissions[:START, :states].T
    moves = np.delete(model.moves[:, :states, :states], STOP, axis=0).reshape(-1, states)
    emission_prior = _fitted(priors.emissions.astype(np.float64), emissions)
    move_prior = _fitted(np.full(states, priors.move), moves)
    return Priors(emission_prior.astype(np.float32), float(move_prior[0]))


def _fitted(prior: Floats, counts: Floats) -> Floats:
    """A few steps towards the fixed point, for counts [row, outcome]."""
    rows, outcomes = np.divmod(np.flatnonzero(counts > 0), len(prior))
    seen = counts[rows, outcomes].astype(np.float64)
    totals = np.bincount(rows, seen)
    for _ in range(_ITERATIONS):
        strength, own = prior.sum(), prior[outcomes]
        asked = (own * (_digamma(seen + own) - _digamma(own))).sum()
        offered = (_digamma(totals + strength) - _digamma(strength)).sum()
        prior = prior * np.clip(asked / offered, _WEAKEST, _STRONGEST) / strength
    return prior


def _digamma(x: Floats) -> Floats:
    """To about four digits: two steps of its recurrence, and then its asymptotic series."""
    return np.asarray(np.log(x + 1.5 + 1 / (24 * (x + 1.5))) - 1 / x - 1 / (x + 1))
