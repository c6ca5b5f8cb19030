"""Inside-outside for latent grammars, in O(n³ · states · (states + classes)).

The items are the complete and incomplete spans of `forest`. `done` is a complete span whose
automaton has been started from each class of its head. Each recurrence stands above its update.

An incomplete span is a matrix: a sum of outer products, one for each way to build it. After pruning
most have a way or two. Such a span is kept *factored*, as the list of its ways, which is quicker
than filling in the matrix.

An item is float32 numbers times a power of two of its own, so no sentence is long enough to
underflow. The outside pass is the gradient of the inside pass, and an item's posterior is its
value times its gradient.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from regind.grammar.latent.model import LEFT, RIGHT, Layout, Weights
from regind.numeric.arrays import Floats, Ints, aligned
from regind.numeric.compiled import inlined, kernel, with_fixed_types
from regind.numeric.simd import (
    LANES,
    add_matrix_vector,
    add_outer,
    add_product,
    add_to,
    add_vector_matrix,
    clear,
    dot,
    set_product,
    set_scaled,
    total,
)
from regind.parsing.forest import COMPLETE, INCOMPLETE, Forest, Search

_NOTHING = -(1 << 28)  # The exponent of an item with no derivation.
_RANGE = 120
_MOST_TERMS = 3  # Of a factored span.
_FILLED = -1
_POWERS = np.exp2(np.arange(-_RANGE, _RANGE + 1))


class Ways(NamedTuple):
    """The ways to build one item, each from two smaller ones."""

    near: Ints  # The head's own part. At the root, its left complete span.
    far: Ints  # The dependent's complete span. At the root, the right one.
    node: Ints  # The dependent that a complete span ends with, or the root.
    exponent: Ints  # Of the two parts' product.


class Factored(NamedTuple):
    """The terms of the incomplete spans that are not filled in, with parts as in `Ways`."""

    count: Ints  # [incomplete] of its terms, or _FILLED.
    choice: Ints  # [incomplete]
    near: Ints  # [incomplete, term]
    far: Ints
    factor: Floats
    near_gradient: Floats  # [incomplete, term, next state] what it may pass down.
    far_gradient: Floats  # [incomplete, term, class]


class LatentChart(NamedTuple):
    incomplete: Floats  # [incomplete, class, next state]
    incomplete_gradient: Floats  # Cleared when it is first reached.
    complete: Floats  # [complete, state]
    complete_gradient: Floats
    done: Floats  # [complete, class]
    done_gradient: Floats
    exponent: Ints  # [kind, number]
    reached: Ints  # [incomplete]
    posterior: Floats  # [incomplete]
    factored: Factored
    ways: Ways
    category: Ints  # [node]
    word: Floats  # [node, class]
    states: Floats  # [3, state] scratch
    classes: Floats  # [2, class] scratch


def new_chart(items: int, length: int, states: int, classes: int) -> LatentChart:
    """Room for so many items of each kind, and so many nodes. Small matrices are always filled."""
    terms = _MOST_TERMS if classes * states > LANES**2 else 0
    factored = Factored(
        *np.empty((2, items), np.int64),
        *np.empty((2, items, terms), np.int64),
        factor=np.empty((items, terms)),
        near_gradient=aligned(items, terms, states),
        far_gradient=aligned(items, terms, classes),
    )
    return LatentChart(
        incomplete=aligned(items, classes, states),
        incomplete_gradient=aligned(items, classes, states),
        complete=aligned(items, states),
        complete_gradient=aligned(items, states),
        done=aligned(items, classes),
        done_gradient=aligned(items, classes),
        exponent=np.empty((2, items), np.int64),
        reached=np.empty(items, np.int64),
        posterior=np.empty(items),
        factored=factored,
        ways=Ways(*np.empty((4, length), np.int64)),
        category=np.empty(length, np.int64),
        word=aligned(length, classes),
        states=aligned(3, states),
        classes=aligned(2, classes),
    )


@with_fixed_types
@kernel
def add_posteriors(
    layout: Layout,
    weights: Weights,
    entries: Ints,
    factors: Floats,
    forest: Forest,
    search: Search,
    chart: LatentChart,
    posteriors: Floats,
) -> None:
    """Add one member's posteriors [kind, head, other end]. A root is its own head.

    Each node has an entry of the lexicon, and a factor by which its weight is multiplied.
    """
    for node in range(len(entries)):
        chart.category[node] = layout.category[entries[node]]
        set_scaled(chart.word[node], weights.word[entries[node]], factors[node])
    _inside(layout, weights, forest, search, chart)
    clear(chart.complete_gradient[: forest.sizes[COMPLETE]])
    clear(chart.done_gradient[: forest.sizes[COMPLETE]])
    _seed_roots(weights, forest, search.root, chart, posteriors[INCOMPLETE])
    _outside(layout, weights, forest, search, chart, posteriors)


@inlined
def _power(exponent: int) -> float:
    return _POWERS[np.uint64(min(max(exponent, -_RANGE), _RANGE) + _RANGE)]  # type: ignore[no-any-return]


@inlined
def _item(forest: Forest, index: int) -> tuple[Any, Any, Any, Any]:
    """Widened, so that no helper is compiled for two sizes of integer."""
    item = forest.items[index]
    return np.int64(item[0]), np.int64(item[1]), np.int64(item[2]), np.int64(item[3])


@inlined
def _side(forest: Forest, kind: int, head: int, end: int) -> int:
    """An incomplete span ends at a node, and a complete one at a word."""
    return int(end > (head if kind == INCOMPLETE else forest.words[np.uint64(head)]))


@inlined
def _find_ways(
    forest: Forest, beam: int, chart: LatentChart, kind: int, head: int, end: int
) -> tuple[int, int]:
    """List the ways to build an item. Gives their number and their greatest exponent."""
    side, word, first = _side(forest, kind, head, end), forest.words[head], forest.first
    step, count, top = 2 * side - 1, 0, _NOTHING
    if kind == INCOMPLETE:  # Each way has a last word on the head's side of the split.
        start, length = word, abs(forest.words[end] - word)
    elif side == RIGHT:  # Each way has an outermost dependent.
        start, length = first[word + 1], first[end + 1] - first[word + 1]
    else:
        start, length = first[word] - 1, first[word] - first[end]
    near_parts = forest.complete[side, head] if kind == INCOMPLETE else forest.incomplete[head]
    for distance in range(length):
        place = np.uint64(start + step * distance)
        near = near_parts[place]
        if kind == INCOMPLETE:
            following = np.uint64(start + step * (distance + 1))
            far = forest.complete[1 - side, np.uint64(end), following]
        else:
            far = forest.complete[side, place, np.uint64(end)]
        if near | far >= 0:
            exponent = chart.exponent[1 - kind, np.uint64(near)]
            exponent += chart.exponent[COMPLETE, np.uint64(far)]
            _note_way(chart.ways, count, near, far, place, exponent)
            count, top = count + 1, max(top, exponent)
    return _keep_above(chart.ways, count, top - beam), top


@inlined
def _note_way(ways: Ways, way: int, near: int, far: int, node: Any, exponent: int) -> None:
    at = np.uint64(way)
    ways.near[at], ways.far[at], ways.node[at], ways.exponent[at] = near, far, node, exponent


@inlined
def _keep_above(ways: Ways, count: int, least: int) -> int:
    """Without a branch, which the processor could not predict."""
    kept = 0
    for way in range(count):
        exponent = ways.exponent[way]
        _note_way(ways, kept, ways.near[way], ways.far[way], ways.node[way], exponent)
        kept += exponent > least
    return kept


@inlined
def _inside(
    layout: Layout, weights: Weights, forest: Forest, search: Search, chart: LatentChart
) -> None:
    for number in range(2 * len(forest.words)):
        node, side = number // 2, number % 2
        set_scaled(chart.complete[number], weights.stop[side, chart.category[node]], 1.0)
        _finish(weights, chart, side, node, number, 0)
    for index in range(len(forest.items)):
        kind, head, end, number = _item(forest, index)
        count, top = _find_ways(forest, search.beam, chart, kind, head, end)
        if kind == INCOMPLETE:
            _join(layout, weights, chart, head, end, number, count, top)
        else:
            side = _side(forest, kind, head, end)
            _extend(layout, weights, chart, head, side, number, count, top)
            _finish(weights, chart, side, head, number, top)


@inlined
def _join(
    layout: Layout,
    weights: Weights,
    chart: LatentChart,
    head: int,
    dependent: int,
    number: int,
    count: int,
    top: int,
) -> None:
    pair = int(dependent > head), chart.category[head], chart.category[dependent]
    incomplete, share, ways = chart.incomplete[number], layout.share[pair], chart.ways
    chart.exponent[INCOMPLETE, number], chart.reached[number] = top, False
    chart.posterior[number], terms = 0.0, chart.factored
    terms.count[number] = count if count <= terms.near.shape[1] else _FILLED
    terms.choice[number] = layout.choice[pair]
    # incomplete[class, next] = choice[class, next] · Σ over the split:
    #     done[the dependent's facing side][class] · complete[head, up to the split][next]
    if terms.count[number] != _FILLED:
        for way in range(count):
            terms.near[number, way], terms.far[number, way] = ways.near[way], ways.far[way]
            terms.factor[number, way] = _power(ways.exponent[way] - top) * share
        return
    clear(incomplete)
    for way in range(count):
        facing, near = (
            chart.done[np.uint64(ways.far[way])],
            chart.complete[np.uint64(ways.near[way])],
        )
        add_outer(incomplete, facing, near, _power(ways.exponent[way] - top) * share)
    set_product(incomplete, incomplete, weights.choice[layout.choice[pair]])


@inlined
def _extend(
    layout: Layout,
    weights: Weights,
    chart: LatentChart,
    head: int,
    side: int,
    number: int,
    count: int,
    top: int,
) -> None:
    complete, moves = chart.complete[number], layout.move[side, chart.category[head]]
    states, terms, ways = chart.states[0], chart.factored, chart.ways
    # complete[state] = Σ over the last dependent, its class, and next:
    #     done[its far side][class] · incomplete[class, next] · move[next, state]
    clear(complete)
    for way in range(count):
        far, incomplete = chart.done[np.uint64(ways.far[way])], np.uint64(ways.near[way])
        clear(states)
        if terms.count[incomplete] == _FILLED:
            add_vector_matrix(states, far, chart.incomplete[incomplete], 1.0)
        for term in range(terms.count[incomplete]):
            _choose(weights, chart, incomplete, term, far)
            add_product(
                states, chart.states[1], chart.complete[np.uint64(terms.near[incomplete, term])]
            )
        move = weights.move[np.uint64(moves[np.uint64(chart.category[np.uint64(ways.node[way])])])]
        add_vector_matrix(complete, states, move, _power(ways.exponent[way] - top))


@inlined
def _choose(weights: Weights, chart: LatentChart, number: Any, term: int, far: Floats) -> None:
    """Leave in `states[1]` the dependent's whole phrase in one term, with its class summed out."""
    terms, phrase, chosen = chart.factored, chart.classes[0], chart.states[1]
    set_product(phrase, far, chart.done[np.uint64(terms.far[number, term])])
    clear(chosen)
    choice = weights.choice[np.uint64(terms.choice[number])]
    add_vector_matrix(chosen, phrase, choice, terms.factor[number, term])


