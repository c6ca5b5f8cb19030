"""The inside pass, or with Viterbi's tables the weight of each best derivation.

For each span from i to j, by its splits k:

    extend  item[i, j, target] = item[i, k, state] · arc(state, child, target) · phrase[k, j, child]
    finish  phrase[i, j, label] = item[i, j, state] · stop(state), or the lexicon for one word
    close   phrase[i, j, top] = chain(top, bottom) · phrase[i, j, bottom], over unary chains
    open    item[i, j, target] += opening(child, target) · phrase[i, j, child]

Starts go from right to left, so that only one start's items are `waiting` at a time.
"""

import math

from regind.constituency.chains import join
from regind.constituency.chart import (
    NOTHING,
    Chart,
    Entries,
    Masks,
    Sieve,
    entries_of,
    is_empty,
    power_of_two,
)
from regind.constituency.tables import Tables
from regind.numeric.arrays import Floats, Ints
from regind.numeric.compiled import inlined, kernel

_NO_SPLIT = -(1 << 40)


@kernel
def fill_inside(tables: Tables, chart: Chart, masks: Masks) -> bool:
    """False if the chart has no room."""
    length, items, phrases = len(chart.words), 0, 0
    for start in range(length - 1, -1, -1):
        for end in range(start + 1, length + 1):
            if masks.of_span[start, end] == NOTHING:
                continue
            if items + len(chart.by_state) > len(chart.items.key):
                return False
            if phrases + len(chart.by_symbol) > len(chart.phrases.key):
                return False
            if end - start == 1:
                for symbol in range(len(chart.below_chains)):
                    chart.below_chains[symbol] = chart.words[start, symbol]
            elif not _extend(tables, chart, start, end):
                continue
            phrases = _close(tables, chart, masks, start, end, phrases)
            items = _open(tables, chart, masks, start, end, items)
            _rescale(chart, start, end)
            fill_waiting(tables, chart, start, end)
    return True


@inlined
def is_split(chart: Chart, start: int, split: int, end: int) -> bool:
    return not (is_empty(chart.items, start, split) or is_empty(chart.phrases, split, end))


@kernel
def _extend(tables: Tables, chart: Chart, start: int, end: int) -> bool:
    """Extend and finish, into `by_state` and `below_chains`. False if there is no split."""
    exponent, by_state, is_viterbi = _NO_SPLIT, chart.by_state, tables.is_viterbi
    for split in range(start + 1, end):
        if is_split(chart, start, split, end):
            exponent = max(exponent, chart.exponent[start, split] + chart.exponent[split, end])
    if exponent == _NO_SPLIT:
        return False
    chart.exponent[start, end] = exponent
    for split in range(start + 1, end):
        if is_split(chart, start, split, end):
            scale, waiting = split_scale(chart, start, split, end), chart.waiting[split]
            for entry in entries_of(chart.phrases, split, end):
                child, weight = chart.phrases.key[entry], chart.phrases.weight[entry] * scale
                for slot in range(tables.first_slot[child], tables.first_slot[child + 1]):
                    state = tables.slot_target[slot]
                    by_state[state] = join(is_viterbi, by_state[state], waiting[slot] * weight)
    for state in range(len(by_state)):
        if by_state[state]:
            label, finished = tables.owner[state], by_state[state] * tables.stop[state]
            chart.below_chains[label] = join(is_viterbi, chart.below_chains[label], finished)
    return True


@inlined
def split_scale(chart: Chart, start: int, split: int, end: int) -> float:
    """What brings a product of the two sides' weights to the scale of the whole span."""
    exponent = chart.exponent
    return power_of_two(exponent[start, split] + exponent[split, end] - exponent[start, end])


