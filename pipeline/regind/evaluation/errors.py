"""Where a parser goes wrong: its scores by kinds of word, and its commonest confusions."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import compress
from operator import eq, itemgetter, ne
from typing import Literal, NamedTuple, get_args

from regind.evaluation.paired_words import Paired, paired_passages
from regind.evaluation.punctuation import Punctuation
from regind.support.errors import RegindError
from regind.treebank.sentence import Sentence

Grouping = Literal["tag", "relation", "length", "distance"]
ErrorKind = Literal["head", "relation", "tag"]

# The greatest value of each bin but the last.
_BINS: dict[Grouping, tuple[int, ...]] = {"length": (10, 20, 30, 40), "distance": (0, 1, 2, 6)}
_WORDS_OF_CONTEXT = 3
_EXAMPLES = 3


class Group(NamedTuple):
    name: str
    words: int
    right_heads: int
    right_relations: int  # Of those.


class GroupScores:
    """Counts by group of the gold words that are scored, in the passages that it is shown."""

    def __init__(self, grouping: Grouping, strict: bool = False) -> None:
        self.grouping, self._strict, self.is_labelled = grouping, strict, False
        # By group, and by whether the head and the relation are right.
        self._counts = Counter[tuple[str | int, bool, bool]]()

    def watch(self, paired: Paired) -> None:
        gold, matched = paired.gold, paired.matched
        self.is_labelled = self.is_labelled or any(each.is_labelled for each in paired.passage.gold)
        has_head = map(eq, gold.heads, paired.strict_heads if self._strict else matched.heads)
        has_relation = map(eq, gold.relations, matched.relations)
        words = zip(self._values(paired), has_head, has_relation, strict=True)
        self._counts.update(compress(words, paired.is_scored))

    def groups(self) -> list[Group]:
        """Bins are in order, and other groups by size."""
        if self.grouping == "relation" and not self.is_labelled:
            raise RegindError(
                "the gold file has no relations", "Take --by tag, length or distance."
            )
        words, heads, relations = Counter[str](), Counter[str](), Counter[str]()
        bins = _bin_names(self.grouping) if self.grouping in _BINS else []
        for (value, has_head, has_relation), count in self._counts.items():
            name = (
                value if isinstance(value, str) else bins[bisect_left(_BINS[self.grouping], value)]
            )
            words[name] += count
            heads[name] += count * has_head
            relations[name] += count * (has_head and has_relation)
        names = bins or sorted(words, key=lambda name: (-words[name], name))
        return [
            Group(name, words[name], heads[name], relations[name]) for name in names if words[name]
        ]

    def _values(self, paired: Paired) -> Sequence[str | int]:
        """What each gold word is grouped by."""
        if self.grouping == "length":
            return [end - start for start, end in paired.bounds for _ in range(start, end)]
        if self.grouping == "distance":
            return [head and abs(head - word) for word, head in enumerate(paired.gold.heads, 1)]
        return paired.gold.tags if self.grouping == "tag" else paired.gold.relations


def _bin_names(grouping: Grouping) -> list[str]:
    highs = _BINS[grouping]
    lows = [min(highs[0], 1), *(high + 1 for high in highs)]
    names = [
        f"{low}-{high}" if low < high else str(low or "root")
        for low, high in zip(lows, highs, strict=False)
    ]
    return [*names, f"{lows[-1]}+"]


# A word's gold tag, what is right for it, and what was predicted. A head is shown by its gold tag.
Confusion = tuple[str, str, str]


class Example(NamedTuple):
    sentence: int  # Counted from 1.
    text: str  # The word in brackets, among its neighbours.


@dataclass
class Confusions:
    counts: Counter[Confusion] = field(default_factory=Counter)
    examples: dict[Confusion, list[Example]] = field(default_factory=lambda: defaultdict(list))


class Errors:
    """Wrong heads and relations of words other than punctuation, and wrong tags."""

    def __init__(self) -> None:
        self.by_kind = {kind: Confusions() for kind in get_args(ErrorKind)}
        self._sentences_before = 0

    def watch(self, paired: Paired) -> None:
        gold, matched, places = paired.gold, paired.matched, range(len(paired.is_scored))
        tags, head_tags = gold.tags, paired.head_tags()
        is_paired, is_scored = matched.tags, paired.is_scored  # An unpaired word has no tag.
        wrong_tags = {
            at: (tags[at], tags[at], matched.tags[at])
            for at in compress(places, map(ne, tags, matched.tags))
            if is_paired[at]
        }
        wrong_heads = {
            at: (tags[at], head_tags[gold.heads[at]], head_tags[matched.heads[at]])
            for at in compress(places, map(ne, gold.heads, matched.heads))
            if is_scored[at] and is_paired[at]
        }
        self._add("tag", wrong_tags, paired)
        self._add("head", wrong_heads, paired)
        if any(truth.is_labelled for truth in paired.passage.gold):
            wrong_relations = {
                at: (tags[at], gold.relations[at], matched.relations[at])
                for at in compress(places, map(ne, gold.relations, matched.relations))
                if is_scored[at] and gold.heads[at] == matched.heads[at]
            }
            self._add("relation", wrong_relations, paired)
        self._sentences_before += len(paired.bounds)

    def _add(self, kind: ErrorKind, by_word: dict[int, Confusion], paired: Paired) -> None:
        found = self.by_kind[kind]
        found.counts.update(by_word.values())
        for at, confusion in by_word.items():
            if len(examples := found.examples[confusion]) < _EXAMPLES:
                sentence = bisect_right(paired.bounds, at, key=itemgetter(1))
                number = self._sentences_before + sentence + 1
                if all(each.sentence != number for each in examples):
                    text = _in_context(
                        paired.passage.gold[sentence], at - paired.bounds[sentence][0]
                    )
                    examples.append(Example(number, text))


def scores_by(
    grouping: Grouping,
    gold: Iterable[Sentence],
    predicted: Iterable[Sentence],
    punctuation: Punctuation = "auto",
) -> list[Group]:
    scores = GroupScores(grouping)
    for paired in paired_passages(gold, predicted, punctuation):
        scores.watch(paired)
    return scores.groups()


def confusions(
    gold: Iterable[Sentence], predicted: Iterable[Sentence], punctuation: Punctuation = "auto"
) -> dict[ErrorKind, Confusions]:
    errors = Errors()
    for paired in paired_passages(gold, predicted, punctuation):
        errors.watch(paired)
    return errors.by_kind


def _in_context(sentence: Sentence, at: int) -> str:
    forms = sentence.forms
    before, after = forms[max(at - _WORDS_OF_CONTEXT, 0) : at], forms[at + 1 :][:_WORDS_OF_CONTEXT]
    return " ".join([*before, f"[{forms[at]}]", *after])
