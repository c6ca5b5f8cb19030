"""The raw text that has come and is not cut yet.

Short documents are cut many at a time, and a long one a part at a time. The parts do not depend on
the pieces in which the text came.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from regind.annotation.tokenising.boundaries import MARGIN
from regind.annotation.tokenising.cleaning import finished_length
from regind.annotation.tokenising.passages import Passage
from regind.treebank.options import Layout
from regind.treebank.sentence import RawText, Sentence

CHARACTERS_AT_ONCE = 50_000


class Backlog:
    """A buffer of raw text. Each method gives the sentences that can be cut by then."""

    def __init__(self, cut: Callable[[Sequence[Passage]], list[Sentence]]) -> None:
        self._cut = cut
        self._finished: list[Passage] = []
        self._finished_size = 0
        self._open: Passage | None = None  # What the last cut left of the current document.
        self._pieces: list[str] = []  # What has come of it since.
        self._size = 0

    def add(self, piece: RawText) -> Iterator[Sentence]:
        """Take the next piece of a document."""
        if piece.text:
            self._open = self._open or Passage("", piece.path)
            self._pieces.append(piece.text)
            self._size += len(piece.text)
        if self._open and self._size > CHARACTERS_AT_ONCE:
            yield from self._cut_passages()
            yield from self._cut_parts(self._open)
        if piece.is_last:
            self._end_document()
            if self._finished_size >= CHARACTERS_AT_ONCE:
                yield from self._cut_passages()

    def cut_finished(self, layout: Layout) -> list[Sentence]:
        """Cut the finished documents and paragraphs, or lines if each is a sentence."""
        if self._open:
            whole = replace(self._open, text=self._open.text + "".join(self._pieces))
            if length := finished_length(whole.text, layout):
                self._finished.append(replace(whole, text=whole.text[:length]))
                self._open, self._pieces, self._size = whole.resumed_at(length), [], 0
        return self._cut_passages()

    def _end_document(self) -> None:
        if self._open:
            whole = replace(self._open, text=self._open.text + "".join(self._pieces))
            self._finished.append(whole)
            self._finished_size += len(whole.text) + len(MARGIN)
            self._open, self._pieces, self._size = None, [], 0

    def _cut_passages(self) -> list[Sentence]:
        passages, self._finished, self._finished_size = self._finished, [], 0
        return self._cut(passages) if passages else []

    def _cut_parts(self, passage: Passage) -> Iterator[Sentence]:
        """Cut each full part but for its last sentences, which the next part may lengthen."""
        text = "".join(self._pieces)
        *starts, last = range(0, len(text), CHARACTERS_AT_ONCE)
        for start in starts:
            passage = replace(passage, text=passage.text + text[start : start + CHARACTERS_AT_ONCE])
            if found := self._cut([replace(passage, is_last=False)]):
                yield from found
                passage = passage.rest_from(found[-1].required_spans()[-1][1])
        self._open, self._pieces, self._size = passage, [text[last:]], len(text) - last
