"""Mixtures of automata: their weights, and the one automaton that holds them side by side."""

from collections.abc import Sequence

import numpy as np

from regind.automata.automaton import Automaton
from regind.numeric.arrays import Floats

_ITERATIONS = 200
_PRIOR = 2.0  # Strings for each part, so that parts that do equally well get equal weights.
_MOST_PARTS = 3
_LEAST_WEIGHT = 0.05


def chosen_weights(bits: Floats, counts: Floats, needed: int) -> dict[int, float]:
    """The few parts that are worth mixing, with their weights.

    bits[part, string] are the log2 probabilities of held-out strings. Part `needed` is always kept.
    """
    weights = mixture_weights(bits, counts)
    others = [part for part in np.argsort(-weights, kind="stable").tolist() if part != needed]
    others = [part for part in others if weights[part] >= _LEAST_WEIGHT]
    kept = [needed, *others[: _MOST_PARTS - 1]]
    return dict(zip(kept, mixture_weights(bits[kept], counts).tolist(), strict=True))


def mixture_weights(bits: Floats, counts: Floats) -> Floats:
    """By EM. Each string must be possible under some part."""
    relative = np.exp2(bits - bits.max(axis=0))
    weights = np.full(len(bits), 1 / len(bits))
    for _ in range(_ITERATIONS):
        joint = weights[:, None] * relative
        explained = (joint * (counts / joint.sum(axis=0))).sum(axis=1) + _PRIOR
        weights = explained / explained.sum()
    return weights


def mixed(parts: Sequence[Automaton], weights: Sequence[float]) -> Automaton:
    """Each part's start probabilities are scaled by its weight."""
    arcs, stops, starts, first = [], dict[int, float](), dict[int, float](), 0
    for part, weight in zip(parts, weights, strict=True):
        arcs += [(first + q, symbol, first + r, p) for q, symbol, r, p in part.arcs()]
        stops |= {first + state: stop for state, stop in part.stops.items()}
        starts |= {first + state: weight * start for state, start in part.starts.items()}
        first += part.state_count
    return Automaton.from_arcs(arcs, stops, starts)
