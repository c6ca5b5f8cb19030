"""A tree as a picture for the terminal."""

from collections.abc import Sequence

from regind.support.text import printable
from regind.treebank.sentence import Sentence

_UP, _DOWN, _LEFT, _RIGHT = 1, 2, 4, 8
_GLYPHS = " │││─┘┐┤─└┌├─┴┬┼"  # By the sum of the directions that a cell connects.


def arc_levels(arcs: Sequence[tuple[int, int]]) -> list[int]:
    """A height from 1 for each arc, above all the shorter arcs that it overlaps."""
    levels = [0] * len(arcs)
    # Position 2i is node i, and position 2i + 1 the gap after it.
    heights = [0] * (2 * max(map(max, arcs), default=0) + 1)
    for index in sorted(range(len(arcs)), key=lambda at: abs(arcs[at][0] - arcs[at][1])):
        low, high = sorted(arcs[index])
        start, end = (2 * low + 1, 2 * high) if low < high else (2 * low, 2 * low + 1)
        levels[index] = max(heights[start:end]) + 1
        heights[start:end] = [levels[index]] * (end - start)
    return levels


def render_picture(sentence: Sentence) -> str:
    """A word on each line, with an arrow to it from its head. A root has a star."""
    heads = sentence.required_heads()
    arcs = [(head - 1, word) for word, head in enumerate(heads) if head]
    levels = arc_levels(arcs)
    width = 2 * max(levels, default=0)
    grid = [[0] * width for _ in heads]
    for ends, level in zip(arcs, levels, strict=True):
        top, bottom = sorted(ends)
        column = width - 2 * level
        for row in range(top, bottom + 1):
            grid[row][column] |= (_UP if row > top else 0) | (_DOWN if row < bottom else 0)
        for row in ends:
            grid[row][column] |= _RIGHT
            for inner in range(column + 1, width):
                grid[row][inner] |= _LEFT | _RIGHT
    tags = list(map(printable, sentence.tags))
    tag_width, relations = max(map(len, tags)), [""] * len(tags)
    if sentence.relations and sentence.is_labelled:
        names = list(map(printable, sentence.relations))
        relations = [name.ljust(max(map(len, names)) + 1) for name in names]
    lines = [
        f"{''.join(_GLYPHS[cell] for cell in row)}{'>' if head else '*'} "
        f"{relation}{tag:<{tag_width}} {printable(form)}"
        for row, head, relation, tag, form in zip(
            grid, heads, relations, tags, sentence.forms, strict=True
        )
    ]
    return "\n".join([*lines, "\n"])


def render_phrase_picture(sentence: Sentence) -> str:
    """A node on each line, below and to the right of its parent."""
    lines, pending = [], [(sentence.required_tree(), "", "")]
    while pending:
        node, branch, indent = pending.pop()
        lines.append(branch + printable(f"{node.label} {node.word or ''}".rstrip()))
        for at, child in enumerate(reversed(node.children)):
            marks = ("├─ ", "│  ") if at else ("└─ ", "   ")
            pending.append((child, indent + marks[0], indent + marks[1]))
    return "\n".join([*lines, "\n"])
