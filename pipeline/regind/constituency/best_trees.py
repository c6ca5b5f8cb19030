"""The most probable derivation, and the k most probable trees."""

import heapq
import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import count, islice
from typing import NamedTuple

import numpy as np

from regind.constituency.best_chart import Search, list_nodes, next_derivation
from regind.constituency.chart import log2_weight
from regind.constituency.grammar import PhraseGrammar
from regind.constituency.nodes import Nodes, tree_of
from regind.constituency.passes import Passes
from regind.constituency.tree_probability import TreeScorer
from regind.numeric.arrays import Floats
from regind.numeric.compiled import with_fixed_types
from regind.numeric.derivations import NONE, TOTAL, UNITS_PER_BIT, new_derivations
from regind.support.errors import RegindError
from regind.support.parallel import PerThread
from regind.treebank.tree import Tree

MOST_TREES, _MOST_NODES = 100_000, 10_000_000
_SPARE_DERIVATIONS = 200  # Beyond ten for each tree, where a tree may have several.

_next_derivation, _list_nodes = with_fixed_types(next_derivation), with_fixed_types(list_nodes)


class ScoredTree(NamedTuple):
    tree: Tree
    log2_probability: float


class _Limit:
    """It counts the trees of one sentence. Through a unary cycle they grow without end."""

    def __init__(self) -> None:
        self._trees = self._nodes = 0

    def count(self, nodes: Nodes) -> None:
        self._trees += 1
        self._nodes += len(nodes)
        if self._trees > MOST_TREES or self._nodes > _MOST_NODES:
            raise _too_many_error()


def _too_many_error() -> RegindError:
    cause = f"the limit is {MOST_TREES:,} trees of a sentence, with {_MOST_NODES:,} nodes"
    return RegindError(cause, "Ask for fewer.")


class BestTrees:
    def __init__(self, grammar: PhraseGrammar, smooth: bool) -> None:
        self._grammar, self._smooth = grammar, smooth
        self._viterbi = Passes(grammar.network(smooth), grammar.symbols.category, is_viterbi=True)
        self._local = PerThread()

    def derivations(self, forms: Sequence[str], words: Floats, root: int) -> Iterator[ScoredTree]:
        """Best first, with plain labels. `words` has the rows of P(word | symbol)."""
        return (
            ScoredTree(tree_of(nodes, forms), bits) for nodes, bits in self._ranked(words, root)
        )

    def _ranked(self, words: Floats, root: int) -> Iterator[tuple[Nodes, float]]:
        symbols, local = self._grammar.symbols, self._local
        chart = self._viterbi.inside(words, with_glue=root == symbols.glue)
        local.space = getattr(local, "space", None) or new_derivations()
        given = 0 if log2_weight(chart, 0, len(words), root) > -math.inf else None
        while given is not None:
            search, derivation = Search(self._viterbi.tables, chart, local.space), NONE
            nodes = np.empty((len(local.space.records), 3), np.int64)
            for rank in count():
                derivation = _next_derivation(search, root, derivation)
                is_new = derivation != NONE and rank == given and not local.space.is_full
                size = _list_nodes(search, derivation, nodes) if is_new else 0
                if local.space.is_full:
                    local.space = local.space.enlarged()
                    break
                if derivation == NONE:
                    return
                if is_new:
                    given += 1
                    own = nodes[:size].tolist()
                    is_wrapped = own[0][0] == symbols.glue and own[1][0] == symbols.start
                    plain = [(symbols.plain[each], i, j) for each, i, j in own[is_wrapped:]]
                    bits = int(local.space.records[derivation, TOTAL]) / UNITS_PER_BIT
                    yield tuple(plain), bits

    def best(self, forms: Sequence[str], words: Floats, root: int, wanted: int) -> list[ScoredTree]:
        """Distinct trees in order, each with the probability of all its derivations."""
        if self._is_ambiguous or root != self._grammar.symbols.start:
            return self._of_many(forms, words, root, wanted)
        limit, trees = _Limit(), []
        for nodes, bits in islice(self._ranked(words, root), wanted):
            limit.count(nodes)
            trees.append(ScoredTree(tree_of(nodes, forms), bits))
        return trees

    def _of_many(
        self, forms: Sequence[str], words: Floats, root: int, wanted: int
    ) -> list[ScoredTree]:
        """The best among the trees of the best derivations.

        To find the very best is NP-hard (Sima'an 1996). The search ends once the probability that
        is left could make no better tree, or else after a fixed number of derivations.
        """
        if wanted > MOST_TREES:  # There is no quick way to see that the sentence has fewer.
            raise _too_many_error()
        is_glued = root == self._grammar.symbols.glue
        whole = log2_weight(self._sums.inside(words, with_glue=is_glued), 0, len(words), root)
        found: dict[Nodes, float] = {}
        shares: list[float] = []  # A heap of the best trees' shares of the sentence's probability.
        left, budget = 1.0, 10 * wanted + _SPARE_DERIVATIONS
        score, limit = self._scorer.for_sentence(words, root), _Limit()
        for number, (nodes, _) in enumerate(self._ranked(words, root)):
            if nodes not in found:
                found[nodes] = bits = score(nodes)
                if len(found) <= wanted:
                    limit.count(nodes)
                left -= (share := 2 ** (bits - whole))
                (heapq.heappush if len(shares) < wanted else heapq.heappushpop)(shares, share)
            is_enough = len(shares) == wanted and (shares[0] >= left or number >= budget)
            if is_enough or number >= 100 * budget:
                break
        best = sorted(found, key=lambda nodes: -found[nodes])[:wanted]
        return [ScoredTree(tree_of(nodes, forms), found[nodes]) for nodes in best]

    @cached_property
    def _is_ambiguous(self) -> bool:
        """Whether a tree with plain labels may have several derivations."""
        automata, plain = self._grammar.automata.values(), self._grammar.automata.inventory.plain
        return self._smooth or not all(
            each.is_deterministic
            and len({plain[symbol] or symbol for symbol in each.alphabet}) == len(each.alphabet)
            for each in automata
        )

    @cached_property
    def _sums(self) -> Passes:
        return Passes(self._grammar.network(self._smooth), self._grammar.symbols.category)

    @cached_property
    def _scorer(self) -> TreeScorer:
        return TreeScorer(self._grammar, self._smooth)
