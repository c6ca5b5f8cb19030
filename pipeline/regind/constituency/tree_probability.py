"""The probability of one tree with plain labels, summed over all its derivations."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from regind.constituency.annotating import bare_label
from regind.constituency.grammar import PhraseGrammar
from regind.constituency.network import Network
from regind.constituency.nodes import Nodes, nodes_of
from regind.numeric.arrays import Floats, Ints, offsets_of
from regind.numeric.compiled import kernel, with_fixed_types
from regind.numeric.symbols import numbering
from regind.treebank.formats.brackets import WRAPPERS, unwrapped
from regind.treebank.tree import EMPTY_ELEMENT, Tree

_MOST_WEIGHTS_KEPT = 1 << 22


@dataclass(frozen=True, eq=False)
class _Inside:
    """A node's weight as each symbol, divided by 2 to the `bits`."""

    label: int
    weights: Floats
    bits: float


class _Steps(NamedTuple):
    """A network's arcs by the plain labels of parent and child, and its states by the parent's."""

    pair: Ints  # [arc] the two labels as one number.
    source: Ints
    symbol: Ints
    target: Ints
    weight: Floats
    first_of_label: Ints  # [label] a place in `states`.
    states: Ints
    hub: Ints  # [state]
    network: Network


class TreeScorer:
    def __init__(self, grammar: PhraseGrammar, smooth: bool) -> None:
        self._grammar, self._network = grammar, grammar.network(smooth)
        self._labels = numbering(dict.fromkeys(grammar.symbols.plain))
        self._label = np.array([self._labels[label] for label in grammar.symbols.plain])  # [symbol]
        network, size = self._network, len(self._labels)
        pairs = self._label[network.owner[network.source]] * size + self._label[network.symbol]
        arcs, states = np.argsort(pairs, kind="stable"), np.argsort(self._label[network.owner])
        self._steps = _Steps(
            pair=pairs[arcs],
            source=network.source[arcs],
            symbol=network.symbol[arcs],
            target=network.target[arcs],
            weight=network.weight[arcs],
            first_of_label=offsets_of(np.bincount(self._label[network.owner], minlength=size)),
            states=states,
            hub=network.hub,
            network=network,
        )

    def cleaned(self, tree: Tree) -> Tree:
        """A treebank's tree with the grammar's own kind of labels, and its start symbol on top."""
        grammar, start = self._grammar, self._grammar.automata.inventory.start

        def relabelled(node: Tree, children: list[Tree]) -> Tree:
            if node.word is not None or node.label in self._labels:
                return Tree(node.label, children, node.word)
            return Tree(bare_label(node.label, grammar.symbols.has_functions), children)

        has_empty_elements = EMPTY_ELEMENT in self._labels  # As NLTK's `induce_pcfg` gives it.
        bare = (tree if has_empty_elements else tree.pruned() or tree).fold(relabelled)
        if bare.label == start:
            return bare
        bare = unwrapped(bare)
        if grammar.is_learned or start in WRAPPERS:
            return Tree(start, bare.wrapped().children)
        return bare

    def log2_probability(self, tree: Tree) -> float:
        """Of a `cleaned` tree with its words."""
        lexicon = self._grammar.lexicon
        forms = [node.word for node in tree.bottom_up() if node.word is not None]
        words = lexicon.probabilities(lexicon.events_of(forms))
        return self.for_sentence(words, self._grammar.symbols.start)(nodes_of(tree))

    def for_sentence(self, words: Floats, root: int) -> Callable[[Nodes], float]:
        """What scores trees over these rows of P(word | symbol), with this symbol on top.

        A sentence's trees share most of their phrases, so those are remembered.
        """
        rows, symbols = words * self._network.as_tag, self._grammar.symbols
        remembered = lru_cache(_MOST_WEIGHTS_KEPT // len(symbols.names))
        of_phrase = remembered(self._of_phrase)

        @remembered
        def of_tag(label: int, word: int) -> _Inside:
            return _Inside(label, *_scaled(rows[word] * (self._label == label)))

        def log2_probability(nodes: Nodes) -> float:
            starts: list[int] = []  # Of the finished nodes, from the right.
            insides: list[_Inside] = []
            for name, start, end in reversed(nodes):
                label, children = self._labels.get(name, -1), []
                while starts and starts[-1] < end:
                    starts.pop()
                    children.append(insides.pop())
                starts.append(start)
                insides.append(of_phrase(label, *children) if children else of_tag(label, start))
            (top,) = insides
            # Under the glue, the tree's top may also be the other start symbol.
            return top.bits + _scaled(top.weights[list({root, symbols.start})])[1]

        return log2_probability

    def _of_phrase(self, label: int, *children: _Inside) -> _Inside:
        weights, bits = np.zeros(len(self._label)), sum([child.bits for child in children])
        if label < 0 or bits == -math.inf:
            return _Inside(label, weights, -math.inf)
        pairs = np.array([label * len(self._labels) + child.label for child in children])
        of_children = np.array([child.weights for child in children])
        space = np.empty((2, len(self._network.stop)))
        bits += _read_body(self._steps, label, pairs, of_children, space, weights)
        return _Inside(label, weights, bits)


@with_fixed_types
@kernel
def _read_body(
    steps: _Steps, label: int, pairs: Ints, children: Floats, space: Floats, weights: Floats
) -> float:
    """The forward pass over `children` [child, symbol], into `weights`. Gives the log2 scale."""
    network = steps.network
    states = steps.states[steps.first_of_label[label] : steps.first_of_label[label + 1]]
    forward, following, bits = space[0], space[1], 0.0
    for state in states:
        forward[state], following[state] = state == network.first_state[network.owner[state]], 0
    for child, pair in enumerate(pairs):
        for arc in range(np.searchsorted(steps.pair, pair), np.searchsorted(steps.pair, pair + 1)):
            taken = forward[steps.source[arc]] * steps.weight[arc]
            following[steps.target[arc]] += taken * children[child, steps.symbol[arc]]
        total = 0.0
        for state in states:
            total += following[state]
        if not total:
            return -math.inf
        bits += math.log2(total)
        for state in states:
            forward[state], following[state] = following[state] / total, 0
        for state in states:
            forward[steps.hub[state]] += forward[state] * network.backoff[state]
    for state in states:
        weights[network.owner[state]] += forward[state] * network.stop[state]
    return bits


def _scaled(weights: Floats) -> tuple[Floats, float]:
    """The weights divided by their sum, and its log2."""
    total = weights.sum()
    return (weights / total, math.log2(total)) if total else (weights, -math.inf)
