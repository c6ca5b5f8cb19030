"""Collapsed Gibbs sampling of the hidden states, as in Shibata and Yoshinaka (2012).

The probabilities are integrated out. Each position's state is drawn again, given all the others:

    p(state) ∝ p(move from the source to it) · p(it emits the symbol) · p(move on to the target)

Each factor is a count with its prior, without this position's own, over the total of such counts.
The two moves are taken as independent, though they share a count where the state follows itself.
The mean of the counts over many sweeps overfits much less than EM's counts do.
"""

from typing import NamedTuple

import numpy as np

from regind.automata.learners.em.dense import DenseModel, Priors, Shape
from regind.automata.learners.em.forward_backward import CUTOFF, draw_paths
from regind.automata.learners.em.priors import fitted_priors
from regind.automata.learners.em.strings import START, STOP, Strings, symbol_weights
from regind.numeric.arrays import Floats, Ints, aligned
from regind.numeric.compiled import inlined, kernel
from regind.numeric.simd import place_at_sum, set_smoothed_product
from regind.numeric.simd import unsigned as _at

_SWEEPS_IN_A_ROUND = 5  # The counts after each round go into the mean.
_ROUNDS_BETWEEN_FITS = 4
_BURN_IN = 0.25
_MULTIPLIER, _INCREMENT = 6364136223846793005, 1442695040888963407  # Knuth's generator.


class Chain(NamedTuple):
    """The paths, their counts, and what the sampler derives from those."""

    states: Ints  # [position] the state before each symbol.
    kinds: Ints  # [symbol]
    emissions: Floats  # [symbol, state]
    moves: Floats  # [kind, source, target]
    reversed_moves: Floats  # [kind, target, source]
    totals: Floats  # [kind, state] of the moves with their priors; a last row for the emissions.
    inverse_totals: Floats
    weights: Floats  # [state] working space.


