"""A network as the arrays that the chart reads, each in the order in which it is needed."""

from typing import Any, NamedTuple

import numpy as np

from regind.constituency.chains import chains_of
from regind.constituency.network import Network
from regind.numeric.arrays import Floats, Ints, offsets_of


class Tables(NamedTuple):
    """An *opening* is an arc that reads a first child. The other arcs share *slots*.

    A slot is a symbol and a target. All the arcs into one slot are summed once for each span, and
    not for each of its splits. `first_x[n]` up to `first_x[n + 1]` are the x of number n.
    """

    is_viterbi: bool  # Whether alternatives give the better weight, and not their sum.
    category: Ints  # [symbol]
    first_symbol: Ints  # [category]
    first_state: Ints  # [category]
    owner: Ints  # [state]
    stop: Floats  # [state]
    backoff: Floats  # [state]
    hub: Ints  # [state]
    backing_off: Ints  # The states that have a backoff,
    dead_ends: Ints  # and those that can only stop.
    first_arc: Ints  # [state]
    arc_slot: Ints
    arc_weight: Floats
    first_slot: Ints  # [symbol]
    slot_symbol: Ints
    slot_target: Ints
    first_opening: Ints  # [symbol] by the child.
    opening_target: Ints
    opening_weight: Floats
    first_chain: Ints  # [symbol] the unary chains above it, the empty one among them.
    chain_top: Ints
    chain_weight: Floats


def tables_of(network: Network, category: Ints, is_viterbi: bool = False) -> Tables:
    symbol_count, state_count = len(category), len(network.stop)
    later = np.flatnonzero(~network.is_opening)
    keys = network.symbol[later] * state_count + network.target[later]
    slots, arc_slot = np.unique(keys, return_inverse=True)
    slot_symbol, slot_target = np.divmod(slots, max(state_count, 1))
    openings = np.flatnonzero(network.is_opening)
    openings = openings[np.argsort(network.symbol[openings], kind="stable")]
    bottom, top, chain_weight = _unary_chains(network, openings, is_viterbi)

    def unsigned(numbers: Ints) -> Any:
        """numba checks a signed index for a count from the end, which stops vector code."""
        return numbers.astype(np.uint32)

    def firsts(numbers: Ints, count: int) -> Any:
        return unsigned(offsets_of(np.bincount(numbers, minlength=count)))

    return Tables(
        is_viterbi=is_viterbi,
        category=unsigned(category),
        first_symbol=firsts(category, category[-1] + 1),
        first_state=firsts(category[network.owner], category[-1] + 1),
        owner=unsigned(network.owner),
        stop=network.stop,
        backoff=network.backoff,
        hub=unsigned(network.hub),
        backing_off=unsigned(np.flatnonzero(network.backoff)),
        dead_ends=unsigned(np.setdiff1d(np.flatnonzero(network.backoff == 0), network.source)),
        first_arc=firsts(network.source[later], state_count),
        arc_slot=unsigned(arc_slot),
        arc_weight=network.weight[later],
        first_slot=firsts(slot_symbol, symbol_count),
        slot_symbol=unsigned(slot_symbol),
        slot_target=unsigned(slot_target),
        first_opening=firsts(network.symbol[openings], symbol_count),
        opening_target=unsigned(network.target[openings]),
        opening_weight=network.weight[openings],
        first_chain=firsts(bottom, symbol_count),
        chain_top=unsigned(top),
        chain_weight=chain_weight,
    )


def _unary_chains(network: Network, openings: Ints, is_viterbi: bool) -> tuple[Ints, Ints, Floats]:
    """The bottom, top and weight of each, by bottom. A unary rule is an opening and then a stop."""
    unary = openings[network.stop[network.target[openings]] > 0]
    weights = network.weight[unary] * network.stop[network.target[unary]]
    chains = chains_of(
        network.owner[network.source[unary]], network.symbol[unary], weights, is_viterbi
    )
    rows, columns = np.nonzero(chains.weights)
    itself = np.arange(len(network.as_tag))
    bottom, top = np.append(itself, chains.bottoms[columns]), np.append(itself, chains.tops[rows])
    weight = np.append(np.ones(len(itself)), chains.weights[rows, columns])
    order = np.argsort(bottom, kind="stable")
    return bottom[order], top[order], weight[order]
