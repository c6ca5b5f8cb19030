"""AALpy's ALERGIA as a learner for regind. It needs `pip install aalpy`."""

from aalpy.learning_algs import run_Alergia

import regind

START, STOP = "<s>", "</s>"  # A Markov chain cannot stop, so each trace gets an end symbol.


def aalpy_alergia(sample, dev, alpha=0.05):
    traces = [[START, *string, STOP] for string in sample.elements()]
    chain = run_Alergia(traces, automaton_type="mc", eps=alpha)
    # Its states carry the symbols, and its edges the probabilities.
    edges = [(state, to, p) for state in chain.states for to, p in state.transitions]
    arcs = [(state, to.output, to, p) for state, to, p in edges if to.output != STOP]
    stops = {state: p for state, to, p in edges if to.output == STOP}
    return regind.Automaton.from_arcs(arcs, stops, start=chain.initial_state)
