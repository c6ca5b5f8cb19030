"""The words of a gold passage and of its parse, as columns that can be compared."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, chain, pairwise
from typing import Any, NamedTuple

from regind.evaluation.alignment import NO_HEAD
from regind.evaluation.punctuation import Punctuation, usual_rule, word_flags_by
from regind.evaluation.word_alignment import Passage, paired_words, passages
from regind.treebank.sentence import FEATS, LEMMA, XPOS, Sentence, Span
from regind.treebank.universal_tags import derived_upos

ROOT = 0

_UNIVERSAL_FEATURES = frozenset(
    "Abbr Animacy Aspect Case Definite Degree Evident Foreign Gender Mood NumType Number Person "  # noqa: SIM905
    "Polarity Polite Poss PronType Reflex Tense VerbForm Voice".split()
)


class Words(NamedTuple):
    """A column for each thing that is scored. All but the first two may be left empty."""

    heads: list[int]  # Counted from 1 through the passage, or ROOT, or NO_HEAD.
    tags: list[str]  # Those that the gold file goes by.
    relations: list[str]
    upos: list[str]
    xpos: list[str]
    feats: list[str]
    lemmas: list[str]


class Paired(NamedTuple):
    passage: Passage
    bounds: list[Span]  # Of each gold sentence's words.
    rules: list[Punctuation]  # [gold sentence]
    is_scored: list[bool]  # [gold word] it is no punctuation.
    gold: Words
    predicted: Words
    # The predicted words in the places of their gold ones. Where there is none, "" and NO_HEAD.
    matched: Words
    strict_heads: list[int]  # The matched heads, but NO_HEAD in a fallback parse.
    # [gold sentence] how many predicted words begin in it, and how many of those are scored.
    predicted_counts: list[tuple[int, int]]

    def head_tags(self) -> list[str]:
        """[head] its gold tag. NO_HEAD counts from the end."""
        return ["(root)", *self.gold.tags, "(none)"]


def paired_passages(
    gold: Iterable[Sentence],
    predicted: Iterable[Sentence],
    punctuation: Punctuation,
    in_full: bool = True,
) -> Iterator[Paired]:
    """Relations and the columns of tags are looked at only `in_full`."""
    return (_paired(passage, punctuation, in_full) for passage in passages(gold, predicted))


def _paired(passage: Passage, punctuation: Punctuation, in_full: bool) -> Paired:
    by_upos = passage.gold[0].tag_column == "upos"
    gold = _joined([_words_of(each, True, by_upos, in_full) for each in passage.gold])
    predicted = _joined([_words_of(each, False, by_upos, in_full) for each in passage.predicted])
    bounds = list(pairwise(accumulate(map(len, passage.gold), initial=0)))
    rules, is_scored = _scored(passage.gold, punctuation)
    common = passage, bounds, rules, is_scored, gold, predicted
    if passage.cuttings is None:
        strict = [NO_HEAD] * len(is_scored) if passage.predicted[0].is_fallback else predicted.heads
        return Paired(*common, predicted, strict, [(len(is_scored), is_scored.count(True))])
    ours, theirs = passage.cuttings
    partners = dict(paired_words(ours.words, theirs.words))  # From gold places to predicted ones.

    def in_gold_places(column: Sequence[Any], missing: Any) -> list[Any]:
        places = range(len(is_scored) if column else 0)
        return [column[partners[at]] if at in partners else missing for at in places]

    gold_head = {ROOT: ROOT} | {guess + 1: truth + 1 for truth, guess in partners.items()}
    heads = in_gold_places([gold_head.get(head, NO_HEAD) for head in predicted.heads], NO_HEAD)
    matched = Words(heads, *(in_gold_places(column, "") for column in predicted[1:]))
    is_fallback = [each.is_fallback for each in passage.predicted for _ in each.forms]
    is_void = in_gold_places(is_fallback, True)
    strict = [NO_HEAD if void else head for head, void in zip(heads, is_void, strict=True)]
    # A predicted word is punctuation if its gold word is, or if it has none, by its own tag.
    counts_as_word = _scored(passage.predicted, punctuation)[1]
    for truth, guess in partners.items():
        counts_as_word[guess] = is_scored[truth]
    starts = [start for start, _ in ours.sentences]
    in_sentence: list[list[bool]] = [[] for _ in starts]
    for word, counts in zip(theirs.words, counts_as_word, strict=True):
        in_sentence[bisect_right(starts, word.start) - 1].append(counts)
    return Paired(*common, matched, strict, [(len(own), sum(own)) for own in in_sentence])


def _scored(
    sentences: Sequence[Sentence], punctuation: Punctuation
) -> tuple[list[Punctuation], list[bool]]:
    """Each sentence's rule for punctuation, and which words those rules keep."""
    rules = [usual_rule(each) if punctuation == "auto" else punctuation for each in sentences]
    return rules, [*chain.from_iterable(map(word_flags_by, sentences, rules))]


def _joined(sentences: Sequence[Words]) -> Words:
    if len(sentences) == 1:
        return sentences[0]
    whole = Words([], [], [], [], [], [], [])
    for words in sentences:
        heads = [head and head + len(whole.heads) for head in words.heads]
        whole.heads.extend(heads)
        for column, more in zip(whole[1:], words[1:], strict=True):
            column.extend(more)
    return whole


def _words_of(sentence: Sentence, is_gold: bool, by_upos: bool, in_full: bool) -> Words:
    heads = sentence.required_heads()
    if not in_full:
        return Words(heads, sentence.tags, [], [], [], [], [])
    upos, xpos = _universal_tags(sentence, is_gold), sentence.column(XPOS)
    tags = upos if by_upos else xpos
    if "_" in tags:
        tags = [own if tag == "_" else tag for tag, own in zip(tags, sentence.tags, strict=True)]
    relations = list(map(_main_relation, sentence.written_relations()))
    feats = list(map(_universal, sentence.column(FEATS)))
    return Words(heads, tags, relations, upos, xpos, feats, sentence.column(LEMMA))


def _universal_tags(sentence: Sentence, is_gold: bool) -> list[str]:
    """A parse's may be derived from its Penn tags. Derived ones are no gold standard."""
    if own := sentence.upos:
        return own
    derived = [] if is_gold else derived_upos(sentence.tags)
    return derived if set(derived) - {"X"} else ["_"] * len(sentence)


@lru_cache(maxsize=1 << 14)
def _main_relation(relation: str) -> str:
    return relation.partition(":")[0]


@lru_cache(maxsize=1 << 14)
def _universal(feats: str) -> str:
    kept = (each for each in feats.split("|") if each.partition("=")[0] in _UNIVERSAL_FEATURES)
    return "|".join(sorted(kept)) or "_"
