"""The inside-outside study's tables and figures, with the paper's figures beside ours."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from regind.evaluation.bracket_runs import compare_runs
from regind.report.bracket_cells import (
    BASELINES,
    deviation,
    one_decimal,
    percent,
    percent_interval,
    score_cells,
)
from regind.report.results import Cell, Findings, Panel, Plot, Series, Table, write_findings
from regind.studies.inside_outside import claims
from regind.studies.inside_outside.config import InsideOutsideConfig
from regind.studies.inside_outside.scores import (
    FROM_CCM,
    METHODS,
    NAMES,
    PAPER_F1,
    PAPER_TABLES,
    PAPER_TRANSFER,
    QUOTED,
    READINGS,
    STRONGEST,
    WSJ_10,
    Arm,
    ArmScores,
    metrics_of,
    read_arm,
)
from regind.support.errors import counted


def write_inside_outside_findings(
    arms: Mapping[str, Arm],
    texts: Mapping[str, Sequence[Path]],
    config: InsideOutsideConfig,
    output: Path,
) -> None:
    """`texts` has the files that each arm is scored on."""
    scores = {name: read_arm(arm, texts[name], config) for name, arm in arms.items()}
    main, second = scores["main"], scores.get("second")
    tables = [_size_table("table1", "Table 1. IO and HIO", main, config)]
    if "cv" in scores:
        tables.append(_size_table("table1-cv", "Table 1 by cross-validation", scores["cv"], config))
    tables.append(_system_table(scores, config))
    if second:
        title = f"Table 3. IO and HIO on {second.name}"
        tables.append(_size_table("table3", title, second, config, quoting=second.is_persian))
    tables += [_decoding_table(main, config), _lead_table(scores.get("cv", main), config)]
    metrics: dict[str, float] = {}
    for name, each in scores.items():
        metrics |= metrics_of(each, "" if name == "main" else f"_{name}")
    plots = [_ranking_plot(main), _size_plot([main, second] if second else [main])]
    verdicts = claims.claims_of(scores, config.seed)
    findings = Findings(
        citation=claims.CITATION,
        question=claims.QUESTION,
        answer=claims.answer_of(verdicts),
        claims=verdicts,
        claims_note=f"{claims.NOTE} {_interval_note(config)}"
        + claims.FOLDS_NOTE * bool(config.folds),
        key_plot=plots[0].name,
        terms=claims.TERMS,
        metrics=metrics,
        tables=tables,
        plots=plots,
    )
    write_findings(output, findings)


def _interval_note(config: InsideOutsideConfig) -> str:
    if config.io.restarts == 1:
        return "With one restart, intervals and tests cover only the sentences, and are too narrow."
    return "Intervals and tests cover both the sentences and the restarts."


def _size_table(
    name: str, title: str, scores: ArmScores, config: InsideOutsideConfig, quoting: bool = True
) -> Table:
    rows: list[list[Cell]] = []
    for size, outcomes in scores.by_size.items():
        for method, label in METHODS.items():
            outcome = outcomes[method]
            runs = outcome.precision, outcome.recall, outcome.f1
            cells = [take(each) for each in runs for take in (percent, deviation)]
            bounds = score_cells(outcome, config.seed)[-1]
            paper = [scores.paper.get(method, {}).get(size)] * quoting
            rows.append([size, label, *cells, bounds, *paper])
    ours = ["UP", "SD", "UR", "SD", "F1", "SD", "95% interval"]
    language = "Persian" if scores.is_persian else "ATIS"
    return Table(
        name=name,
        title=title,
        caption=(
            f"Means and standard deviations over {counted(config.io.restarts, 'restart')}, in "
            f"percent; the interval is for the mean F1. {_interval_note(config)} "
            + f"The paper's F1 is for its own {language} treebank. " * quoting
            + scores.caption
        ),
        columns=["Non-terminals", "Method", *ours, *["F1"] * quoting],
        groups=["", "", *["Ours"] * len(ours), "Paper"] if quoting else [],
        rows=rows,
        digits=one_decimal(ours),
    )


def _system_table(scores: Mapping[str, ArmScores], config: InsideOutsideConfig) -> Table:
    main = scores["main"]
    rows: list[list[Cell]] = []

    def add(arm: ArmScores, key: str, paper: float | None) -> None:
        if outcome := arm.systems.get(key):
            *means, bounds = score_cells(outcome, config.seed)
            training = (
                None if key in BASELINES else "10 folds" if key == "sup_pcfg" else arm.training
            )
            rows.append([NAMES[key], training, *means, deviation(outcome.f1), bounds, paper])

    for key in (
        "left",
        "random",
        "right",
        "dep_pcfg",
        *METHODS,
        "ccm",
        STRONGEST,
        "sup_pcfg",
        "upper",
    ):
        add(main, key, PAPER_F1.get(key))
    captions = [main.caption]
    for name, paper in (("cv", PAPER_F1), ("transfer", {"hio": PAPER_TRANSFER})):
        if name in scores:
            captions.insert(0, f"Further rows are {scores[name].how}.")
            for key in (*METHODS, "ccm", STRONGEST):
                add(scores[name], key, paper.get(key))
    for name, (precision, recall, f1) in QUOTED.items():
        rows.append([f"{name} (quoted)", "the paper's ATIS", precision, recall, f1, None, None, f1])
    columns = ["Method", "Trained on", "UP", "UR", "F1", "SD", "95% interval", "Paper"]
    return Table(
        name="table2",
        title="Table 2. All methods",
        caption=(
            f"In percent, with {config.io.nonterminals} non-terminals. The Paper column and the "
            "quoted rows, which were not run here, are for the Penn Treebank's ATIS. "
            + " ".join(captions)
        ),
        columns=columns,
        rows=rows,
        digits=one_decimal(columns),
    )


def _decoding_table(scores: ArmScores, config: InsideOutsideConfig) -> Table:
    rows: list[list[Cell]] = []
    for key, label in (METHODS | FROM_CCM).items():
        if key in scores.systems:
            runs, best, agreed = (scores.systems[way + key] for way in ("", "best.", "agreed."))
            lead = compare_runs(scores.systems["ccm"], agreed, config.seed)
            rows.append(
                [
                    *(label, percent(runs.f1), deviation(runs.f1), percent(best.f1)),
                    *(percent(agreed.f1), 100 * lead.difference, percent_interval(lead.interval)),
                    lead.p,
                ]
            )
    columns = ["Method", "Mean", "SD", "Likeliest", "Agreed", "Over CCM", "95% interval", "p"]
    return Table(
        name="decoding",
        title="F1 by start and by decoding",
        caption=(
            "Likeliest is the restart with the highest likelihood. Agreed keeps the spans of more "
            f"than {config.io.agreement:.0%} of the restarts, so its trees need not be binary; its "
            f"lead over CCM is paired. {_interval_note(config)}"
        ),
        columns=columns,
        rows=rows,
        digits=one_decimal(columns),
    )


def _lead_table(scores: ArmScores, config: InsideOutsideConfig) -> Table:
    rows: list[list[Cell]] = []
    for size, outcomes in scores.by_size.items():
        for method in READINGS:
            lead = compare_runs(outcomes["io"], outcomes[method], config.seed)
            measured = 100 * lead.difference, percent_interval(lead.interval), lead.p
            rows.append([size, METHODS[method], *measured, scores.paper_lead(size)])
    columns = ["Non-terminals", "Method", "Lead", "95% interval", "p", "Paper"]
    return Table(
        name="claims",
        title="Leads over IO, in points of F1",
        caption=f"Paired, and {scores.how}. {_interval_note(config)}",
        columns=columns,
        rows=rows,
        digits=one_decimal(columns),
    )


def _ranking_plot(scores: ArmScores) -> Plot:
    weaker = ("left", "random", "dep_pcfg", "io", "hio", "hio_start", "right")
    keys = (*weaker, "ccm", STRONGEST, "dmv", "sup_pcfg", "upper")
    places = {key: place for place, key in enumerate(keys, 1)}
    ticks = [NAMES[key] for key in keys]
    ours = {key: scores.systems[key].f1 for key in keys if key in scores.systems}
    measured = Series(
        label="ours",
        x=[places[key] for key in ours],
        y=list(map(percent, ours.values())),
        errors=[deviation(runs) or 0.0 for runs in ours.values()],
        style="points",
    )
    quoted = Series(
        label="full WSJ-10 (quoted)",
        x=[places[key] - 0.1 for key in WSJ_10],
        y=list(WSJ_10.values()),
        style="points",
    )
    return Plot(
        name="figure1",
        title="Figure 1. F1 of the methods",
        caption=(
            "Bars are standard deviations over restarts. The quoted figures are Klein and "
            "Manning's, for the WSJ's sentences of at most 10 words; DMV is their dependency model."
        ),
        panels=[Panel(x_label="", y_label="F1", x_names=ticks, series=[measured, quoted])],
    )


def _size_plot(corpora: list[ArmScores]) -> Plot:
    def panel(title: str, series: list[Series]) -> Panel:
        return Panel(title=title, x_label="non-terminals", y_label="F1", series=series)

    panels = []
    for scores in corpora:
        series = []
        for method, label in METHODS.items():
            runs = [outcomes[method].f1 for outcomes in scores.by_size.values()]
            y, errors = list(map(percent, runs)), [deviation(each) or 0.0 for each in runs]
            series.append(Series(label=label, x=list(scores.by_size), y=list(y), errors=errors))
        panels.append(panel(scores.name if len(corpora) > 1 else "ours", series))
    lines = [(name, *line) for name, table in PAPER_TABLES.items() for line in table.items()]
    quoted = [
        Series(label=f"{METHODS[key]}, {name}", x=list(f1), y=list(f1.values()), colour=colour)
        for colour, (name, key, f1) in enumerate(lines, len(METHODS))
    ]
    return Plot(
        name="figure2",
        title="Figure 2. The effect of grammar size on F1",
        caption="Bars are standard deviations over restarts.",
        panels=[*panels, panel("the paper (quoted)", quoted)],
    )
