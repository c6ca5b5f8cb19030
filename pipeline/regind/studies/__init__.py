"""One folder a study. Its `study.py` wires the other packages together, and offers a `STUDY`.

A study's config, `configs/NAME.yaml`, holds all its defaults.

- A stage may depend on its arguments only, since they are its key in the cache.
- `plan.file(name)` makes a path in the run folder. The first stage that is given it writes it, and
  later ones read it.
- The last stage writes `Findings` to `plan.findings`: metrics, claims, tables, plots and drawings
  as plain data. The report and every file format follow from those, and the terminal gets the
  tables marked `printed`.
- In `report`, `rows.py` makes a table from rows such as `{"System": name, "UAS": with_interval(uas,
  seed)}`, and `leads.py` tests pairs of systems. `claims.py` judges a claim, and an `Inquiry` makes
  the answer from the verdicts.
- `Study.curves` names the metrics that a grid plots.
- Independent work goes through `parallel_map`, which serves `--jobs` and `--scheduler`. A task must
  carry its data and its seed, and open no file.
"""

from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from regind.experiment.grid import VARY, Axis, combinations
from regind.experiment.layers import Layer, bundled_configs, file_layer, setting_layer
from regind.experiment.settings import Config
from regind.support.errors import RegindError, quoted, suggest

PUBLIC = "public"
if TYPE_CHECKING:
    from regind.automata.learners.own import Code
    from regind.experiment.grid_runner import Grid
    from regind.experiment.runner import Study

MAIN_STUDY = "rule-bodies"
_WITHOUT_PAPER = ("parser", "phrases")


def paper_studies() -> list[str]:
    """The studies that rebuild a paper, the main one first. `regind run all` runs these."""
    names = (name for name in bundled_configs() if name not in _WITHOUT_PAPER)
    return sorted(names, key=lambda name: name != MAIN_STUDY)


def study_and_layers(name_or_file: str, layers: Sequence[Layer]) -> tuple[str, list[Layer]]:
    """The study's name, and the user's settings with those of the file first, if it is one."""
    known, path = bundled_configs(), Path(name_or_file)
    if name_or_file in known:
        return name_or_file, list(layers)
    if not path.is_file() and not path.suffix and name_or_file != "-":
        cause = f"there is no study or config file {quoted(name_or_file)}"
        raise RegindError(cause, suggest(name_or_file, known))
    own = file_layer(path)
    name = str(own.values.get("study", MAIN_STUDY))
    if name not in known:
        raise own.origins["study",].error(f"there is no study {quoted(name)}", suggest(name, known))
    return name, [own, *layers]


def plan_grid(
    name: str, layers: Sequence[Layer], axes: Sequence[Axis], code: "Code | None" = None
) -> "Grid":
    """Plan every run, so that a mistake in any combination shows before the work starts."""
    from regind.experiment.grid_runner import Grid
    from regind.experiment.runner import plan_study, refuse_other_report

    chosen = combinations(axes)
    study, first = configured(name, [*layers, *chosen[0].layers])
    folder = first.folder if first.given("output") else Path(f"{first.folder}-grid")
    refuse_other_report(folder, of_grid=True)
    runs = []
    seen: dict[str, str] = {}
    for combination in chosen:
        place = setting_layer("output", str(folder / combination.folder_name), "-o")
        _, config = configured(name, [*layers, *combination.layers, place])
        if (settings := config.model_dump_json(exclude={"output"})) in seen:
            cause = f"{seen[settings]} and {combination.label} are the same run"
            raise RegindError(cause, "Give each value once.")
        seen[settings] = combination.label
        runs.append((combination, plan_study(study, config, code)))
    curves = study.curves(first) if callable(study.curves) else study.curves
    return Grid(study, folder, runs, curves)


def configured(name: str, layers: Sequence[Layer]) -> "tuple[Study[Any], Config]":
    """A study with the settings of one run. Any grid in the layers is passed over."""
    layers = [layer.without([VARY]) for layer in layers]
    study: Study[Any] = import_module(f"{__name__}.{name.replace('-', '_')}.study").STUDY
    config = study.schema.load(name, layers)
    if config.corpus.path == PUBLIC and not Path(PUBLIC).exists():
        chosen = {
            key: value
            for key, value in study.public.items()
            if key == "corpus.path" or not config.chosen(key)
        }
        config = study.schema.load(
            name, [*layers, *(setting_layer(*each, PUBLIC) for each in chosen.items())]
        )
    return study, config
