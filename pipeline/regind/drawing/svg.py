"""Parses as one SVG image: labelled arcs, or phrase-structure trees."""

from collections.abc import Iterable
from typing import NamedTuple

from regind.drawing.arcs import PlacedArc, dependency_arcs
from regind.drawing.shapes import image, text, text_width
from regind.treebank.sentence import Sentence
from regind.treebank.tree import Tree

# In pixels.
_GAP, _LEVEL, _LINE, _MARGIN = 18, 26, 17, 16

_TAG = ' font-size="11" fill="#555"'
_LABEL = ' font-size="11" fill="#0b5c97" stroke="#fff" stroke-width="4" paint-order="stroke"'


class _Figure(NamedTuple):
    """One sentence's shapes, from its own top left corner."""

    width: float
    height: float
    shapes: list[str]


def render_svg(sentences: Iterable[Sentence], arcs: bool) -> str:
    """The sentences one below another. With `arcs`, trees too are drawn by their heads."""
    groups, width, height = [], 0.0, float(_MARGIN)
    for sentence in sentences:
        figure = (
            _dependencies(sentence) if arcs or sentence.tree is None else _phrases(sentence.tree)
        )
        groups += [f'<g transform="translate({_MARGIN} {height:.0f})">', *figure.shapes, "</g>"]
        width, height = max(width, figure.width + 2 * _MARGIN), height + figure.height + 2 * _MARGIN
    return image(groups, width, height)


def _dependencies(sentence: Sentence) -> _Figure:
    """Words on one line, with their tags below and their arcs above."""
    heads = sentence.required_heads()
    relations = (sentence.is_labelled and sentence.relations) or [""] * len(heads)
    arcs = dependency_arcs(heads)
    base = _LEVEL * (max((arc.level for arc in arcs), default=0) + 1.3)  # Where the arcs end.
    shapes, middles, width = [], [], 0.0
    for form, tag, relation in zip(sentence.forms, sentence.tags, relations, strict=True):
        room = max(map(text_width, (form, tag, relation))) + _GAP
        middles.append(middle := width + room / 2)
        shapes += [text(form, middle, base + _LINE), text(tag, middle, base + 2 * _LINE, _TAG)]
        width += room
    labels = []  # They come last, so that no line is drawn over them.
    for arc in arcs:
        arrow, label = _arc(arc, relations[arc.dependent], middles, base)
        shapes.append(arrow)
        labels.append(label)
    for head, relation, middle in zip(heads, relations, middles, strict=True):
        if not head:
            shapes.append(_line(f"M{middle:.1f} 14V{base:.1f}") + _tip(middle, base))
            labels.append(text(relation or "root", middle, 10, _LABEL))
    return _Figure(width, base + 2 * _LINE, shapes + labels)


def _arc(arc: PlacedArc, relation: str, middles: list[float], base: float) -> tuple[str, str]:
    """An arrow with rounded corners, and its label. It starts beside the tip of its head's own."""
    ahead = 1 if arc.head < arc.dependent else -1
    start, end = middles[arc.head] + ahead * 6, middles[arc.dependent]
    top = base - _LEVEL * arc.level
    bend = ahead * min(10.0, abs(end - start) / 2)
    up = f"M{start:.1f} {base:.1f}V{top + 10:.1f}q0 -10 {bend:.1f} -10"
    across = f"H{end - bend:.1f}"
    down = f"q{bend:.1f} 0 {bend:.1f} 10V{base:.1f}"
    label = text(relation, (start + end) / 2, top - 3, _LABEL)
    return _line(up + across + down) + _tip(end, base), label


def _phrases(tree: Tree) -> _Figure:
    """Words lie on one line, and a phrase stands a level above its highest child."""
    step, width = _LEVEL + _LINE, 0.0
    shapes: list[str] = []
    base = step * tree.fold(lambda _, heights: max(heights, default=-1) + 1) + _LINE

    def place(node: Tree, children: list[tuple[float, float]]) -> tuple[float, float]:
        nonlocal width
        if node.word is not None:
            room = max(text_width(node.word), text_width(node.label), 40) + _GAP
            middle, width = width + room / 2, width + room
            shapes.extend(
                (text(node.label, middle, base, _TAG), text(node.word, middle, base + _LINE))
            )
            return middle, base
        x, y = (children[0][0] + children[-1][0]) / 2, min(low for _, low in children) - step
        shapes.extend(
            _line(f"M{x:.1f} {y + 5:.1f}v8H{at:.1f}V{low - 13:.1f}") for at, low in children
        )
        shapes.append(text(node.label, x, y, _LABEL))
        return x, y

    tree.fold(place)
    return _Figure(width, base + _LINE, shapes)


def _line(path: str) -> str:
    return f'<path d="{path}" fill="none" stroke="#666"/>'


def _tip(x: float, y: float) -> str:
    return f'<path d="M{x:.1f} {y:.1f}l-3 -7h6z" fill="#666" stroke="#666"/>'
