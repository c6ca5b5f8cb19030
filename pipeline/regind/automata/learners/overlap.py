"""The second reading of the "bigram" of Infante-Lopez and de Rijke (2004).

Only this automaton has as many edges as theirs. They give it no weights: those are our inference.
"""

import numpy as np

from regind.automata.automaton import START, Automaton
from regind.automata.learners.ngram import learn_ngram
from regind.automata.sample import Sample
from regind.numeric.arrays import runs
from regind.support.errors import RegindError

MOST_ARCS = 5_000_000


def learn_overlap(sample: Sample, dev: Sample | None = None) -> Automaton:
    """The states of context 2, with an arc from `ab` to `bc` wherever both bigrams were seen.

    State `ab` has the counts that follow `b`, so strings score as they do under context 1.
    """
    bigram = learn_ngram(sample, context=1)
    # Each arc of the bigram automaton is a pair of symbols, and so a state here, after the start.
    last = np.append(START, bigram.targets)
    leaving = np.diff(bigram.first_arcs)[last]
    if (size := leaving.sum()) > MOST_ARCS:
        raise RegindError(
            f"the overlap automaton would have {size:,} edges, and the limit is {MOST_ARCS:,}",
            "It suits small alphabets, such as tags. --context 1 gives the same probabilities.",
        )
    steps = runs(bigram.first_arcs[last], leaving)
    return Automaton(
        alphabet=bigram.alphabet,
        sources=np.repeat(np.arange(len(last)), leaving),
        symbols=bigram.symbols[steps],
        targets=steps + 1,
        arc_weights=bigram.arc_weights[steps],
        stop_weights=bigram.stop_weights[last],
        settings={"learner": "overlap"},
    )
