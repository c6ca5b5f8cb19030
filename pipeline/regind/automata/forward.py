"""The forward algorithm: a string's probability as the sum over its paths.

    forward[0][q]     = start(q)
    forward[t + 1][r] = Σ over q:  forward[t][q] · p(symbol t, r | q)
    probability       = Σ over q:  forward[length][q] · stop(q)

Each vector is scaled to sum to 1, and the logarithms of the scales are added up.
"""

import math

import numpy as np

from regind.automata.smoothing import Unsmoothed
from regind.automata.transitions import Transitions, transitions_of
from regind.numeric.arrays import Flags, Floats, Ints, runs
from regind.numeric.compiled import inlined, kernel
from regind.numeric.symbols import Encoded

_NEARLY_LOST = 1e-290  # A path that is so much lighter than the others is about to underflow.


def steps_over_paths(model: Unsmoothed, strings: Encoded) -> Floats:
    """The log2 probability of each symbol and stop, given what came before it in its string.

    After an impossible one the rest are NaN.
    """
    used, symbols = np.unique(strings.symbols, return_inverse=True)
    transitions, strings = transitions_of(model, used), strings._replace(symbols=symbols)
    start, stop = model.automaton.start_probabilities, model.stop_probabilities
    bounds = strings.offsets + np.arange(len(strings.offsets))  # With a stop for each string.
    steps, is_lost = np.full(bounds[-1], np.nan), np.zeros(len(bounds) - 1, np.bool_)
    _forward(transitions, start, stop, strings, np.empty((2, len(start))), steps, is_lost)
    for number in np.flatnonzero(is_lost):
        string = symbols[strings.offsets[number] : strings.offsets[number + 1]]
        steps[bounds[number] : bounds[number + 1]] = _in_logarithms(
            transitions, start, stop, string
        )
    return steps


@kernel
def _forward(
    transitions: Transitions,
    start: Floats,
    stop: Floats,
    strings: Encoded,
    vectors: Floats,
    steps: Floats,
    is_lost: Flags,
) -> None:
    """A string for which one scale is not enough is marked as lost."""
    forward, following = vectors[0], vectors[1]
    for number in range(len(is_lost)):
        for state in range(len(start)):
            forward[state] = start[state]
        bits, end = 0.0, strings.offsets[number + 1]
        for position in range(strings.offsets[number], end):
            bits = _advance(transitions, strings.symbols[position], forward, following)
            steps[position + number] = bits
            if not bits > -np.inf:
                break
        is_lost[number] = np.isnan(bits)
        if bits > -np.inf:
            stopping = 0.0
            for state in range(len(stop)):
                stopping += forward[state] * stop[state]
            steps[end + number] = math.log2(stopping)


@inlined
def _advance(transitions: Transitions, symbol: int, forward: Floats, following: Floats) -> float:
    """Move `forward` over one symbol, and give the log2 of its scale."""
    cells, scale, lightest = transitions.first_arc[symbol * len(forward) :], 0.0, 1.0
    for state in range(len(forward)):
        following[state] = 0
    for state in range(len(forward)):
        for arc in range(cells[state], cells[state + 1] if forward[state] else 0):
            weight = forward[state] * transitions.probability[arc]
            following[transitions.target[arc]] += weight
            scale, lightest = scale + weight, min(lightest, weight)
    for state in range(len(forward)):
        forward[state] = following[state] / scale if scale else 0.0
    return math.log2(scale) if lightest > _NEARLY_LOST else np.nan


def _in_logarithms(transitions: Transitions, start: Floats, stop: Floats, string: Ints) -> Floats:
    """The slow way, with a scale for each state. A light path may be the only one that goes on."""
    with np.errstate(divide="ignore"):
        forward, stop_bits, arc_bits = map(np.log2, (start, stop, transitions.probability))
    prefixes = [0.0]  # The log2 probability of each.
    for symbol in string.tolist():
        states = np.flatnonzero(forward > -np.inf)
        cells = symbol * len(start) + states
        counts = transitions.first_arc[cells + 1] - transitions.first_arc[cells]
        arcs = runs(transitions.first_arc[cells], counts)
        arriving = np.repeat(forward[states], counts) + arc_bits[arcs]
        forward = np.full(len(start), -np.inf)
        np.logaddexp2.at(forward, transitions.target[arcs], arriving)
        prefixes.append(np.logaddexp2.reduce(forward))
    with np.errstate(invalid="ignore"):
        return np.diff([*prefixes, np.logaddexp2.reduce(forward + stop_bits)])
