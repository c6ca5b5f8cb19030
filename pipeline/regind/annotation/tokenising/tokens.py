"""Cutting a passage into tokens, with all that is needed to rebuild its text.

MISC follows UDPipe. `SpacesAfter` is what follows a token, unless that is one space or nothing, and
`SpacesBefore` what precedes a document's first, or the first after a pause in the input.
`SpacesInToken` is a token as it was typed, if a line end or a terminal's code stood inside it.
"""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple
from unicodedata import normalize

import numpy as np

from regind.annotation.features.spelling import code_points
from regind.annotation.long_sentences import piece_ranges, warn_of_length
from regind.annotation.tokenising.boundaries import NO_END, SENTENCE_END, SPACE
from regind.annotation.tokenising.cleaning import Cleaning, is_blank_line
from regind.annotation.tokenising.passages import Passage
from regind.annotation.tokenising.rewriting import Rewritten
from regind.numeric.arrays import Flags, Ints
from regind.treebank.sentence import NEW_DOCUMENT, NEW_PARAGRAPH, NO_SPACE, Span

_HELD_BACK = 200  # Boundaries so near the end of what has been read may yet change.
_TYPOGRAPHIC_SPACES = code_points("\u00a0\u2002\u2003\u2007\u2008\u2009\u200a\u202f\u3000")
_ESCAPES = {" ": r"\s", "\t": r"\t", "\r": r"\r", "\n": r"\n", "|": r"\p", "\\": "\\\\"}
_ESCAPED = re.compile(r"[\s|\\\x00-\x1f\x7f-\x9f\u034f]")


class Tokens(NamedTuple):
    """A sentence whose multiword tokens are not yet expanded."""

    forms: list[str]
    miscs: list[str]
    spans: list[Span]  # In its document.
    text: str = ""
    comments: tuple[str, ...] = ()
    path: str = ""
    line: int = 0


def tokens_of(
    passage: Passage, clean: Rewritten, ends: Ints, cleaning: Cleaning, offsets: bool
) -> Iterator[Tokens]:
    """A passage's sentences, but for any that the text after it may change."""
    if not clean.text:
        return
    text = _with_typed_spaces(clean, passage.text) if cleaning.is_thorough else clean.text
    _keep_edits_whole(clean, ends)
    stops = np.flatnonzero(ends) + 1  # [token] where it ends in the clean text.
    edges = [0, *stops.tolist()]
    forms = [text[start:stop].lstrip() for start, stop in pairwise(edges)]
    starts = stops - np.fromiter(map(len, forms), np.int64, len(forms))
    typed = np.column_stack((clean.starts[starts], clean.ends[stops - 1]))  # [token, (start, end)]
    spans: list[Span] = list(map(tuple, (typed + passage.offset).tolist()))
    miscs = _spacing(passage, forms, typed, starts[1:] > stops[:-1])
    if offsets:
        miscs = [
            _added(misc, "TokenRange={}:{}".format(*span))
            for misc, span in zip(miscs, spans, strict=True)
        ]
    settled = len(text) if passage.is_last else len(text) - _HELD_BACK
    sentence_ends = np.flatnonzero(ends[stops - 1] == SENTENCE_END) + 1
    for first, last in pairwise([0, *sentence_ends.tolist()]):
        whole = [(0, last - first)]  # The parser itself copes with a long line.
        for start, end in piece_ranges(forms[first:last]) if cleaning.layout == "text" else whole:
            own = slice(first + start, first + end)
            if edges[own.stop] > settled:
                return
            line = passage.line_at(typed[own.start, 0])
            if start == 0 and own.stop < last:
                warn_of_length(passage.path, line, "split")
            written = text[edges[own.start] : edges[own.stop]].lstrip()
            comments = _openings(passage, typed, own.start)
            yield Tokens(forms[own], miscs[own], spans[own], written, comments, passage.path, line)


def _with_typed_spaces(clean: Rewritten, typed: str) -> str:
    """The clean text, but with each single no-break or narrow space as it was typed."""
    if typed.isascii():
        return clean.text
    codes, sources = code_points(clean.text), code_points(typed)[clean.starts]
    is_single = (codes == SPACE) & (clean.ends - clean.starts == 1)
    shown = np.where(is_single & np.isin(sources, _TYPOGRAPHIC_SPACES), sources, codes)
    return shown.tobytes().decode("utf-32-le", "surrogatepass")


def _keep_edits_whole(clean: Rewritten, ends: Ints) -> None:
    """Move an end on to the last of the characters that stand for the same typed ones."""
    for inner in np.flatnonzero(clean.starts[1:] == clean.starts[:-1]).tolist():
        ends[inner], ends[inner + 1] = NO_END, max(ends[inner], ends[inner + 1])


def _openings(passage: Passage, typed: Ints, token: int) -> tuple[str, ...]:
    """The comments of a sentence that starts with this token."""
    if token == 0 and passage.offset == 0:
        return NEW_DOCUMENT, NEW_PARAGRAPH
    if token:
        gap = passage.text[typed[token - 1, 1] : typed[token, 0]]
    else:
        gap = passage.space_before + passage.text[: typed[0, 0]]
    return (NEW_PARAGRAPH,) if is_blank_line(gap) else ()


def _spacing(passage: Passage, forms: list[str], typed: Ints, is_spaced: Flags) -> list[str]:
    """[token] its MISC. `is_spaced` says of all but the last whether a clean space follows."""
    text, (starts, ends) = passage.text, typed.T
    gap_ends = np.append(starts[1:], len(text))
    is_spaced = np.append(is_spaced, ends[-1] < len(text))
    miscs = ["_" if spaced else NO_SPACE for spaced in is_spaced.tolist()]
    is_one_space = (gap_ends - ends == 1) & (code_points(f"{text}\n")[ends] == SPACE)
    for token in np.flatnonzero((gap_ends > ends) & ~is_one_space).tolist():
        gap = text[ends[token] : gap_ends[token]]
        miscs[token] = _added(miscs[token], f"SpacesAfter={_escaped(gap)}")
    is_resized = ends - starts != np.fromiter(map(len, forms), np.int64, len(forms))
    for token in np.flatnonzero(is_resized | [" " in form for form in forms]).tolist():
        if (as_typed := normalize("NFC", text[starts[token] : ends[token]])) != forms[token]:
            miscs[token] = _added(miscs[token], f"SpacesInToken={_escaped(as_typed)}")
    if starts[0] and (passage.offset == 0 or passage.space_before):
        miscs[0] = _added(miscs[0], f"SpacesBefore={_escaped(text[: starts[0]])}")
    return miscs


def _added(misc: str, entry: str) -> str:
    return entry if misc == "_" else f"{misc}|{entry}"


def _escaped(text: str) -> str:
    return _ESCAPED.sub(lambda match: _ESCAPES.get(match[0], f"\\u{ord(match[0]):04X}"), text)
