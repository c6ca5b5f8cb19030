"""A short cut for well-formed trees: split at the opening brackets, with no nodes until needed.

Whatever is at all unusual goes to the full reader, which also explains any error.
"""

import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain
from typing import Any

from regind.support.text import split_fields
from regind.treebank.conversion.converter import Converter
from regind.treebank.formats.brackets import MAX_DEPTH, WRAPPERS
from regind.treebank.formats.non_words import may_be_no_word
from regind.treebank.formats.source import Line, Source
from regind.treebank.sentence import Sentence
from regind.treebank.tree import (
    FALLBACK_WRAPPER,
    PHRASE_MARK,
    Piece,
    Tree,
    Value,
    tree_of_pieces,
)

_MOST_LINES = 2_000
_MOST_PIECES_KEPT = 120_000
_TOP = "TOP", "", 0
_PLAIN_WRAPPERS = frozenset(WRAPPERS) - {FALLBACK_WRAPPER}


class _UnbuiltTree(Tree):
    """Pieces that become a tree when it is first looked at."""

    __slots__ = ("_may_show_heads", "_pieces")

    def __init__(self, pieces: list[Piece], may_show_heads: bool) -> None:
        self._pieces, self._may_show_heads = pieces, may_show_heads

    def __getattr__(self, name: str) -> Any:
        if name not in Tree.__slots__:
            raise AttributeError(name)
        tree = tree_of_pieces(self.pieces())
        self.label, self.children, self.word = tree.label, tree.children, tree.word
        self._pieces = []
        return getattr(self, name)

    def pieces(self) -> list[Piece]:
        return self._pieces or super().pieces()

    def fold(self, combine: Callable[[Tree, list[Value]], Value]) -> Value:
        """One pass over a treebank need not keep its nodes, which take much memory."""
        return Tree.fold(tree_of_pieces(self._pieces) if self._pieces else self, combine)

    def wrapped(self) -> Tree:
        if not self._pieces or self._pieces[0] == _TOP:
            return super().wrapped()
        *inner, (tag, word, closing) = self._pieces
        return _UnbuiltTree([_TOP, *inner, (tag, word, closing + 1)], self._may_show_heads)

    def shows_heads(self) -> bool:
        return self._may_show_heads and super().shows_heads()


class _Pieces(dict[str, Piece]):
    """By the text between two opening brackets. One that is unusual is a ValueError."""

    def __missing__(self, text: str) -> Piece:
        inside, bracket, rest = text.partition(")")
        fields = split_fields(inside)
        is_special = "##" in text or "END_OF_TEXT_UNIT" in text
        if is_special or not fields or may_be_no_word(fields[0], fields[-1]):
            raise ValueError(text)
        if bracket and len(fields) == 2 and not rest.strip(") \t"):
            piece = sys.intern(fields[0]), fields[1], rest.count(")")
        elif not bracket and len(fields) == 1 and fields[0] not in WRAPPERS:
            piece = fields[0], "", 0
        else:
            raise ValueError(text)
        if len(self) < _MOST_PIECES_KEPT:
            self[text] = piece
        return piece


_known_pieces = _Pieces()  # A file of parses has much the same as its gold file.


def read_quickly(
    source: Source, converter: Converter, in_full: Callable[[Source], Iterator[Sentence]]
) -> Iterator[Sentence]:
    held: list[Line] = []
    depth = 0
    for line in source.lines:
        held.append(line)
        depth += line[1].count("(") - line[1].count(")")
        if depth < 0 or len(held) > _MOST_LINES:
            break
        if depth == 0:
            text = " ".join([text for _, text in held]) if len(held) > 1 else line[1]
            tree = _tree_in(text)
            if tree and (sentence := converter.sentence(tree)).forms:
                sentence.path, sentence.line = source.path, held[0][0]
                yield sentence
            elif text:
                yield from in_full(replace(source, lines=iter(held)))
            held = []
    yield from in_full(replace(source, lines=chain(held, source.lines)))


def _tree_in(text: str) -> Tree | None:
    """None unless the text, whose brackets are as many as they should be, is one usual tree."""
    before, *texts = text.split("(")
    if before.strip(" \t") or not 1 < len(texts) < MAX_DEPTH:
        return None
    if texts[0].strip(" \t") in _PLAIN_WRAPPERS:
        del texts[0]
    try:
        pieces = list(map(_known_pieces.__getitem__, texts))
    except ValueError:
        return None
    depth = 0
    for _, form, closing in pieces[:-1]:
        depth += -closing if form else 1
        if depth <= 0:
            return None
    tag, word, _ = pieces[-1]
    pieces[-1] = tag, word, depth  # Without the wrapper's bracket.
    return _UnbuiltTree(pieces, PHRASE_MARK in text) if word else None
