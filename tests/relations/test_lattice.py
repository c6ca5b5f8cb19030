from itertools import pairwise, product

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from regind.relations.lattice import NO_RELATION, DenseAutomaton, Lattice, best_row


def score_of(lattice, row):
    nodes = [node for node, relation in enumerate(row, 1) if relation != NO_RELATION]
    total = sum(lattice.links[pair] for pair in pairwise([0, *nodes, len(row) + 1]))
    total += sum(lattice.emissions[node - 1, row[node - 1]] for node in nodes)
    for machine, symbols in ((lattice.over_tags, lattice.tags), (lattice.over_relations, row)):
        state = 0
        for node in nodes:
            total += machine.weight[state, symbols[node - 1]]
            state = machine.target[state, symbols[node - 1]]
        total += machine.stop[state]
    return total


@given(st.integers(0, 4), st.integers(0, 10_000))
def test_the_best_row_equals_enumeration_with_scores_of_either_sign(size, seed):
    """The best system scores odds, which may be above 1."""
    draw = np.random.default_rng(seed).integers
    machines = [
        DenseAutomaton(draw(-9, 9, (states, 3)), draw(0, states, (states, 3)), draw(-9, 9, states))
        for states in (2, 3)
    ]
    lattice = Lattice(
        draw(-9, 9, (size + 2,) * 2), draw(0, 3, size), draw(-9, 9, (size, 3)), *machines
    )
    best, row = best_row(lattice)
    rows = product([NO_RELATION, 0, 1, 2], repeat=size)
    assert best == score_of(lattice, row) == max(score_of(lattice, each) for each in rows)
