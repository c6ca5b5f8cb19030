"""From a dense model to an ordinary automaton, without its negligible arcs."""

from collections.abc import Sequence

import numpy as np

from regind.automata.automaton import Automaton
from regind.automata.learners.em.dense import DenseModel
from regind.automata.learners.em.strings import START, STOP
from regind.numeric.arrays import Floats, Ints

_LEAST_COUNT = 0.25
_DIGITS = 5


def pruned(model: DenseModel, alphabet: Sequence[str]) -> Automaton:
    """An arc that the whole sample is hardly expected to take gives its weight to its siblings.

    Each state keeps an arc for each symbol, so every string over the alphabet stays possible.
    """
    states = model.shape.states
    arcs, counts = model.arcs()[:, :states, :states], model.arc_counts()
    is_kept = counts >= _LEAST_COUNT
    # Where a state has never emitted a symbol, the symbol leads to its usual target.
    usual = counts.sum(axis=1, keepdims=True)
    preference = counts + _LEAST_COUNT * usual / (usual.sum(axis=2, keepdims=True) + 1)
    np.put_along_axis(is_kept, preference.argmax(axis=2, keepdims=True), True, axis=2)
    is_kept[START, 1:] = False
    symbols, sources, targets = np.nonzero(is_kept)
    kept = arcs[is_kept].astype(np.float64)
    rows = symbols * states + sources
    kept *= arcs.sum(axis=2)[symbols, sources] / np.bincount(rows, kept)[rows]

    stop, start = len(arcs) + STOP, len(arcs) + START
    columns = sources, symbols, targets, _short(kept, np.where(symbols == start, states, sources))
    listed = list(zip(*(each.tolist() for each in columns), strict=True))
    return Automaton.from_arcs(
        [(source, alphabet[a], target, p) for source, a, target, p in listed if a < stop],
        stops={source: p for source, a, _, p in listed if a == stop},
        start={target: p for _, a, target, p in listed if a == start},
    )


def _short(probabilities: Floats, groups: Ints) -> Floats:
    """Rounded to a few digits, which halves a file. Each group's largest makes up the sum of 1."""
    rounded = np.array([float(f"{each:.{_DIGITS}g}") for each in probabilities.tolist()])
    order = np.lexsort((-rounded, groups))
    largest = order[np.flatnonzero(np.diff(groups[order], prepend=-1))]
    rounded[largest] += 1 - np.bincount(groups, rounded)
    return rounded
