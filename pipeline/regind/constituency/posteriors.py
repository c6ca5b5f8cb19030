"""The expected count of each label over each span, and the tree that they favour."""

import math
from collections import defaultdict
from itertools import combinations
from typing import NamedTuple

import numpy as np

from regind.constituency.chart import Chart, Masks, entries_of, log2_weight
from regind.constituency.coarse import Pruner
from regind.constituency.grammar import PhraseGrammar
from regind.constituency.nodes import Node
from regind.constituency.outside import Counts
from regind.constituency.passes import Passes
from regind.numeric.arrays import Floats, Ints
from regind.numeric.compiled import kernel
from regind.numeric.span_trees import best_spans

THRESHOLD = 0.4  # A bracket is worth having if it is so likely.
_NEGLIGIBLE = 1e-4  # A span's count, in a pruned chart.
_FEWEST_ARCS_TO_PRUNE = 1_000


class Counted(NamedTuple):
    """A chart after both passes. It is valid until the thread's next sentence."""

    chart: Chart
    counts: Counts
    root: int


class Posteriors:
    def __init__(self, grammar: PhraseGrammar, smooth: bool, prune: bool = True) -> None:
        self._symbols, network = grammar.symbols, grammar.network(smooth)
        self._passes = Passes(network, self._symbols.category)
        is_worth_it = grammar.is_learned and len(network.weight) >= _FEWEST_ARCS_TO_PRUNE
        self._pruner = Pruner(network, self._symbols) if prune and is_worth_it else None

    def counted(self, words: Floats, root: int) -> Counted | None:
        """For rows of P(word | symbol). None if they have no tree, even without pruning."""
        if self._pruner:
            masks, coarse_bits = self._pruner.masks(words, root)
            # A sentence that is less likely than under the coarse grammar may have lost its tree.
            if masks and (counted := self._counted(words, root, masks, coarse_bits)):
                return counted
        return self._counted(words, root, None, -math.inf)

    def _counted(
        self, words: Floats, root: int, masks: Masks | None, least_bits: float
    ) -> Counted | None:
        chart = self._passes.inside(words, masks, root == self._symbols.glue)
        if log2_weight(chart, 0, len(words), root) <= least_bits:
            return None
        counts = self._passes.outside(chart, root, _NEGLIGIBLE if masks else 0.0)
        return Counted(chart, counts, root)

    def marginals(self, counted: Counted) -> dict[Node, float]:
        """The expected count of each plain label over each span, tags included."""
        (chart, counts, _), plain = counted, self._symbols.plain
        found: dict[Node, float] = defaultdict(float)
        for start, end in combinations(range(len(chart.words) + 1), 2):
            entries = slice(*chart.phrases.extent[start, end])
            own = chart.phrases.key[entries].tolist(), counts.phrases[entries].tolist()
            for symbol, count in zip(*own, strict=True):
                if count:
                    found[Node(plain[symbol], start, end)] += count
        return dict(found)

    def best_nodes(self, counted: Counted) -> list[Node]:
        """The tree with the most expected brackets above the threshold (Goodman 1996)."""
        (chart, counts, root), symbols = counted, self._symbols
        length = len(chart.words)
        candidates = np.empty((8 * length + 8, 5))
        while (found := _list_likely(chart, counts, symbols.category, THRESHOLD, candidates)) < 0:
            candidates = np.empty((4 * len(candidates), 5))
        gains = np.zeros((length, length + 1))
        by_span: dict[tuple[int, int], list[tuple[float, str]]] = defaultdict(list)
        for *place, count, depth in candidates[:found].tolist():
            start, end, category = map(int, place)
            is_root = (start, end) == (0, length) and category in self._roots(root)
            label = self._label_of(counted, start, end, category)
            # A count of 2 is a phrase under its own kind.
            for repeat in range(is_root, math.ceil(count - THRESHOLD)):
                gains[start, end] += min(count - repeat, 1) - THRESHOLD
                by_span[start, end].append((depth / count + repeat, label))
        of_tags = np.add.reduceat(counts.tags, symbols.first_symbol[:-1], axis=1).argmax(axis=1)
        spans = [*best_spans(gains), *((word, word + 1) for word in range(length))]
        # A root that gives the only word is that word's tag.
        is_tag = length == 1 and of_tags[0] == symbols.category[root] and not by_span
        nodes = [] if is_tag else [Node(symbols.plain[root], 0, length)]
        for start, end in sorted(spans, key=lambda span: (span[0], -span[1])):
            nodes += [Node(label, start, end) for _, label in sorted(by_span.get((start, end), ()))]
            if end - start == 1:
                nodes.append(Node(symbols.categories[of_tags[start]], start, end))
        return nodes

    def _roots(self, root: int) -> tuple[int, int]:
        """The categories of the two start symbols, which make one node."""
        return self._symbols.category[root], self._symbols.category[self._symbols.start]

    def _label_of(self, counted: Counted, start: int, end: int, category: int) -> str:
        """The category with its likeliest function tags, if the grammar keeps those."""
        symbols, (chart, counts, _) = self._symbols, counted
        if not symbols.has_functions:
            return symbols.categories[category]
        entries = np.arange(*chart.phrases.extent[start, end])
        of_label: dict[str, float] = defaultdict(float)
        for entry in entries[symbols.category[chart.phrases.key[entries]] == category]:
            of_label[symbols.plain[chart.phrases.key[entry]]] += counts.phrases[entry]
        return max(of_label, key=of_label.__getitem__)


@kernel
def _list_likely(chart: Chart, counts: Counts, category: Ints, least: float, found: Floats) -> int:
    """List the start, end, category, count and depth of the phrases whose count is above `least`.

    Gives their number, or -1 if there is no room.
    """
    length, phrases, listed = len(chart.words), chart.phrases, 0
    for start in range(length):
        for end in range(start + 1, length + 1):
            count = depth = 0.0
            for entry in entries_of(phrases, start, end):
                symbol = phrases.key[entry]
                as_tag = counts.tags[start, symbol] if end - start == 1 else 0.0
                if counts.phrases[entry] > as_tag:
                    count += counts.phrases[entry] - as_tag
                    depth += counts.depths[entry] * (1 - as_tag / counts.phrases[entry])
                is_last = entry + 1 == phrases.extent[start, end, 1]
                if is_last or category[phrases.key[entry + 1]] != category[symbol]:
                    if count > least:
                        if listed == len(found):
                            return -1
                        row, listed = found[listed], listed + 1
                        row[0], row[1], row[2] = start, end, category[symbol]
                        row[3], row[4] = count, depth
                    count = depth = 0.0
    return listed
