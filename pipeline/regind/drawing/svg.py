"""Parses as one SVG image: labelled arcs, or phrase-structure trees."""

import unicodedata
from collections.abc import Iterable
from html import escape
from typing import NamedTuple

from regind.drawing.picture import arc_levels
from regind.support.text import printable
from regind.treebank.sentence import Sentence
from regind.treebank.tree import Tree

# In pixels.
_CHARACTER, _GAP, _LEVEL, _LINE, _MARGIN = 8, 18, 26, 17, 16
_STYLE = (
    "text{font:13px sans-serif;text-anchor:middle;fill:#111}"
    ".note{font-size:11px;fill:#555}"
    ".label{font-size:11px;fill:#0b5c97;stroke:#fff;stroke-width:4;paint-order:stroke}"
    "path{fill:none;stroke:#666}.tip{fill:#666}"
)


class _Figure(NamedTuple):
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
    size = f'width="{width:.0f}" height="{height:.0f}"'
    top = f'<svg xmlns="http://www.w3.org/2000/svg" {size} viewBox="0 0 {width:.0f} {height:.0f}">'
    return "\n".join(
        [top, f"<style>{_STYLE}</style>", f'<rect {size} fill="#fff"/>', *groups, "</svg>\n"]
    )


def _dependencies(sentence: Sentence) -> _Figure:
    heads = sentence.required_heads()
    relations = (
        sentence.relations if sentence.relations and sentence.is_labelled else [""] * len(heads)
    )
    arcs = [(head - 1, word) for word, head in enumerate(heads) if head]
    levels = arc_levels(arcs)
    base, middles, width = _LEVEL * (max(levels, default=0) + 1.3), [], 0.0
    shapes = []
    for form, tag, relation in zip(sentence.forms, sentence.tags, relations, strict=True):
        room = max(map(_width, (form, tag, relation))) + _GAP
        middles.append(middle := width + room / 2)
        shapes += [_text(form, middle, base + _LINE), _text(tag, middle, base + 2 * _LINE, "note")]
        width += room
    labels = []
    for (head, word), level in zip(arcs, levels, strict=True):
        ahead, top = 1 if head < word else -1, base - _LEVEL * level
        start, end = middles[head] + ahead * 6, middles[word]
        bend = ahead * min(10.0, abs(end - start) / 2)
        shapes.append(
            f'<path d="M{start:.1f} {base:.1f}V{top + 10:.1f}q0 -10 {bend:.1f} -10H{end - bend:.1f}'
            f'q{bend:.1f} 0 {bend:.1f} 10V{base:.1f}"/>{_tip(end, base)}'
        )
        labels.append(_text(relations[word], (start + end) / 2, top - 3, "label"))
    for word in (word for word, head in enumerate(heads) if not head):
        shapes.append(f'<path d="M{middles[word]:.1f} 14V{base:.1f}"/>{_tip(middles[word], base)}')
        labels.append(_text(relations[word] or "root", middles[word], 10, "label"))
    return _Figure(width, base + 2 * _LINE, shapes + labels)


def _phrases(tree: Tree) -> _Figure:
    """Words lie on one line, and a phrase stands a level above its highest child."""
    step, width = _LEVEL + _LINE, 0.0
    shapes: list[str] = []
    base = step * tree.fold(lambda _, heights: max(heights, default=-1) + 1) + _LINE

    def place(node: Tree, children: list[tuple[float, float]]) -> tuple[float, float]:
        nonlocal width
        if node.word is not None:
            room = max(_width(node.word), _width(node.label), 40) + _GAP
            middle, width = width + room / 2, width + room
            shapes.extend(
                (_text(node.label, middle, base, "note"), _text(node.word, middle, base + _LINE))
            )
            return middle, base
        x, y = (children[0][0] + children[-1][0]) / 2, min(low for _, low in children) - step
        shapes.extend(
            f'<path d="M{x:.1f} {y + 5:.1f}v8H{at:.1f}V{low - 13:.1f}"/>' for at, low in children
        )
        shapes.append(_text(node.label, x, y, "label"))
        return x, y

    tree.fold(place)
    return _Figure(width, base + _LINE, shapes)


def _width(text: str) -> int:
    return _CHARACTER * sum(
        1 + (unicodedata.east_asian_width(each) in "WF") for each in printable(text)
    )


def _text(text: str, x: float, y: float, kind: str = "word") -> str:
    return text and f'<text class="{kind}" x="{x:.1f}" y="{y:.1f}">{escape(printable(text))}</text>'


def _tip(x: float, y: float) -> str:
    return f'<path class="tip" d="M{x:.1f} {y:.1f}l-3 -7h6z"/>'
