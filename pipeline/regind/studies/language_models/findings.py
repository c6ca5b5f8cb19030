"""The language-models study's tables and figures, with the paper's figures beside ours."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from regind.evaluation.significance import interval
from regind.language.search import ModelTrial
from regind.report.results import (
    Cell,
    Findings,
    Panel,
    Plot,
    Series,
    Table,
    interval_cell,
    write_findings,
)
from regind.studies.language_models import claims
from regind.studies.language_models.curves import (
    alpha_sweep,
    automaton_size,
    coverage_lead,
    percent_parsed,
    perplexity_ratio,
)
from regind.studies.language_models.stages import ModelResult, read_outcome
from regind.studies.language_models.systems import (
    INTERPOLATED,
    NAMES,
    PAPER_PARAMETERS,
    PAPER_PERPLEXITY,
    SMOOTHED,
    Outcomes,
    bits_per_event,
)
from regind.support.errors import counted

_PLOTTED = ("plain", *claims.METHODS)
_GAPS = (coverage_lead, perplexity_ratio)


def write_language_findings(
    files: Mapping[str, Path], lowercase: bool, closed: bool, seed: int, output: Path
) -> None:
    outcomes = {name: read_outcome(path) for name, path in files.items()}
    plotted = {name: outcomes[name] for name in _PLOTTED if name in outcomes}
    leads = claims.leads_of(outcomes, seed)
    tables = [
        _perplexity_table(
            "table2",
            "Table 2. Test perplexity, interpolated with the unigram",
            {name: outcomes[name] for name in INTERPOLATED if name in outcomes},
            f"{_counting(outcomes['unigram'], lowercase, closed)} After a missing arc the unigram "
            "scores the rest of the sentence. The paper's unigram is on dev, and its plain ALERGIA "
            "is implied by the gain that it reports.",
            seed,
        ),
        _perplexity_table(
            "smoothing",
            "Test perplexity with better smoothing",
            {name: outcomes[name] for name in SMOOTHED if name in outcomes},
            "Words are counted as in Table 2. All the automata but the first have re-entry.",
            seed,
        ),
        _lead_table(leads),
        _curve_table(plotted),
        _size_table(outcomes),
    ]
    verdicts = claims.claims_of(outcomes, leads)
    findings = Findings(
        citation=claims.CITATION,
        question=claims.QUESTION,
        answer=claims.answer_of(verdicts),
        claims=verdicts,
        claims_note=claims.note_of(outcomes, leads),
        key_plot="figure5",
        terms=claims.TERMS,
        metrics=_metrics(outcomes),
        tables=tables,
        plots=_plots(plotted),
    )
    write_findings(output, findings)


def _metrics(outcomes: Outcomes) -> dict[str, float]:
    metrics: dict[str, float] = {"unknown": int(outcomes["unigram"].test.unknown.sum())}
    for name, outcome in outcomes.items():
        values = {
            "perplexity": outcome.test.perplexity,
            "known_perplexity": outcome.test.known_perplexity,
            "dev_perplexity": outcome.chosen.perplexity,
            **outcome.chosen.size._asdict(),
        }
        metrics |= {f"{kind}.{name}": value for kind, value in values.items()}
    return metrics


def _counting(outcome: ModelResult, lowercase: bool, closed: bool) -> str:
    figures = outcome.test.summary()
    unknown = (
        f"{counted(outcome.unseen, 'word')} of dev and test share the unknown word's probability"
        if closed and figures["unknown"]
        else "they count as one word"
    )
    return (
        f"{'Words are in lower case, and sentence' if lowercase else 'Sentence'} ends count. "
        f"Training lacks {figures['unknown']:,} of the {figures['words']:,} test words"
        f"{f'; {unknown}' if figures['unknown'] else ''}. Known leaves those out."
    )


def _perplexity_table(name: str, title: str, outcomes: Outcomes, caption: str, seed: int) -> Table:
    rows: list[list[Cell]] = []
    for system, outcome in outcomes.items():
        low, high = interval(bits_per_event(outcome), seed)
        rows.append(
            [
                NAMES[system],
                outcome.test.perplexity,
                interval_cell((2**low, 2**high), digits=2),
                outcome.test.known_perplexity,
                outcome.chosen.perplexity,
                outcome.chosen.size.parameters,
                PAPER_PERPLEXITY.get(system),
            ]
        )
    return Table(
        name=name,
        title=title,
        caption=caption,
        columns=["Model", "Test", "95% interval", "Known", "Dev", "Parameters", "Test"],
        groups=["", *["Ours"] * 5, "Paper"],
        rows=rows,
        digits={"Ours": 2},
    )


def _lead_table(leads: claims.Leads) -> Table:
    rows: list[list[Cell]] = []
    for (first, second), lead in leads.items():
        ours, low, high = map(claims.percent_less, (lead.difference, *lead.interval))
        figures: list[Cell] = [ours, interval_cell((low, high), digits=1), lead.p]
        paper = claims.paper_percent_less(first, second)
        rows.append([NAMES[first], claims.standing(lead), NAMES[second], *figures, paper])
    return Table(
        name="claims",
        title="Paired tests",
        caption="The lead is by how many percent the model's test perplexity is lower, with a "
        "paired bootstrap interval and a randomisation test over sentences.",
        columns=["Model", "Is", "Other", "Lead", "95% interval", "p", "Paper"],
        rows=rows,
        digits={"Lead": 1, "Paper": 1},
    )


def _curve_table(outcomes: Outcomes) -> Table:
    pairs = [(name, "plain") for name in outcomes if name != "plain"]
    pairs += [("class_typed", name) for name in outcomes if name not in ("plain", "class_typed")]
    rows: list[list[Cell]] = [
        [NAMES[a], NAMES[b], *(gap(outcomes[a], outcomes[b]) for gap in _GAPS)] for a, b in pairs
    ]
    return Table(
        name="curves",
        title="Figures 3 and 4 in numbers",
        caption="The points of coverage gained at equal size, and the ratio of perplexities at "
        "equal coverage. Each is a mean over the stretch that two curves share. Where they share "
        "none there is no figure, and the pair does not enter the verdict.",
        columns=["Model", "Against", "Coverage gained", "Perplexity ratio"],
        rows=rows,
        digits={"Coverage gained": 1, "Perplexity ratio": 2},
        headline=False,
    )


def _size_table(outcomes: Outcomes) -> Table:
    rows: list[list[Cell]] = []
    for name in filter(outcomes.__contains__, NAMES):
        trial = outcomes[name].chosen
        (alpha, counts), (states, arcs, parameters) = trial.setting, trial.size
        classes = f"{min(counts)}-{max(counts)}" if len(counts) > 1 else next(iter(counts), None)
        tuned: list[Cell] = [f"{alpha:g}" if states else None, classes, trial.numbers.get("beta")]
        sizes = [states or None, arcs or None, parameters, PAPER_PARAMETERS.get(name)]
        rows.append([NAMES[name], *tuned, *sizes])
    return Table(
        name="sizes",
        title="Settings chosen on dev, and sizes",
        caption="Class automata are counted after expansion, and a mixture over all its "
        "members. Parameters are the states, the arcs and every count that smoothing adds.",
        columns=["Model", "Alpha", "Classes", "Beta", "States", "Arcs", "Parameters", "Parameters"],
        groups=["", "", "", "", *["Ours"] * 3, "Paper"],
        rows=rows,
        digits={"Beta": 2},
    )


def _plots(outcomes: Outcomes) -> list[Plot]:
    sweeps = {name: alpha_sweep(outcome) for name, outcome in outcomes.items()}
    size, parsed, perplexity = "States and arcs", "Coverage (%)", "Dev perplexity"
    by_size = _lines(sweeps, automaton_size, lambda trial: trial.perplexity)
    by_beta = [_line(name, outcome.by_beta) for name, outcome in outcomes.items()]
    by_classes = _lines(
        {name: _class_sweep(each) for name, each in outcomes.items() if _class_sweep(each)},
        lambda trial: trial.setting.class_counts[0],
        lambda trial: trial.perplexity,
    )
    coverage = _lines(sweeps, automaton_size, percent_parsed)
    unsmoothed = _lines(sweeps, percent_parsed, lambda trial: trial.parsed_perplexity)
    varied = "Alpha varies along each line, at the number of classes chosen on dev."
    return [
        Plot(
            name="figure3",
            title="Figure 3. Coverage by the size of the automaton",
            caption=varied,
            panels=[Panel(x_label=size, y_label=parsed, log_x=True, series=coverage)],
        ),
        Plot(
            name="figure4",
            title="Figure 4. Perplexity of the sentences that are parsed",
            caption=f"{varied} Lower and further right is better.",
            panels=[Panel(x_label=parsed, y_label="Their perplexity", series=unsmoothed)],
        ),
        Plot(
            name="figure5",
            title="Figure 5. Perplexity when interpolated with the unigram",
            caption="Left: alpha varies, each with beta tuned. Right: beta varies, "
            "at the chosen alpha.",
            panels=[
                Panel(x_label=size, y_label=perplexity, log_x=True, log_y=True, series=by_size),
                Panel(x_label="Beta", y_label=perplexity, log_y=True, series=by_beta),
            ],
        ),
        Plot(
            name="classes",
            title="Perplexity by the number of statistical classes",
            caption="At the chosen alpha, each with beta tuned.",
            panels=[Panel(x_label="Classes", y_label=perplexity, log_x=True, series=by_classes)],
        ),
    ]


def _class_sweep(outcome: ModelResult) -> list[ModelTrial]:
    alpha, counts = outcome.chosen.setting
    return [trial for trial in outcome.trials if counts and trial.setting.alpha == alpha]


def _lines(
    sweeps: Mapping[str, list[ModelTrial]],
    x: Callable[[ModelTrial], float],
    y: Callable[[ModelTrial], float | None],
) -> list[Series]:
    """Trials sort by their settings, so that a line follows the one that varies."""
    return [
        _line(name, [(x(trial), y(trial)) for trial in sorted(trials)])
        for name, trials in sweeps.items()
    ]


def _line(name: str, points: Sequence[tuple[float, float | None]]) -> Series:
    x, y = [point[0] for point in points], [point[1] for point in points]
    return Series(label=NAMES[name], x=x, y=y, colour=_PLOTTED.index(name))
