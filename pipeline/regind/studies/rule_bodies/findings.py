"""The rule-bodies study's findings: its metrics, and which exhibits it has."""

from pathlib import Path
from statistics import mean

from regind.evaluation.attachment import METRICS
from regind.experiment.corpus_files import read_part
from regind.experiment.score_files import read_scores
from regind.grammar.grammar import Grammar
from regind.grammar.grammar_files import read_grammar
from regind.report.results import Findings, write_findings
from regind.studies.rule_bodies import claims, paper, tables
from regind.studies.rule_bodies.config import RuleBodiesConfig
from regind.studies.rule_bodies.figures import drawings, plots, readings_plot
from regind.studies.rule_bodies.outcomes import GrammarResult, RuleBodiesFiles
from regind.studies.rule_bodies.stages import read_folds

_PAPER_TAGS = ("DT", "VBP", "NN")


def write_rule_bodies_findings(
    files: RuleBodiesFiles, config: RuleBodiesConfig, output: Path
) -> None:
    outcomes, uniform, everything = (
        {
            row.name: GrammarResult(row, read_grammar(row.grammar), read_scores(row.scores))
            for row in rows
        }
        for rows in (files.rows, files.uniform_rows, files.all_rows)
    )
    dropped = " or ".join(config.select.drop_tags)
    selection = f"Any sentence with the tag {dropped} is dropped. " if dropped else ""
    shown = outcomes.get("many.mdi_tuned") or outcomes.get("many.mdi") or [*outcomes.values()][-1]
    tags = _shown_tags(shown.grammar)
    gold, parsed = (
        list(read_part(path, config.corpus.reading())) for path in (files.test, shown.row.parsed)
    )
    judged = uniform
    if files.pooled:
        judged = {
            name: each._replace(scores=read_scores(files.pooled / f"{name}.json"))
            for name, each in uniform.items()
        }
    leads = claims.leads_of(judged, config.seed)
    verdicts = claims.claims_of(judged, leads, config.seed)
    parsing = {"table4": outcomes}
    if config.assemble.root != "uniform":
        parsing = {"table4-uniform": uniform, **parsing}
    made = [
        *(tables.parsing_table(name, rows, config, selection) for name, rows in parsing.items()),
        tables.lead_table(leads, config.folds),
        tables.size_table(1, "Automata sizes in scheme one", outcomes, [None], selection),
        tables.size_table(2, "Automata sizes in scheme many", outcomes, tags, selection),
        tables.rule_table(outcomes),
        tables.all_sentences_table(everything, config.seed),
        *([tables.fold_table(outcomes, files.folds)] if files.folds else []),
        tables.error_table(shown, gold, parsed),
    ]
    metrics = {
        **_metrics(outcomes, ""),
        **_metrics(uniform, "_uniform"),
        **_metrics(everything, "_all"),
        **_fold_metrics(files.folds),
        **{f"lead.{mdi.row.name}.{bigram.row.system}": w.difference for mdi, bigram, w in leads},
        "sentences.train": sum(shown.grammar.automata.roots.values()),
    }
    key_plot = readings_plot(judged, config.seed)
    findings = Findings(
        citation=paper.CITATION,
        question=claims.QUESTION,
        answer=claims.answer_of(verdicts),
        claims=verdicts,
        claims_note=claims.NOTE + claims.POOLED_NOTE.format(config.folds) * bool(config.folds),
        key_plot=key_plot.name,
        terms=claims.TERMS,
        metrics=metrics,
        tables=[table for table in made if table.rows],
        plots=[key_plot, *plots(outcomes, tags, config)],
        drawings=drawings(shown, tags, gold, parsed),
    )
    write_findings(output, findings)


def _metrics(outcomes: dict[str, GrammarResult], suffix: str) -> dict[str, float]:
    metrics: dict[str, float] = {}
    for name, outcome in outcomes.items():
        values = {metric: outcome.value(metric) for metric in METRICS}
        sizes = {"states": outcome.grammar.state_count, "rules": outcome.grammar.rule_count}
        metrics |= {f"{kind}{suffix}.{name}": value for kind, value in (values | sizes).items()}
    return metrics


def _fold_metrics(path: Path | None) -> dict[str, float]:
    folds = read_folds(path) if path else [{}]
    return {
        f"{metric}_cv.{name}": mean(fold[name][metric] for fold in folds)
        for name in folds[0]
        for metric in METRICS
    }


def _shown_tags(grammar: Grammar) -> list[str]:
    """The paper's three tags, or for another tag set the three commonest."""
    if set(_PAPER_TAGS) <= set(grammar.tags):
        return list(_PAPER_TAGS)
    return [tag for tag, _ in grammar.tag_counts.most_common(3)]
