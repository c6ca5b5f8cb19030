"""The compiled state-merging loop, which MDI and ALERGIA share.

Red states form the automaton so far. The rest hangs from them as trees, whose roots are the
blue states. Each of those in turn is either folded into a red state or promoted to red.
Arc i is the arc that led to state i in the prefix tree; it keeps that number when it moves.
"""

import math
from typing import NamedTuple

import numpy as np

from regind.numeric.arrays import Flags, Floats, Ints
from regind.numeric.compiled import inlined, kernel

NONE = 2**32 - 1  # States and arcs are unsigned, which spares each access a test of the sign.
STEPS, RED, FOLDED, WAITING, PAIRS, EDITS, REPEATING = range(7)  # The entries of `Scratch.tally`.

MDI, ALERGIA = range(2)

_UNDECIDED = -1.0
_LONG_TAIL, _LONG_TRIAL = 500, 50  # In states, and in steps.
_ROUNDING = 1e-4  # Bits by which a bound stays on the safe side.


class Arcs(NamedTuple):
    source: Ints
    symbol: Ints
    target: Ints
    uses: Ints
    next_sibling: Ints
    # A chained hash table on (source, symbol) serves any vocabulary in constant time.
    buckets: Ints
    next_in_bucket: Ints
    stride: int  # Between the buckets of neighbouring states.
    perfect: bool  # Each pair has a bucket to itself, as small alphabets allow.


class States(NamedTuple):
    first_arc: Ints
    stops: Ints
    total: Ints
    commonest: Ints  # The greatest count of any arc.
    symbol_bits: Ints  # A bit for the symbol of each arc. Beyond 64, symbols share bits.
    kind: Ints  # Only states of one kind merge.
    red: Flags
    first_red: Ints  # For each kind, its red states as a list in the order of promotion.
    last_red: Ints
    next_red: Ints


class Scratch(NamedTuple):
    tally: Ints
    waiting: Ints  # The blue states, as a heap.
    subtree_size: Ints
    pairs: Ints  # Rows (state, the state folded into it).
    edits: Ints  # Rows (arc, its old source, the arc that took its count or NONE if it moved).
    outline: Ints  # Rows (symbol bit, uses, subtree size) for the arcs of the blue state.
    last_trial: Ints  # For each state, the last read-only trial that folded into it.
    x_log_x: Floats


class Test(NamedTuple):
    """When a merge passes."""

    kind: int  # MDI or ALERGIA.
    bits_per_state: float  # The likelihood that removing one state may cost. ALERGIA allows any.
    hoeffding: float  # ALERGIA's sqrt(ln(2 / alpha) / 2).
    take_best: bool


@kernel
def prepare(arcs: Arcs, states: States, scratch: Scratch) -> None:
    for arc in range(len(arcs.source) - 1, 0, -1):
        _link(arcs, arc)
        _list_arc(arcs, states, arc)
    _promote(arcs, states, scratch, 0)


@kernel
def merge_for(arcs: Arcs, states: States, scratch: Scratch, test: Test, steps: int) -> bool:
    """Work for about so many steps, so that the caller can interrupt. True once all is done."""
    deadline = scratch.tally[STEPS] + steps
    while scratch.tally[WAITING] and scratch.tally[STEPS] < deadline:
        blue = _pop_blue(scratch)
        _measure_subtree(arcs, states, scratch, blue)
        before = scratch.tally[STEPS]
        partner = _choose_partner(arcs, states, scratch, test, blue)
        if partner == NONE:
            _note_repetition(states, scratch, blue, scratch.tally[STEPS] - before)
            _promote(arcs, states, scratch, blue)
        else:
            _fold(arcs, states, scratch, partner, blue, np.inf)
            _commit(arcs, states, scratch)
    return bool(scratch.tally[WAITING] == 0)


@inlined
def _note_repetition(states: States, scratch: Scratch, blue: int, steps: int) -> None:
    """Count the steps of failed folds that ran far down a long string. Their sum is cubic."""
    is_long = scratch.subtree_size[blue] > _LONG_TAIL * states.total[blue]
    if is_long and steps > _LONG_TRIAL * scratch.tally[RED]:
        scratch.tally[REPEATING] += steps


