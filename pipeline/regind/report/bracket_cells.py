"""How the induction studies show bracket scores: in percent, as their papers do."""

from statistics import mean, stdev

from regind.evaluation.bracket_runs import BracketRuns
from regind.report.results import Cell, interval_cell

BASELINES = {
    "left": "left-branching",
    "random": "random",
    "right": "right-branching",
    "upper": "upper bound",
}


def percent(runs: list[float]) -> float:
    return 100 * mean(runs)


def deviation(runs: list[float]) -> float | None:
    return 100 * stdev(runs) if len(runs) > 1 else None


def percent_interval(bounds: tuple[float, float]) -> str:
    return interval_cell((100 * bounds[0], 100 * bounds[1]), 1)


def score_cells(outcome: BracketRuns, seed: int) -> list[Cell]:
    """UP, UR, F1 and its interval."""
    means = map(percent, (outcome.precision, outcome.recall, outcome.f1))
    return [*means, percent_interval(outcome.interval(seed))]


def one_decimal(columns: list[str]) -> dict[str, int]:
    return dict.fromkeys(columns, 1)
