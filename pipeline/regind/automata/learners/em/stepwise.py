"""Stepwise EM (Liang and Klein 2009): the model is estimated again after each batch of strings."""

import numpy as np

from regind.automata.learners.em.dense import DenseModel, Shape, first_priors
from regind.automata.learners.em.forward_backward import CUTOFF, expected_counts
from regind.automata.learners.em.strings import Strings, picked
from regind.numeric.arrays import Floats

_SYMBOLS_IN_A_BATCH = 3000
_CELLS_FOR_A_SYMBOL = 100  # A large model gets larger batches, or estimating would take the time.
_MOST_EPOCHS = 30
_DECAY = 0.6  # The share of step k is k to the minus this,
_LEAST_SHARE = 0.05  # but no less than this,
_SETTLING = 0.3  # until this last part of the steps, in which it falls to one batch's own share.
_NEGLIGIBLE = np.float32(1e-20)  # Counts stay above it, since the tiniest floats are slow.


def stepwise_em(
    shape: Shape, counts: Floats, strings: Strings, steps: int, random: np.random.Generator
) -> DenseModel:
    """From first counts [symbol, source, target], on strings in random order."""
    priors, running = first_priors(shape, strings), shape.padded(counts)
    batch_size = max(_SYMBOLS_IN_A_BATCH, shape.cells // _CELLS_FOR_A_SYMBOL)
    batch_count = np.clip(len(strings.symbols) // batch_size, 1, len(strings.weights))
    batches = np.array_split(np.arange(len(strings.weights)), batch_count)
    order = np.concatenate([random.permutation(batch_count) for _ in range(_MOST_EPOCHS)])[:steps]
    floor = shape.padded(np.full((1, 1, 1), _NEGLIGIBLE))
    for step, number in enumerate(order):
        arcs = DenseModel.from_arc_counts(shape, running, priors).arcs()
        expected = expected_counts(arcs, picked(strings, batches[number]), CUTOFF)
        settling = min(1, (len(order) - step) / (_SETTLING * len(order)))
        share = max(max((step + 2) ** -_DECAY, _LEAST_SHARE) * settling, 1 / batch_count)
        expected *= np.float32(share * batch_count)
        running *= np.float32(1 - share)
        running += expected
        running += floor
    return DenseModel.from_arc_counts(shape, running, priors)
