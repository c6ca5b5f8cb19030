"""Cleaning typed text, so that boundaries can be found in it."""

import re
from collections.abc import Iterator
from unicodedata import combining, is_normalized, normalize

from regind.annotation.tokenising.rewriting import Edit, Rewritten

LINE_END = re.compile("\r\r\n|\r\n|[\r\n\x85\u2028\u2029]")

_UNUSUAL_SPACE = re.compile(r"\s{2,}|[^\S ]")
_FOREIGN_CHUNK = re.compile(r"[!-~]?[^\s!-~]+")


def cleaned(typed: str) -> Rewritten:
    """The text in NFC, with one space between words and one line end between paragraphs."""
    text = _stripped(Rewritten.of(typed)).replaced(_UNUSUAL_SPACE, _plain_gap)
    return text if is_normalized("NFC", text.text) else text.edited(_compositions(text.text))


def is_blank_line(gap: str) -> bool:
    """Whether the white space between two words holds a blank line, and so ends a paragraph."""
    return len(gap) > 1 and len(LINE_END.findall(gap)) > 1


def _plain_gap(gap: str) -> str:
    return "\n" if is_blank_line(gap) else " "


def _stripped(text: Rewritten) -> Rewritten:
    kept = slice(len(text.text) - len(text.text.lstrip()), len(text.text.rstrip()))
    return Rewritten(text.text[kept], text.starts[kept], text.ends[kept])


def _compositions(text: str) -> Iterator[Edit]:
    """The edits that give NFC. Each covers one letter with its accents, or one Hangul syllable."""
    for chunk in _FOREIGN_CHUNK.finditer(text):
        if is_normalized("NFC", chunk[0]):
            continue
        start = chunk.start()
        for end in range(start + 1, chunk.end() + 1):
            if end < chunk.end() and _joins(text, start, end):
                continue
            if (composed := normalize("NFC", text[start:end])) != text[start:end]:
                yield Edit(start, end, composed)
            start = end


def _joins(text: str, start: int, end: int) -> bool:
    """Whether the character at `end` must be normalised together with the stretch before it."""
    if combining(following := text[end]):
        return True
    before = normalize("NFC", text[start:end])
    return normalize("NFC", before + following) != before + normalize("NFC", following)