@inlined
def _finish(
    weights: Weights,
    chart: LatentChart,
    side: int,
    head: int,
    number: int,
    exponent: int,
) -> None:
    """Scale the complete span to sum to about 1, and start its automaton from each class."""
    complete, done = chart.complete[number], chart.done[number]
    size = total(complete)
    shift = math.frexp(size)[1]
    set_scaled(complete, complete, _power(-shift))
    chart.exponent[COMPLETE, number] = max(exponent + shift, _NOTHING) if size else _NOTHING
    # done[class] = Σ over state:  complete[state] · start[state, class]
    clear(done)
    add_vector_matrix(done, complete, weights.start[side, chart.category[head]], 1.0)
    if side == LEFT:  # The head word is weighed once, on this side.
        set_product(done, done, chart.word[head])


@inlined
def _seed_roots(
    weights: Weights, forest: Forest, root: int, chart: LatentChart, arcs: Floats
) -> None:
    """Each possible root gives its two complete spans their gradients."""
    last, count, top = forest.words[-1], 0, 2 * _NOTHING
    for node in range(len(arcs)):
        left, right = forest.complete[LEFT, node, 0], forest.complete[RIGHT, node, last]
        if left | right >= 0 and (root < 0 or root == forest.words[node]):
            exponent = chart.exponent[COMPLETE, left] + chart.exponent[COMPLETE, right]
            _note_way(chart.ways, count, left, right, node, exponent)
            count, top = count + 1, max(top, exponent)
    ways, done, gradients, whole = chart.ways, chart.done, chart.done_gradient, 0.0
    # sentence = Σ over root, class:  root[class] · done[left][class] · done[right][class]
    for way in range(count):
        left, right, as_root = ways.near[way], ways.far[way], chart.category[ways.node[way]]
        set_product(gradients[left], done[right], weights.root[as_root])
        set_product(gradients[right], done[left], weights.root[as_root])
        whole += dot(gradients[left], done[left]) * _power(ways.exponent[way] - top)
    for way in range(count):
        left, right, node = ways.near[way], ways.far[way], ways.node[way]
        factor = _power(ways.exponent[way] - top) / whole if whole else 0.0
        set_scaled(gradients[left], gradients[left], factor)
        set_scaled(gradients[right], gradients[right], factor)
        arcs[node, node] += dot(gradients[left], done[left])


