"""Inside-outside for grammars of automata, in O(n³ · live states + n² · live arcs).

The items are Eisner's spans, each with a row of the states that the head's automaton may be in.
A word may head its phrase under several labels, one of which its own head picks; each such
reading of a word is a node.

    incomplete[node, dependent][q'] = Σ over the split, and the arcs (q, dependent, q'):
        complete[node, up to the split][q] · stopped[dependent's facing side] · probability(arc)
    complete[node, end][q] = Σ over dependent:
        incomplete[node, dependent][q] · stopped[dependent's far side]
    stopped[node, end] = Σ over q:  complete[node, end][q] · stop(q)

The outside pass is the gradient of the logarithm of the sentence's probability (Eisner 2016).
So that nothing underflows, a stored number stands for itself times 2^(-64 · its item's level).
Only items above zero get a row, and a row has only the states that its head has reached so far.
"""

from typing import NamedTuple

import numpy as np

from regind.numeric.arrays import Floats, Ints
from regind.numeric.compiled import inlined, kernel
from regind.numeric.simd import DOUBLES, pass_to_row, sum_scaled_rows
from regind.numeric.simd import unsigned as _at
from regind.parsing.forest import COMPLETE, INCOMPLETE
from regind.parsing.tables import Tables

BYTES_OF_A_CELL = 16
LEFT, RIGHT = 0, 1

_NEGLIGIBLE = 1e-15  # An item of a lower posterior passes nothing down to its parts.
_BITS_OF_A_LEVEL = 64
_LEVEL = 2.0**_BITS_OF_A_LEVEL
_AS_GOOD_AS_ZERO = 2.0**-900  # Beside the item's largest part.
_MOST_LEVELS = 15  # That float64 spans on each side of 1.
_LEVEL_FACTORS = np.append(_LEVEL ** np.arange(_MOST_LEVELS, -_MOST_LEVELS, -1.0), 0)
_NO_LEVEL = 1 << 20


class Nodes(NamedTuple):
    tags: Ints  # [word] as a dependent.
    words: Ints  # [node]
    labels: Ints  # [node] the tag whose automata it uses.
    under: Ints  # [head, word] the node of a word; on the diagonal, as the root.


class Chart(NamedTuple):
    """Working space, which serves one sentence after another. A half is 2 · node + side."""

    live: Ints  # [half, index] the states in the order in which they were reached,
    live_index: Ints  # [half, state] the inverse of that, or -1,
    live_count: Ints  # [half]
    item_count: Ints  # [kind, half]
    items: Ints  # [kind, half, item, (WIDTH, START, SIZE, LEVEL)] from the narrowest on.
    stopped: Floats  # [half · length + width]
    stopped_level: Ints  # [half · length + width]
    stopped_posterior: Floats  # [half · length + width]
    values: Floats  # [start + index]
    gradients: Floats  # [start + index]
    used: Ints  # [0] how many of those cells are taken.
    joined: Floats  # [index] the sum over the splits of one incomplete span, or its gradient.
    ways: Ints  # [(PART_START, PART_SIZE, PART_LEVEL, OTHER), way] to build one item,
    factors: Floats  # [way] and what multiplies each part.


WIDTH, START, SIZE, LEVEL = range(4)
PART_START, PART_SIZE, PART_LEVEL, OTHER = range(4)


def new_chart(tables: Tables, nodes: int, length: int, cells: int) -> Chart:
    halves, states = 2 * nodes, int(tables.state_count.max())
    return Chart(
        live=np.empty((halves, states), np.int32),
        live_index=np.empty((halves, states), np.int32),
        live_count=np.empty(halves, np.int64),
        item_count=np.empty((2, halves), np.int64),
        items=np.empty((2, halves, length, 4), np.int32),
        stopped=np.empty(halves * length),
        stopped_level=np.empty(halves * length, np.int32),
        stopped_posterior=np.empty(halves * length),
        values=np.empty(cells),
        gradients=np.empty(cells),
        used=np.zeros(1, np.int64),
        joined=np.empty(states + DOUBLES),
        ways=np.empty((4, length), np.int64),
        factors=np.empty(length),
    )


