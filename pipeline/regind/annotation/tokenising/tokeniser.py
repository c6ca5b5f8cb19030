"""The tokeniser: a stream of raw text to sentences of words."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, groupby, pairwise
from typing import NamedTuple

import numpy as np

from regind.annotation.long_sentences import piece_ranges, warn_of_length
from regind.annotation.tokenising.boundaries import MARGIN, NO_END, SENTENCE_END
from regind.annotation.tokenising.cleaning import cleaned
from regind.annotation.tokenising.learned_boundaries import LearnedBoundaries
from regind.annotation.tokenising.multiword import Expander
from regind.annotation.tokenising.passages import Passage
from regind.annotation.tokenising.rewriting import Rewritten
from regind.annotation.tokenising.ruled_boundaries import RuledBoundaries
from regind.annotation.tokenising.token_rows import sentence_of
from regind.annotation.tokenising.unbreakable import keep_addresses_whole, keep_marks_attached
from regind.numeric.arrays import Ints, offsets_of
from regind.treebank.sentence import NO_SPACE, Sentence, Span

CHARACTERS_AT_ONCE = 50_000

_HELD_BACK = 200  # Boundaries so near the end of what has been read may yet change.
_LAST_OF_LINE = re.compile(r"\S(?=\n)")


class _Tokens(NamedTuple):
    """A sentence whose multiword tokens are not yet expanded."""

    forms: list[str]
    miscs: list[str]
    spans: list[Span]  # In its document.
    text: str
    path: str
    line: int


@dataclass(frozen=True, eq=False)
class Tokeniser:
    """Finds sentences and words, and where each word stands in the text as it was typed."""

    boundaries: LearnedBoundaries | RuledBoundaries
    expander: Expander | None  # None if the treebank has no multiword tokens.

    def sentences(self, stream: Iterable[Sentence]) -> Iterator[Sentence]:
        """Pieces of raw text become sentences. Any that have their words already pass through."""
        for is_raw, some in groupby(stream, lambda each: each.is_raw):
            yield from self._from_pieces(some) if is_raw else some  # noqa: B031

    def _from_pieces(self, pieces: Iterable[Sentence]) -> Iterator[Sentence]:
        """Cut short documents many at a time, and a long one a part at a time."""
        whole: list[Passage] = []
        waiting = 0
        for path, parts in _documents(pieces):
            passage = Passage(next(parts), path)
            for part in parts:
                yield from self._cut(whole)
                whole, waiting = [], 0
                found = self._cut([replace(passage, is_last=False)])
                yield from found
                if found:
                    passage = passage.rest_from(found[-1].required_spans()[-1][1])
                passage = replace(passage, text=passage.text + part)
            whole.append(passage)
            waiting += len(passage.text) + len(MARGIN)
            if waiting >= CHARACTERS_AT_ONCE:
                yield from self._cut(whole)
                whole, waiting = [], 0
        yield from self._cut(whole)

    def _cut(self, passages: Sequence[Passage]) -> list[Sentence]:
        """The sentences of several passages, whose boundaries are found in one pass."""
        texts = [cleaned(passage.text) for passage in passages]
        if not any(each.text for each in texts):
            return []
        ends = self._ends("".join(each.text + MARGIN for each in texts))
        starts = offsets_of(len(each.text) + len(MARGIN) for each in texts).tolist()
        found: list[_Tokens] = []
        for passage, text, start in zip(passages, texts, starts, strict=False):
            found += _tokens_of(passage, text, ends[start : start + len(text.text)])
        return self._expanded(found)

    def _ends(self, text: str) -> Ints:
        ends = self.boundaries.ends(text)
        keep_addresses_whole(text, ends)
        keep_marks_attached(text, ends)
        ends[[match.start() for match in _LAST_OF_LINE.finditer(text)]] = SENTENCE_END
        return ends

    def _expanded(self, found: Sequence[_Tokens]) -> list[Sentence]:
        forms = [tokens.forms for tokens in found]
        expansions = self.expander.expand(forms) if self.expander else [{}] * len(found)
        sentences = []
        for tokens, expanded in zip(found, expansions, strict=True):
            sentence = sentence_of(tokens.forms, tokens.miscs, tokens.spans, expanded)
            sentence.text, sentence.path, sentence.line = tokens.text, tokens.path, tokens.line
            sentences.append(sentence)
        return sentences


def _documents(pieces: Iterable[Sentence]) -> Iterator[tuple[str, Iterator[str]]]:
    """The path of each document that is not empty, and its text in parts."""
    stream = iter(pieces)
    for first in stream:
        if first.text:
            yield first.path, _even_parts(each.text or "" for each in chain([first], stream))


def _even_parts(pieces: Iterator[str]) -> Iterator[str]:
    """A text, up to its first empty piece, in parts that do not depend on how it came."""
    waiting: list[str] = []
    size = 0
    for piece in iter(lambda: next(pieces, ""), ""):
        waiting.append(piece)
        size += len(piece)
        if size > CHARACTERS_AT_ONCE:
            text = "".join(waiting)
            *starts, last = range(0, size, CHARACTERS_AT_ONCE)
            yield from (text[start : start + CHARACTERS_AT_ONCE] for start in starts)
            waiting, size = [text[last:]], size - last
    yield "".join(waiting)


def _tokens_of(passage: Passage, clean: Rewritten, ends: Ints) -> Iterator[_Tokens]:
    """A passage's sentences, but for any that the text after it may change."""
    text = clean.text
    _keep_edits_whole(clean, ends)
    stops = np.flatnonzero(ends) + 1  # [token] where it ends in the clean text.
    edges = [0, *stops.tolist()]
    forms = [text[start:stop].lstrip() for start, stop in pairwise(edges)]
    starts = stops - np.fromiter(map(len, forms), np.int64, len(forms))
    typed_starts, typed_ends = clean.starts[starts], clean.ends[stops - 1]
    offset = passage.offset
    spans = list(zip((typed_starts + offset).tolist(), (typed_ends + offset).tolist(), strict=True))
    miscs = ["_" if text[stop : stop + 1] in " \n" else NO_SPACE for stop in edges[1:]]
    settled = len(text) if passage.is_last else len(text) - _HELD_BACK
    sentence_ends = np.flatnonzero(ends[stops - 1] == SENTENCE_END) + 1
    for first, last in pairwise([0, *sentence_ends.tolist()]):
        for start, end in piece_ranges(forms[first:last]):
            own = slice(first + start, first + end)
            if edges[own.stop] > settled:
                return
            line = passage.line_at(typed_starts[own.start])
            if start == 0 and own.stop < last:
                warn_of_length(passage.path, line, "split")
            written = text[edges[own.start] : edges[own.stop]].lstrip()
            yield _Tokens(forms[own], miscs[own], spans[own], written, passage.path, line)


def _keep_edits_whole(clean: Rewritten, ends: Ints) -> None:
    """Move an end on to the last of the characters that stand for the same typed ones."""
    for inner in np.flatnonzero(clean.starts[1:] == clean.starts[:-1]).tolist():
        ends[inner], ends[inner + 1] = NO_END, max(ends[inner], ends[inner + 1])