@kernel
def _close(tables: Tables, chart: Chart, masks: Masks, start: int, end: int, used: int) -> int:
    """Store the span's phrases, and give the number of entries in use."""
    by_symbol, phrases, mask = chart.by_symbol, chart.phrases, masks.of_span[start, end]
    listed = _sift(chart.below_chains, tables.first_symbol, masks.phrases, mask, phrases, used)
    for entry in range(used, listed):
        bottom, weight = phrases.key[entry], phrases.weight[entry]
        for chain in range(tables.first_chain[bottom], tables.first_chain[bottom + 1]):
            top, above = tables.chain_top[chain], weight * tables.chain_weight[chain]
            by_symbol[top] = join(tables.is_viterbi, by_symbol[top], above)
    listed = _sift(by_symbol, tables.first_symbol, masks.phrases, mask, phrases, used)
    phrases.extent[start, end, 0], phrases.extent[start, end, 1] = used, listed
    return listed


@kernel
def _open(tables: Tables, chart: Chart, masks: Masks, start: int, end: int, used: int) -> int:
    """Store the span's items that can go on, and give the number of entries in use."""
    by_state, items, is_viterbi = chart.by_state, chart.items, tables.is_viterbi
    for entry in entries_of(chart.phrases, start, end):
        child, weight = chart.phrases.key[entry], chart.phrases.weight[entry]
        for opening in range(tables.first_opening[child], tables.first_opening[child + 1]):
            state, opened = tables.opening_target[opening], weight * tables.opening_weight[opening]
            by_state[state] = join(is_viterbi, by_state[state], opened)
    for state in tables.backing_off:
        hub, spare = tables.hub[state], by_state[state] * tables.backoff[state]
        by_state[hub] = join(is_viterbi, by_state[hub], spare)
    for state in tables.dead_ends:
        by_state[state] = 0
    listed = _sift(
        by_state, tables.first_state, masks.items, masks.of_span[start, end], items, used
    )
    items.extent[start, end, 0], items.extent[start, end, 1] = used, listed
    return listed


@kernel
def _sift(weights: Floats, first: Ints, sieve: Sieve, mask: int, into: Entries, used: int) -> int:
    """Move the weights that the sieve keeps into entries from `used` on. Gives their end."""
    for category in range(len(first) - 1):
        least_share, least = sieve.least_share[mask, category], 0.0
        if least_share >= 1:
            continue
        keys = range(first[category], first[category + 1])
        if least_share:
            for key in keys:
                least += weights[key] * sieve.prior[key]
            least *= least_share
        for key in keys:  # Each is written, and only some counted, which spares a branch.
            into.key[used], into.weight[used] = key, weights[key]
            used += weights[key] * (sieve.prior[key] if least_share else 1.0) > least
    for key in range(len(weights)):
        weights[key] = 0
    return used


@kernel
def _rescale(chart: Chart, start: int, end: int) -> None:
    """Bring the span's greatest weight near to 1. A power of two changes no digit."""
    greatest = max(_greatest(chart.items, start, end), _greatest(chart.phrases, start, end))
    shift = max(math.frexp(greatest)[1], -900)
    chart.exponent[start, end] += shift
    scale = power_of_two(-shift)
    for entries in (chart.items, chart.phrases):
        for entry in entries_of(entries, start, end):
            entries.weight[entry] *= scale


@inlined
def _greatest(entries: Entries, start: int, end: int) -> float:
    greatest = 0.0
    for entry in entries_of(entries, start, end):
        greatest = max(greatest, entries.weight[entry])
    return greatest


@kernel
def fill_waiting(tables: Tables, chart: Chart, start: int, end: int) -> None:
    """waiting[end, slot] = Σ item[start, end, source] · arc(source, slot)"""
    if is_empty(chart.items, start, end):
        return
    waiting = chart.waiting[end]
    for slot in range(len(waiting)):
        waiting[slot] = 0
    for entry in entries_of(chart.items, start, end):
        state, weight = chart.items.key[entry], chart.items.weight[entry]
        for arc in range(tables.first_arc[state], tables.first_arc[state + 1]):
            slot = tables.arc_slot[arc]
            waiting[slot] = join(tables.is_viterbi, waiting[slot], weight * tables.arc_weight[arc])
