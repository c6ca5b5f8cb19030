"""Sentences that are too long to parse: cutting them into pieces, and joining the parses."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import replace

from regind.support.errors import location
from regind.treebank.sentence import DEPREL, ID, Sentence
from regind.treebank.tree import Tree

log = logging.getLogger(__name__)

MAX_LENGTH = 300  # Of a sentence in words. The time to parse it grows with the cube.

_LONGEST_PIECE = MAX_LENGTH // 3
_SHORTEST_PIECE = _LONGEST_PIECE // 3
_PAUSES = frozenset(".!?;:,")


def piece_ranges(forms: Sequence[str]) -> Iterator[tuple[int, int]]:
    """Where each piece starts and ends. A sentence within the limit is one piece.

    A longer one is cut into far shorter pieces, after punctuation where it has any.
    """
    start = 0
    while len(forms) > MAX_LENGTH and len(forms) - start > _LONGEST_PIECE:
        ends = range(start + _LONGEST_PIECE, start + _SHORTEST_PIECE, -1)
        end = next((end for end in ends if forms[end - 1] in _PAUSES), ends[0])
        yield start, end
        start = end
    yield start, len(forms)


def warn_of_length(path: str, line: int, fate: str) -> None:
    """Tell the user what becomes of a sentence that is past the limit."""
    place = location(path, line)
    prefix = f"{place}: " if place else ""
    log.warning("%sA sentence of more than %d words is %s.", prefix, MAX_LENGTH, fate)


def pieces_of(sentence: Sentence) -> list[Sentence]:
    """A sentence cut short enough to parse. `rejoined` makes it one again, to match a gold file."""
    if len(sentence) <= MAX_LENGTH:
        return [sentence]
    warn_of_length(sentence.path, sentence.line, "split, and its pieces are joined under the first")
    return [
        replace(
            sentence,
            forms=sentence.forms[start:end],
            tags=sentence.tags[start:end],
            rows=sentence.rows and sentence.rows[start:end],
            heads=None,
            relations=None,
        )
        for start, end in piece_ranges(sentence.forms)
    ]


def rejoined(pieces: Sequence[Sentence]) -> Sentence:
    """One sentence from its parsed pieces. Their roots become dependents of the first one's."""
    first = pieces[0]
    if len(pieces) == 1:
        return first
    root = first.required_heads().index(0) + 1
    heads, rows = list(first.required_heads()), first.columns()
    for piece in pieces[1:]:
        words_before = len(heads)
        for head, row in zip(piece.required_heads(), piece.columns(), strict=True):
            heads.append(head + words_before if head else root)
            row[ID], row[DEPREL] = str(len(heads)), row[DEPREL] if head else "dep"
            rows.append(row)
    return replace(
        first,
        forms=[form for piece in pieces for form in piece.forms],
        tags=[tag for piece in pieces for tag in piece.tags],
        heads=heads,
        rows=rows,
        relations=[row[DEPREL] for row in rows],
        confidences=[each for piece in pieces for each in piece.confidences or ()] or None,
        tree=first.tree and Tree(first.tree.label, [piece.required_tree() for piece in pieces]),
    )
