"""Which words a score leaves out as punctuation, and whether its rule fits the treebank."""

import unicodedata
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from operator import not_
from typing import Literal

from regind.induction.bracketing import word_flags
from regind.support.errors import RegindError, quoted
from regind.treebank.sentence import Sentence
from regind.treebank.universal_tags import (
    UNIVERSAL_TAGS,
    derived_upos,
    is_all_punctuation,
    marks_of_other_tag_set,
)

Punctuation = Literal["auto", "ptb", "upos", "unicode", "none"]

PTB_PUNCTUATION = frozenset(("``", "''", ",", ".", ":"))

_SURE_MARKS = ("FULL STOP", "COMMA", "COLON", "QUESTION MARK", "EXCLAMATION MARK", "DANDA")
_MOST_MISSED = 0.5


def usual_rule(sentence: Sentence) -> Punctuation:
    """By the tags if they are universal or the Penn Treebank's, and else by the characters."""
    if UNIVERSAL_TAGS.issuperset(sentence.upos or sentence.tags):
        return "upos"
    return "unicode" if True in marks_of_other_tag_set(sentence.forms, sentence.tags) else "ptb"


def punctuation_marks(sentence: Sentence, rule: Punctuation = "auto") -> list[bool]:
    """Which words the rule leaves out."""
    if rule == "auto":
        rule = usual_rule(sentence)
    if rule == "upos":
        return [tag == "PUNCT" for tag in sentence.upos or derived_upos(sentence.tags)]
    if rule == "unicode":
        return list(map(is_all_punctuation, sentence.forms))
    return list(map((PTB_PUNCTUATION if rule == "ptb" else ()).__contains__, sentence.tags))


def word_flags_by(sentence: Sentence, rule: Punctuation) -> list[bool]:
    """Which tokens count for unlabelled brackets. The usual rule also drops $, # and brackets."""
    if rule == "auto":
        return word_flags(sentence)
    return list(map(not_, punctuation_marks(sentence, rule)))


class MissedMarks:
    """Counts the full stops, commas and the like that the usual rule has taken for words."""

    def __init__(self, rule: Punctuation) -> None:
        self._is_usual = rule == "auto"
        self._marks = 0
        self._missed: Counter[str] = Counter()

    def watch(self, sentence: Sentence, is_word: Sequence[bool]) -> None:
        for at, form in enumerate(sentence.forms):
            if len(form) == 1 and _is_sure_mark(form):
                self._marks += 1
                if is_word[at]:
                    self._missed[sentence.tags[at]] += 1

    def finish(self) -> None:
        if self._is_usual and self._missed.total() > max(_MOST_MISSED * self._marks, 1):
            tag = quoted(self._missed.most_common(1)[0][0])
            raise RegindError(
                f"the gold file's punctuation has tags such as {tag}, which words have too",
                "Give --punctuation unicode to skip it by its characters, or none to score it.",
            )


@lru_cache(maxsize=1 << 12)
def _is_sure_mark(character: str) -> bool:
    is_punctuation = unicodedata.category(character) == "Po"
    return is_punctuation and unicodedata.name(character).endswith(_SURE_MARKS)