@kernel
def inside_outside(tables: Tables, nodes: Nodes, chart: Chart, posteriors: Floats) -> float:
    """The log2 of the sentence's probability, or NaN if the chart has too few cells.

    If it is finite, posteriors[dependent, head] is filled in, with roots on the diagonal.
    """
    if not _inside(tables, nodes, chart):
        return np.nan
    log2_total = _choose_root(tables, nodes, chart, posteriors)
    if log2_total > -np.inf:
        _outside(tables, nodes, chart, posteriors)
    return log2_total


@inlined
def _level_factor(levels: int) -> float:
    """2^(-64 · levels)"""
    return _LEVEL_FACTORS[_at(min(levels + _MOST_LEVELS, 2 * _MOST_LEVELS))]  # type: ignore[no-any-return]


@inlined
def _levels_below_one(number: float) -> int:
    levels = 0
    while number < 1 / _LEVEL:
        number, levels = number * _LEVEL, levels + 1
    while number > _LEVEL:
        number, levels = number / _LEVEL, levels - 1
    return levels


@inlined
def _padded(size: int) -> int:
    return (size + DOUBLES - 1) & -DOUBLES


@inlined
def _span(chart: Chart, half: int, width: int) -> int:
    """The place of a stopped span."""
    return _at(half * len(chart.factors) + width)


@inlined
def _room(nodes: Nodes, half: int) -> int:
    """How many words lie on that side."""
    word = nodes.words[_at(half >> 1)]
    return int(len(nodes.tags) - 1 - word if half & RIGHT else word)


@inlined
def _word_at(nodes: Nodes, half: int, distance: int) -> int:
    word = nodes.words[_at(half >> 1)]
    return int(word + distance if half & RIGHT else word - distance)


@inlined
def _automaton(tables: Tables, nodes: Nodes, half: int) -> int:
    return int(tables.automaton[_at(half & RIGHT), _at(nodes.labels[_at(half >> 1)])])


@inlined
def _column(tables: Tables, nodes: Nodes, half: int, distance: int) -> tuple[int, float]:
    """The first cell of a dependent's column, and the dependent's share of that column."""
    automaton = _at(_automaton(tables, nodes, half))
    tag = _at(nodes.tags[_at(_word_at(nodes, half, distance))])
    offset = tables.column[automaton, tag] * tables.state_count[automaton]
    return tables.first_cell[automaton] + offset, tables.share[automaton, tag]


@kernel
def _inside(tables: Tables, nodes: Nodes, chart: Chart) -> bool:
    """Returns whether the cells were enough."""
    chart.used[0] = 0
    for width in range(len(nodes.tags)):
        for half in range(2 * len(nodes.words)):
            if width > _room(nodes, half):
                continue
            if chart.used[0] + 2 * len(chart.joined) > len(chart.values):
                return False
            chart.stopped[_span(chart, half, width)] = chart.stopped_posterior[
                _span(chart, half, width)
            ] = 0
            if width:
                _attach(tables, nodes, chart, half, width)
                level = _complete(nodes, chart, half, width)
            else:
                level = _enter(tables, nodes, chart, half)
            if level != _NO_LEVEL and _keep_row(chart, COMPLETE, half, width, level):
                _stop(tables, nodes, chart, half, width)
    return True


