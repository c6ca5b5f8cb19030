"""Pairing the words of two files that may cut one text differently, by the CoNLL 2018 rules.

Words pair up if they cover the same characters. Inside multiword tokens, which have no characters
of their own, a longest common subsequence of the forms decides.
"""

import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from regind.evaluation.alignment import aligned, same_words
from regind.support.errors import RegindError, location, quoted
from regind.support.text import shared_start
from regind.treebank.penn_spelling import unescaped
from regind.treebank.sentence import Sentence, Span


class Word(NamedTuple):
    start: int  # Of its token, among the characters that are no spaces.
    end: int
    in_multiword: bool
    form: str


class Cutting(NamedTuple):
    """One file's way of cutting a passage."""

    sentences: list[Span]
    tokens: list[Span]
    words: list[Word]


class Passage(NamedTuple):
    """The shortest stretch of text that ends a sentence in both files."""

    gold: list[Sentence]
    predicted: list[Sentence]
    cuttings: tuple[Cutting, Cutting] | None  # None if both have the very same words.


def passages(gold: Iterable[Sentence], predicted: Iterable[Sentence]) -> Iterator[Passage]:
    """Files of different texts are an error, which names the first word that differs."""
    truths, guesses, number = iter(gold), iter(predicted), 0
    while True:
        truth, guess = next(truths, None), next(guesses, None)
        while truth is not None and truth.failed:
            guess = next(guesses, None) if guess is not None and guess.failed else guess
            truth = next(truths, None)
        if truth is None and guess is None and number:
            return
        ours, theirs = [] if truth is None else [truth], [] if guess is None else [guess]
        is_pair = truth is not None and guess is not None and not guess.failed
        if is_pair and (cut := _passage(ours, theirs, truths, guesses)):
            yield cut
        else:
            for truth, guess in aligned(ours, theirs, first=number + 1):
                yield Passage([truth], [guess], None)
        number += len(ours)


def _passage(
    gold: list[Sentence],
    predicted: list[Sentence],
    truths: Iterator[Sentence],
    guesses: Iterator[Sentence],
) -> Passage | None:
    """Takes sentences from both streams until their texts meet. None if they never do."""
    if _ranges(gold[0]) == _ranges(predicted[0]) and same_words(gold[0], predicted[0]):
        return Passage(gold, predicted, None)
    is_penn = gold[0].upos is None
    sides = gold, predicted
    texts = [
        "".join(_characters(token.form, is_penn) for token in side[0].tokens()) for side in sides
    ]
    # The official scorer carries on across a boundary unless the tokens before it agree too.
    while texts[0] != texts[1] or len({side[-1].tokens()[-1].form for side in sides}) > 1:
        shorter = len(texts[1]) < len(texts[0])
        agree = texts[not shorter].startswith(texts[shorter])
        if not agree or not (more := next((truths, guesses)[shorter], None)):
            if texts[0] == texts[1]:
                break
            if len(gold) + len(predicted) > 2:
                raise _difference(gold, predicted, texts)
            return None
        sides[shorter].append(more)
        texts[shorter] += "".join(_characters(token.form, is_penn) for token in more.tokens())
    ours, theirs = (_cutting(side, is_penn) for side in sides)
    return Passage(gold, predicted, None if ours == theirs else (ours, theirs))


def _ranges(sentence: Sentence) -> list[list[str]]:
    """The ID and form of each multiword token."""
    rows = [line.split("\t", 2)[:2] for _, line in sentence.other_lines if line[0] != "#"]
    return [row for row in rows if "-" in row[0]]


def _difference(gold: list[Sentence], predicted: list[Sentence], texts: list[str]) -> RegindError:
    at = shared_start(*texts)
    expected, found = (quoted(text[at:], 20) if text[at:] else "nothing" for text in texts)
    place = location(gold[-1].path, gold[-1].line)
    return predicted[-1].error(
        f"the text goes on with {found}, "
        f"and the gold text{place and f' ({place})'} with {expected}",
        "Both files must hold the same sentences in order: give them the same selection.",
    )


def _characters(form: str, is_penn: bool) -> str:
    return "".join(unicodedata.normalize("NFC", unescaped(form) if is_penn else form).split())


def _cutting(sentences: Sequence[Sentence], is_penn: bool) -> Cutting:
    cutting, end = Cutting([], [], []), 0
    for sentence in sentences:
        first = end
        for token in sentence.tokens():
            start, end = end, end + len(_characters(token.form, is_penn))
            cutting.tokens.append((start, end))
            forms = sentence.forms[token.start : token.end]
            cutting.words.extend(Word(start, end, len(forms) > 1, form.lower()) for form in forms)
        cutting.sentences.append((first, end))
    return cutting


def paired_words(gold: Sequence[Word], predicted: Sequence[Word]) -> Iterator[tuple[int, int]]:
    ours = theirs = 0
    while ours < len(gold) and theirs < len(predicted):
        truth, guess = gold[ours], predicted[theirs]
        if truth.in_multiword or guess.in_multiword:
            end = truth.end if truth.in_multiword else guess.end
            # A plain word that began before the multiword token is not part of its stretch.
            ours += not truth.in_multiword and truth.start < guess.start
            theirs += not guess.in_multiword and guess.start < truth.start
            first, second = _stretch(gold, predicted, ours, theirs, end)
            forms = (
                [word.form for word in words]
                for words in (gold[ours:first], predicted[theirs:second])
            )
            yield from ((ours + a, theirs + b) for a, b in _common_subsequence(*forms))
            ours, theirs = first, second
        elif truth[:2] == guess[:2]:
            yield ours, theirs
            ours, theirs = ours + 1, theirs + 1
        elif truth.start <= guess.start:
            ours += 1
        else:
            theirs += 1


def _stretch(
    gold: Sequence[Word], predicted: Sequence[Word], ours: int, theirs: int, end: int
) -> Span:
    """Where both files are past all the multiword tokens that overlap the one ending at `end`."""

    def is_inside(words: Sequence[Word], at: int) -> bool:
        return at < len(words) and (
            words[at].start < end if words[at].in_multiword else words[at].end <= end
        )

    while is_inside(gold, ours) or is_inside(predicted, theirs):
        from_gold = ours < len(gold) and (
            theirs == len(predicted) or gold[ours].start <= predicted[theirs].start
        )
        word = gold[ours] if from_gold else predicted[theirs]
        end = max(end, word.end) if word.in_multiword else end
        ours, theirs = ours + from_gold, theirs + (not from_gold)
    return ours, theirs


def _common_subsequence(first: Sequence[str], second: Sequence[str]) -> Iterator[tuple[int, int]]:
    longest = [[0] * (len(second) + 1) for _ in range(len(first) + 1)]
    for a in reversed(range(len(first))):
        for b in reversed(range(len(second))):
            both = longest[a + 1][b + 1] + 1 if first[a] == second[b] else 0
            longest[a][b] = max(both, longest[a + 1][b], longest[a][b + 1])
    a = b = 0
    while a < len(first) and b < len(second):
        if first[a] == second[b]:
            yield a, b
            a, b = a + 1, b + 1
        elif longest[a][b] == longest[a + 1][b]:
            a += 1
        else:
            b += 1
