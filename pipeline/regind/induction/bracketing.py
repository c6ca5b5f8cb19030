"""Sentences as grammar induction sees them: words without punctuation, and spans over those."""

from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import accumulate, compress
from typing import NamedTuple

from regind.support.errors import RegindError
from regind.treebank.projection import phrase_tree
from regind.treebank.sentence import Sentence
from regind.treebank.tree import EMPTY_ELEMENT, INDUCED_ROOT, Tree, category
from regind.treebank.universal_tags import marks_of_other_tag_set

Span = tuple[int, int]  # The first word and the one after the last, counted from 0.
Bracket = tuple[int, int, str]  # A span and a label.
Tags = tuple[str, ...]


# Klein and Manning's list, with the tags that later treebanks have for the same marks.
PUNCTUATION_TAGS = frozenset(
    {"``", "''", ",", ".", ":", "-LRB-", "-RRB-", "(", ")", "$", "#", "HYPH", "NFP", "PUNCT"}
)


class LabelledSpan(NamedTuple):
    start: int
    end: int
    label: str


class Bracketed(NamedTuple):
    """The tags of a sentence's words, and the spans of its phrases."""

    tags: Tags
    spans: frozenset[Span]


def word_flags(sentence: Sentence, punctuation: Collection[str] = ()) -> list[bool]:
    """Which tokens are words. `punctuation` adds tags to the usual ones."""
    if universal := sentence.upos:
        is_mark = [upos == "PUNCT" for upos in universal]
    else:
        is_mark = marks_of_other_tag_set(sentence.forms, sentence.tags)
    return [
        not (tag in PUNCTUATION_TAGS or tag in punctuation or by_other_means)
        for tag, by_other_means in zip(sentence.tags, is_mark, strict=True)
    ]


def word_tags(sentence: Sentence) -> Tags:
    return tuple(compress(sentence.tags, word_flags(sentence)))


def phrases_of(sentence: Sentence, is_word: Sequence[bool]) -> list[LabelledSpan]:
    """The phrases that hold a word, children first. Dependencies give their whole subtrees."""
    return list(map(LabelledSpan._make, brackets_of(sentence, is_word)))


def brackets_of(
    sentence: Sentence, is_word: Sequence[bool], label_of: Callable[[str], str | None] = category
) -> list[Bracket]:
    """The same as plain tuples, which take half the time. One whose label is None is left out."""
    tree = sentence.tree or phrase_tree(sentence, "{}P".format, "S")
    token, words, brackets = 0, 0, []
    opened: list[tuple[int, str]] = []
    for label, form, closing in tree.pieces():
        if not form:
            opened.append((words, label))
            continue
        if label != EMPTY_ELEMENT:
            if is_word[token]:
                words += 1
            token += 1
        while closing:
            closing -= 1
            start, label = opened.pop()
            if words > start and (name := label_of(label)) is not None:
                brackets.append((start, words, name))
    return brackets


def spans_of(phrases: Iterable[Bracket]) -> frozenset[Span]:
    """Brackets are a set, and one word is none."""
    return frozenset((start, end) for start, end, _ in phrases if end - start > 1)


def bracketed(sentence: Sentence) -> Bracketed:
    is_word = word_flags(sentence)
    tags = tuple(compress(sentence.tags, is_word))
    return Bracketed(tags, spans_of(brackets_of(sentence, is_word)))


def induced_tree(
    sentence: Sentence, is_word: Sequence[bool], phrases: Sequence[LabelledSpan]
) -> Tree:
    """A tree over all the tokens, from phrases over the words. Of two equal spans the later is
    the parent. A punctuation mark joins the lowest phrase that has words on both sides of it.
    """
    waiting = sorted(phrases, key=lambda phrase: (-phrase.start, phrase.end))
    root = Tree(INDUCED_ROOT, [])
    opened = [(root, -1)]
    tokens = zip(sentence.forms, sentence.tags, is_word, accumulate(is_word), strict=True)
    for form, tag, counts, words in tokens:
        while counts and waiting and waiting[-1].start == words - 1:
            _, end, label = waiting.pop()
            node = Tree(label, [])
            opened[-1][0].children.append(node)
            opened.append((node, end))
        opened[-1][0].children.append(Tree(tag, [], form))
        while opened[-1][1] == words:
            opened.pop()
    return root


# The charts of a sentence grow with the cube of its length.
MAX_TRAINING_WORDS = 300


def check_length(words: int, path: str, line: int) -> None:
    if words > MAX_TRAINING_WORDS:
        raise RegindError(
            f"the sentence has {words:,} words; the limit for training is {MAX_TRAINING_WORDS}",
            "Leave it out with --max-words; a config has this as max_words.",
            path,
            line,
        )


def no_phrases() -> RegindError:
    cause = "no sentence has two words besides punctuation, so there is no phrase to find"
    return RegindError(cause, "Give tagged sentences, one a line; check --format.")