@inlined
def _choose_partner(arcs: Arcs, states: States, scratch: Scratch, test: Test, blue: int) -> int:
    partner, limit = NONE, test.bits_per_state
    state = states.first_red[states.kind[blue]]
    degree = _outline(arcs, states, scratch, blue)
    while limit > 0:
        if test.kind == MDI:
            state = _next_hopeful(states, scratch, state, blue, degree, limit)
        if state == NONE:
            break
        if test.kind == MDI or _compatible(arcs, states, scratch, test, state, blue):
            cost = _trial(arcs, states, scratch, state, blue, limit)
            if cost == _UNDECIDED:
                cost = _fold(arcs, states, scratch, state, blue, limit)
                _undo(arcs, states, scratch, blue)
            if cost < limit:
                partner, limit = state, cost
                if not test.take_best:
                    break
        state = states.next_red[state]
    return partner


@inlined
def _outline(arcs: Arcs, states: States, scratch: Scratch, blue: int) -> int:
    """Copy what `_next_hopeful` needs of a state's arcs, and return their number."""
    degree, arc = 0, states.first_arc[blue]
    while arc != NONE:
        row = scratch.outline[degree]
        row[0], row[1], row[2] = arcs.symbol[arc] & 63, arcs.uses[arc], scratch.subtree_size[arc]
        degree, arc = degree + 1, arcs.next_sibling[arc]
    return degree


@inlined
def _next_hopeful(
    states: States, scratch: Scratch, red: int, blue: int, degree: int, limit: float
) -> int:
    """Skip the red states whose fold would be abandoned at its first pair, and count its steps.

    The bound takes each arc that may have a twin to meet the red state's commonest arc.
    """
    outline, skipped = scratch.outline, 0
    while red != NONE:
        loss, removable = _pair_loss(states, scratch, -_ROUNDING, red, blue), 1
        bits, commonest = states.symbol_bits[red], states.commonest[red]
        for arc in range(degree):
            shared = (bits >> outline[arc, 0]) & 1  # A product is quicker than a branch.
            loss -= shared * _pooling(scratch, commonest, outline[arc, 1])
            removable += shared * outline[arc, 2]
        if loss < limit * removable:
            break
        red, skipped = states.next_red[np.uint64(red)], skipped + 1
    scratch.tally[STEPS] += skipped * (1 + degree)
    return int(red)


# Folding, and the likelihood that it loses


@inlined
def _fold(arcs: Arcs, states: States, scratch: Scratch, red: int, blue: int, limit: float) -> float:
    """Fold a blue state's tree into the automaton, and return the bits lost for each state removed.

    The loss only grows and the states that can still go only dwindle, so a fold that has
    passed `limit` is abandoned at once.
    """
    pairs, edits = scratch.pairs, scratch.edits
    arcs.target[blue] = red
    pairs[0, 0], pairs[0, 1] = red, blue
    queued, folded, edited = 1, 0, 0
    loss, removable = 0.0, scratch.subtree_size[blue]
    while folded < queued and loss < limit * removable:
        into, state = pairs[folded, 0], pairs[folded, 1]
        folded += 1
        if states.kind[into] != states.kind[state]:
            loss = np.inf
        loss = _pair_loss(states, scratch, loss, into, state)
        states.total[into] += states.total[state]
        states.stops[into] += states.stops[state]
        arc = states.first_arc[state]
        while arc != NONE:
            twin = _find(arcs, into, arcs.symbol[arc])
            edits[edited, 0], edits[edited, 1], edits[edited, 2] = arc, state, twin
            edited += 1
            if twin == NONE:
                _move(arcs, arc, into)
                removable -= scratch.subtree_size[arc]
            else:
                loss -= _pooling(scratch, arcs.uses[twin], arcs.uses[arc])
                arcs.uses[twin] += arcs.uses[arc]
                pairs[queued, 0], pairs[queued, 1] = arcs.target[twin], arc
                queued += 1
            arc = arcs.next_sibling[arc]
    scratch.tally[PAIRS], scratch.tally[EDITS] = folded, edited
    scratch.tally[STEPS] += folded + edited
    return float(max(loss, 0.0) / removable) if folded == queued else np.inf


