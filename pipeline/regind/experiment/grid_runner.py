"""Running a grid. Each combination is an ordinary run in a folder of its own."""

import logging
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from regind.experiment.grid import Combination
from regind.experiment.plan import Plan, Stage
from regind.experiment.runner import Study, execute
from regind.report.grid_findings import GridRun
from regind.report.grid_page import write_grid
from regind.report.results import Curves, Results, read_results
from regind.support.errors import RegindError, UserCodeError

log = logging.getLogger(__name__)


class Grid(NamedTuple):
    """A study with every one of its runs planned, and so checked."""

    study: Study[Any]
    folder: Path
    runs: Sequence[tuple[Combination, Plan]]
    curves: Sequence[Curves]

    @property
    def stage_count(self) -> int:
        return sum(len(plan.stages) for _, plan in self.runs)


def execute_grid(
    grid: Grid, force: bool = False, on_stage: Callable[[int, str], None] = lambda *_: None
) -> tuple[Results | None, list[GridRun]]:
    """The grid's own results, if any run finished, and each run's. A failure stops only its run.

    `on_stage` is told how many of all the stages are past, and the name of the one that begins.
    """
    runs, past = [], 0
    for combination, plan in grid.runs:

        def begin(number: int, stage: Stage, run: str = combination.label, at: int = past) -> None:
            on_stage(at + number - 1, f"{run}: {stage.name}")

        results, reason = None, ""
        try:
            execute(plan, force, begin)
            results = read_results(plan.folder / "results.json")
        except RegindError as error:
            if isinstance(error, UserCodeError) and error.traceback:
                log.info("%s", error.traceback.rstrip())
            reason = str(error)
        except MemoryError:
            reason = "Memory ran out."
        except Exception as error:  # A bug in one run must not cost a night's others.
            reason = f"{error!r}, which is a bug. Run it without --vary to see where."
        if reason:
            log.warning("The run %s failed: %s", combination.label, reason)
        runs.append(GridRun(combination.values, plan.folder.name, results, reason))
        past += len(plan.stages)
    return write_grid(grid.folder, runs, grid.curves), runs
