"""State merging on PAutomaC, from strings to automaton."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from statistics import geometric_mean
from typing import Any

from regind.automata.automaton import Automaton
from regind.automata.learners.table import BuiltIn, Learner
from scripts.bench.harness import Bench, Contest, Measurement, Work, measure
from scripts.bench.pautomac import DETERMINISTIC, competition_score, strings_of, training_file

_PEER = "AALpy ALERGIA 0.05"
_START, _END = "<s>", "</s>"
_EXPLODING = 40  # The problem where the default alpha leaves thousands of states.
_UNTUNED = {
    "MDI at the default alpha": BuiltIn("mdi", {"alpha": 0.0001}),
    "MDI with its tuning": BuiltIn("mdi"),
}


def run(bench: Bench) -> list[Contest]:
    """But for the last rows, MDI's alpha is tuned beforehand, on the training strings alone."""
    problems = [training_file(bench, number) for number in DETERMINISTIC]
    contests: dict[str, list[Contest]] = {"MDI": [], "ALERGIA 0.05": []}
    untuned = []
    for train in problems:
        peer = measure(aalpy_learning, train)
        tuned = BuiltIn("mdi", {"merge": "best"})(Counter(strings_of(train)))
        learners = (
            BuiltIn("mdi", {"alpha": tuned.settings["alpha"], "merge": "best"}),
            BuiltIn("alergia", {"alpha": 0.05, "merge": "best"}),
        )
        for name, learner in zip(contests, learners, strict=True):
            work = f"{name}, problem {train.name.split('.')[0]}"
            contests[name].append(Contest(work, measure(our_learning, train, learner), _PEER, peer))
        if train.name.startswith(f"{_EXPLODING}."):
            for name, learner in _UNTUNED.items():
                ours = measure(our_learning, train, learner)
                untuned.append(
                    Contest(f"{name}, problem {_EXPLODING}", ours, _PEER, peer, target=1)
                )
    return [row for name, rows in contests.items() for row in (*rows, _mean(name, rows))] + untuned


def our_learning(train: Path, learner: Learner) -> Work:
    strings = strings_of(train)
    return Work(lambda: learner(Counter(strings), None), lambda a: _score(train, a))


def aalpy_learning(train: Path) -> Work:
    from aalpy.learning_algs import run_Alergia

    marked = [[_START, *string, _END] for string in strings_of(train)]
    return Work(
        lambda: run_Alergia(marked, automaton_type="mc", eps=0.05),
        lambda chain: _score(train, _as_automaton(chain, marked)),
        repeats=2,
    )


def _as_automaton(chain: Any, marked: Sequence[Sequence[str]]) -> Automaton:
    """AALpy's chain with the training counts, so that both sides get the same smoothing."""
    numbers = {chain.initial_state: 0}
    successors = {state: {to.output: to for to, _ in state.transitions} for state in chain.states}
    uses: Counter[tuple[int, str, int]] = Counter()
    stops: Counter[int] = Counter()
    for string in marked:
        state = chain.initial_state
        for symbol in string[1:-1]:
            source, state = numbers[state], successors[state][symbol]
            uses[source, symbol, numbers.setdefault(state, len(numbers))] += 1
        stops[numbers[state]] += 1
    arcs = [(*arc, count) for arc, count in uses.items()]
    return Automaton.from_counts(arcs, stops)


def _score(train: Path, automaton: Automaton) -> str:
    return f"{competition_score(train, automaton):.3f}"


def _mean(name: str, rows: Sequence[Contest]) -> Contest:
    def mean(measurements: Sequence[Measurement]) -> Measurement:
        seconds = geometric_mean(each.seconds for each in measurements)
        return Measurement(seconds, geometric_mean(each.megabytes for each in measurements), "")

    ours, peer = mean([row.ours for row in rows]), mean([row.peer for row in rows])
    return Contest(f"{name}, geometric mean", ours, _PEER, peer, target=10)
