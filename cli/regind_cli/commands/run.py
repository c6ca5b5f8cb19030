from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from regind.resources import CONFIGS
from regind.support.errors import RegindError, quoted
from regind_cli import console, options
from regind_cli.help_pages import Page

if TYPE_CHECKING:
    from regind.experiment.batch import Planned

_STUDIES = ", ".join(sorted(path.stem for path in CONFIGS.glob("*.yaml")))
_ALL = "all"
_RUNS = Path("runs")


@click.command("run", cls=Page, epilog=f"The studies are {_STUDIES}; {_ALL} names all but parser.")
@click.argument("studies", metavar="STUDY|CONFIG.yaml...", nargs=-1, required=True)
@options.output(
    "The run folder, or for several studies the folder of theirs.  [default: runs/STUDY]", "DIR"
)
@options.assignments
@options.seed
@options.jobs
@options.scheduler
@click.option("--summary", is_flag=True, help="Treat one study as one of several.")
@click.option("--force", is_flag=True, help="Rerun the stages that are up to date too.")
@click.option("--dry-run", is_flag=True, help="Say what would run and why, and write nothing.")
@options.reading
def command(
    studies: tuple[str, ...],
    output: Path | None,
    jobs: int | None,
    scheduler: str | None,
    summary: bool,
    force: bool,
    dry_run: bool,
) -> None:
    """Run whole studies, and judge their papers' claims.

    One study prints its tables too. Several print only their claims, and get an index.html; one
    that does not fit the treebank is skipped.

    Studies use a bundled synthetic treebank unless --set corpus.path=TREEBANK names another.
    With corpus.path=public, each downloads the public corpus nearest to its paper's.
    """
    from regind.studies import paper_studies
    from regind.support.parallel import workers

    names = [each for name in studies for each in (paper_studies() if name == _ALL else [name])]
    several = summary or len(names) > 1
    with console.without_notices(everything=several):
        planned = _plan(list(dict.fromkeys(names)), output, several)
        if dry_run:
            _explain(planned, force, several)
            return
        with workers(jobs, scheduler):
            if several:
                _run_several(planned, (output or _RUNS) / "index.html", force)
            else:
                _run_one(planned[0], force)


def _plan(names: Sequence[str], output: Path | None, several: bool) -> "list[Planned]":
    """All are planned before any runs, so that a mistake in the settings shows at once."""
    from regind.experiment.batch import Planned
    from regind.experiment.layers import setting_layer
    from regind.experiment.runner import plan_study
    from regind.studies import load_study

    planned: list[Planned] = []
    for name in names:
        short = Path(name).stem
        if short in (each.name for each in planned):
            raise RegindError(f"two runs would share the folder {quoted(short)}", "Rename one.")
        folder = (output or _RUNS) / short if several else output
        place = [setting_layer("output", str(folder), "-o")] if folder else []
        study, config = load_study(name, [*options.layers(), *place])
        planned.append(Planned(short, study.title, plan_study(study, config)))
    return planned


def _explain(planned: "Sequence[Planned]", force: bool, several: bool) -> None:
    from regind.experiment.runner import explain

    for name, _, plan in planned:
        for stage, reason in explain(plan, force):
            label = f"{name}: {stage}" if several else stage
            click.echo(f"run   {label}: {reason}" if reason else f"skip  {label}: it is up to date")


def _run_one(study: "Planned", force: bool) -> None:
    from regind.experiment.runner import execute
    from regind.report.results import read_results
    from regind.report.summary import run_as_text

    plan = study.plan
    with console.stage_progress(len(plan.stages), numbered=True) as show:
        execute(plan, force, lambda number, stage: show(number - 1, stage.name))
    click.echo(run_as_text(read_results(plan.folder / "results.json")), nl=False)
    console.log.info("The report is %s.", plan.folder / "report.html")


def _run_several(planned: "Sequence[Planned]", index: Path, force: bool) -> None:
    from regind.experiment.batch import execute_all
    from regind.report.summary import runs_as_text

    total = sum(len(study.plan.stages) for study in planned)
    with console.stage_progress(total, numbered=False) as show:
        outcomes = execute_all(planned, index, force, show)
    click.echo(runs_as_text(outcomes, index))
