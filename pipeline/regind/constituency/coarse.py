"""Pruning by a coarse grammar (Charniak and others 2006), which is projected from the fine one.

Its symbols are the categories. Each has two states besides its start: after one child, and after
more. Its weights are the fine grammar's expected counts, so it allows all that the fine one does.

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

_LEAST_OF_CATEGORY, _LEAST_OF_SYMBOL = 1e-5, 1e-6  # The counts that are worth keeping.
_NEGLIGIBLE = 1e-6
_ROUNDS = 60  # Of expanding the start symbols, to count how often each state is met.
_FLOOR = 1e-12
_START, _AFTER_ONE, _AFTER_MORE = range(3)


class Pruner:
    def __init__(self, fine: Network, symbols: Symbols) -> None:
        self._symbols = symbols
        uses, visits = _expected_counts(fine, [symbols.start, symbols.glue])
        as_tag = uses * fine.as_tag
        self._share_of_tag = (
            as_tag / (np.bincount(symbols.category, as_tag) + _FLOOR)[symbols.category]
        )
        self._priors = uses, uses[fine.owner] * (1 - fine.stop)
        coarse = _projected(fine, symbols.category, as_tag, visits)
        self._passes = Passes(coarse, np.arange(len(symbols.categories)))

    def masks(self, words: Floats, root: int) -> Masks | None:
        """None if even the coarse grammar has no tree for these rows of P(word | symbol)."""
        symbols, ends = self._symbols, len(words) + 1
        of_tags = np.add.reduceat(words * self._share_of_tag, symbols.first_symbol[:-1], axis=1)
        chart = self._passes.inside(of_tags, with_glue=root == symbols.glue)
        coarse_root = int(symbols.category[root])
        if log2_weight(chart, 0, len(words), coarse_root) == -math.inf:
            return None
        counts = self._passes.outside(chart, coarse_root, _NEGLIGIBLE)
        shape = ends * ends, len(symbols.categories)
        sieves = (Sieve(np.ones(shape), prior) for prior in self._priors)
        masks = Masks(np.full((ends, ends), NOTHING), *sieves)
        _fill_masks(chart, counts, masks)
        return masks


def _expected_counts(network: Network, roots: list[int]) -> tuple[Floats, Floats]:
    """How often each symbol and each state is met in a random tree, roughly."""
    uses: Floats = np.zeros(len(network.as_tag))
    visits: Floats = np.zeros(len(network.stop))
    labels, hub = np.flatnonzero(np.diff(network.first_state)), network.hub
    for _ in range(_ROUNDS):
        taken = visits[network.source] * network.weight
        uses = sums_by(network.symbol, taken, len(uses)) + _FLOOR
        uses[roots] = 1
        backing_off = np.bincount(hub, visits * network.backoff, len(visits))
        visits = sums_by(network.target, taken, len(visits)) + backing_off + _FLOOR
        visits[network.first_state[labels]] = uses[labels]
    return uses, visits


def _projected(fine: Network, category: Ints, as_tag: Floats, visits: Floats) -> Network:
    count, is_opening = int(category[-1]) + 1, fine.is_opening
    taken = visits[fine.source] * fine.weight
    # Each fine state's visits are divided between the two coarse states.
    after_one = np.bincount(fine.target[is_opening], taken[is_opening], len(visits))
    after_one += np.bincount(fine.hub, after_one * fine.backoff, len(visits))
    by_state = [after_one + _FLOOR, np.maximum(visits - after_one, _FLOOR)]
    first = 3 * category[fine.owner]  # [fine state] its category's coarse start.
    later = ~is_opening
    sources, children, weights = (
        [first[fine.source[is_opening]]],
        [fine.symbol[is_opening]],
        [taken[is_opening]],
    )
    stop = np.zeros(3 * count)
    for state, own in zip((_AFTER_ONE, _AFTER_MORE), by_state, strict=True):
        sources.append(first[fine.source[later]] + state)
        children.append(fine.symbol[later])
        weights.append(own[fine.source[later]] * fine.weight[later])
        stop += np.bincount(first + state, own * fine.stop, len(stop))
    keys = np.concatenate(sources) * count + category[np.concatenate(children)]
    keys, of_fine = np.unique(keys, return_inverse=True)
    (source, child), weight = np.divmod(keys, count), np.bincount(of_fine, np.concatenate(weights))
    tag_uses = np.bincount(category, as_tag)
    totals = np.bincount(source, weight, len(stop)) + stop + _FLOOR**2
    totals[_START::3] += tag_uses
    return Network(
        as_tag=tag_uses / totals[_START::3],
        first_state=3 * np.arange(count + 1),
        owner=np.arange(count).repeat(3),
        stop=stop / totals,
        backoff=np.zeros(len(stop)),
        source=source,
        symbol=child,
        target=source - source % 3 + np.where(source % 3 == _START, _AFTER_ONE, _AFTER_MORE),
        weight=weight / totals[source],
    )


@kernel
def _fill_masks(chart: Chart, counts: Counts, masks: Masks) -> None:
    ends, items, phrases = len(chart.words) + 1, chart.items, chart.phrases
    for start in range(ends):
        for end in range(start + 1, ends):
            mask, is_live = start * ends + end, False
            for entry in entries_of(items, start, end):
                is_live |= _let_in(masks.items, mask, items.key[entry] // 3, items.weight[entry])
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
