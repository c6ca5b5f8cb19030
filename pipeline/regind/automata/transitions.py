"""An automaton's arcs as a table, in which those of a symbol and a state are found at once."""

from typing import NamedTuple

import numpy as np

from regind.automata.automaton import NO_ARC
from regind.automata.smoothing import Unsmoothed
from regind.numeric.arrays import Floats, Ints, offsets_of


class Transitions(NamedTuple):
    """A sparse matrix from state to state for each symbol. A cell is a symbol and a source.

    The cell `symbol * state_count + source` has the arcs from `first_arc[cell]` up to the next's.
    """

    first_arc: Ints
    target: Ints  # [arc]
    probability: Floats  # [arc]


def transitions_of(model: Unsmoothed, symbols: Ints) -> Transitions:
    """For these distinct symbols, in order. They may end with the unknown one."""
    automaton = model.automaton
    places, states = np.indices((len(symbols), automaton.state_count)).reshape(2, -1)
    added, following = model.without_arc(states, symbols[places])
    added[automaton.find_arcs(states, symbols[places]) != NO_ARC] = 0
    own = np.flatnonzero(np.isin(automaton.symbols, symbols))
    own_places = np.searchsorted(symbols, automaton.symbols[own])
    cells = np.append(
        own_places * automaton.state_count + automaton.sources[own], np.arange(len(added))
    )
    targets = np.append(automaton.targets[own], following)
    probabilities = np.append(model.arc_probabilities[own], added)
    kept = np.flatnonzero(probabilities)
    kept = kept[np.argsort(cells[kept], kind="stable")]
    first_arc = offsets_of(np.bincount(cells[kept], minlength=len(states)))
    return Transitions(first_arc, targets[kept], probabilities[kept])
