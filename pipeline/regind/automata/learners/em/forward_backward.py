"""The forward and backward passes over dense automata (Baum and Welch), in float32.

    forward[t + 1][r] = Σ over q:  forward[t][q] · arcs[symbol t, q, r]
    backward[t][q]    = Σ over r:  arcs[symbol t, q, r] · backward[t + 1][r]
    counts[symbol t, q, r] += forward[t][q] · arcs[symbol t, q, r] · backward[t + 1][r] / p(string)

The vectors are rescaled at each step. Most states are soon improbable at any one position, so the
sums leave out those whose share is below `cutoff`. With a cutoff of 0 they are exact.
"""

from typing import NamedTuple

import numpy as np

from regind.automata.learners.em.strings import Strings
from regind.numeric.arrays import Floats, Ints, aligned
from regind.numeric.compiled import kernel
from regind.numeric.simd import (
    add_outer_rows,
    clear,
    list_above,
    place_at_sum,
    set_product,
    set_scaled,
    set_vector_rows,
    total,
)

CUTOFF = 1e-3  # What training uses. A tenth of it takes half as long again, and learns no better.

_NEAR_UNDERFLOW = 1e-200


class Trellis(NamedTuple):
    """Working space for one string at a time."""

    forward: Floats  # [position, state]
    backward: Floats  # [position % 2, state]
    posterior: Floats  # [state]
    active: Ints  # The states that are not left out.


def new_trellis(strings: Strings, width: int) -> Trellis:
    positions = int(np.diff(strings.offsets).max(initial=0)) + 1
    vectors = aligned(positions, width), aligned(2, width), aligned(width)
    return Trellis(*vectors, np.empty(width, np.int64))


def log2_probabilities(arcs: Floats, strings: Strings) -> Floats:
    bits = np.empty(len(strings.weights))
    _score(arcs, strings, new_trellis(strings, arcs.shape[1]), bits)
    return bits


def expected_counts(arcs: Floats, strings: Strings, cutoff: float = 0.0) -> Floats:
    """[symbol, source, target] how often the strings are expected to take each arc."""
    counts = aligned(*arcs.shape)
    counts.fill(0)
    _count(arcs, _reversed(arcs), strings, cutoff, new_trellis(strings, arcs.shape[1]), counts)
    counts *= arcs
    return counts


def forward_and_backward(arcs: Floats, strings: Strings) -> tuple[Floats, Floats]:
    """[position, state] before each symbol but the start. Their product is the posterior."""
    forward, backward = np.zeros((2, len(strings.symbols), arcs.shape[1]), np.float32)
    trellis = new_trellis(strings, arcs.shape[1])
    _keep_vectors(arcs, _reversed(arcs), strings, trellis, forward, backward)
    return forward, backward


def draw_paths(
    arcs: Floats, strings: Strings, random: np.random.Generator, cutoff: float = 0.0
) -> Ints:
    """A path for each string, from its posterior: the state before each symbol, and a last 0."""
    states = np.zeros(len(strings.symbols) + 1, np.int32)
    uniform, trellis = random.random(len(strings.symbols)), new_trellis(strings, arcs.shape[1])
    _draw(arcs, _reversed(arcs), strings, cutoff, trellis, uniform, states)
    return states


def _reversed(arcs: Floats) -> Floats:
    """[symbol, target, source]"""
    reversed_arcs = aligned(*arcs.shape)
    reversed_arcs[:] = arcs.transpose(0, 2, 1)
    return reversed_arcs


@kernel
def _forward(arcs: Floats, string: Ints, cutoff: float, trellis: Trellis) -> float:
    """Fill in the forward vectors, and give the log2 of the string's probability."""
    forward, active = trellis.forward, trellis.active
    clear(forward[0])
    forward[0, 0] = 1
    scale, probability, bits = 1.0, 1.0, 0.0
    for position in range(len(string)):
        before, after = forward[np.uint64(position)], forward[np.uint64(position + 1)]
        states = active[: list_above(active, before, cutoff * scale)]
        set_vector_rows(after, before, arcs[np.uint64(string[position])], states, 1 / scale)
        scale = total(after)
        probability *= scale
        if probability < _NEAR_UNDERFLOW:
            bits, probability = bits + np.log2(probability), 1.0
    return float(bits + np.log2(probability))


@kernel
def _score(arcs: Floats, strings: Strings, trellis: Trellis, bits: Floats) -> None:
    for number in range(len(bits)):
        bits[number] = _forward(
            arcs,
            strings.symbols[strings.offsets[number] : strings.offsets[number + 1]],
            0.0,
            trellis,
        )


@kernel
def _count(
    arcs: Floats,
    reversed_arcs: Floats,
    strings: Strings,
    cutoff: float,
    trellis: Trellis,
    counts: Floats,
) -> None:
    """The counts still lack their factor `arcs`, which is the same at every position."""
    active, posterior = trellis.active, trellis.posterior
    for number in range(len(strings.weights)):
        string = strings.symbols[strings.offsets[number] : strings.offsets[number + 1]]
        weight = strings.weights[number]
        _forward(arcs, string, cutoff, trellis)
        after, before = trellis.backward[0], trellis.backward[1]
        clear(after)
        after[0], active[0] = 1, 0
        states, scale = active[:1], 1.0
        for position in range(len(string) - 1, -1, -1):
            symbol, forward = np.uint64(string[position]), trellis.forward[np.uint64(position)]
            set_vector_rows(before, after, reversed_arcs[symbol], states, scale)
            set_product(posterior, forward, before)
            paths = total(posterior)
            states = active[: list_above(active, posterior, cutoff * paths)]
            add_outer_rows(counts[symbol], forward, after, states, weight * scale / paths)
            after, before, scale = before, after, total(forward) / paths


@kernel
def _draw(
    arcs: Floats,
    reversed_arcs: Floats,
    strings: Strings,
    cutoff: float,
    trellis: Trellis,
    uniform: Floats,
    states: Ints,
) -> None:
    """From the end of each string backwards, given the state that comes next."""
    weights = trellis.posterior
    for number in range(len(strings.weights)):
        first, end = strings.offsets[number], strings.offsets[number + 1]
        _forward(arcs, strings.symbols[first:end], cutoff, trellis)
        for position in range(end - 1, first, -1):
            into_next = reversed_arcs[strings.symbols[position], states[position + 1]]
            set_product(weights, trellis.forward[position - first], into_next)
            drawn = place_at_sum(weights, uniform[position] * total(weights))
            states[position] = drawn if weights[drawn] > 0 else 0  # Rounding may overshoot.


@kernel
def _keep_vectors(
    arcs: Floats,
    reversed_arcs: Floats,
    strings: Strings,
    trellis: Trellis,
    forward: Floats,
    backward: Floats,
) -> None:
    active, posterior = trellis.active, trellis.posterior
    for number in range(len(strings.weights)):
        first, end = strings.offsets[number], strings.offsets[number + 1]
        _forward(arcs, strings.symbols[first:end], 0.0, trellis)
        after = trellis.forward[0]  # State 0, in which a path also ends.
        for position in range(end - 1, first, -1):
            unscaled, before = trellis.forward[position - first], backward[position]
            set_scaled(forward[position], unscaled, 1 / total(unscaled))
            states = active[: list_above(active, after, 0.0)]
            set_vector_rows(before, after, reversed_arcs[strings.symbols[position]], states, 1.0)
            set_product(posterior, forward[position], before)
            set_scaled(before, before, 1 / total(posterior))
            after = before