@inlined
def _enter(tables: Tables, nodes: Nodes, chart: Chart, half: int) -> int:
    """Write the next row: the empty complete span, in the head's entry states. Gives its level."""
    for state in range(tables.state_count[_automaton(tables, nodes, half)]):
        chart.live_index[half, state] = -1
    chart.live_count[half] = chart.item_count[INCOMPLETE, half] = 0
    chart.item_count[COMPLETE, half] = 0
    head = (half & RIGHT) * tables.automaton.shape[1] + nodes.labels[half >> 1]
    for entry in range(tables.first_entry[head], tables.first_entry[head + 1]):
        _add_to_next_row(chart, half, tables.entry_state[entry], tables.entry_probability[entry])
    return 0


@inlined
def _add_to_next_row(chart: Chart, half: int, state: int, value: float) -> None:
    index = chart.live_index[_at(half), _at(state)]
    if index >= 0:
        chart.values[_at(chart.used[0] + index)] += value
        return
    index = chart.live_count[half]
    chart.live[half, index], chart.live_index[half, state] = state, index
    chart.live_count[half] += 1
    chart.values[chart.used[0] + index] = value


@inlined
def _keep_row(chart: Chart, kind: int, half: int, width: int, level: int) -> bool:
    """Make an item of the next row, unless it is zero."""
    start, count, total = chart.used[0], chart.live_count[_at(half)], 0.0
    for cell in range(start, start + count):
        total += chart.values[_at(cell)]
    if total < _AS_GOOD_AS_ZERO:
        return False
    levels = _levels_below_one(total)
    if levels != 0:
        for cell in range(start, start + count):
            chart.values[_at(cell)] *= _level_factor(-levels)
    size = _padded(count)
    for cell in range(start + count, start + size):
        chart.values[_at(cell)] = -0.0  # For plain zeros the compiler would call memset.
    for cell in range(start, start + size):
        chart.gradients[_at(cell)] = -0.0
    item = chart.items[kind, _at(half), _at(chart.item_count[kind, _at(half)])]
    item[WIDTH], item[START], item[SIZE], item[LEVEL] = width, start, size, level + levels
    chart.item_count[kind, _at(half)] += 1
    chart.used[0] += size
    return True


@inlined
def _find_ways(nodes: Nodes, chart: Chart, kind: int, half: int, width: int) -> tuple[int, int]:
    """List the ways to build an item: a part of the other kind, times a dependent's stopped span.

    Gives their number and their least level. Parts lie from the narrowest on, so rows only grow.
    """
    parts, under = chart.items[1 - kind, _at(half)], nodes.under[_at(nodes.words[_at(half >> 1)])]
    side, count, least = half & RIGHT, 0, _NO_LEVEL
    facing = 2 * under[_at(_word_at(nodes, half, width))] + 1 - side
    for number in range(chart.item_count[1 - kind, _at(half)]):
        part = parts[_at(number)]
        if kind == INCOMPLETE:
            other = _span(chart, facing, width - 1 - part[WIDTH])
        else:
            far = 2 * under[_at(_word_at(nodes, half, part[WIDTH]))] + side
            other = _span(chart, far, width - part[WIDTH])
        factor = chart.stopped[other]
        if factor > 0:
            way, level = _at(count), part[LEVEL] + chart.stopped_level[other]
            chart.ways[PART_START, way], chart.ways[PART_SIZE, way] = part[START], part[SIZE]
            chart.ways[PART_LEVEL, way], chart.ways[OTHER, way] = level, other
            chart.factors[way] = factor
            count, least = count + 1, min(least, level)
    return count, least


@inlined
def _bring_to_level(chart: Chart, ways: int, level: int) -> None:
    for way in range(ways):
        chart.factors[_at(way)] *= _level_factor(chart.ways[PART_LEVEL, _at(way)] - level)


@inlined
def _sum_ways(nodes: Nodes, chart: Chart, kind: int, half: int, width: int, row: Floats) -> int:
    """Set a row to the sum of all the ways to build an item, and give its level."""
    ways, level = _find_ways(nodes, chart, kind, half, width)
    if ways:
        _bring_to_level(chart, ways, level)
        starts, sizes = chart.ways[PART_START], chart.ways[PART_SIZE]
        row = row[: _padded(chart.live_count[_at(half)])]
        sum_scaled_rows(row, chart.values, starts, sizes, chart.factors[:ways])
    return level


