"""A drawing of an automaton that needs no other program: a card for each state.

Real automata have too many arcs for arrows to be followed, so a card lists its state's arcs, each
with a bar for its probability and the number of its target.
"""

from typing import NamedTuple

from regind.automata.automaton import Arc, Automaton
from regind.drawing.shapes import image, text, text_width
from regind.support.errors import counted

_MOST_STATES, _MOST_ROWS, _CARDS_ACROSS = 24, 8, 6
_ROW, _GAP, _PAD, _NUMBERS = 18, 12, 8, 96  # In pixels.
_LONGEST_SYMBOL = 24
_START, _END = ' text-anchor="start"', ' text-anchor="end"'
_FAINT = ' text-anchor="start" font-size="11" fill="#555"'


class _Row(NamedTuple):
    label: str
    probability: float
    target: str = ""
    is_symbol: bool = False


def as_sketch(automaton: Automaton) -> str:
    """The states that strings visit most, and the likeliest arcs of each."""
    visits, starts = automaton.visits.tolist(), automaton.starts
    states = sorted(range(automaton.state_count), key=lambda state: -visits[state])[:_MOST_STATES]
    arcs: dict[int, list[Arc]] = {state: [] for state in states}
    for arc in automaton.arcs():
        arcs.get(arc.source, []).append(arc)
    stops = automaton.stops
    cards = {state: _rows(arcs[state], stops.get(state, 0.0)) for state in states}
    labels = [row.label for rows in cards.values() for row in rows]
    width = max(72, *map(text_width, labels)) + _NUMBERS + 2 * _PAD
    shapes, top = [], _GAP
    for first in range(0, len(states), _CARDS_ACROSS):
        line = states[first : first + _CARDS_ACROSS]
        for place, state in enumerate(line):
            start = "start" if len(starts) == 1 else f"start {starts.get(state, 0):.2g}"
            title = f"{state} ({start})" if state in starts else str(state)
            shapes += _card(title, cards[state], _GAP + place * (width + _GAP), top, width)
        top += (max(len(cards[state]) for state in line) + 1) * _ROW + _PAD + _GAP
    caption = f"{counted(automaton.state_count, 'state')}, the most visited first."
    if left_out := automaton.state_count - len(states):
        share = 1 - sum(visits[state] for state in states) / sum(visits)
        caption += f" Left out: {left_out:,}, with {share:.1%} of the visits."
    shapes.append(text(caption, _GAP, top + _PAD, _FAINT))
    across = min(len(states), _CARDS_ACROSS) * (width + _GAP)
    return image(shapes, max(across, text_width(caption)) + _GAP, top + _PAD + _GAP)


def _rows(arcs: list[Arc], stop: float) -> list[_Row]:
    arcs = sorted(arcs, key=lambda arc: -arc.probability)
    shown = arcs if len(arcs) <= _MOST_ROWS + 1 else arcs[:_MOST_ROWS]
    rows = [_Row(_short(arc.symbol), arc.probability, f"→ {arc.target}", True) for arc in shown]
    if rest := arcs[len(shown) :]:
        rows.append(_Row(f"{len(rest):,} more", sum(arc.probability for arc in rest)))
    return [_Row("stop", stop), *rows] if stop else rows


def _short(symbol: str) -> str:
    return symbol if len(symbol) <= _LONGEST_SYMBOL else symbol[:_LONGEST_SYMBOL] + "…"


def _card(title: str, rows: list[_Row], left: float, top: float, width: float) -> list[str]:
    height, right = (len(rows) + 1) * _ROW + _PAD, left + width - _PAD
    box = f'x="{left}" y="{top}" width="{width}" height="{height}" rx="5"'
    shapes = [f'<rect {box} fill="none" stroke="#999"/>']
    shapes.append(text(title, left + _PAD, top + _ROW - 2, f'{_START} font-weight="bold"'))
    for number, row in enumerate(rows, 2):
        base, length = top + number * _ROW - 2, row.probability * (width - _PAD)
        bar = f'x="{left + _PAD / 2}" y="{base - 13}" width="{length:.1f}" height="{_ROW - 1}"'
        looks = _START if row.is_symbol else f'{_START} font-style="italic" fill="#555"'
        shapes += [
            f'<rect {bar} fill="{"#cfe3f3" if row.is_symbol else "#e4e4e4"}"/>',
            text(row.label, left + _PAD, base, looks),
            text(
                f"{row.probability:.2f}" if row.probability >= 0.005 else "<.01",
                right - 52,
                base,
                _END,
            ),
            text(row.target, right - 44, base, _START),
        ]
    return shapes
