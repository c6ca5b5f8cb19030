"""Why each of the study's grammars goes wrong: its impossible gold trees, and its errors."""

import math
from collections.abc import Mapping, Sequence

from regind.dependency.parsing.tree_probability import TreeScorer
from regind.evaluation.errors import confusions, scores_by
from regind.evaluation.punctuation import Punctuation
from regind.experiment.corpus_files import read_part
from regind.report.results import Table
from regind.report.rows import Row, headed, table_of
from regind.studies.rule_bodies.outcomes import ROOTS, GrammarResult, Grammars, names
from regind.treebank.options import Reading
from regind.treebank.sentence import Sentence

_TAGS_SHOWN = 10


def impossible_shares(outcomes: Grammars, gold: Sequence[Sentence]) -> dict[str, float]:
    """For each grammar, the share of the gold trees that have probability zero."""
    scorers = {name: TreeScorer(outcome.grammar) for name, outcome in outcomes.items()}
    return {
        name: sum(scorer.tree(tree) == -math.inf for tree in gold) / len(gold)
        for name, scorer in scorers.items()
    }


def impossible_table(
    outcomes: Grammars, selected: Mapping[str, float], whole: Mapping[str, float]
) -> Table:
    shares = {"Table 4's sentences": selected, "All sentences": whole}
    rows: list[Row] = [
        {**names(each), **{heading: share[name] for heading, share in shares.items() if share}}
        for name, each in outcomes.items()
    ]
    caption = (
        "They have probability zero, so without smoothing the grammar cannot choose them. "
        "`regind explain` lists the steps that it lacks."
    )
    return table_of("impossible", "The share of gold trees that are impossible", rows, caption)


def errors_by_tag_table(
    outcomes: Grammars, gold: Sequence[Sentence], reading: Reading, punctuation: Punctuation
) -> Table:
    scores = [
        scores_by("tag", gold, read_part(each.row.parsed, reading), punctuation)[:_TAGS_SHOWN]
        for each in outcomes.values()
    ]
    tags = [tag.name for tag in scores[0]]
    counts = ", ".join(f"{tag.name} {tag.words:,}" for tag in scores[0])
    return Table(
        name="errors-by-tag",
        title="Errors by tag",
        caption="The share of words with the wrong head, on Table 4's sentences, with fallbacks. "
        f"These tags are the commonest: {counts}.",
        headline=False,
        columns=["Scheme", "Learner", *tags],  # Not a `Row`: a tag may be spelt like a heading.
        rows=[
            [each.scheme, each.label, *(1 - tag.right_heads / tag.words for tag in own)]
            for each, own in zip(outcomes.values(), scores, strict=True)
        ],
    )


def error_table(shown: GrammarResult, gold: list[Sentence], parsed: list[Sentence]) -> Table:
    errors, tags = (
        confusions(gold, parsed)["head"].counts,
        ("Dependent", "Right head", "Chosen head"),
    )
    rows: list[Row] = [
        {**headed(tags, error), "Errors": count, "Share": count / errors.total()}
        for error, count in errors.most_common(12)
    ]
    caption = (
        f"Of {shown.description}, with {ROOTS[shown.grammar.root]}, on Table 4's sentences "
        "and without punctuation."
    )
    return table_of("errors", "The commonest attachment errors", rows, caption, headline=False)