@inlined
def _outside(
    layout: Layout,
    weights: Weights,
    forest: Forest,
    search: Search,
    chart: LatentChart,
    posteriors: Floats,
) -> None:
    for index in range(len(forest.items) - 1, -1, -1):
        kind, head, end, number = _item(forest, index)
        side, posterior = _side(forest, kind, head, end), 0.0
        if kind == COMPLETE:
            posterior = dot(chart.complete[number], chart.complete_gradient[number])
            posterior += dot(chart.done[number], chart.done_gradient[number])
        else:
            posterior = chart.posterior[number]
        posteriors[kind, head, end] += posterior
        if posterior <= search.negligible:
            continue
        if kind == INCOMPLETE and chart.factored.count[number] != _FILLED:
            _pass_down_terms(chart, number)
        else:
            count, top = _find_ways(forest, search.beam, chart, kind, head, end)
            if kind == INCOMPLETE:
                _unjoin(layout, weights, chart, head, end, number, count, top)
            else:
                _unfinish(weights, chart, side, head, number)
                _unextend(layout, weights, chart, head, side, number, count, 2 * len(forest.words))


@inlined
def _unfinish(weights: Weights, chart: LatentChart, side: int, head: int, number: int) -> None:
    gradient, start = chart.done_gradient[number], weights.start[side, chart.category[head]]
    if side == LEFT:
        set_product(gradient, gradient, chart.word[head])
    add_matrix_vector(chart.complete_gradient[number], start, gradient, 1.0)