@inlined
def _attach(tables: Tables, nodes: Nodes, chart: Chart, half: int, distance: int) -> None:
    """The incomplete span to the dependent at this distance."""
    column, share = _column(tables, nodes, half, distance)
    if not share:
        return
    level = _sum_ways(nodes, chart, INCOMPLETE, half, distance, chart.joined)
    if level == _NO_LEVEL:
        return
    count = chart.live_count[_at(half)]
    for index in range(count):
        chart.values[_at(chart.used[0] + index)] = -0.0
    for index in range(count):
        before = chart.joined[_at(index)] * share
        if before != 0:
            cell = column + chart.live[_at(half), _at(index)]
            for arc in range(tables.first_arc[_at(cell)], tables.first_arc[_at(cell + 1)]):
                after = before * tables.probability[_at(arc)]
                _add_to_next_row(chart, half, tables.target[_at(arc)], after)
    _keep_row(chart, INCOMPLETE, half, distance, level)


@inlined
def _complete(nodes: Nodes, chart: Chart, half: int, width: int) -> int:
    """Write the next row: the complete span of this width. Gives its level."""
    return _sum_ways(nodes, chart, COMPLETE, half, width, chart.values[chart.used[0] :])


@inlined
def _stop(tables: Tables, nodes: Nodes, chart: Chart, half: int, width: int) -> None:
    """Let the newest complete span stop."""
    item = chart.items[COMPLETE, _at(half), _at(chart.item_count[COMPLETE, _at(half)] - 1)]
    first, total = tables.first_state[_at(_automaton(tables, nodes, half))], 0.0
    for index in range(chart.live_count[_at(half)]):
        stop = tables.stop[_at(first + chart.live[_at(half), _at(index)])]
        total += chart.values[_at(item[START] + index)] * stop
    if total >= _AS_GOOD_AS_ZERO:
        levels = _levels_below_one(total)
        chart.stopped[_span(chart, half, width)] = total * _level_factor(-levels)
        chart.stopped_level[_span(chart, half, width)] = item[LEVEL] + levels


@kernel
def _choose_root(tables: Tables, nodes: Nodes, chart: Chart, posteriors: Floats) -> float:
    """Give each word its posterior as the root. Returns the log2 of the sum over all of them."""
    last, top, total = len(nodes.tags) - 1, -np.inf, 0.0
    for word in range(last + 1):
        half = 2 * nodes.under[word, word]
        left, right = _span(chart, half + LEFT, word), _span(chart, half + RIGHT, last - word)
        weight = tables.root[nodes.tags[word]] * chart.stopped[left] * chart.stopped[right]
        levels = chart.stopped_level[left] + chart.stopped_level[right]
        posteriors[word, word] = np.log2(weight) - _BITS_OF_A_LEVEL * levels
        top = max(top, posteriors[word, word])
    if top == -np.inf:
        return top
    for word in range(last + 1):
        posteriors[word, word] = np.exp2(posteriors[word, word] - top)
        total += posteriors[word, word]
    for word in range(last + 1):
        half = 2 * nodes.under[word, word]
        posteriors[word, word] /= total
        chart.stopped_posterior[_span(chart, half + LEFT, word)] = posteriors[word, word]
        chart.stopped_posterior[_span(chart, half + RIGHT, last - word)] = posteriors[word, word]
    return float(top + np.log2(total))


