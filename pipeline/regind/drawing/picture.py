"""A tree as a picture for the terminal."""

from collections.abc import Sequence

from regind.drawing.arcs import PlacedArc, dependency_arcs
from regind.support.text import printable
from regind.treebank.sentence import Sentence

_UP, _DOWN, _LEFT, _RIGHT = 1, 2, 4, 8
_GLYPHS = " │││─┘┐┤─└┌├─┴┬┼"  # By the sum of the directions that a cell connects.


def render_picture(sentence: Sentence) -> str:
    """Dependencies: a word on each line, with an arrow to it from its head. A root has a star."""
    heads = sentence.required_heads()
    arcs = _arc_rows(dependency_arcs(heads, apart=True), len(heads))
    tips = [">" if head else "*" for head in heads]
    columns = [[row + tip for row, tip in zip(arcs, tips, strict=True)]]
    if sentence.relations and sentence.is_labelled:
        columns.append(_padded(sentence.relations))
    columns += [_padded(sentence.tags), list(map(printable, sentence.forms))]
    lines = map(" ".join, zip(*columns, strict=True))
    return "\n".join([*lines, "\n"])


def render_phrase_picture(sentence: Sentence) -> str:
    """Phrases: a node on each line, below and to the right of its parent."""
    lines, pending = [], [(sentence.required_tree(), "", "")]
    while pending:
        node, branch, indent = pending.pop()
        lines.append(branch + printable(f"{node.label} {node.word or ''}".rstrip()))
        for at, child in enumerate(reversed(node.children)):
            marks = ("├─ ", "│  ") if at else ("└─ ", "   ")
            pending.append((child, indent + marks[0], indent + marks[1]))
    return "\n".join([*lines, "\n"])


def _arc_rows(arcs: Sequence[PlacedArc], words: int) -> list[str]:
    """For each word, the lines to its left. An arc runs down the column of its level."""
    width = 2 * max((arc.level for arc in arcs), default=0)
    grid = [[0] * width for _ in range(words)]
    for arc in arcs:
        top, bottom = sorted((arc.head, arc.dependent))
        column = width - 2 * arc.level
        for row in range(top, bottom):
            grid[row][column] |= _DOWN
            grid[row + 1][column] |= _UP
        for row in (top, bottom):
            grid[row][column] |= _RIGHT
            for inner in range(column + 1, width):
                grid[row][inner] |= _LEFT | _RIGHT
    return ["".join(_GLYPHS[cell] for cell in row) for row in grid]


def _padded(texts: Sequence[str]) -> list[str]:
    shown = list(map(printable, texts))
    width = max(map(len, shown))
    return [text.ljust(width) for text in shown]
