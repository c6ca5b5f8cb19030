"""The details that `regind evaluate` and `compare` add on request."""

from collections.abc import Mapping, Sequence

from regind.evaluation.brackets import Brackets
from regind.evaluation.errors import Confusions, ErrorKind, Grouping, GroupScores
from regind.evaluation.evalb import LabelledBrackets
from regind.evaluation.significance import TestedPair
from regind.report.results import Cell, Table, interval_cell
from regind.support.errors import counted

_SHOWN = 10  # Of each kind of error.
_GROUPS: dict[Grouping, str] = {
    "tag": "the word's gold tag",
    "relation": "the word's gold relation",
    "length": "the sentence's length in words",
    "distance": "the distance to the gold head",
}


def label_table(scores: LabelledBrackets) -> Table:
    rows = [[label, *figures.values()] for label, figures in scores.labels().items()]
    columns = ["Label", "Gold", "Predicted", "Precision", "Recall", "F1"]
    return Table(name="labels", title="Brackets by label", columns=columns, rows=rows)


def label_recall_table(scores: Brackets) -> Table:
    rows: list[list[Cell]] = [list(row) for row in scores.label_recalls()]
    columns = ["Label", "Gold", "Recall"]
    return Table(name="labels", title="Recall by gold label", columns=columns, rows=rows)


def error_table(errors: Mapping[ErrorKind, Confusions]) -> Table:
    rows: list[list[Cell]] = []
    for kind, found in errors.items():
        commonest = sorted(found.counts.items(), key=lambda item: (-item[1], item[0]))[:_SHOWN]
        for error, count in commonest:
            examples = found.examples[error]
            numbers = ", ".join(str(each.sentence) for each in examples)
            share = count / found.counts.total()
            rows.append([kind, *error, count, share, numbers, examples[0].text])
    return Table(
        name="errors",
        title="The commonest confusions",
        caption="Tag is the word's gold tag, and a head is shown by its own. A wrong relation "
        "counts only under the right head. The share is of all the errors of that kind. The "
        "example is from the first of the sentences, which are counted from 1.",
        columns=["Kind", "Tag", "Gold", "Predicted", "Count", "Share", "Sentences", "Example"],
        rows=rows,
    )


def group_table(scores: GroupScores) -> Table:
    groups, grouping = scores.groups(), scores.grouping
    errors = sum(group.words - group.right_heads for group in groups)
    has_las = scores.is_labelled
    return Table(
        name="by",
        title=f"Scores by {_GROUPS[grouping]}",
        caption="Of the gold words that UAS scores. The share is of all the wrong heads.",
        columns=[grouping.title(), "Words", "UAS", *["LAS"] * has_las, "Errors", "Share"],
        rows=[
            [
                *(name, words, heads / words),
                *[relations / words] * has_las,
                *(words - heads, (words - heads) / errors if errors else None),
            ]
            for name, words, heads, relations in groups
        ],
    )


def gain_table(grouping: Grouping, systems: Mapping[str, GroupScores], labelled: bool) -> Table:
    """Each later system against the first."""
    first, *later = systems
    rows: list[list[Cell]] = []
    for groups in zip(*(each.groups() for each in systems.values()), strict=True):
        right = [each.right_relations if labelled else each.right_heads for each in groups]
        name, words, *_ = groups[0]
        gains = [count - right[0] for count in right[1:]]
        rows.append([name, words, *(count / words for count in right), *gains])
    return Table(
        name="by",
        title=f"{'LAS' if labelled else 'UAS'} by {_GROUPS[grouping]}",
        caption=f"A gain is how many more of these words a system has right than {first} has.",
        columns=[grouping.title(), "Words", *systems, *(f"Gain of {name}" for name in later)],
        rows=rows,
    )


def comparison_table(
    pairs: Sequence[TestedPair], files: Mapping[str, str], metric: str, signature: str
) -> Table:
    return Table(
        name="comparison",
        title=f"Paired tests of {metric}",
        caption="The difference is the second's score minus the first's. Holm's p is adjusted for "
        f"the {counted(len(pairs), 'test')} here; the intervals are not. Signature: {signature}",
        columns=[
            *("First", "Second", "First's score", "Second's score"),
            *("Difference", "95% interval", "p", "Holm's p"),
        ],
        rows=[
            [
                *(files[first], files[second], test.a, test.b),
                *(test.difference, interval_cell(test.interval), test.p, adjusted),
            ]
            for first, second, test, adjusted in pairs
        ],
    )


def records(table: Table) -> list[dict[str, Cell]]:
    keys = [column.lower().replace(" ", "_") for column in table.columns]
    return [dict(zip(keys, row, strict=True)) for row in table.rows]
