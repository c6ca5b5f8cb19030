"""Cleaning typed text, so that boundaries can be found in it."""

import re
from collections.abc import Iterator
from typing import NamedTuple
from unicodedata import combining, is_normalized, normalize

from regind.annotation.tokenising.list_items import item_edges
from regind.annotation.tokenising.rewriting import Edit, Rewritten
from regind.annotation.tokenising.typography import INVISIBLE, JOINERS
from regind.treebank.options import Layout

LINE_END = re.compile("\r\r\n|\r\n|[\r\n\x85\u2028\u2029]")

_UNUSUAL_SPACE = re.compile(r"\s{2,}|[^\S ]")
_FOREIGN_CHUNK = re.compile(r"[!-~]?[^\s!-~]+")
_TERMINAL_CODE = re.compile(r"\x1b(?:\[[0-?]*[ -/]*[@-~]|\][^\x07\x1b\n]*(?:\x07|\x1b\\)|\(B)")
_LONE_INVISIBLE = re.compile(rf"[{INVISIBLE}{JOINERS}](?<!\S.)[{INVISIBLE}{JOINERS}]*(?!\S)")
_BYTE_ORDER_MARK = re.compile("\ufeff(?<![^\r\n].)\ufeff*")  # Files joined by `cat` keep theirs.
_WRAPPED_LATIN = re.compile(r"[A-Za-z,.;:!?]\s+[A-Za-z]")


class Cleaning(NamedTuple):
    """What depends on the model, and on the input's format."""

    layout: Layout = "text"
    is_thorough: bool = False  # Whether terminal codes and invisible words go, and lists are seen.
    joins_lines: bool = False  # In a script without spaces, a line may end inside a word.


def cleaned(typed: str, cleaning: Cleaning) -> Rewritten:
    """The text in NFC, with one space between words and one line end where a sentence must end."""
    text = Rewritten.of(typed)
    if cleaning.is_thorough:
        text = text.replaced(_TERMINAL_CODE, "").replaced(_LONE_INVISIBLE, " ")
    text = _stripped(text.replaced(_BYTE_ORDER_MARK, " "))
    text = text.edited(_plain_gaps(text.text, cleaning))
    return text if is_normalized("NFC", text.text) else text.edited(_compositions(text.text))


def is_blank_line(gap: str) -> bool:
    """Whether the white space between two words holds a blank line, and so ends a paragraph."""
    return len(gap) > 1 and len(LINE_END.findall(gap)) > 1


def finished_length(text: str, layout: Layout) -> int:
    """How much of a text that ends in a line end is whole paragraphs, or else whole sentences."""
    if layout != "text":
        return len(text) if text.strip() else 0
    gaps = [gap for gap in _UNUSUAL_SPACE.finditer(text) if gap.start() and is_blank_line(gap[0])]
    return gaps[-1].end() if gaps else 0


def _plain_gaps(text: str, cleaning: Cleaning) -> Iterator[Edit]:
    """The edits that leave a space, a line end or nothing of each stretch of white space."""
    edges = item_edges(text) if cleaning.is_thorough and cleaning.layout == "text" else ()
    for match in _UNUSUAL_SPACE.finditer(text):
        gap, (start, end) = match[0], match.span()
        ends_line = "\n" in gap or "\r" in gap
        if cleaning.layout == "tokens" and len(gap) == 1 and gap in "\u00a0\u202f":
            continue  # A no-break space is part of its token.
        if cleaning.layout != "text":
            yield Edit(start, end, "\n" if ends_line else " ")
        elif is_blank_line(gap) or end in edges:
            yield Edit(start, end, "\n")
        elif cleaning.joins_lines and ends_line and not _WRAPPED_LATIN.match(text, start - 1):
            yield Edit(start, end, "")
        else:
            yield Edit(start, end, " ")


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