@inlined
def _trial(
    arcs: Arcs, states: States, scratch: Scratch, red: int, blue: int, limit: float
) -> float:
    """What `_fold` would return, and the same steps, without moving an arc or adding a count.

    That is exact until a state is folded into for the second time; then it is _UNDECIDED.
    """
    pairs, stamp = scratch.pairs, scratch.tally[STEPS]
    pairs[0, 0], pairs[0, 1] = red, blue
    scratch.last_trial[blue] = stamp  # The arc to it would lead to the red state by now.
    queued, folded, edited = 1, 0, 0
    loss, removable = 0.0, scratch.subtree_size[blue]
    while folded < queued and loss < limit * removable:
        into, state = pairs[folded, 0], pairs[folded, 1]
        if scratch.last_trial[into] == stamp:
            return _UNDECIDED
        scratch.last_trial[into] = stamp
        folded += 1
        if states.kind[into] != states.kind[state]:
            loss = np.inf
        loss = _pair_loss(states, scratch, loss, into, state)
        arc = states.first_arc[state]
        while arc != NONE:
            symbol = arcs.symbol[arc]
            twin = _find(arcs, into, symbol) if states.symbol_bits[into] & _bit(symbol) else NONE
            edited += 1
            if twin == NONE:
                removable -= scratch.subtree_size[arc]
            else:
                loss -= _pooling(scratch, arcs.uses[twin], arcs.uses[arc])
                pairs[queued, 0], pairs[queued, 1] = arcs.target[twin], arc
                queued += 1
            arc = arcs.next_sibling[arc]
    scratch.tally[STEPS] += folded + edited
    return float(max(loss, 0.0) / removable) if folded == queued else np.inf


@inlined
def _pair_loss(states: States, scratch: Scratch, loss: float, into: int, state: int) -> float:
    """The loss with one more pair of states pooled, before their shared arcs win some back."""
    loss += _pooling(scratch, states.total[into], states.total[state])
    return loss - _pooling(scratch, states.stops[into], states.stops[state])


@inlined
def _pooling(scratch: Scratch, first: int, second: int) -> float:
    """How much x log2 x grows when two counts are added. Likelihood is a sum of such terms."""
    table = scratch.x_log_x
    both = first + second
    if both < len(table):
        return float(table[np.uint64(both)] - table[np.uint64(first)] - table[np.uint64(second)])
    if first == 0 or second == 0:
        return 0.0
    return first * math.log2(both / first) + second * math.log2(both / second)


@inlined
def _undo(arcs: Arcs, states: States, scratch: Scratch, blue: int) -> None:
    for edit in range(scratch.tally[EDITS] - 1, -1, -1):
        arc, twin = scratch.edits[edit, 0], scratch.edits[edit, 2]
        if twin == NONE:
            _move(arcs, arc, scratch.edits[edit, 1])
        else:
            arcs.uses[twin] -= arcs.uses[arc]
    for pair in range(scratch.tally[PAIRS]):
        into, state = scratch.pairs[pair, 0], scratch.pairs[pair, 1]
        states.total[into] -= states.total[state]
        states.stops[into] -= states.stops[state]
    arcs.target[blue] = blue


@inlined
def _commit(arcs: Arcs, states: States, scratch: Scratch) -> None:
    """Make the last fold final: bring up to date what a trial has no need of."""
    scratch.tally[FOLDED] += scratch.tally[PAIRS]
    for edit in range(scratch.tally[EDITS]):
        arc, twin = scratch.edits[edit, 0], scratch.edits[edit, 2]
        if twin == NONE:
            _list_arc(arcs, states, arc)
            if states.red[arcs.source[arc]]:
                _push_blue(scratch, arc)
        else:
            source = arcs.source[twin]
            states.commonest[source] = max(states.commonest[source], arcs.uses[twin])


@inlined
def _measure_subtree(arcs: Arcs, states: States, scratch: Scratch, root: int) -> None:
    order, found, visited = scratch.pairs[:, 0], 1, 0
    order[0] = root
    while visited < found:
        scratch.subtree_size[order[visited]] = 1
        arc = states.first_arc[order[visited]]
        visited += 1
        while arc != NONE:
            order[found] = arc
            found += 1
            arc = arcs.next_sibling[arc]
    for position in range(found - 1, 0, -1):
        state = order[position]
        scratch.subtree_size[arcs.source[state]] += scratch.subtree_size[state]


# ALERGIA's test (Carrasco and Oncina 1994)


@inlined
def _compatible(
    arcs: Arcs, states: States, scratch: Scratch, test: Test, red: int, blue: int
) -> bool:
    """Whether two states and all their successors agree within the Hoeffding bound."""
    pairs, queued, compared = scratch.pairs, 1, 0
    pairs[0, 0], pairs[0, 1] = red, blue
    while compared < queued:
        first, second = pairs[compared, 0], pairs[compared, 1]
        compared += 1
        scratch.tally[STEPS] += 1
        if states.total[second] <= test.hoeffding**2:
            continue  # The bound is above 1 here, and in all the rarer states below.
        bound = test.hoeffding * (states.total[first] ** -0.5 + states.total[second] ** -0.5)
        stopping = states.stops[first] / states.total[first]
        if abs(stopping - states.stops[second] / states.total[second]) > bound:
            return False
        if _exceeds(arcs, states, second, first, bound) or _exceeds(
            arcs, states, first, second, bound
        ):
            return False
        arc = states.first_arc[second]
        while arc != NONE:
            twin = _find(arcs, first, arcs.symbol[arc])
            if twin != NONE:
                pairs[queued, 0], pairs[queued, 1] = arcs.target[twin], arc
                queued += 1
            arc = arcs.next_sibling[arc]
    return True


