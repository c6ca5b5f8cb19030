"""Quoted questions and exclamations, which do not end the sentence that quotes them."""

import re
from collections.abc import Collection

from regind.annotation.tokenising.boundaries import SENTENCE_END, continue_sentence
from regind.annotation.tokenising.typography import CLOSING, OPENING
from regind.numeric.arrays import Ints

# One with a full stop inside is a speech of several sentences, which a treebank would split.
_SHORT_QUOTATION = re.compile(
    rf"{OPENING}[^{OPENING}{CLOSING}.\u3002\n]{{1,150}}{CLOSING}|'(?<!\S')\w[^.\n]{{0,150}}?[!?]'"
)
_QUOTED_MARK = re.compile(rf"[!?] ?['{CLOSING}] ([^\s,.]+)")
_ALWAYS_CAPITALS = ("I", "Mr", "Mrs", "Ms")


def keep_quotations_going(text: str, ends: Ints, starters: Collection[str]) -> None:
    """Take out the sentence ends at such marks, unless a new sentence follows the quotation."""
    if "?" not in text and "!" not in text:
        return
    for mark in _QUOTED_MARK.finditer(text):
        if mark[1].islower():  # "Why?" she asked.
            continue_sentence(ends, mark.start(), mark.start(1))
    for quotation in _SHORT_QUOTATION.finditer(text):
        start, end = quotation.span()
        if "?" not in quotation[0] and "!" not in quotation[0]:
            continue
        last = _QUOTED_MARK.match(text, end - 2)
        continue_sentence(ends, start, end - 2)
        opens_sentence = start < 2 or text[start - 1] == "\n" or ends[start - 2] == SENTENCE_END
        if last and opens_sentence and _is_name(last[1], starters):  # "Why?" Kim asked.
            continue_sentence(ends, start, end)


def _is_name(word: str, starters: Collection[str]) -> bool:
    return word[0].isupper() and (word not in starters or word in _ALWAYS_CAPITALS)
