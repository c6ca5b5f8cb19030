"""Scores of words: %Words, %POS, UAS, LAS and tags, derived from counts for each gold sentence.

Where the two files cut the text differently, each of UAS, LAS and the tags' scores is an F1.
"""

import logging
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from operator import and_, eq
from typing import Literal

import numpy as np

from regind.evaluation.head_conventions import HeadConventions
from regind.evaluation.left_out import LeftOut
from regind.evaluation.paired_words import Paired, paired_passages
from regind.evaluation.punctuation import MissedMarks, Punctuation
from regind.evaluation.significance import Ratio
from regind.evaluation.word_alignment import Passage
from regind.numeric.arrays import Flags, Ints
from regind.support.errors import RegindError, counted
from regind.support.stored import Json
from regind.treebank.sentence import Sentence, is_filled
from regind.version import VERSION

log = logging.getLogger(__name__)

Metric = Literal["words", "pos", "uas", "las", "tagging", "upos", "xpos", "feats", "lemmas"]
Watchers = Sequence[Callable[[Paired], None]]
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
    "left_out": "left out",
}

# The columns of `Attachment.counts`.
TOKENS, RIGHT_HEADS, RIGHT_HEAD_TAGS, SCORED, RIGHT_SCORED, FALLBACK = range(6)

# Each with its column of `Words`.
_TAG_METRICS = {"tagging": "tags"} | {name: name for name in ("upos", "xpos", "feats", "lemmas")}
_OF_PASSAGES = (
    *("gold token", "predicted token", "token"),
    *("gold sentence", "predicted sentence", "sentence", "fallback"),
)
_FEWEST_TO_JUDGE = 20  # Fewer words may all have wrong tags, or no features, by chance.
_LEAST_SHARED = 0.1  # Of a parser's tags, the share that is among the gold ones if the set is one.


@dataclass(frozen=True, eq=False)
class Attachment:
    counts: Ints  # [sentence, column]
    signature: str
    others: Mapping[str, Ratio] = field(default_factory=dict)  # Those that the gold file allows.
    left_out: int = 0

    def ratio(self, metric: str) -> Ratio:
        """%Words and %POS are means over sentences. UAS and LAS skip punctuation; tags do not."""
        if metric in self.others:
            return self.others[metric]
        if metric == "uas":
            # As an F1, since a parser that cuts the text otherwise can only be compared with that.
            return Ratio(self.counts[:, RIGHT_SCORED] * 2.0, self.counts[:, SCORED] * 2.0)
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
            "left_out": self.left_out,
            "signature": self.signature,
        }


def score_attachment(
    gold: Iterable[Sentence],
    predicted: Iterable[Sentence],
    strict: bool = False,
    punctuation: Punctuation = "auto",
    in_full: bool = False,
    like_heads: bool = False,
    watchers: Watchers = (),
) -> Attachment:
    """With `strict`, a fallback parse scores 0. `in_full` adds relations, tags and boundaries.

    With `like_heads`, it is an error if the two files follow different conventions for heads.
    The `watchers` are shown each passage.
    """
    counts: dict[str, list[int]] = defaultdict(list)  # By name, a count for each gold sentence.
    rules, missed, is_recut, is_labelled = set(), MissedMarks(punctuation), False, False
    conventions, left_out, has_relations = HeadConventions(like_heads), LeftOut(), False
    tag_sets = [_TagSets(name) for name in _TAG_METRICS if in_full]
    for paired in paired_passages(left_out.watching(gold), predicted, punctuation, in_full):
        passage = paired.passage
        for truth, rule, (start, end) in zip(
            passage.gold, paired.rules, paired.bounds, strict=True
        ):
            missed.watch(truth, is_word := paired.is_scored[start:end])
            rules.update([rule] * (False in is_word))
            is_labelled = is_labelled or truth.is_labelled
        has_relations = has_relations or any(guess.is_labelled for guess in passage.predicted)
        _count(paired, strict, in_full, counts)
        conventions.watch(passage.gold, passage.predicted)
        for seen in tag_sets:
            seen.watch(paired)
        is_recut |= passage.cuttings is not None
        for watch in watchers:
            watch(paired)
    conventions.finish()
    missed.finish()
    if punctuation == "auto" and "unicode" in rules:
        log.info("The tags are neither Penn's nor universal, so this is --punctuation unicode.")

    def column(name: str) -> Ints:
        return np.array(counts[name], np.int64)

    def f1(right: str, among: str) -> Ratio:
        return Ratio(
            2.0 * column(right), 1.0 * column(f"gold {among}") + column(f"predicted {among}")
        )

    others = {"uas": f1("uas", "scored")} if is_recut or in_full else {}
    if in_full:
        others |= {"las": f1("las", "scored")} if is_labelled else {}
        others |= {name: f1(name, "word") for name in _TAG_METRICS if column(f"has {name}").any()}
        for name in filter(others.__contains__, ("las", "upos", "xpos")):
            others[name] = _where_given(name, others[name], column(f"has {name}") > 0)
        is_given = {"las": has_relations} | {
            seen.metric: seen.are_comparable() for seen in tag_sets
        }
        nothing = Ratio(0.0 * column("word"), 0.0 * column("word"))
        others |= {name: nothing for name in others if not is_given.get(name, True)}
        others |= {
            f"{unit}_f1": f1(unit, unit) for unit in ("token", "word", "sentence") if is_recut
        }
    signature = (
        f"punct:{'+'.join(sorted(rules)) or rule}|strict:{'yes' if strict else 'no'}"
        f"|words:sentence-mean|uas:corpus{'|aligned:characters' * is_recut}"
        f"{conventions.signature}{left_out.signature}|regind:{VERSION}"
    )
    names = "gold word", "heads", "head tags", "gold scored", "uas", "fallback"
    return Attachment(np.column_stack(list(map(column, names))), signature, others, left_out.count)


