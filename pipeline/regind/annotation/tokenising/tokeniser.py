"""The tokeniser: a stream of raw lines to sentences of words."""

import logging
import re
import unicodedata
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise

import numpy as np

from regind.annotation.tokenising.learned_boundaries import (
    NO_END,
    SENTENCE_END,
    WORD_END,
    LearnedBoundaries,
    train_boundaries,
)
from regind.annotation.tokenising.multiword import Expander, train_expander
from regind.annotation.tokenising.ruled_boundaries import RuledBoundaries
from regind.numeric.arrays import Ints
from regind.support.errors import location
from regind.treebank.component import layers
from regind.treebank.sentence import NO_SPACE, Sentence, Token

log = logging.getLogger(__name__)

MAX_LENGTH = 300  # Of a sentence in words. Time grows with its cube.

_CHARACTERS_AT_ONCE = 50_000
_CONTEXT = 200  # Boundaries this near the end of what has been read may yet change.
_FEWEST_JOINED = 0.02  # The share of sentences with words that touch, in real raw text.
_ADDRESS = re.compile(
    r"(?:\b(?:https?|ftp)://|\bwww\.|(?<![\w.+-])[\w.+-]{1,64}@(?=\w+\.\w))[^\s<>\"]*(?:[\w/=#]|\(\w*\))"
)
# Accents, variation selectors, skin tones, and emoji that are joined or make a flag.
_ATTACHED = re.compile(
    "[\u0300-\u036f\u20e3\ufe00-\ufe0f\U0001f3fb-\U0001f3ff]|\u200d\\S?|(?<![\U0001f1e6-\U0001f1ff].)(?<=[\U0001f1e6-\U0001f1ff])[\U0001f1e6-\U0001f1ff]"
)
_PAUSES = frozenset(".!?;:,")


@dataclass
class _Buffer:
    """Text with single spaces, and a line end after each paragraph."""

    path: str
    pieces: list[str] = field(default_factory=list)
    size: int = 0
    starts: list[int] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)

    def add(self, text: str, line: int) -> None:
        self.starts.append(self.size)
        self.lines.append(line)
        self.pieces.append(text)
        self.size += len(text)

    def line_at(self, place: int) -> int:
        return self.lines[bisect_right(self.starts, place) - 1]

    def keep_from(self, text: str, place: int) -> None:
        first = bisect_right(self.starts, place) - 1
        self.starts, self.lines = (
            [start - place for start in self.starts[first:]],
            self.lines[first:],
        )
        self.pieces, self.size = [text[place:]], len(text) - place


@dataclass(frozen=True, eq=False)
class Tokeniser:
    boundaries: LearnedBoundaries | RuledBoundaries
    expander: Expander | None

    needs, provides = layers(), layers("words")

    def sentences(self, stream: Iterable[Sentence]) -> Iterator[Sentence]:
        """Lines of raw text become sentences. Any that have their words already pass through."""
        for (path, is_raw), lines in groupby(stream, lambda each: (each.path, each.is_raw)):
            yield from self._from_lines(path, lines) if is_raw else lines  # noqa: B031

    def _from_lines(self, path: str, lines: Iterable[Sentence]) -> Iterator[Sentence]:
        buffer, gap, enough = _Buffer(path), "", _CHARACTERS_AT_ONCE
        for line in lines:
            text = " ".join(unicodedata.normalize("NFC", line.text or "").split())
            if not text:
                gap = gap and "\n"
                continue
            text, gap = gap + text, " "
            for start in range(0, len(text), _CHARACTERS_AT_ONCE):
                buffer.add(text[start : start + _CHARACTERS_AT_ONCE], line.line)
                if buffer.size >= enough:
                    yield from self._take(buffer, _CONTEXT)
                    enough = 2 * buffer.size + _CHARACTERS_AT_ONCE
        if buffer.size:
            yield from self._take(buffer, 0)

    def _take(self, buffer: _Buffer, held_back: int) -> Iterator[Sentence]:
        text = "".join(buffer.pieces)
        ends = self._ends(text)
        stops = np.flatnonzero(ends) + 1
        edges, tokens, places = [0, *stops.tolist()], [], []
        lasts = np.flatnonzero(ends[stops - 1] == SENTENCE_END) + 1
        taken = 0
        for first, last in pairwise([0, *lasts.tolist()]):
            forms = [text[a:b].lstrip() for a, b in pairwise(edges[first : last + 1])]
            for start, end in pieces_of(forms):
                if edges[first + end] > len(text) - held_back:
                    break
                if start == 0 < len(forms) - end:
                    warn_of_run_on(buffer.path, buffer.line_at(edges[first + 1] - 1), "split")
                tokens.append(forms[start:end])
                places.append(edges[first + start : first + end + 1])
                taken = edges[first + end]
        expansions = self.expander.expand(tokens) if self.expander else [{}] * len(tokens)
        for forms, own, expanded in zip(tokens, places, expansions, strict=True):
            spaced = [text[end : end + 1] in " \n" for end in own[1:]]
            sentence = _sentence_of(forms, spaced, expanded)
            sentence.text = text[own[0] : own[-1]].lstrip()
            sentence.path, sentence.line = buffer.path, buffer.line_at(own[1] - 1)
            yield sentence
        buffer.keep_from(text, taken)

    def _ends(self, text: str) -> Ints:
        ends = self.boundaries(text)
        for match in (
            _ADDRESS.finditer(text) if "@" in text or "//" in text or "www." in text else ()
        ):
            ends[match.start() : match.end() - 1] = NO_END
            ends[match.end() - 1] = max(ends[match.end() - 1], WORD_END)
        for match in () if text.isascii() else _ATTACHED.finditer(text):
            if (start := match.start()) and not text[start - 1].isspace():
                ends[match.end() - 1] = ends[start - 1 : match.end()].max()
                ends[start - 1 : match.end() - 1] = NO_END
        for match in re.finditer(r"\S(?=\n|\s?\Z)", text):
            ends[match.start()] = SENTENCE_END
        return ends


