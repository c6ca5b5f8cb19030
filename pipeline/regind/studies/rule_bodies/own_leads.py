"""Paired tests of the user's own rows against the others."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from regind.evaluation.attachment import Metric
from regind.evaluation.significance import Comparison, compare
from regind.report.results import Table, interval_cell
from regind.studies.rule_bodies.outcomes import GrammarResult, ParsesResult

_TESTS = "A paired bootstrap interval and randomisation test. No p is adjusted for the others."


class OwnLead(NamedTuple):
    name: str  # The two rows, as the names of metrics have them.
    own: GrammarResult | ParsesResult
    other: GrammarResult | ParsesResult
    comparison: Comparison


def own_leads(
    outcomes: Mapping[str, GrammarResult], parses: Sequence[ParsesResult], metric: Metric, seed: int
) -> list[OwnLead]:
    return [
        OwnLead(
            name, own, other, compare(other.scores.ratio(metric), own.scores.ratio(metric), seed)
        )
        for name, own, other in _pairs(outcomes, parses)
    ]


def _pairs(
    outcomes: Mapping[str, GrammarResult], parses: Sequence[ParsesResult]
) -> Iterator[tuple[str, GrammarResult | ParsesResult, GrammarResult | ParsesResult]]:
    """A learner meets the rows above it in its scheme, and a file of parses all rows above it."""
    grammars = list(outcomes.values())
    for place, own in enumerate(grammars):
        for other in grammars[:place]:
            if own.row.is_own and other.scheme == own.scheme:
                yield f"{own.row.name}.{other.row.system}", own, other
    for place, given in enumerate(parses):
        yield from ((f"{given.label}.{name}", given, other) for name, other in outcomes.items())
        yield from ((f"{given.label}.{other.label}", given, other) for other in parses[:place])


def own_lead_table(name: str, measure: str, scored: str, leads: Sequence[OwnLead]) -> Table:
    return Table(
        name=name,
        title=f"The lead of your own rows in {measure}",
        caption=f"{scored} {_TESTS}",
        columns=["Scheme", "Row", "Over", "Lead", "95% interval", "p"],
        rows=[
            [
                *(other.labels[0], own.label, other.label),
                *(comparison.difference, interval_cell(comparison.interval), comparison.p),
            ]
            for _, own, other, comparison in leads
        ],
        digits={"p": 4},
    )


def own_lead_metrics(measure: str, leads: Sequence[OwnLead]) -> dict[str, float]:
    differences = {f"lead_{measure}.{each.name}": each.comparison.difference for each in leads}
    return differences | {f"p_{measure}.{each.name}": each.comparison.p for each in leads}