class _TagSets:
    """What the two files have in one column."""

    def __init__(self, metric: str) -> None:
        self.metric, self._has_tag_set = metric, metric not in ("feats", "lemmas")
        self._gold, self._predicted = set[str](), Counter[str]()
        self._words, self._is_filled = 0, False

    def watch(self, paired: Paired) -> None:
        predicted = getattr(paired.predicted, _TAG_METRICS[self.metric])
        self._words += len(predicted)
        self._is_filled = self._is_filled or is_filled(predicted)
        if self._has_tag_set:
            self._gold.update(getattr(paired.gold, _TAG_METRICS[self.metric]))
            self._predicted.update(predicted)

    def are_comparable(self) -> bool:
        """Whether the parser fills this column at all, and from the gold file's tag set."""
        if self._words < _FEWEST_TO_JUDGE:
            return self._is_filled or self.metric == "feats"
        if not self._has_tag_set:
            return self._is_filled
        shared = sum(self._predicted[tag] for tag in self._gold - {"_"})
        return shared > _LEAST_SHARED * (self._words - self._predicted["_"])


def _where_given(metric: str, ratio: Ratio, is_given: Flags) -> Ratio:
    """Without the gold sentences that have nothing in the column, which could only be wrong."""
    if not is_given.all():
        log.warning(
            "%s is scored on the %s of %s that have its column in the gold file.",
            *(LABELS[metric], f"{is_given.sum():,}", counted(len(is_given), "sentence")),
        )
    return Ratio(ratio.numerators * is_given, ratio.denominators * is_given)


def _count(paired: Paired, strict: bool, in_full: bool, counts: dict[str, list[int]]) -> None:
    """Add the counts of each gold sentence."""
    flags, of_passage = _word_flags(paired, strict, in_full), _boundaries(paired.passage)
    for truth, (start, end), (words, scored) in zip(
        paired.passage.gold, paired.bounds, paired.predicted_counts, strict=True
    ):
        for name, own in flags.items():
            counts[name].append(own[start:end].count(True))
        for name, count in of_passage.items():
            counts[name].append(0 if start else count)
        counts["gold word"].append(end - start)
        counts["word"].append(end - start - paired.matched.tags[start:end].count(""))
        counts["predicted word"].append(words)
        counts["predicted scored"].append(scored)
        counts["has las"].append(truth.relations is not None)
        for name, column in _TAG_METRICS.items() if in_full else ():
            counts[f"has {name}"].append(is_filled(getattr(paired.gold, column)[start:end]))


def _word_flags(paired: Paired, strict: bool, in_full: bool) -> dict[str, list[bool]]:
    """For each thing that is counted, the gold words that have it right."""
    gold, matched, tag_of = paired.gold, paired.matched, paired.head_tags().__getitem__
    heads = paired.strict_heads if strict else matched.heads
    has_head = list(map(eq, gold.heads, heads))
    flags = {
        "gold scored": paired.is_scored,
        "heads": has_head,
        "head tags": list(map(eq, map(tag_of, gold.heads), map(tag_of, heads))),
        "uas": list(map(and_, has_head, paired.is_scored)),
    }
    if in_full:
        flags["las"] = list(map(and_, flags["uas"], map(eq, gold.relations, matched.relations)))
        for name, column in _TAG_METRICS.items():
            flags[name] = list(map(eq, getattr(gold, column), getattr(matched, column)))
        if (
            False in flags["lemmas"] and "_" in gold.lemmas
        ):  # As in the official scorer, any lemma is right there.
            lemmas = zip(gold.lemmas, matched.lemmas, strict=True)
            flags["lemmas"] = [theirs != "" and ours in ("_", theirs) for ours, theirs in lemmas]
    return flags


def _boundaries(passage: Passage) -> dict[str, int]:
    """How many tokens and sentences either file has and both share, and how many fallbacks."""
    if passage.cuttings is None:
        tokens = len(passage.gold[0].tokens() if passage.gold[0].other_lines else passage.gold[0])
        counts = [tokens, tokens, tokens, 1, 1, 1]
    else:
        ours, theirs = passage.cuttings
        counts = []
        for gold, predicted in ((ours.tokens, theirs.tokens), (ours.sentences, theirs.sentences)):
            counts += len(gold), len(predicted), len({*gold} & {*predicted})
    counts.append(sum([each.is_fallback or each.failed for each in passage.predicted]))
    return dict(zip(_OF_PASSAGES, counts, strict=True))
