"""The outside pass of the latent chart. Each step is the gradient of one in the inside pass."""

from typing import Any

import numpy as np

from regind.grammar.latent.model import LEFT, RIGHT, Layout, Weights
from regind.numeric.arrays import Floats
from regind.numeric.compiled import inlined
from regind.numeric.simd import (
    add_matrix_vector,
    add_outer,
    add_product,
    add_to,
    add_vector_matrix,
    clear,
    dot,
    set_product,
    set_scaled,
)
from regind.parsing.forest import COMPLETE, INCOMPLETE, Forest, Search
from regind.parsing.latent_inside import choose
from regind.parsing.latent_items import (
    FILLED,
    NOTHING,
    LatentChart,
    find_ways,
    item_at,
    note_way,
    power,
    side_of,
)


@inlined
def seed_roots(
    weights: Weights, forest: Forest, root: int, chart: LatentChart, arcs: Floats
) -> None:
    """Each possible root gives its two complete spans their gradients."""
    last, count, top = forest.words[-1], 0, 2 * NOTHING
    for node in range(len(arcs)):
        left, right = forest.complete[LEFT, node, 0], forest.complete[RIGHT, node, last]
        if left | right >= 0 and (root < 0 or root == forest.words[node]):
            exponent = chart.exponent[COMPLETE, left] + chart.exponent[COMPLETE, right]
            note_way(chart.ways, count, left, right, node, exponent)
            count, top = count + 1, max(top, exponent)
    ways, done, gradients, whole = chart.ways, chart.done, chart.done_gradient, 0.0
    # sentence = Σ over root, class:  root[class] · done[left][class] · done[right][class]
    for way in range(count):
        left, right, as_root = ways.near[way], ways.far[way], chart.category[ways.node[way]]
        set_product(gradients[left], done[right], weights.root[as_root])
        set_product(gradients[right], done[left], weights.root[as_root])
        whole += dot(gradients[left], done[left]) * power(ways.exponent[way] - top)
    for way in range(count):
        left, right, node = ways.near[way], ways.far[way], ways.node[way]
        factor = power(ways.exponent[way] - top) / whole if whole else 0.0
        set_scaled(gradients[left], gradients[left], factor)
        set_scaled(gradients[right], gradients[right], factor)
        arcs[node, node] += dot(gradients[left], done[left])


@inlined
def outside(
    layout: Layout,
    weights: Weights,
    forest: Forest,
    search: Search,
    chart: LatentChart,
    posteriors: Floats,
) -> None:
    """Add each item's posterior, from the widest down, and pass its gradient on to its parts."""
    for index in range(len(forest.items) - 1, -1, -1):
        kind, head, end, number = item_at(forest, index)
        side, posterior = side_of(forest, kind, head, end), chart.posterior[kind, number]
        if kind == COMPLETE:
            posterior += dot(chart.complete[number], chart.complete_gradient[number])
            posterior += dot(chart.done[number], chart.done_gradient[number])
        posteriors[kind, head, end] += posterior
        if posterior <= search.negligible:
            continue
        if kind == INCOMPLETE and chart.factored.size[number] != FILLED:
            _pass_down_terms(chart, number)
            continue
        count, top = find_ways(forest, search.beam, chart, kind, head, end)
        if kind == INCOMPLETE:
            _unjoin(layout, weights, chart, head, end, number, count, top)
        elif chart.is_single[COMPLETE, number]:
            _credit(
                chart, np.uint64(chart.ways.near[0]), 0, np.uint64(chart.ways.far[0]), posterior
            )
        else:
            _unfinish(weights, chart, side, head, number)
            _unextend(layout, weights, chart, head, side, number, count)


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
) -> None:
    gradient, moves = chart.complete_gradient[number], layout.move[side, chart.category[head]]
    of_states, of_far, ways = chart.states[0], chart.classes[1], chart.ways
    for way in range(count):
        incomplete, far = np.uint64(ways.near[way]), np.uint64(ways.far[way])
        move = weights.move[moves[chart.category[ways.node[way]]]]
        factor = power(ways.exponent[way] - chart.exponent[COMPLETE, number])
        clear(of_states)
        add_matrix_vector(of_states, move, gradient, factor)
        for term in range(chart.factored.size[incomplete]):
            _unextend_term(weights, chart, incomplete, term, far)
        if chart.factored.size[incomplete] == FILLED:
            if not chart.reached[incomplete]:
                clear(chart.incomplete_gradient[incomplete])
            add_outer(chart.incomplete_gradient[incomplete], chart.done[far], of_states, 1.0)
            clear(of_far)
            add_matrix_vector(of_far, chart.incomplete[incomplete], of_states, 1.0)
            add_to(chart.done_gradient[far], of_far)
            chart.posterior[INCOMPLETE, incomplete] += dot(of_far, chart.done[far])
        chart.reached[incomplete] = True