@inlined
def _unextend(
    layout: Layout,
    weights: Weights,
    chart: LatentChart,
    head: int,
    side: int,
    number: int,
    count: int,
    empty_spans: int,
) -> None:
    gradient, moves = chart.complete_gradient[number], layout.move[side, chart.category[head]]
    of_states, of_far, ways = chart.states[0], chart.classes[1], chart.ways
    for way in range(count):
        incomplete, far = np.uint64(ways.near[way]), np.uint64(ways.far[way])
        move = weights.move[moves[chart.category[ways.node[way]]]]
        factor = _power(ways.exponent[way] - chart.exponent[COMPLETE, number])
        clear(of_states)
        add_matrix_vector(of_states, move, gradient, factor)
        clear(of_far)
        if chart.factored.count[incomplete] == _FILLED:
            if not chart.reached[incomplete]:
                clear(chart.incomplete_gradient[incomplete])
            add_outer(chart.incomplete_gradient[incomplete], chart.done[far], of_states, 1.0)
            add_matrix_vector(of_far, chart.incomplete[incomplete], of_states, 1.0)
        for term in range(chart.factored.count[incomplete]):
            _unextend_term(weights, chart, incomplete, term, far, empty_spans)
        add_to(chart.done_gradient[far], of_far)
        chart.posterior[incomplete] += dot(of_far, chart.done[far])
        chart.reached[incomplete] = True


@inlined
def _unextend_term(
    weights: Weights, chart: LatentChart, number: Any, term: int, far: Any, empty_spans: int
) -> None:
    """From the gradient in `states[0]` to those of the term's parts, and of `far` in `classes[1]`.

    The empty spans, which have the lowest numbers, have no parts and so need no gradient.
    """
    terms, of_states, of_chosen = chart.factored, chart.states[0], chart.states[2]
    near, facing = np.uint64(terms.near[number, term]), np.uint64(terms.far[number, term])
    of_near, of_facing = terms.near_gradient[number, term], terms.far_gradient[number, term]
    if not chart.reached[number]:
        clear(of_near)
        clear(of_facing)
    set_product(of_chosen, of_states, chart.complete[near])
    is_leaf = max(far, facing) < empty_spans  # The dependent has none of its own.
    if is_leaf or near >= empty_spans:
        _choose(weights, chart, number, term, chart.done[far])
        add_product(of_near, of_states, chart.states[1])
    if is_leaf:
        chart.posterior[number] += dot(of_chosen, chart.states[1])
        return
    of_phrase, choice = chart.classes[0], weights.choice[np.uint64(terms.choice[number])]
    clear(of_phrase)
    add_matrix_vector(of_phrase, choice, of_chosen, terms.factor[number, term])
    add_product(of_facing, of_phrase, chart.done[far])
    add_product(chart.classes[1], of_phrase, chart.done[facing])


@inlined
def _pass_down_terms(chart: LatentChart, number: int) -> None:
    terms = chart.factored
    for term in range(terms.count[number]):
        add_to(chart.complete_gradient[terms.near[number, term]], terms.near_gradient[number, term])
        add_to(chart.done_gradient[terms.far[number, term]], terms.far_gradient[number, term])


@inlined
def _unjoin(
    layout: Layout,
    weights: Weights,
    chart: LatentChart,
    head: int,
    dependent: int,
    number: int,
    count: int,
    top: int,
) -> None:
    pair = int(dependent > head), chart.category[head], chart.category[dependent]
    gradient = chart.incomplete_gradient[number]
    set_product(gradient, gradient, weights.choice[layout.choice[pair]])
    for way in range(count):
        complete, facing, factor = (
            chart.ways.near[way],
            chart.ways.far[way],
            _power(chart.ways.exponent[way] - top) * layout.share[pair],
        )
        add_vector_matrix(chart.complete_gradient[complete], chart.done[facing], gradient, factor)
        add_matrix_vector(chart.done_gradient[facing], gradient, chart.complete[complete], factor)
