"""Bulleted and numbered lists, whose items are sentences even without a stop."""

import re
from collections import Counter

from regind.annotation.tokenising.boundaries import SENTENCE_END, continue_sentence
from regind.numeric.arrays import Ints

_BULLETS = "\u2022\u2023\u2043\u25a0-\u25ff\u2713\u2714\u27a2\u27a4"
_NUMBER = r"(?:\d{1,3}(?:\.\d{1,2})*|[a-zA-Z]|[ivx]{2,4}|[IVX]{2,4})"
_MARKER = re.compile(
    rf"(?P<bullet>[{_BULLETS}])|(?:[-*+\u00b7\u2013\u2014]|\(?{_NUMBER}\)|{_NUMBER}\.)[^\S\r\n]"
    r"|\d{1,3}\u3001"
)
_MARKED_LINE = re.compile(rf"[\r\n][^\S\r\n]*(?:{_MARKER.pattern})")
_LINE = re.compile(r"([^\S\r\n]*)(\S[^\r\n]*)?(?:\r\r\n|\r\n|[\r\n]|$)")
_BULLET = re.compile(f"[{_BULLETS}]")
_STOP_OF_NUMBER = re.compile(r"(?<=[\dA-Za-z])\. ")
_NUMBER_AT_END = re.compile(rf"(?<!\S){_NUMBER}$")
_LONGEST_NUMBER = 9


def item_edges(text: str) -> set[int]:
    """Where the first word stands of each line that opens a list item, or follows a list."""
    edges: set[int] = set()
    if not (_MARKED_LINE.search(text) or _MARKER.match(text)):
        return edges
    paragraph: list[re.Match[str]] = []
    for line in _LINE.finditer(text):  # The last match is empty.
        if line[2]:
            paragraph.append(line)
        else:
            edges.update(_edges_in(paragraph))
            paragraph = []
    return edges


def keep_markers_with_items(text: str, ends: Ints) -> None:
    """The bullet or the "2." that opens an item is no sentence of its own."""
    for bullet in () if text.isascii() else _BULLET.finditer(text):
        continue_sentence(ends, *bullet.span())
    for stop in _STOP_OF_NUMBER.finditer(text):
        at = stop.start()
        number = _NUMBER_AT_END.search(text, max(at - _LONGEST_NUMBER, 0), at)
        if number and _opens_sentence(text, ends, number.start()):
            continue_sentence(ends, number.start(), stop.end())


def _opens_sentence(text: str, ends: Ints, start: int) -> bool:
    return start < 2 or text[start - 1] == "\n" or ends[start - 2] == SENTENCE_END


def _edges_in(paragraph: list[re.Match[str]]) -> list[int]:
    """The `item_edges` of one paragraph's lines.

    Prose may start a line with a dash or a number by chance, but seldom twice or after a stop.
    """
    markers = [_MARKER.match(line[2]) for line in paragraph]
    kinds = [marker and _kind_of(marker[0]) for marker in markers]
    counts = Counter(kinds)
    edges, in_item, before = [], False, "."
    for line, marker, kind in zip(paragraph, markers, kinds, strict=True):
        follows_pause = before.rstrip()[-1] in ".:;!?\u3002\uff1a"
        is_initial = kind == "A."  # As in "J. Smith".
        is_expected = (in_item or follows_pause) and not is_initial
        if marker and (marker["bullet"] or is_expected or counts[kind] > 1):
            edges.append(line.start(2))
            in_item = True
        elif in_item and not line[1] and line[2][0].isupper():
            edges.append(line.start(2))
            in_item = False
        before = line[2]
    return edges


def _kind_of(marker: str) -> str:
    """What the markers of one list have in common: "0." for "12. "."""
    return re.sub("[A-Z]+", "A", re.sub("[a-z]+", "a", re.sub(r"\d+", "0", marker.strip())))
