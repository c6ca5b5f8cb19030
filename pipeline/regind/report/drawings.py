"""Automata and parses as arc diagrams, and the geometry that the report draws them with."""

from typing import NamedTuple

from regind.automata.automaton import START, Arc, Automaton
from regind.drawing.arcs import arc_levels
from regind.drawing.shapes import MARK_NAMES
from regind.report.results import Drawing, Edge, Node
from regind.treebank.sentence import Sentence

_LEAST_ARC_PROBABILITY = 0.05
_MOST_STATES = 7
_MOST_SYMBOLS = 3

# In pixels.
_CHARACTER, _GAP, _LEVEL, _NODE_HEIGHT, _PORT = 7, 22, 20, 36, 7
_LABEL_CHARACTER = 5.5


class Box(NamedTuple):
    node: Node
    x: float
    width: float


class ArcCurve(NamedTuple):
    edge: Edge
    path: str
    label_x: float
    label_y: float


class DrawingLayout(NamedTuple):
    boxes: list[Box]
    curves: list[ArcCurve]
    width: float
    top: float
    height: float


def tag_name(tag: str) -> str:
    return MARK_NAMES.get(tag, tag)


def word_node(form: str, tag: str) -> Node:
    return Node(label=form, note=tag_name(tag))


def draw_parse(name: str, title: str, gold: Sentence, predicted: Sentence) -> Drawing:
    edges = []
    for word, heads in enumerate(
        zip(gold.required_heads(), predicted.required_heads(), strict=True), 1
    ):
        right, chosen = heads
        edges.append(Edge(source=chosen, target=word, marked=right != chosen))
        if right != chosen:
            edges.append(Edge(source=right, target=word, below=True))
    words = map(word_node, gold.forms, gold.tags)
    caption = "The parser's arcs are above, with wrong ones in red; the right heads are below."
    nodes = [Node(label="root"), *words]
    return Drawing(name=name, title=title, caption=caption, nodes=nodes, edges=edges)


def draw_automaton(name: str, title: str, automaton: Automaton) -> Drawing:
    """The most used states that the likelier arcs reach from the start."""
    arcs = _likelier_arcs(automaton)
    shown = {START}
    while len(shown) < _MOST_STATES:
        reached = {arc.target for arc in arcs if arc.source in shown} - shown
        if not reached:
            break
        shown.add(max(sorted(reached), key=lambda state: automaton.totals[state]))
    places = {state: at for at, state in enumerate(sorted(shown))}
    labels: dict[tuple[int, int], list[str]] = {}
    for arc in arcs:
        if {arc.source, arc.target} <= shown:
            text = f"{tag_name(arc.symbol)} {arc.probability:.2f}"
            labels.setdefault((places[arc.source], places[arc.target]), []).append(text)
    edges = [
        Edge(source=start, target=end, label=" | ".join(texts[:_MOST_SYMBOLS]), below=end <= start)
        for (start, end), texts in labels.items()
    ]
    nodes = [
        Node(label=f"state {state}", note=f"stop {automaton.stop_probabilities[state]:.2f}")
        for state in places
    ]
    caption = (
        f"{len(places)} of its {automaton.state_count} states: the most used of those that the "
        f"arcs shown reach from state 0, the start. Shown are each state's likeliest arc and those "
        f"of probability {_LEAST_ARC_PROBABILITY} or more, up to {_MOST_SYMBOLS} for each pair."
    )
    return Drawing(name=name, title=title, caption=caption, nodes=nodes, edges=edges)


def _likelier_arcs(automaton: Automaton) -> list[Arc]:
    """The most used first. Each state keeps its likeliest, so that the start leads somewhere."""
    arcs, left = [], set()
    uses = dict(zip(automaton.arcs(), automaton.arc_uses.tolist(), strict=True))
    for arc in sorted(uses, key=lambda arc: -uses[arc]):
        if arc.probability >= _LEAST_ARC_PROBABILITY or arc.source not in left:
            arcs.append(arc)
            left.add(arc.source)
    return arcs


def lay_out(drawing: Drawing) -> DrawingLayout:
    """Place the nodes on the line y = 0 and the arcs in levels above and below it."""
    # A label must fit over its arc, or it runs into its neighbours'.
    needs = [
        _LABEL_CHARACTER * len(edge.label) / max(abs(edge.source - edge.target), 1) - _NODE_HEIGHT
        for edge in drawing.edges
    ]
    gap = max(3 * _GAP, *needs) if any(edge.label for edge in drawing.edges) else _GAP
    boxes, edge_of_last = [], 0.0
    for node in drawing.nodes:
        width = _CHARACTER * max(len(node.label), len(node.note), 3) + 10
        boxes.append(Box(node, edge_of_last + gap / 2 + width / 2, width))
        edge_of_last += width + gap
    curves, reach = [], {}
    for below in (False, True):
        edges = [edge for edge in drawing.edges if edge.below == below]
        levels = arc_levels([(edge.source, edge.target) for edge in edges])
        curves += [_curve(edge, level, boxes) for edge, level in zip(edges, levels, strict=True)]
        reach[below] = _NODE_HEIGHT / 2 + _LEVEL * (max(levels, default=0) + 0.8)
    return DrawingLayout(boxes, curves, edge_of_last, -reach[False], reach[False] + reach[True])


def _curve(edge: Edge, level: int, boxes: list[Box]) -> ArcCurve:
    down = 1 if edge.below else -1
    ahead = 1 if edge.target >= edge.source else -1
    start, end = boxes[edge.source].x + ahead * _PORT, boxes[edge.target].x
    if edge.source == edge.target:
        start, end, ahead = end - 2 * _PORT, end + 2 * _PORT, 1
    base, peak = down * _NODE_HEIGHT / 2, down * (_NODE_HEIGHT / 2 + _LEVEL * level)
    bend = ahead * min(_LEVEL * level, abs(end - start) / 2)
    path = (
        f"M{start:g},{base:g} Q{start:g},{peak:g} {start + bend:g},{peak:g} "
        f"H{end - bend:g} Q{end:g},{peak:g} {end:g},{base:g}"
    )
    return ArcCurve(edge, path, (start + end) / 2, peak + (11 if edge.below else -3))