@inlined
def _unextend_term(weights: Weights, chart: LatentChart, number: Any, term: int, far: Any) -> None:
    """From the gradient in `states[0]` to those of the term's parts and of `far`."""
    terms, is_single = chart.factored, chart.is_single[COMPLETE]
    near, facing = np.uint64(terms.near[number, term]), np.uint64(terms.far[number, term])
    of_near, of_facing = terms.near_gradient[number, term], terms.far_gradient[number, term]
    if not chart.reached[number]:
        clear(of_near)
        clear(of_facing)
    of_states, chosen, of_chosen = chart.states[0], chart.states[1], chart.states[2]
    set_product(of_chosen, of_states, chart.complete[near])
    is_single_phrase = is_single[far] and is_single[facing]
    if is_single_phrase or not is_single[near]:
        choose(weights, chart, number, term, chart.done[far])
        add_product(of_near, of_states, chosen)
    if is_single_phrase:
        _credit(chart, number, term, far, np.float64(dot(of_chosen, chosen)))
        return
    of_phrase, of_far = chart.classes[0], chart.classes[1]
    clear(of_phrase)
    choice = weights.choice[np.uint64(terms.choice[number])]
    add_matrix_vector(of_phrase, choice, of_chosen, terms.factor[number, term])
    add_product(of_facing, of_phrase, chart.done[far])
    set_product(of_far, of_phrase, chart.done[facing])
    if not is_single[far]:
        add_to(chart.done_gradient[far], of_far)
    _credit(chart, number, term, far, np.float64(dot(of_far, chart.done[far])))


@inlined
def _credit(chart: LatentChart, number: Any, term: int, far: Any, posterior: float) -> None:
    """Note the posterior of one term of an incomplete span, together with one far side."""
    chart.posterior[INCOMPLETE, number] += posterior
    chart.factored.posterior[number, term] += posterior
    if chart.is_single[COMPLETE, far]:
        chart.posterior[COMPLETE, far] += posterior


@inlined
def _pass_down_terms(chart: LatentChart, number: int) -> None:
    terms = chart.factored
    for term in range(terms.size[number]):
        near, facing = terms.near[number, term], terms.far[number, term]
        if chart.is_single[COMPLETE, near]:
            chart.posterior[COMPLETE, near] += terms.posterior[number, term]
        else:
            add_to(chart.complete_gradient[near], terms.near_gradient[number, term])
        if chart.is_single[COMPLETE, facing]:
            chart.posterior[COMPLETE, facing] += terms.posterior[number, term]
        else:
            add_to(chart.done_gradient[facing], terms.far_gradient[number, term])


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
            power(chart.ways.exponent[way] - top) * layout.share[pair],
        )
        add_vector_matrix(chart.complete_gradient[complete], chart.done[facing], gradient, factor)
        add_matrix_vector(chart.done_gradient[facing], gradient, chart.complete[complete], factor)
