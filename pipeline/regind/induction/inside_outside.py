"""EM for a full grammar in Chomsky normal form (Lari and Young 1990), and for its history-based
form, whose rules are conditioned on the parent of their left side (Feili and Ghassem-Sani 2006).

EM stops when two rises in a row are below the threshold and the second is no larger, since a random
grammar starts on a plateau, where rises are small but growing. A finished grammar drops rules that
are expected less than 0.001 times in the corpus.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from regind.induction.expectation import RuleGroup, RuleWeights, SubstringChart
from regind.induction.substrings import SpanGraph
from regind.numeric.arrays import Floats
from regind.support.progress import progress

Parameters = TypeVar("Parameters")

START = 0

# EM shrinks useless rules for ever. They are dropped before they become slow subnormal numbers.
_VANISHED = 1e-40
# A finished grammar has no rule that is expected less often than this in the whole corpus.
_LEAST_USES = 1e-3


class RuleTables(NamedTuple):
    """Probabilities or counts of rules.

    IO has one context. HIO has one for each parent, and a last one for the root.
    """

    binary: Floats  # [context, head, left, right]
    lexical: Floats  # [context, head, tag]

    @property
    def has_history(self) -> bool:
        return len(self.binary) > 1

    @property
    def symbols(self) -> int:
        return int(self.binary.shape[1])

    @property
    def start_state(self) -> int:
        """A state is `context * symbols + head`."""
        return (len(self.binary) - 1) * self.symbols + START


class Stopping(NamedTuple):
    iterations: int
    threshold: float  # The least rise of the log-likelihood, as a share of it, to go on for.


def random_grammar(symbols: int, tags: int, generator: np.random.Generator) -> RuleTables:
    """Every rule, with half of each symbol's probability on its binary ones."""
    binary, lexical = generator.random((symbols, symbols**2)), generator.random((symbols, tags))
    binary, lexical = (each / (2 * each.sum(axis=1, keepdims=True)) for each in (binary, lexical))
    return RuleTables(binary.reshape(1, symbols, symbols, symbols), lexical[None])


def with_history(grammar: RuleTables) -> RuleTables:
    """The same distribution over trees, with a copy of the rules under each parent."""
    return RuleTables(*(np.repeat(table, grammar.symbols + 1, axis=0) for table in grammar))


def chart_for(graph: SpanGraph, grammar: RuleTables) -> SubstringChart:
    return SubstringChart(graph, len(grammar.binary) * grammar.symbols, grammar.symbols)


def expected_counts(
    chart: SubstringChart, grammar: RuleTables, span_scores: Floats | None = None
) -> tuple[Floats, RuleTables]:
    """Each sentence's log-probability, and how often each rule is expected to be used."""
    weights, symbols = _weights(grammar), grammar.symbols
    found = chart.expect(weights, span_scores)
    binary = np.zeros((len(weights.start), symbols, symbols))
    for group, counts in zip(weights.groups, found.rules, strict=True):
        used = group.children % symbols
        binary[group.heads, used[:, None], used] = counts.reshape(len(counts), len(used), len(used))
    return found.log_probabilities, RuleTables(
        binary.reshape(grammar.binary.shape), found.emissions.reshape(grammar.lexical.shape)
    )


def log_likelihood(graph: SpanGraph, grammar: RuleTables) -> float:
    return float(chart_for(graph, grammar).log_probabilities(_weights(grammar)).sum())


def normalised(counts: RuleTables) -> RuleTables:
    """The M-step: probabilities for each context and head."""
    binary, lexical = (np.where(table < _VANISHED, 0.0, table) for table in counts)
    totals = binary.sum(axis=(2, 3)) + lexical.sum(axis=2)
    totals[totals == 0] = 1
    return RuleTables(binary / totals[:, :, None, None], lexical / totals[:, :, None])


def pruned(counts: RuleTables) -> RuleTables:
    """The last M-step, without the rules that went out of use or lead to no tag any more."""
    binary, lexical = (
        np.where(table < _LEAST_USES * min(1, table.max()), 0.0, table) for table in counts
    )
    productive = lexical.sum(axis=2) > 0
    while True:
        children = productive[: counts.symbols]  # [parent, child], or one row for all parents.
        kept = binary * (children[:, :, None] & children[:, None, :])
        grown = productive | kept.any(axis=(2, 3))
        if (grown == productive).all():
            return normalised(RuleTables(kept, lexical))
        productive = grown


def train(
    graph: SpanGraph,
    grammar: RuleTables,
    stopping: Stopping,
    span_scores: Floats | None = None,
    label: str | None = None,
) -> tuple[RuleTables, list[float]]:
    """The counts that the last iteration expected, and the log-likelihood before each M-step."""
    chart = chart_for(graph, grammar)

    def step(counts: RuleTables) -> tuple[RuleTables, float]:
        log_probabilities, expected = expected_counts(chart, normalised(counts), span_scores)
        return expected, float(log_probabilities.sum())

    return iterate(step, grammar, stopping, label)


def iterate(
    step: Callable[[Parameters], tuple[Parameters, float]],
    model: Parameters,
    stopping: Stopping,
    label: str | None = None,
) -> tuple[Parameters, list[float]]:
    """Repeat a step of EM, which gives the next model and the objective of the one it took."""
    trace: list[float] = []
    rounds = range(stopping.iterations)
    for _ in progress(rounds, label, len(rounds)) if label else rounds:
        model, objective = step(model)
        trace.append(objective)
        if _has_converged(trace, stopping.threshold):
            break
    return model, trace


def _has_converged(trace: list[float], threshold: float) -> bool:
    """A random grammar starts on a plateau, where the rises are tiny but growing."""
    if len(trace) < 3:
        return False
    earlier, last = abs(trace[-2] - trace[-3]), abs(trace[-1] - trace[-2])
    return last <= earlier < threshold * abs(trace[-1])


def _weights(grammar: RuleTables) -> RuleWeights:
    contexts, symbols = grammar.binary.shape[:2]
    start = np.zeros(contexts * symbols)
    start[grammar.start_state] = 1
    if grammar.has_history:
        groups = [_group_under(head, grammar.binary[:, head]) for head in range(symbols)]
    else:
        groups = [RuleGroup(slice(None), np.arange(symbols), grammar.binary.reshape(symbols, -1))]
    return RuleWeights(start, groups, grammar.lexical.reshape(len(start), -1))


def _group_under(head: int, rules: Floats) -> RuleGroup:
    """The rules of one symbol under every parent. Their children have that symbol as context.

    A trained grammar gives a symbol few children, and leaving out the rest saves most of the work.
    """
    symbols = rules.shape[1]
    used = np.flatnonzero(rules.any(axis=(0, 1)) | rules.any(axis=(0, 2)))
    weights = rules[:, used[:, None], used].reshape(len(rules), -1)
    return RuleGroup(slice(head, None, symbols), head * symbols + used, weights)
