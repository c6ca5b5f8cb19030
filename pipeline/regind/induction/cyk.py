"""The best binary tree: under a grammar in Chomsky normal form, or by scores of its spans.

A history-based grammar needs nothing more, since its symbols are (symbol, parent) pairs.

Any symbol may yield any tag with probability 10⁻¹², and an unknown tag with the symbol's whole
lexical probability.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from regind.induction.binary_grammar import PARENT_MARK, BinaryGrammar
from regind.induction.bracketing import LabelledSpan, Span, Tags
from regind.numeric.arrays import Floats, Ints
from regind.numeric.compiled import inlined, kernel

# Any symbol may yield any tag at this cost, so that one odd tag leaves a sentence its parse.
_EMISSION_FLOOR = 1e-12


class _Rules(NamedTuple):
    """Rules that share both children share the search for the best split."""

    lefts: Ints  # [pair]
    rights: Ints
    pairs: Ints  # [rule]
    heads: Ints
    scores: Floats


class CYK:
    def __init__(self, grammar: BinaryGrammar) -> None:
        names = [grammar.start, *(name for rule in grammar.rules for name in rule[:3])]
        names += [head for head, _, _ in grammar.emissions]
        states = {name: number for number, name in enumerate(dict.fromkeys(names))}
        self._labels = [name.partition(PARENT_MARK)[0] for name in states]
        numbered = [[states[name] for name in rule[:3]] for rule in grammar.rules]
        rules = np.array(numbered, np.int64).reshape(-1, 3)
        children, pairs = np.unique(rules[:, 1] * len(states) + rules[:, 2], return_inverse=True)
        scores = np.log([rule[3] for rule in grammar.rules])
        self._rules = _Rules(*np.divmod(children, len(states)), pairs, rules[:, 0].copy(), scores)
        tags = dict.fromkeys(tag for _, tag, _ in grammar.emissions)
        self._tags = {tag: number for number, tag in enumerate(tags)}
        emissions = np.zeros((len(tags) + 1, len(states)))
        for head, tag, weight in grammar.emissions:
            emissions[self._tags[tag], states[head]] = weight
        emissions[-1] = emissions.sum(axis=0)  # An unknown tag could be any.
        self._emissions = np.log(np.maximum(emissions, _EMISSION_FLOOR))

    def parse(self, tags: Tags) -> list[LabelledSpan] | None:
        """The likeliest tree's phrases of two words or more, or None if there is no tree."""
        length = len(tags)
        chart = np.empty((length * (length + 1) // 2, len(self._labels)))
        chart[:length] = self._emissions[[self._tags.get(tag, -1) for tag in tags]]
        _fill_chart(self._rules, length, chart, np.empty(len(self._rules.lefts)))
        if chart[-1, 0] == -np.inf:
            return None
        nodes = np.empty((2 * length - 1, 3), np.int64)
        _trace_back(self._rules, length, chart, nodes)
        return [
            LabelledSpan(start, end, self._labels[state])
            for start, end, state in nodes.tolist()
            if end - start > 1
        ]


def agreed_spans(trees: Sequence[Iterable[Span]], share: float) -> list[Span]:
    """The spans of more than this share of the trees. From a half up, no two of them cross."""
    uses = Counter(span for tree in trees for span in tree)
    return [
        span for span, count in uses.items() if count > share * len(trees) or count == len(trees)
    ]


@inlined
def _cell(length: int, start: int, width: int) -> int:
    """The chart holds all spans of one word, then all of two, and so on."""
    return (width - 1) * (2 * length - width + 2) // 2 + start


@kernel
def _fill_chart(rules: _Rules, length: int, chart: Floats, best_pairs: Floats) -> None:
    """chart[span, A] = max score[A → B C] + max over splits chart[left, B] + chart[right, C]"""
    for width in range(2, length + 1):
        for start in range(length - width + 1):
            _lower(best_pairs)
            for split in range(1, width):
                left = chart[_cell(length, start, split)]
                right = chart[_cell(length, start + split, width - split)]
                for pair in range(len(best_pairs)):
                    score = (
                        left[np.uint32(rules.lefts[pair])] + right[np.uint32(rules.rights[pair])]
                    )
                    best_pairs[pair] = max(best_pairs[pair], score)
            cell = chart[_cell(length, start, width)]
            _lower(cell)
            for rule, head in enumerate(rules.heads):
                cell[head] = max(cell[head], rules.scores[rule] + best_pairs[rules.pairs[rule]])


@inlined
def _lower(scores: Floats) -> None:
    for place in range(len(scores)):
        scores[place] = -np.inf


@kernel
def _trace_back(rules: _Rules, length: int, chart: Floats, nodes: Ints) -> None:
    """Fill in (start, end, state) for each node of the best tree, parents first."""
    nodes[0, 0], nodes[0, 1], nodes[0, 2] = 0, length, 0
    filled = 1
    for node in range(len(nodes)):
        start, end, state = nodes[node, 0], nodes[node, 1], nodes[node, 2]
        if end - start > 1:
            split, pair = _best_step(rules, length, chart, start, end, state)
            left, right = nodes[filled], nodes[filled + 1]
            left[0], left[1], left[2] = start, split, rules.lefts[pair]
            right[0], right[1], right[2] = split, end, rules.rights[pair]
            filled += 2


@inlined
def _best_step(
    rules: _Rules, length: int, chart: Floats, start: int, end: int, state: int
) -> tuple[int, int]:
    best, best_split, best_pair = -np.inf, start + 1, 0
    for rule, pair in enumerate(rules.pairs):
        if rules.heads[rule] == state:
            for split in range(start + 1, end):
                left = chart[_cell(length, start, split - start), rules.lefts[pair]]
                right = chart[_cell(length, split, end - split), rules.rights[pair]]
                score = rules.scores[rule] + (left + right)
                if score > best:
                    best, best_split, best_pair = score, split, pair
    return best_split, best_pair
