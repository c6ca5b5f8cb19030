"""Scores of words: %Words, %POS, UAS, LAS and tags, derived from counts for each gold sentence.

Where the two files cut the text differently, each of UAS, LAS and the tags' scores is an F1.
"""

import logging
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from regind.evaluation.head_conventions import HeadConventions
from regind.evaluation.paired_words import Paired, paired_passage
from regind.evaluation.punctuation import MissedMarks, Punctuation, punctuation_marks, usual_rule
from regind.evaluation.significance import Ratio
from regind.evaluation.word_alignment import Passage, passages
from regind.numeric.arrays import Flags, Ints
from regind.support.errors import RegindError, counted
from regind.support.stored import Json
from regind.treebank.sentence import Sentence
from regind.version import VERSION

log = logging.getLogger(__name__)

Metric = Literal["words", "pos", "uas", "las", "tagging", "upos", "xpos", "feats", "lemmas"]
METRICS: tuple[Metric, ...] = ("words", "pos", "uas")
LABELS = {
    "words": "%Words",
    "pos": "%POS",
    "uas": "UAS",
    "las": "LAS",
    "tagging": "tagging accuracy",
    "upos": "UPOS",
    "xpos": "XPOS",
    "feats": "universal FEATS",
    "lemmas": "lemmas",
    "token_f1": "tokens, F1",
    "word_f1": "words, F1",
    "sentence_f1": "sentences, F1",
}

# The columns of `Attachment.counts`.
TOKENS, RIGHT_HEADS, RIGHT_HEAD_TAGS, SCORED, RIGHT_SCORED, FALLBACK = range(6)

_TAG_METRICS = ("tagging", "upos", "xpos", "feats", "lemmas")


@dataclass(frozen=True, eq=False)
class Attachment:
    counts: Ints  # [sentence, column]
    signature: str
    others: Mapping[str, Ratio] = field(default_factory=dict)  # Those that the gold file allows.

    def ratio(self, metric: str) -> Ratio:
        """%Words and %POS are means over sentences. UAS and LAS skip punctuation; tags do not."""
        if metric in self.others:
            return self.others[metric]
        if metric == "uas":
            return Ratio(self.counts[:, RIGHT_SCORED] * 1.0, self.counts[:, SCORED] * 1.0)
        if metric not in METRICS:
            raise RegindError(
                f"the gold file has nothing for {LABELS[metric]}", "Take another --metric."
            )
        right = self.counts[:, RIGHT_HEADS if metric == "words" else RIGHT_HEAD_TAGS]
        return Ratio(right / self.counts[:, TOKENS], np.ones(len(right)))

    def summary(self) -> Json:
        return {
            **{metric: self.ratio(metric).defined_value for metric in (*METRICS, *self.others)},
            "sentences": len(self.counts),
            "tokens": int(self.counts[:, TOKENS].sum()),
            "fallbacks": int(self.counts[:, FALLBACK].sum()),
            "signature": self.signature,
        }


