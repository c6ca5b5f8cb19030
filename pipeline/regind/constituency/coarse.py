"""Pruning by a coarse grammar (Charniak and others 2006), which is projected from the fine one.

Its symbols are the categories. Each has the same few states, which remember little more than
whether the children were tags or phrases. Its weights are the fine grammar's expected counts, so it
allows all that the fine one does.

A category's count over a span is then divided among its fine symbols, or states, by their inside
weights and how common they are. Those that get too little are dropped.
"""

import math

import numpy as np

from regind.constituency.chart import NOTHING, Chart, Masks, Sieve, entries_of, log2_weight
from regind.constituency.network import Network
from regind.constituency.outside import Counts
from regind.constituency.passes import Passes
from regind.constituency.symbols import Symbols
from regind.numeric.arrays import Floats, Ints, sums_by
from regind.numeric.compiled import inlined, kernel

_LEAST_OF_CATEGORY, _LEAST_OF_SYMBOL = 3e-6, 3e-7  # The counts that are worth keeping.
_NEGLIGIBLE = 1e-6
_ROUNDS = 60  # Of expanding the start symbols, to count how often each state is met.
_FLOOR = 1e-12
_STATE_COUNT = 6
_STATES = np.arange(_STATE_COUNT)
_START, _ONE_TAG, _TAGS, _ONE_PHRASE, _MIXED_TO_TAG, _MIXED_TO_PHRASE = _STATES
# [state, whether the child is a phrase]
_NEXT_STATE = np.full((_STATE_COUNT, 2), [_MIXED_TO_TAG, _MIXED_TO_PHRASE])
_NEXT_STATE[_START] = _ONE_TAG, _ONE_PHRASE
_NEXT_STATE[[_ONE_TAG, _TAGS], 0] = _TAGS


class Pruner:
    def __init__(self, fine: Network, symbols: Symbols) -> None:
        self._symbols = symbols
        is_phrase = np.bincount(symbols.category, fine.as_tag) == 0  # [category]
        targets = _NEXT_STATE[:, is_phrase[symbols.category[fine.symbol]].astype(np.int64)]
        uses, visits = _expected_counts(fine, targets, [symbols.start, symbols.glue])
        as_tag = uses * fine.as_tag
        self._share_of_tag = (
            as_tag / (np.bincount(symbols.category, as_tag) + _FLOOR)[symbols.category]
        )
        self._priors = uses, uses[fine.owner] * (1 - fine.stop)  # Of the symbols and the states.
        coarse = _projected(fine, symbols.category, targets, as_tag, visits)
        self._passes = Passes(coarse, np.arange(len(symbols.categories)))

    def masks(self, words: Floats, root: int) -> tuple[Masks | None, float]:
        """With the log2 probability of the rows of P(word | symbol). None if they have no tree."""
        symbols, ends = self._symbols, len(words) + 1
        of_tags = np.add.reduceat(words * self._share_of_tag, symbols.first_symbol[:-1], axis=1)
        chart = self._passes.inside(of_tags, with_glue=root == symbols.glue)
        coarse_root = int(symbols.category[root])
        if (bits := log2_weight(chart, 0, len(words), coarse_root)) == -math.inf:
            return None, bits
        counts = self._passes.outside(chart, coarse_root, _NEGLIGIBLE)
        shape = ends * ends, len(symbols.categories)
        sieves = (Sieve(np.ones(shape), prior) for prior in self._priors)
        masks = Masks(np.full((ends, ends), NOTHING), *sieves)
        _fill_masks(chart, counts, masks)
        return masks, bits


def _expected_counts(fine: Network, targets: Ints, roots: list[int]) -> tuple[Floats, Floats]:
    """How often a random tree has each symbol, and each [coarse state, fine state], roughly.

    `targets` has the coarse state that follows each [coarse state, fine arc].
    """
    uses: Floats = np.zeros(len(fine.as_tag))
    shape = _STATE_COUNT, len(fine.stop)
    visits: Floats = np.zeros(shape)
    labels = np.flatnonzero(np.diff(fine.first_state))
    after_arc = np.ravel_multi_index((targets, fine.target), shape).ravel()
    after_backoff = np.ravel_multi_index((_STATES[:, None], fine.hub), shape).ravel()
    for _ in range(_ROUNDS):
        taken = visits[:, fine.source] * fine.weight
        uses = sums_by(fine.symbol, taken.sum(axis=0), len(uses)) + _FLOOR
        uses[roots] = 1
        arriving = sums_by(after_arc, taken.ravel(), visits.size)
        arriving += sums_by(after_backoff, (visits * fine.backoff).ravel(), visits.size)
        visits = arriving.reshape(shape)
        visits[:, fine.first_state[labels]] = 0
        visits[_START, fine.first_state[labels]] = uses[labels]
    return uses, visits


def _projected(
    fine: Network, category: Ints, targets: Ints, as_tag: Floats, visits: Floats
) -> Network:
    count = int(category[-1]) + 1
    states = _STATE_COUNT * count
    state = _STATE_COUNT * category[fine.owner] + _STATES[:, None]  # As `visits`.
    taken = visits[:, fine.source] * fine.weight
    from_state, arc = np.nonzero(taken)
    shape = states, count, _STATE_COUNT
    parts = (
        state[from_state, fine.source[arc]],
        category[fine.symbol[arc]],
        targets[from_state, arc],
    )
    keys, of_fine = np.unique(np.ravel_multi_index(parts, shape), return_inverse=True)
    source, child, target = np.unravel_index(keys, shape)
    weight = np.bincount(of_fine, taken[from_state, arc])
    stop = sums_by(state.ravel(), (visits * fine.stop).ravel(), states)
    tag_uses = np.bincount(category, as_tag)
    totals = sums_by(source, weight, states) + stop + np.finfo(float).tiny
    totals[_START::_STATE_COUNT] += tag_uses
    return Network(
        as_tag=tag_uses / totals[_START::_STATE_COUNT],
        first_state=_STATE_COUNT * np.arange(count + 1),
        owner=np.arange(count).repeat(_STATE_COUNT),
        stop=stop / totals,
        backoff=np.zeros(states),
        source=source,
        symbol=child,
        target=source - source % _STATE_COUNT + target,
        weight=weight / totals[source],
    )


@kernel
def _fill_masks(chart: Chart, counts: Counts, masks: Masks) -> None:
    ends, items, phrases = len(chart.words) + 1, chart.items, chart.phrases
    for start in range(ends):
        for end in range(start + 1, ends):
            mask, is_live = start * ends + end, False
            for entry in entries_of(items, start, end):
                is_live |= _let_in(
                    masks.items, mask, items.key[entry] // _STATE_COUNT, items.weight[entry]
                )
            for entry in entries_of(phrases, start, end):
                is_live |= _let_in(masks.phrases, mask, phrases.key[entry], counts.phrases[entry])
            if is_live:
                masks.of_span[start, end] = mask


@inlined
def _let_in(sieve: Sieve, mask: int, category: int, count: float) -> bool:
    if count <= _LEAST_OF_CATEGORY:
        return False
    least_share = sieve.least_share[mask]
    least_share[category] = min(least_share[category], _LEAST_OF_SYMBOL / count)
    return True
