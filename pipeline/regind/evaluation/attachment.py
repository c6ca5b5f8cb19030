"""Scores of words: %Words, %POS, UAS, LAS and tags, derived from counts for each gold sentence.

Where the two files cut the text differently, each of UAS, LAS and the tags' scores is an F1.
"""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from regind.evaluation.punctuation import MissedMarks, Punctuation, punctuation_marks, usual_rule
from regind.evaluation.significance import Ratio
from regind.evaluation.word_alignment import Passage, paired_words, passages
from regind.numeric.arrays import Ints
from regind.support.errors import RegindError
from regind.support.stored import Json
from regind.treebank.sentence import DEPREL, FEATS, LEMMA, UPOS, XPOS, Sentence
from regind.version import VERSION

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

_ROOT, _UNPAIRED = -1, -2
_TAG_METRICS = ("tagging", "upos", "xpos", "feats", "lemmas")
_UNIVERSAL_FEATURES = frozenset(
    "Abbr Animacy Aspect Case Definite Degree Evident Foreign Gender Mood NumType Number Person "  # noqa: SIM905
    "Polarity Polite Poss PronType Reflex Tense VerbForm Voice".split()
)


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


class Confusion(NamedTuple):
    dependent: str
    gold_head: str
    predicted_head: str


class _Word(NamedTuple):
    sentence: int  # The gold one in which it stands, counted within the passage.
    head: int  # A place in the passage, or _ROOT.
    is_skipped: bool
    is_void: bool  # Its parse counts as wrong.
    relation: str
    tags: tuple[str, ...]  # For each of _TAG_METRICS.


class _Paired(NamedTuple):
    passage: Passage
    gold: list[_Word]
    predicted: list[_Word]
    partners: dict[int, int]  # From a predicted word's place to the gold one's.

    def pairs(self) -> Iterator[tuple[_Word, _Word, int]]:
        """With the gold word that the predicted head stands for."""
        for theirs, ours in self.partners.items():
            guess = self.predicted[theirs]
            head = _ROOT if guess.head == _ROOT else self.partners.get(guess.head, _UNPAIRED)
            yield self.gold[ours], guess, _UNPAIRED if guess.is_void else head

    def tag_at(self, place: int) -> str:
        return self.gold[place].tags[0] if place >= 0 else "(root)" if place == _ROOT else "(none)"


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
    for passage in passages(gold, predicted):
        for truth in passage.gold:
            rules.add(rule := usual_rule(truth) if punctuation == "auto" else punctuation)
            missed.watch(truth, punctuation_marks(truth, rule))
            is_labelled |= truth.is_labelled
        counts += _count(_paired(passage, strict, punctuation, in_full))
        is_recut |= passage.cuttings is not None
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
        others |= {
            f"{unit}_f1": f1(unit, unit) for unit in ("token", "word", "sentence") if is_recut
        }
    signature = (
        f"punct:{'+'.join(sorted(rules))}|strict:{'yes' if strict else 'no'}"
        f"|words:sentence-mean|uas:corpus{'|aligned:characters' * is_recut}|regind:{VERSION}"
    )
    names = "gold word", "heads", "head tags", "gold scored", "uas", "fallback"
    return Attachment(np.column_stack(list(map(column, names))), signature, others)


def confusions(gold: Iterable[Sentence], predicted: Iterable[Sentence]) -> Counter[Confusion]:
    """Wrong attachments of words other than punctuation, by the tags involved."""
    errors = confusions_by_kind(gold, predicted)["head"]
    return Counter({Confusion(*error): count for error, count in errors.items()})


def confusions_by_kind(
    gold: Iterable[Sentence], predicted: Iterable[Sentence], punctuation: Punctuation = "auto"
) -> dict[str, Counter[tuple[str, str, str]]]:
    """For heads, relations and tags: the word's gold tag, what is right, and what was chosen."""
    errors: dict[str, Counter[tuple[str, str, str]]] = {
        kind: Counter() for kind in ("head", "relation", "tag")
    }
    for passage in passages(gold, predicted):
        paired = _paired(passage, False, punctuation, True)
        is_labelled = any(truth.is_labelled for truth in passage.gold)
        for truth, guess, head in paired.pairs():
            tag = truth.tags[0]
            if tag != guess.tags[0]:
                errors["tag"][tag, tag, guess.tags[0]] += 1
            if truth.head != head and not truth.is_skipped:
                errors["head"][tag, paired.tag_at(truth.head), paired.tag_at(head)] += 1
            elif truth.relation != guess.relation and is_labelled and not truth.is_skipped:
                errors["relation"][tag, truth.relation, guess.relation] += 1
    return errors


def _paired(passage: Passage, strict: bool, punctuation: Punctuation, in_full: bool) -> _Paired:
    column = UPOS if passage.gold[0].tag_column == "upos" else XPOS
    gold = list(_words(passage.gold, False, punctuation, column if in_full else None))
    predicted = list(_words(passage.predicted, strict, punctuation, column if in_full else None))
    if passage.cuttings is None:
        return _Paired(passage, gold, predicted, {at: at for at in range(len(gold))})
    ours, theirs = passage.cuttings
    starts = [start for start, _ in ours.sentences]
    predicted = [
        word._replace(sentence=bisect_right(starts, place.start) - 1)
        for word, place in zip(predicted, theirs.words, strict=True)
    ]
    return _Paired(
        passage, gold, predicted, {b: a for a, b in paired_words(ours.words, theirs.words)}
    )


def _words(
    sentences: Iterable[Sentence], strict: bool, punctuation: Punctuation, column: int | None
) -> Iterator[_Word]:
    """Relations and the columns of tags are looked at only if a `column` is to be scored."""
    before = 0
    for number, sentence in enumerate(sentences):
        is_void = sentence.failed or (strict and sentence.is_fallback)
        rows, has_upos = sentence.columns() if column else [], sentence.upos is not None
        words = zip(
            sentence.required_heads(), punctuation_marks(sentence, punctuation), strict=True
        )
        for at, (head, is_skipped) in enumerate(words):
            relation = ""
            tags: tuple[str, ...] = (sentence.tags[at],)
            if column:
                row = rows[at]
                in_use = sentence.tags[at] if row[column] == "_" else row[column]
                relation, upos = row[DEPREL].partition(":")[0], row[UPOS] if has_upos else "_"
                tags = in_use, upos, row[XPOS], _universal(row[FEATS]), row[LEMMA]
            yield _Word(
                number, before + head - 1 if head else _ROOT, is_skipped, is_void, relation, tags
            )
        before += len(sentence)


def _universal(feats: str) -> str:
    kept = (each for each in feats.split("|") if each.partition("=")[0] in _UNIVERSAL_FEATURES)
    return "|".join(sorted(kept)) or "_"


def _count(paired: _Paired) -> list[Counter[str]]:
    passage = paired.passage
    counts: list[Counter[str]] = [Counter() for _ in passage.gold]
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