@inlined
def _exceeds(arcs: Arcs, states: States, state: int, other: int, bound: float) -> bool:
    """Whether some symbol is more frequent in `state` than in `other` by more than the bound."""
    total = states.total[state]
    arc = states.first_arc[state] if states.commonest[state] / total > bound else NONE
    while arc != NONE:
        if arcs.uses[arc] / total > bound:
            twin = _find(arcs, other, arcs.symbol[arc])
            uses = 0 if twin == NONE else arcs.uses[twin]
            if arcs.uses[arc] / total - uses / states.total[other] > bound:
                return True
        arc = arcs.next_sibling[arc]
    return False


# Red and blue states


@inlined
def _promote(arcs: Arcs, states: States, scratch: Scratch, state: int) -> None:
    kind = states.kind[state]
    if states.first_red[kind] == NONE:
        states.first_red[kind] = state
    else:
        states.next_red[states.last_red[kind]] = state
    states.last_red[kind] = state
    states.red[state] = True
    scratch.tally[RED] += 1
    arc = states.first_arc[state]
    while arc != NONE:
        _push_blue(scratch, arc)
        arc = arcs.next_sibling[arc]


@inlined
def _push_blue(scratch: Scratch, state: int) -> None:
    heap, hole = scratch.waiting, scratch.tally[WAITING]
    scratch.tally[WAITING] += 1
    while hole and heap[(hole - 1) // 2] > state:
        heap[hole] = heap[(hole - 1) // 2]
        hole = (hole - 1) // 2
    heap[hole] = state


@inlined
def _pop_blue(scratch: Scratch) -> int:
    scratch.tally[WAITING] -= 1
    heap, size = scratch.waiting, scratch.tally[WAITING]
    lowest, last, hole = heap[0], heap[size], 0
    while 2 * hole + 1 < size:
        child = 2 * hole + 1
        if child + 1 < size and heap[child + 1] < heap[child]:
            child += 1
        if last < heap[child]:
            break
        heap[hole] = heap[child]
        hole = child
    heap[hole] = last
    return int(lowest)


# Finding arcs


@inlined
def _list_arc(arcs: Arcs, states: States, arc: int) -> None:
    source = arcs.source[arc]
    arcs.next_sibling[arc] = states.first_arc[source]
    states.first_arc[source] = arc
    states.symbol_bits[source] |= _bit(arcs.symbol[arc])
    states.commonest[source] = max(states.commonest[source], arcs.uses[arc])


@inlined
def _bit(symbol: int) -> int:
    return 1 << (symbol & 63)


@inlined
def _bucket(arcs: Arcs, state: int, symbol: int) -> int:
    return (state * arcs.stride + symbol) & (len(arcs.buckets) - 1)


@inlined
def _find(arcs: Arcs, state: int, symbol: int) -> int:
    arc = arcs.buckets[_bucket(arcs, state, symbol)]
    if arcs.perfect:
        return int(arc)
    while arc != NONE and (arcs.source[arc] != state or arcs.symbol[arc] != symbol):
        arc = arcs.next_in_bucket[arc]
    return int(arc)


@inlined
def _link(arcs: Arcs, arc: int) -> None:
    bucket = _bucket(arcs, arcs.source[arc], arcs.symbol[arc])
    arcs.next_in_bucket[arc] = arcs.buckets[bucket]
    arcs.buckets[bucket] = arc


@inlined
def _move(arcs: Arcs, arc: int, source: int) -> None:
    bucket = _bucket(arcs, arcs.source[arc], arcs.symbol[arc])
    before = arcs.buckets[bucket]
    if before == arc:
        arcs.buckets[bucket] = arcs.next_in_bucket[arc]
    else:
        while arcs.next_in_bucket[before] != arc:
            before = arcs.next_in_bucket[before]
        arcs.next_in_bucket[before] = arcs.next_in_bucket[arc]
    arcs.source[arc] = source
    _link(arcs, arc)