def pieces_of(forms: Sequence[str]) -> Iterator[tuple[int, int]]:
    """The whole, or past the limit much shorter stretches, which end at punctuation if they can."""
    start, longest = 0, MAX_LENGTH // 3 if len(forms) > MAX_LENGTH else MAX_LENGTH
    while len(forms) - start > longest:
        ends = range(start + longest, start + longest // 3, -1)
        end = next((end for end in ends if forms[end - 1] in _PAUSES), ends[0])
        yield start, end
        start = end
    yield start, len(forms)


def warn_of_run_on(path: str, line: int, fate: str) -> None:
    place = location(path, line)
    log.warning(
        "%sA sentence of more than %d words is %s.", place and f"{place}: ", MAX_LENGTH, fate
    )


def _sentence_of(tokens: list[str], spaced: list[bool], expanded: dict[int, list[str]]) -> Sentence:
    rows: list[list[str]] = []
    ranges = []
    for at, (token, has_space) in enumerate(zip(tokens, spaced, strict=True)):
        misc = "_" if has_space else NO_SPACE
        if words := expanded.get(at):
            number = f"{len(rows) + 1}-{len(rows) + len(words)}"
            ranges.append((len(rows), "\t".join((number, token, *"_______", misc))))
            rows += (
                [str(place), word, *"________"] for place, word in enumerate(words, len(rows) + 1)
            )
        else:
            rows.append([str(len(rows) + 1), token, "_", "_", "_", "_", "_", "_", "_", misc])
    return Sentence([row[1] for row in rows], ["_"] * len(rows), rows=rows, other_lines=ranges)


def train_tokeniser(sentences: Sequence[Sentence], seed: int) -> Tokeniser:
    written = list(map(written_tokens, sentences))
    joined = sum(not all(token.space_after for token in tokens) for tokens in written)
    boundaries: LearnedBoundaries | RuledBoundaries
    if joined > _FEWEST_JOINED * len(sentences):
        boundaries = train_boundaries(written, seed)
    else:
        boundaries = RuledBoundaries.of([[token.form for token in each] for each in written])
    return Tokeniser(boundaries, train_expander(sentences, seed))


def written_tokens(sentence: Sentence) -> list[Token]:
    """The tokens, spaced as `# text` has them if it fits, and else as MISC says."""
    tokens, rest = sentence.tokens(), sentence.text or ""
    spaced = []
    for token in tokens[:-1]:
        if not rest.startswith(token.form):
            return tokens
        rest = rest[len(token.form) :]
        spaced.append(token._replace(space_after=rest[:1].isspace()))
        rest = rest.lstrip()
    return [*spaced, tokens[-1]]
