from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from regind.support.errors import RegindError
from regind_cli import console, options
from regind_cli.help_pages import Page

if TYPE_CHECKING:
    from regind.evaluation.errors import Grouping
    from regind.evaluation.scoring import AnyMetric, BracketConvention
    from regind.treebank.sentence import Sentence

_OF_WORDS = ("uas", "las", "words", "pos", "tagging", "upos", "xpos", "feats")
_OF_BRACKETS = ("f1", "precision", "recall")
_LABELS = {"a": "A", "b": "B", "difference": "difference (B - A)", "interval": "95% interval"}
_LABELS |= {"left_out": "left out"}


@click.command("compare", cls=Page)
@click.argument("gold", type=options.PATH)
@click.argument("a", type=options.PATH)
@click.argument("b", type=options.PATH)
@click.argument("more", metavar="[C]...", nargs=-1, type=options.PATH)
@options.output("Write the tests to a .csv, .md or .tex file, and --by's table beside it.")
@options.by
@click.option(
    "--metric",
    type=options.choice(*_OF_WORDS, *_OF_BRACKETS),
    help="The last three are of brackets.  [default: uas; f1 for induced trees or a --convention]",
)
@click.option(
    "--resamples",
    type=click.IntRange(100, 10_000_000),
    metavar="N",
    default=10_000,
    show_default=True,
    help="How many times the sentences are resampled.",
)
@options.scoring
@options.bracket_scoring
@options.seed
@options.as_json
@options.reading
@options.selection
@options.configuration
def command(
    gold: Path,
    a: Path,
    b: Path,
    more: tuple[Path, ...],
    output: Path | None,
    by: "Grouping | None",
    metric: "AnyMetric | None",
    resamples: int,
    across_conventions: bool,
    strict: bool,
    convention: "BracketConvention | None",
    max_words: int | None,
    as_json: bool,
) -> None:
    """Test whether parsers differ on the same sentences.

    Gives B minus A, its 95% paired bootstrap interval, and the two-sided p of a paired
    randomisation test. Of more parsers every pair is tested, and p is adjusted by Holm's method.
    """
    from dataclasses import asdict, replace

    from regind.corpora.reader import read_gold, read_parses
    from regind.evaluation.errors import GroupScores
    from regind.evaluation.loose_alignment import shared_tokens
    from regind.evaluation.scoring import (
        OF_HEADS,
        Conventions,
        dependencies_of,
        has_foreign_labels,
        score_by,
        usual_kind,
    )
    from regind.evaluation.significance import compare_all
    from regind.report import score_tables
    from regind.report.tables import as_text, write_table

    reading, selection, rule, seed = options.named_input("test")
    # Only the scores of tags take the trees' heads as they were read.
    as_read = replace(reading, finds_heads=metric not in (None, *OF_HEADS, *_OF_BRACKETS))
    truths, paths = list(read_gold([gold], as_read, selection)), (a, b, *more)
    files = {_letters(number): str(path) for number, path in enumerate(paths)}
    kinds, parses = zip(
        *(usual_kind(read_parses(p, as_read, selection)) for p in paths), strict=True
    )
    of_brackets = "brackets" in kinds or bool(convention or max_words)
    may_be_either = not (metric or of_brackets or "dependencies" in kinds)
    of_brackets |= may_be_either and has_foreign_labels(truths, reading)
    metric = _chosen_metric(metric, of_brackets, convention)
    if by and metric not in ("uas", "las"):
        raise click.UsageError("--by is for --metric uas or las.")
    conventions = Conventions(
        strict, rule, convention or "2004", max_words, reading, across_conventions
    )
    given: Sequence[Iterable[Sentence]] = [truths, *parses]
    like_heads = False
    if metric in OF_HEADS:
        given, like_heads = dependencies_of(given, conventions)
    truths = list(given[0])
    is_unlabelled = metric in _OF_BRACKETS and convention != "evalb"
    systems = dict(zip(files, map(list, given[1:]) if is_unlabelled else given[1:], strict=True))
    shared = shared_tokens(truths, systems.values(), rule) if is_unlabelled else []
    groups = {name: GroupScores(by, strict) for name in systems if by}
    watchers = {name: [groups[name].watch] if by else [] for name in systems}
    scores = {
        name: score_by(metric, truths, each, conventions, like_heads, shared, watchers[name])
        for name, each in systems.items()
    }
    pairs = compare_all({name: each.by_sentence for name, each in scores.items()}, seed, resamples)
    signature = max((each.signature for each in scores.values()), key=len)
    signature += f"|resamples:{resamples}|seed:{seed}"

    figures: dict[str, Any] = {"metric": metric, **({} if more else asdict(pairs[0].test))}
    figures["sentences"] = len(scores["A"].by_sentence.numerators)
    figures |= {"left_out": scores["A"].left_out, "signature": signature}
    tests = score_tables.comparison_table(pairs, files, metric, signature)
    tables, details = [tests] if more else [], dict[str, Any]()
    if more:
        details["comparisons"] = [
            {"first": files[first], "second": files[second], **asdict(test), "p_holm": adjusted}
            for first, second, test, adjusted in pairs
        ]
    if by:
        tables.append(score_tables.gain_table(by, groups, metric == "las"))
        tables[-1].caption += "".join(f" {name} is {file}." for name, file in files.items())
        details["by"] = score_tables.records(tables[-1])
    if output:
        if by and output != Path("-"):
            beside = output.with_stem(f"{output.stem}-by-{by}")
            _refuse_other_table(beside, tables[-1].columns[:2])
            write_table(beside, tables[-1])
            console.wrote(f"the scores by {by}", beside)
        write_table(output, tests)
    if as_json or not (more or output == Path("-")):
        console.show_figures(figures | (details if as_json else {}), as_json, _LABELS)
    for table in () if as_json else tables:
        if table is not tests or output != Path("-"):
            click.echo("\n" * (table is not tests) + as_text(table), nl=False)


def _chosen_metric(
    metric: "AnyMetric | None", of_brackets: bool, convention: "BracketConvention | None"
) -> "AnyMetric":
    """The metric, once no flag is seen to be for another."""
    from regind.evaluation.scoring import OF_HEADS

    of_trees = (None, *_OF_BRACKETS, "tagging" if convention == "evalb" else None)
    if of_brackets and metric not in of_trees:
        raise click.UsageError(
            f"--metric {metric} is for dependencies, but induced trees, --convention and "
            "--max-words are for brackets. Give --metric f1."
        )
    metric = metric or ("f1" if of_brackets else "uas")
    reason = f"on the metric {metric}"
    if metric not in OF_HEADS:
        options.refuse_unused(
            reason, "--strict", "--across-conventions", "--head-rules", "--marked-heads"
        )
    if metric not in (*OF_HEADS, "upos", "tagging"):
        options.refuse_unused(reason, "--relations")
    if metric not in ("uas", "las", *_OF_BRACKETS) and convention != "evalb":
        options.refuse_unused(reason, "--punctuation")
    return metric


def _refuse_other_table(path: Path, columns: list[str]) -> None:
    """The user has not named this file, so only an earlier table of the same kind may be there."""
    if path.is_file() and not all(column.encode() in path.read_bytes() for column in columns):
        raise RegindError("the table for --by would overwrite it", "Give -o another name.", path)


def _letters(number: int) -> str:
    """A, B and so on, as a spreadsheet names its columns."""
    before, last = divmod(number, 26)
    return (_letters(before - 1) if before else "") + chr(ord("A") + last)
