"""From a dense model to an ordinary automaton, without its negligible arcs."""

from collections.abc import Sequence

import numpy as np

from regind.automata.automaton import Automaton
from regind.automata.learners.em.dense import DenseModel
from regind.automata.learners.em.strings import START, STOP
from regind.numeric.arrays import Flags, Floats, Ints

_LEAST_COUNT = 0.25
_LEAST_EMISSIONS = 0.1
_DIGITS = 5


def pruned(model: DenseModel, alphabet: Sequence[str], complete: bool = True) -> Automaton:
    """An arc that the whole sample is hardly expected to take gives its weight to its siblings.

    If `complete`, each state keeps an arc for each symbol, so every string stays possible.
    """
    states = model.shape.states
    arcs, is_kept = model.arcs()[:, :states, :states], _worth_keeping(model, complete)
    symbols, sources, targets = np.nonzero(is_kept)
    kept, rows = arcs[is_kept].astype(np.float64), symbols * states + sources
    kept *= arcs.sum(axis=2)[symbols, sources] / np.bincount(rows, kept)[rows]

    stop, start = len(arcs) + STOP, len(arcs) + START
    columns = sources, symbols, targets, _short(kept, np.where(symbols == start, states, sources))
    listed = list(zip(*(each.tolist() for each in columns), strict=True))
    return Automaton.from_arcs(
        [(source, alphabet[a], target, p) for source, a, target, p in listed if a < stop],
        stops={source: p for source, a, _, p in listed if a == stop},
        start={target: p for _, a, target, p in listed if a == start},
    )


def _worth_keeping(model: DenseModel, complete: bool) -> Flags:
    """[symbol, source, target]"""
    counts = model.arc_counts()
    is_wanted = (counts.sum(axis=2) >= _LEAST_EMISSIONS) | complete  # [symbol, source]
    is_wanted[STOP], is_wanted[START, 0], is_wanted[START, 1:] = True, True, False
    # Where a state has never emitted a symbol, the symbol leads to its usual target.
    usual = counts.sum(axis=1, keepdims=True)
    preference = counts + _LEAST_COUNT * usual / (usual.sum(axis=2, keepdims=True) + 1)
    is_kept = counts >= _LEAST_COUNT
    np.put_along_axis(is_kept, preference.argmax(axis=2, keepdims=True), True, axis=2)
    return np.asarray(is_kept & is_wanted[:, :, None])


def _short(weights: Floats, groups: Ints) -> Floats:
    """Probabilities of a few digits, which halves a file. Each group's largest makes up its 1."""
    probabilities = weights / np.bincount(groups, weights)[groups]
    rounded = np.array([float(f"{each:.{_DIGITS}g}") for each in probabilities.tolist()])
    order = np.lexsort((-rounded, groups))
    largest = order[np.flatnonzero(np.diff(groups[order], prepend=-1))]
    rounded[largest] += 1 - np.bincount(groups, rounded)
    return rounded
