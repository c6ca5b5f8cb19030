"""n-gram models as automata."""

from collections import Counter
from dataclasses import replace

from regind.automata.automaton import Automaton
from regind.automata.sample import Sample, String


def learn_ngram(sample: Sample, dev: Sample | None = None, *, context: int = 2) -> Automaton:
    """The automaton whose states are the last `context` symbols, or fewer near the start."""
    steps: Counter[tuple[String, str]] = Counter()
    stops: Counter[String] = Counter()

    def after(history: String, symbol: str) -> String:
        return (*history, symbol)[-context:] if context else ()

    for string, count in sample.items():
        history: String = ()
        for symbol in string:
            steps[history, symbol] += count
            history = after(history, symbol)
        stops[history] += count
    histories = sorted({*stops, *(history for history, _ in steps)}, key=lambda h: (len(h), h))
    states = {history: state for state, history in enumerate(histories)}
    arcs = [
        (states[history], symbol, states[after(history, symbol)], count)
        for (history, symbol), count in steps.items()
    ]
    automaton = Automaton.from_counts(arcs, {states[each]: stops[each] for each in stops})
    return replace(automaton, settings={"learner": "ngram", "context": context})