def gibbs_sampling(
    model: DenseModel, strings: Strings, sweeps: int, random: np.random.Generator
) -> DenseModel:
    """The mean counts of a chain that starts from the model. The priors are fitted on the way."""
    shape, priors = model.shape, model.priors
    states = draw_paths(model.arcs(), strings, random, CUTOFF)
    rounds = max(1, sweeps // _SWEEPS_IN_A_ROUND)
    burn_in = int(_BURN_IN * rounds)
    emissions, moves = np.zeros_like(model.emissions), np.zeros_like(model.moves)
    for number in range(rounds):
        if number % _ROUNDS_BETWEEN_FITS == 0:  # Counting afresh also undoes rounding errors.
            counted = _counted(shape, strings, states, priors)
            priors = fitted_priors(counted)
            chain = _chain(counted._replace(priors=priors), states)
        _sweep(chain, strings, priors, _SWEEPS_IN_A_ROUND, int(random.integers(2**62)))
        if number >= burn_in:
            emissions += np.maximum(chain.emissions, 0) / (rounds - burn_in)
            moves += np.maximum(chain.moves, 0) / (rounds - burn_in)
    return DenseModel(shape, emissions, moves, priors)


def _counted(shape: Shape, strings: Strings, states: Ints, priors: Priors) -> DenseModel:
    width, weights, symbols = shape.width, symbol_weights(strings), strings.symbols.astype(np.int64)
    emissions, moves = aligned(len(shape.kinds), width), aligned(shape.kinds[-1] + 1, width, width)
    emitted = symbols * width + states[:-1]
    moved = (shape.kinds[symbols] * width + states[:-1]) * width + states[1:]
    for counts, cells in ((emissions, emitted), (moves, moved)):
        counts[:] = np.bincount(cells, weights, counts.size).reshape(counts.shape)
    return DenseModel(shape, emissions, moves, priors)


def _chain(model: DenseModel, states: Ints) -> Chain:
    shape, emissions, moves, priors = model
    reversed_moves = aligned(*moves.shape)
    reversed_moves[:] = moves.transpose(0, 2, 1)
    targets = np.full((len(moves), 1), shape.states)
    targets[STOP] = 1
    emitted = emissions[:START].sum(axis=0) + priors.emissions.sum()
    emitted[shape.states :] = np.inf  # So an unused state is never drawn.
    totals = np.vstack([moves.sum(axis=2) + priors.move * targets, emitted]).astype(np.float32)
    space = aligned(shape.width)
    return Chain(states, shape.kinds, emissions, moves, reversed_moves, totals, 1 / totals, space)


class _Place(NamedTuple):
    """What lies around a position. The numbers are unsigned, which makes indexing quicker."""

    source: int
    kind_before: int
    symbol: int
    kind: int
    target: int


@kernel
def _sweep(chain: Chain, strings: Strings, priors: Priors, sweeps: int, seed: int) -> None:
    for _ in range(sweeps):
        for number in range(len(strings.weights)):
            weight = np.float32(strings.weights[number])
            for position in range(strings.offsets[number] + 1, strings.offsets[number + 1]):
                seed = seed * _MULTIPLIER + _INCREMENT
                uniform = np.float32((seed >> 40) & 0xFFFFFF) * np.float32(2.0**-24)
                place, old = _place(chain, strings, position), _at(chain.states[_at(position)])
                new = _draw_state(chain, priors, place, old, weight, uniform)
                if new != old:
                    chain.states[_at(position)] = new
                    _count(chain, priors, place, old, -weight)
                    _count(chain, priors, place, new, weight)


@inlined
def _place(chain: Chain, strings: Strings, position: int) -> _Place:
    before, symbol = _at(strings.symbols[_at(position - 1)]), _at(strings.symbols[_at(position)])
    source, target = chain.states[_at(position - 1)], chain.states[_at(position + 1)]
    kinds = chain.kinds
    return _Place(_at(source), _at(kinds[before]), symbol, _at(kinds[symbol]), _at(target))


@inlined
def _draw_state(
    chain: Chain, priors: Priors, place: _Place, old: int, weight: np.float32, uniform: np.float32
) -> int:
    """The position's own counts are left in place, and only its old state's weight allows for them.

    So nothing is written unless the state changes.
    """
    entering = chain.moves[place.kind_before, place.source]
    emitting = chain.emissions[place.symbol]
    leaving = chain.reversed_moves[place.kind, place.target]
    move, emission = np.float32(priors.move), priors.emissions[place.symbol]
    staying = _less(entering[old] + move, weight, move) * _less(leaving[old] + move, weight, move)
    staying *= _less(emitting[old] + emission, weight, emission)
    staying /= _less(chain.totals[place.kind, old], weight, move) * _less(
        chain.totals[-1, old], weight, emission
    )
    inverses = chain.inverse_totals[place.kind], chain.inverse_totals[-1]
    counts, weights = (entering, leaving, emitting), chain.weights
    changing = (
        set_smoothed_product(weights, counts, (move, move, emission), inverses) - weights[old]
    )
    beyond_staying = uniform * (staying + changing) - staying
    if beyond_staying < 0:
        return old
    weights[old] = 0
    new = _at(place_at_sum(weights, beyond_staying))
    return new if weights[new] > 0 else old


@inlined
def _less(count: np.float32, weight: np.float32, prior: np.float32) -> np.float32:
    """A count with its prior, less a weight. Rounding must not take the prior away."""
    return max(count - weight, prior)


@inlined
def _count(chain: Chain, priors: Priors, place: _Place, state: int, weight: np.float32) -> None:
    chain.moves[place.kind_before, place.source, state] += weight
    chain.reversed_moves[place.kind_before, state, place.source] += weight
    chain.emissions[place.symbol, state] += weight
    chain.moves[place.kind, state, place.target] += weight
    chain.reversed_moves[place.kind, place.target, state] += weight
    moved = _less(chain.totals[place.kind, state], -weight, np.float32(priors.move))
    emitted = _less(chain.totals[-1, state], -weight, priors.emissions[place.symbol])
    chain.totals[place.kind, state], chain.totals[-1, state] = moved, emitted
    chain.inverse_totals[place.kind, state] = np.float32(1) / moved
    chain.inverse_totals[-1, state] = np.float32(1) / emitted