def score_attachment(
    gold: Iterable[Sentence],
    predicted: Iterable[Sentence],
    strict: bool = False,
    punctuation: Punctuation = "auto",
    in_full: bool = False,
) -> Attachment:
    """With `strict`, a fallback parse scores 0. `in_full` adds relations, tags and boundaries."""
    counts: list[Counter[str]] = []
    rules, missed, is_recut, is_labelled = set(), MissedMarks(), False, False
    conventions, has_relations = HeadConventions(), False
    for passage in passages(gold, predicted):
        for truth in passage.gold:
            rules.add(rule := usual_rule(truth) if punctuation == "auto" else punctuation)
            missed.watch(truth, punctuation_marks(truth, rule))
            is_labelled |= truth.is_labelled
        has_relations |= any(guess.is_labelled for guess in passage.predicted)
        paired = paired_passage(passage, strict, punctuation, in_full)
        counts += _count(paired)
        conventions.note_tables(passage)
        if in_full:
            conventions.watch(paired)
        is_recut |= passage.cuttings is not None
    conventions.warn_if_different()
    if in_full and is_labelled and not has_relations:
        log.warning("The parses have no relations, so LAS counts little but their roots.")
    if punctuation in ("auto", "ptb", "upos"):
        missed.warn("--punctuation unicode goes by the characters instead.")

    def column(name: str) -> Ints:
        return np.array([each[name] for each in counts], np.int64)

    def f1(right: str, among: str) -> Ratio:
        return Ratio(
            2.0 * column(right), 1.0 * column(f"gold {among}") + column(f"predicted {among}")
        )

    # Two parsers can only be compared on counts of one form, whichever way each cut the text.
    others = {"uas": f1("uas", "scored")} if is_recut or in_full else {}
    if in_full:
        others |= {"las": f1("las", "scored")} if is_labelled else {}
        others |= {name: f1(name, "word") for name in _TAG_METRICS if column(f"has {name}").any()}
        for name in filter(others.__contains__, ("las", "upos", "xpos")):
            others[name] = _where_given(name, others[name], column(f"has {name}") > 0)
        others |= {
            f"{unit}_f1": f1(unit, unit) for unit in ("token", "word", "sentence") if is_recut
        }
    signature = (
        f"punct:{'+'.join(sorted(rules))}|strict:{'yes' if strict else 'no'}"
        f"|words:sentence-mean|uas:corpus{'|aligned:characters' * is_recut}"
        f"{conventions.signature}|regind:{VERSION}"
    )
    names = "gold word", "heads", "head tags", "gold scored", "uas", "fallback"
    return Attachment(np.column_stack(list(map(column, names))), signature, others)


def _where_given(metric: str, ratio: Ratio, is_given: Flags) -> Ratio:
    """Without the gold sentences that have nothing in the column, which could only be wrong."""
    if not is_given.all():
        log.warning(
            "%s is scored on the %s of %s that have its column in the gold file.",
            *(LABELS[metric], f"{is_given.sum():,}", counted(len(is_given), "sentence")),
        )
    return Ratio(ratio.numerators * is_given, ratio.denominators * is_given)


def _count(paired: Paired) -> list[Counter[str]]:
    passage = paired.passage
    counts = [Counter({"has las": int(each.relations is not None)}) for each in passage.gold]
    for word in paired.gold:
        own = counts[word.sentence]
        own["gold word"] += 1
        own["gold scored"] += not word.is_skipped
        for name, tag in zip(_TAG_METRICS, word.tags, strict=False):
            own[f"has {name}"] += tag != "_"
    for at, word in enumerate(paired.predicted):
        judge = paired.gold[paired.partners[at]] if at in paired.partners else word
        counts[word.sentence]["predicted word"] += 1
        counts[word.sentence]["predicted scored"] += not judge.is_skipped
    for truth, guess, head in paired.pairs():
        own, is_right = counts[truth.sentence], truth.head == head
        own["word"] += 1
        own["heads"] += is_right
        own["head tags"] += paired.tag_at(truth.head) == paired.tag_at(head)
        own["uas"] += is_right and not truth.is_skipped
        own["las"] += is_right and not truth.is_skipped and truth.relation == guess.relation
        for name, ours, theirs in zip(_TAG_METRICS, truth.tags, guess.tags, strict=False):
            # As in the official scorer, any lemma is right where the gold file has none.
            own[name] += ours == theirs or (name == "lemmas" and ours == "_")
    counts[0]["fallback"] = sum(each.is_fallback or each.failed for each in passage.predicted)
    counts[0].update(_boundaries(passage))
    return counts


def _boundaries(passage: Passage) -> Iterator[str]:
    """A name for each token and sentence of either file, and for each that they share."""
    if passage.cuttings is None:
        tokens = len(passage.gold[0].tokens() if passage.gold[0].other_lines else passage.gold[0])
        for unit, count in (("token", tokens), ("sentence", 1)):
            yield from [unit, f"gold {unit}", f"predicted {unit}"] * count
        return
    for unit in ("token", "sentence"):
        ours, theirs = (getattr(cutting, f"{unit}s") for cutting in passage.cuttings)
        yield from [unit] * len({*ours} & {*theirs})
        yield from [f"gold {unit}"] * len(ours) + [f"predicted {unit}"] * len(theirs)