@kernel
def _outside(tables: Tables, nodes: Nodes, chart: Chart, posteriors: Floats) -> None:
    """Take the items back off their lists, so that what is left on them is each one's parts."""
    for width in range(len(nodes.tags) - 1, 0, -1):
        for half in range(2 * len(nodes.words)):
            if _take_item(chart, COMPLETE, half, width):
                item = chart.items[COMPLETE, _at(half), _at(chart.item_count[COMPLETE, _at(half)])]
                _unstop(tables, nodes, chart, half, item)
                if _posterior(chart, item) > _NEGLIGIBLE:
                    _pass_down(nodes, chart, COMPLETE, half, item, chart.gradients[item[START] :])
            if _take_item(chart, INCOMPLETE, half, width):
                number = chart.item_count[INCOMPLETE, _at(half)]
                item = chart.items[INCOMPLETE, _at(half), _at(number)]
                posterior = _posterior(chart, item)
                posteriors[_word_at(nodes, half, width), nodes.words[half >> 1]] += posterior
                if posterior > _NEGLIGIBLE:
                    _detach(tables, nodes, chart, half, item)
                    _pass_down(nodes, chart, INCOMPLETE, half, item, chart.joined)


@inlined
def _take_item(chart: Chart, kind: int, half: int, width: int) -> bool:
    """Take the widest item off its list, if it has this width."""
    count = chart.item_count[kind, _at(half)]
    if not count or chart.items[kind, _at(half), _at(count - 1), WIDTH] != width:
        return False
    chart.item_count[kind, _at(half)] = count - 1
    return True


@inlined
def _posterior(chart: Chart, item: Ints) -> float:
    posterior = 0.0
    for cell in range(item[START], item[START] + item[SIZE]):
        posterior += chart.values[_at(cell)] * chart.gradients[_at(cell)]
    return posterior


@inlined
def _unstop(tables: Tables, nodes: Nodes, chart: Chart, half: int, item: Ints) -> None:
    """Take a stopped span's posterior back to the gradient of its complete span."""
    span = _span(chart, half, item[WIDTH])
    if not chart.stopped_posterior[span]:
        return
    factor = chart.stopped_posterior[span] / chart.stopped[span]
    factor *= _level_factor(item[LEVEL] - chart.stopped_level[span])
    first = tables.first_state[_at(_automaton(tables, nodes, half))]
    for index in range(min(item[SIZE], chart.live_count[_at(half)])):
        stop = tables.stop[_at(first + chart.live[_at(half), _at(index)])]
        chart.gradients[_at(item[START] + index)] += factor * stop


@inlined
def _detach(tables: Tables, nodes: Nodes, chart: Chart, half: int, item: Ints) -> None:
    """Take an incomplete span's gradient back through the automaton's arcs, into `joined`."""
    column, share = _column(tables, nodes, half, item[WIDTH])
    for index in range(item[SIZE]):
        gradient = 0.0
        if index < chart.live_count[_at(half)]:
            cell = column + chart.live[_at(half), _at(index)]
            for arc in range(tables.first_arc[_at(cell)], tables.first_arc[_at(cell + 1)]):
                reached = chart.live_index[_at(half), _at(tables.target[_at(arc)])]
                # A state that was not yet live had no weight here, and needs no gradient.
                if 0 <= reached < item[SIZE]:
                    after = chart.gradients[_at(item[START] + reached)]
                    gradient += tables.probability[_at(arc)] * after
        chart.joined[_at(index)] = gradient * share


@inlined
def _pass_down(
    nodes: Nodes, chart: Chart, kind: int, half: int, item: Ints, gradient: Floats
) -> None:
    """Give the gradient of an item's sum to its parts, and to the dependents' stopped spans."""
    ways, _ = _find_ways(nodes, chart, kind, half, item[WIDTH])
    _bring_to_level(chart, ways, item[LEVEL])
    for way in range(ways):
        start, size = chart.ways[PART_START, _at(way)], chart.ways[PART_SIZE, _at(way)]
        factor = chart.factors[_at(way)]
        share = pass_to_row(gradient, factor, chart.values, chart.gradients, start, size)
        chart.stopped_posterior[_at(chart.ways[OTHER, _at(way)])] += share * factor
