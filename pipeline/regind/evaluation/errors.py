"""Where a parser goes wrong: its scores by kinds of word, and its commonest confusions."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from regind.evaluation.paired_words import ROOT, Paired, paired_passage
from regind.evaluation.punctuation import Punctuation
from regind.evaluation.word_alignment import passages
from regind.support.errors import RegindError
from regind.treebank.sentence import Sentence

Grouping = Literal["tag", "relation", "length", "distance"]
ErrorKind = Literal["head", "relation", "tag"]

# The greatest value of each bin but the last.
_BINS: dict[Grouping, tuple[int, ...]] = {"length": (10, 20, 30, 40), "distance": (0, 1, 2, 6)}
_WORDS_OF_CONTEXT = 3
_EXAMPLES = 3


class GroupScores(NamedTuple):
    """Counts by group of the gold words that are scored. Bins are in order, others by size."""

    words: Counter[str]
    right_heads: Counter[str]
    right_relations: Counter[str] | None  # Of those, if the gold file has relations.


def scores_by(
    grouping: Grouping,
    gold: Iterable[Sentence],
    predicted: Iterable[Sentence],
    strict: bool = False,
    punctuation: Punctuation = "auto",
) -> GroupScores:
    words, heads, relations = Counter[str](), Counter[str](), Counter[str]()
    is_labelled = False
    for passage in passages(gold, predicted):
        paired = paired_passage(passage, strict, punctuation, True)
        is_labelled |= any(truth.is_labelled for truth in passage.gold)
        groups = list(_groups(grouping, paired))
        words.update(groups[at] for at, word in enumerate(paired.gold) if not word.is_skipped)
        for at, (truth, guess, head) in zip(paired.partners.values(), paired.pairs(), strict=True):
            if truth.head == head and not truth.is_skipped:
                heads[groups[at]] += 1
                relations[groups[at]] += truth.relation == guess.relation
    if grouping == "relation" and not is_labelled:
        raise RegindError("the gold file has no relations", "Take --by tag, length or distance.")
    order = sorted(words, key=lambda group: (-words[group], group))
    if grouping in _BINS:
        order = [name for name in _bin_names(grouping) if name in words]
    ordered = Counter({group: words[group] for group in order})
    return GroupScores(ordered, heads, relations if is_labelled else None)


def _groups(grouping: Grouping, paired: Paired) -> Iterator[str]:
    names = _bin_names(grouping) if grouping in _BINS else []
    for at, word in enumerate(paired.gold):
        if grouping in _BINS:
            distance = 0 if word.head == ROOT else abs(word.head - at)
            value = len(paired.passage.gold[word.sentence]) if grouping == "length" else distance
            yield names[bisect_left(_BINS[grouping], value)]
        else:
            yield word.tags[0] if grouping == "tag" else word.relation


def _bin_names(grouping: Grouping) -> list[str]:
    highs = _BINS[grouping]
    lows = [min(highs[0], 1), *(high + 1 for high in highs)]
    names = [
        f"{low}-{high}" if low < high else str(low or "root")
        for low, high in zip(lows, highs, strict=False)
    ]
    return [*names, f"{lows[-1]}+"]


class Confusion(NamedTuple):
    """A head is shown by its gold tag."""

    tag: str  # The word's own, in the gold file.
    gold: str
    predicted: str


class Example(NamedTuple):
    sentence: int  # Counted from 1.
    text: str  # The word in brackets, among its neighbours.


@dataclass
class Confusions:
    counts: Counter[Confusion] = field(default_factory=Counter)
    examples: dict[Confusion, list[Example]] = field(default_factory=dict)

    def add(self, confusion: Confusion, paired: Paired, at: int, sentences_before: int) -> None:
        self.counts[confusion] += 1
        examples = self.examples.setdefault(confusion, [])
        number = sentences_before + paired.gold[at].sentence + 1
        if len(examples) < _EXAMPLES and all(each.sentence != number for each in examples):
            examples.append(Example(number, _in_context(paired, at)))


def confusions(
    gold: Iterable[Sentence], predicted: Iterable[Sentence], punctuation: Punctuation = "auto"
) -> dict[ErrorKind, Confusions]:
    """Wrong heads and relations of words other than punctuation, and wrong tags."""
    errors: dict[ErrorKind, Confusions] = {
        kind: Confusions() for kind in ("head", "relation", "tag")
    }
    before = 0
    for passage in passages(gold, predicted):
        paired = paired_passage(passage, False, punctuation, True)
        is_labelled = any(truth.is_labelled for truth in passage.gold)
        for at, (truth, guess, head) in zip(paired.partners.values(), paired.pairs(), strict=True):
            tag, place = truth.tags[0], (paired, at, before)
            if tag != guess.tags[0]:
                errors["tag"].add(Confusion(tag, tag, guess.tags[0]), *place)
            if truth.head != head and not truth.is_skipped:
                heads = paired.tag_at(truth.head), paired.tag_at(head)
                errors["head"].add(Confusion(tag, *heads), *place)
            elif truth.relation != guess.relation and is_labelled and not truth.is_skipped:
                errors["relation"].add(Confusion(tag, truth.relation, guess.relation), *place)
        before += len(passage.gold)
    return errors


def _in_context(paired: Paired, at: int) -> str:
    number, sentences = paired.gold[at].sentence, paired.passage.gold
    forms, at = sentences[number].forms, at - sum(map(len, sentences[:number]))
    before, after = forms[max(at - _WORDS_OF_CONTEXT, 0) : at], forms[at + 1 :][:_WORDS_OF_CONTEXT]
    return " ".join([*before, f"[{forms[at]}]", *after])
