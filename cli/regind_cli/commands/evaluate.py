from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from regind.treebank.options import Reading, Selection
from regind_cli import console, options
from regind_cli.help_pages import Page

if TYPE_CHECKING:
    from regind.evaluation.errors import Grouping
    from regind.evaluation.scoring import BracketConvention, Conventions
    from regind.report.results import Table
    from regind.treebank.sentence import Sentence


@click.command("evaluate", cls=Page)
@click.argument("gold", required=False, type=options.PATH)
@click.argument("predicted", required=False, type=options.PATH)
@options.scoring
@click.option("--brackets", is_flag=True, help="Score brackets alone, even those of dependencies.")
@options.bracket_scoring
@click.option("--by-label", is_flag=True, help="With --convention evalb or 2019, score each label.")
@options.by
@click.option(
    "--errors",
    is_flag=True,
    help="Add the commonest wrong heads, relations and tags, with examples.",
)
@options.as_json
@options.reading
@options.selection
@options.configuration
def command(
    gold: Path | None,
    predicted: Path | None,
    across_conventions: bool,
    strict: bool,
    brackets: bool,
    convention: "BracketConvention | None",
    max_words: int | None,
    by_label: bool,
    by: "Grouping | None",
    errors: bool,
    as_json: bool,
) -> None:
    """Score parses against a treebank.

    Dependencies get %Words, %POS, UAS, LAS and tagging accuracy. Files that cut the same text
    differently are aligned by their characters. With --punctuation none, the figures are those
    of the CoNLL 2018 shared task.

    The trees of an induced model get unlabelled precision, recall and F1; other trees get both
    kinds of score. --convention evalb gives labelled brackets.


    --format, --sections and --files apply to GOLD alone.
    """
    from regind.evaluation import attachment, evalb
    from regind.evaluation.brackets import LABELS
    from regind.evaluation.errors import Errors, GroupScores
    from regind.evaluation.scoring import Conventions, evaluate, usual_kind

    if gold and not predicted:
        raise click.UsageError("Give both GOLD and PREDICTED, or neither.")
    if by_label and convention not in ("evalb", "2019"):
        raise click.UsageError("--by-label is for --convention evalb or 2019.")
    reading, selection, rule, _ = options.named_input("test")
    truths, parses = _inputs(gold, predicted, replace(reading, finds_heads=False), selection)
    guesses: Iterable[Sentence]
    kind, guesses = usual_kind(parses)
    if brackets or max_words or convention:
        kind = "brackets"
    if kind == "brackets":
        of_heads = "--strict", "--by", "--errors", "--across-conventions", *options.HEAD_FLAGS
        options.refuse_unused("on the scores of brackets", *of_heads)
    conventions = Conventions(
        strict, rule, convention or "2004", max_words, reading, across_conventions
    )
    if by_label:
        truths, guesses = list(truths), list(guesses)
    groups, mistakes = GroupScores(by, strict) if by else None, Errors() if errors else None
    watchers = [each.watch for each in (groups, mistakes) if each]
    figures = evaluate(truths, guesses, kind, conventions, watchers)
    labels = evalb.LABELS if convention == "evalb" else attachment.LABELS | LABELS
    if not (by_label or watchers):
        console.show_figures(figures, as_json, labels)
        return
    from regind.report import score_tables
    from regind.report.tables import as_text

    details = {"labels": _label_table(truths, guesses, conventions)} if by_label else {}
    details |= {"by": score_tables.group_table(groups)} if groups else {}
    details |= {"errors": score_tables.error_table(mistakes.by_kind)} if mistakes else {}
    records = {name: score_tables.records(table) for name, table in details.items() if as_json}
    console.show_figures(figures | records, as_json, labels)
    for table in () if as_json else details.values():
        click.echo(f"\n{as_text(table)}", nl=False)


def _inputs(
    gold: Path | None, predicted: Path | None, reading: Reading, selection: Selection
) -> tuple[Iterable["Sentence"], Iterable["Sentence"]]:
    """The files that are named, or else the run's test part and its parses."""
    from regind.corpora.reader import read_gold, read_parses

    if gold and predicted:
        return read_gold([gold], reading, selection), read_parses(predicted, reading, selection)
    from regind.experiment.run_folder import RunFolder

    run = RunFolder(options.treebank_config())
    parses = read_parses(run.earlier(run.parsed), reading, selection)
    return run.gold(None), parses


def _label_table(
    gold: Iterable["Sentence"], predicted: Iterable["Sentence"], conventions: "Conventions"
) -> "Table":
    from regind.evaluation.brackets import score_brackets
    from regind.evaluation.evalb import score_labelled_brackets
    from regind.report.score_tables import label_recall_table, label_table

    _, rule, convention, max_words, *_ = conventions
    if convention == "evalb":
        return label_table(score_labelled_brackets(gold, predicted, max_words, rule))
    return label_recall_table(score_brackets(gold, predicted, convention, max_words, rule))
