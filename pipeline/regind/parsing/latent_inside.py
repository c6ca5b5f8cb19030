"""The inside pass of the latent chart. Each recurrence stands above its update."""

import math
from typing import Any

import numpy as np

from regind.grammar.latent.model import LEFT, Layout, Weights
from regind.numeric.arrays import Floats
from regind.numeric.compiled import inlined
from regind.numeric.simd import (
    add_outer,
    add_product,
    add_vector_matrix,
    clear,
    set_product,
    set_scaled,
    total,
)
from regind.parsing.forest import COMPLETE, INCOMPLETE, Forest, Search
from regind.parsing.latent_items import (
    FILLED,
    NOTHING,
    LatentChart,
    find_ways,
    item_at,
    power,
    side_of,
)


@inlined
def inside(
    layout: Layout, weights: Weights, forest: Forest, search: Search, chart: LatentChart
) -> None:
    """Compute the empty spans, and then each item from its parts."""
    for number in range(2 * len(forest.words)):
        node, side = number // 2, number % 2
        set_scaled(chart.complete[number], weights.stop[side, chart.category[node]], 1.0)
        _finish(weights, chart, side, node, number, 0)
        chart.is_single[COMPLETE, number], chart.posterior[COMPLETE, number] = True, 0.0
    for index in range(len(forest.items)):
        kind, head, end, number = item_at(forest, index)
        count, top = find_ways(forest, search.beam, chart, kind, head, end)
        chart.posterior[kind, number] = 0.0
        chart.is_single[kind, number] = (
            count == 1
            and chart.factored.near.shape[1] > 0
            and chart.is_single[1 - kind, chart.ways.near[0]]
            and chart.is_single[COMPLETE, chart.ways.far[0]]
        )
        if kind == INCOMPLETE:
            _join(layout, weights, chart, head, end, number, count, top)
        else:
            side = side_of(forest, kind, head, end)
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
    terms = chart.factored
    terms.size[number] = count if count <= terms.near.shape[1] else FILLED
    terms.choice[number] = layout.choice[pair]
    # incomplete[class, next] = choice[class, next] · Σ over the split:
    #     done[the dependent's facing side][class] · complete[head, up to the split][next]
    if terms.size[number] != FILLED:
        for way in range(count):
            terms.near[number, way], terms.far[number, way] = ways.near[way], ways.far[way]
            terms.factor[number, way] = power(ways.exponent[way] - top) * share
            terms.posterior[number, way] = 0.0
        return
    clear(incomplete)
    for way in range(count):
        facing, near = (
            chart.done[np.uint64(ways.far[way])],
            chart.complete[np.uint64(ways.near[way])],
        )
        add_outer(incomplete, facing, near, power(ways.exponent[way] - top) * share)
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
        if terms.size[incomplete] == FILLED:
            add_vector_matrix(states, far, chart.incomplete[incomplete], 1.0)
        for term in range(terms.size[incomplete]):
            choose(weights, chart, incomplete, term, far)
            add_product(
                states, chart.states[1], chart.complete[np.uint64(terms.near[incomplete, term])]
            )
        move = weights.move[np.uint64(moves[np.uint64(chart.category[np.uint64(ways.node[way])])])]
        add_vector_matrix(complete, states, move, power(ways.exponent[way] - top))


@inlined
def choose(weights: Weights, chart: LatentChart, number: Any, term: int, far: Floats) -> None:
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
    set_scaled(complete, complete, power(-shift))
    chart.exponent[COMPLETE, number] = max(exponent + shift, NOTHING) if size else NOTHING
    # done[class] = Σ over state:  complete[state] · start[state, class]
    clear(done)
    add_vector_matrix(done, complete, weights.start[side, chart.category[head]], 1.0)
    if side == LEFT:  # The head word is weighed once, on this side.
        set_product(done, done, chart.word[head])
