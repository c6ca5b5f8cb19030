from collections import Counter

import numpy as np
import pytest

from regind.automata.learners.merging import alpha_search, tuning
from regind.automata.learners.table import BuiltIn
from regind.automata.sample import hold_out, read_sample, read_strings
from regind.automata.scoring import log_probabilities
from regind.support.parallel import workers
from tests.automata.known import draw_known

TRAIN, DEV = draw_known(3000), draw_known(1000, seed=1)


@pytest.mark.parametrize("dev", [None, DEV], ids=["held out", "dev"])
@pytest.mark.parametrize("name", ["mdi", "alergia"])
def test_auto_finds_the_known_automaton_and_learns_from_every_string(name, dev):
    automaton = BuiltIn(name, {"merge": "best"})(TRAIN, dev)
    assert automaton.state_count == 3
    assert automaton.stop_weights.sum() == TRAIN.total()


def test_each_criterion_picks_by_its_own_measure():
    def chosen(criterion):
        sweep = BuiltIn("mdi", {"criterion": criterion})(draw_known(300), DEV).sweep
        assert len({trial.plain.states for trial in sweep.trials}) > 2
        return sweep.trials[sweep.chosen], sweep

    trial, sweep = chosen("likelihood")
    assert trial.smoothed_perplexity == min(each.smoothed_perplexity for each in sweep.trials)
    trial, sweep = chosen("q")
    assert trial.q == min(each.q for each in sweep.trials)
    trial, sweep = chosen("paper")
    winners = [each for each in sweep.trials if each.beats(sweep.bigram)]
    assert trial.plain.states == min(each.plain.states for each in winners)


def test_the_walk_ends_where_the_states_explode(monkeypatch):
    unbounded = BuiltIn("mdi")(TRAIN, DEV).sweep.trials
    monkeypatch.setattr(tuning, "step_budget", lambda tree: alpha_search.step_budget(tree, 0))
    monkeypatch.setattr(alpha_search, "_STEPS_PER_STATE", 0.1)
    assert 1 <= len(BuiltIn("mdi")(TRAIN, DEV).sweep.trials) < len(unbounded)


def test_the_sweep_does_not_depend_on_the_jobs():
    sweeps = []
    for jobs in (1, 3):
        with workers(jobs):
            sweeps.append(BuiltIn("mdi")(TRAIN).sweep)
    assert sweeps[0] == sweeps[1]


def test_holding_out_loses_nothing_and_ignores_order():
    rest, held = hold_out(TRAIN, 0.1, seed=0)
    assert rest + held == TRAIN
    assert 250 < held.total() < 350
    assert hold_out(Counter(dict(reversed(TRAIN.items()))), 0.1, seed=0) == (rest, held)


def test_a_single_string_can_be_tuned():
    assert BuiltIn("mdi")(Counter({("a",): 1})).arc_count == 1


@pytest.mark.parametrize("problem", [7, 9, 24])
def test_pautomac_within_half_a_percent(corpora, problem):
    stem = f"{corpora}/pautomac/{problem}.pautomac"
    automaton = BuiltIn("mdi", {"merge": "best"})(read_sample(corpora / f"{stem}.train"))
    strings = [string for string, _ in read_strings(corpora / f"{stem}.test")]
    ours, truth = (
        2 ** log_probabilities(automaton, strings, True),
        np.loadtxt(f"{stem}_solution.txt")[1:],
    )
    ours, truth = ours / ours.sum(), truth / truth.sum()
    assert 2 ** (truth @ np.log2(truth / ours)) < 1.005
