"""First counts [symbol, source, target] for EM: at random, or by splitting or merging states.

EM finds a good optimum only with states to spare, but spare states overfit. So a model is split
until it is too large, and then merged until it is too small.
"""

import numpy as np

from regind.automata.learners.em.dense import DenseModel, Shape
from regind.automata.learners.em.forward_backward import forward_and_backward
from regind.automata.learners.em.strings import START, STOP, Strings, picked, symbol_weights
from regind.numeric.arrays import Floats, Ints

_FRESH_SHARE = 0.1  # Of a split model's counts, so that an arc that had died can come back.
_SYMBOLS_TO_JUDGE_BY = 20_000
_POSITIONS_FOR_A_STATE = 500
_LEAST_POSTERIOR = 0.01
_LEAST_RATIO = 1e-9


def random_counts(shape: Shape, strings: Strings, random: np.random.Generator) -> Floats:
    """Each symbol's count, spread very unevenly over its arcs."""
    uses = np.bincount(strings.symbols, symbol_weights(strings), shape.alphabet_size + 2)
    size = len(uses), shape.states, shape.states
    noise = random.standard_exponential(size, np.float32) ** 2
    noise *= random.standard_exponential((*size[:2], 1), np.float32)
    noise[STOP, :, 1:] = noise[START, 1:] = 0
    noise *= (uses / noise.sum(axis=(1, 2)))[:, None, None]
    return noise


def split_counts(
    model: DenseModel, shape: Shape, strings: Strings, random: np.random.Generator
) -> Floats:
    """The new states are noisy copies of the old, and more often of the busy ones."""
    chances = np.sqrt(model.visits.astype(np.float64))
    copied = random.choice(len(chances), shape.states - len(chances), p=chances / chances.sum())
    parents = np.append(np.arange(len(chances)), copied)
    shares = (1 / np.bincount(parents)[parents]).astype(np.float32)
    counts = model.arc_counts()[:, parents][:, :, parents] * shares[:, None] * shares
    counts *= random.standard_exponential(counts.shape, np.float32)
    counts[STOP, :, 0], counts[START, 0] = counts[STOP].sum(axis=1), counts[START].sum(axis=0)
    counts[STOP, :, 1:] = counts[START, 1:] = 0
    return (1 - _FRESH_SHARE) * counts + _FRESH_SHARE * random_counts(shape, strings, random)


def merged_counts(model: DenseModel, shape: Shape, strings: Strings) -> Floats:
    """Merge the pairs of states that lose least. At least half of the states must remain."""
    groups = _pair_up(merging_losses(model, strings), model.shape.states - shape.states)
    order = np.argsort(groups, kind="stable")
    firsts = np.flatnonzero(np.diff(groups[order], prepend=-1))
    counts = model.arc_counts()
    for axis in (1, 2):
        counts = np.add.reduceat(counts.take(order, axis), firsts, axis)
    return counts


def merging_losses(model: DenseModel, strings: Strings) -> Floats:
    """[state, state] the log likelihood that merging the two would lose, on the first strings.

    As in Petrov and others (2006), it is summed over merging them at one position at a time. There
    the merged state has the sum of their forward values, and the mean of their backward values.
    """
    count = np.searchsorted(strings.offsets[:-1], _SYMBOLS_TO_JUDGE_BY)
    strings, states = picked(strings, np.arange(count)), model.shape.states
    forward, backward = forward_and_backward(model.arcs(), strings)
    weights, visits = symbol_weights(strings).astype(np.float32), model.visits + 1
    positions, likely = np.nonzero(forward * backward > _LEAST_POSTERIOR)
    losses = np.zeros((states, states))
    for state in range(states):
        everywhere = positions[likely == state]
        at = everywhere[:_POSITIONS_FOR_A_STATE]
        ahead, behind = forward[at, :states], backward[at, :states]  # [position, other state]
        posteriors, share = ahead * behind, visits[state] / (visits[state] + visits)
        own = posteriors[:, [state]]
        merged = (ahead[:, [state]] + ahead) * (share * behind[:, [state]] + (1 - share) * behind)
        ratios = np.maximum(1 - own - posteriors, 0) + merged
        is_its_turn = own >= posteriors  # A position counts once, under the likelier of the two.
        lost = -np.log(np.maximum(ratios, _LEAST_RATIO)) * is_its_turn
        losses[state] = (lost * weights[at, None]).sum(axis=0) * len(everywhere) / max(len(at), 1)
    return np.asarray(np.abs(losses + losses.T))


def _pair_up(losses: Floats, pairs: int) -> Ints:
    """For each state the lower of its pair, or itself. The cheapest pairs are taken first."""
    groups, paired = np.arange(len(losses)), set[int]()
    lower, higher = np.triu_indices(len(losses), 1)
    order = np.argsort(losses[lower, higher], kind="stable")
    for first, second in zip(lower[order].tolist(), higher[order].tolist(), strict=True):
        if len(paired) < 2 * pairs and first not in paired and second not in paired:
            paired |= {first, second}
            groups[second] = first
    return groups
