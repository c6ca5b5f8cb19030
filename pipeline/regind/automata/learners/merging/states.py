"""Learning by state merging: MDI (Thollard, Dupont and de la Higuera 2000) and ALERGIA."""

import logging
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from regind.automata.automaton import Automaton
from regind.automata.learners.merging import loop
from regind.automata.learners.merging.prefix_tree import PrefixTree
from regind.automata.learners.names import MergeChoice, MergingName
from regind.numeric.arrays import Ints
from regind.support.errors import RegindError
from regind.support.progress import progress
from regind.support.stored import Json

log = logging.getLogger(__name__)

_STEPS_BETWEEN_CHECKS = 2_000_000
# The steps before a warning: a little more than --alpha auto allows a trial.
_LEAST_PATIENCE, _PATIENCE_PER_STATE, _MOST_PATIENCE = 12_000_000, 110, 500_000_000
_MOST_REPEATING = 200_000_000  # A little more than one symbol takes, 1,000 times over.
_HASH_STRIDE = 2_654_435_761
_SMALL_ALPHABET, _MOST_BUCKETS = 32, 1 << 22
_LOGARITHMS_TABULATED = 1 << 16


class OverBudgetError(Exception):
    """The states exploded: merging took more steps than it was allowed."""


@dataclass(frozen=True)
class Merging:
    learner: MergingName
    alpha: float
    merge: MergeChoice = "first"

    def test(self, string_count: int) -> loop.Test:
        take_best = self.merge == "best"
        if self.learner == "mdi":
            return loop.Test(loop.MDI, float(self.alpha * string_count), 0.0, take_best)
        hoeffding = math.sqrt((math.log(2) - math.log(self.alpha)) / 2)
        return loop.Test(loop.ALERGIA, math.inf, hoeffding, take_best)


def merge_states(
    tree: PrefixTree, merging: Merging, kinds: Ints | None = None, budget: float = math.inf
) -> Automaton:
    """Learn an automaton from a prefix tree.

    `kinds` numbers a type for each state of the tree, and only states of one type merge.
    `budget` counts steps and not seconds, so that every machine gives up at the same point.
    """
    arcs, states, scratch = _workspace(tree, kinds)
    test = merging.test(tree.string_count)
    loop.prepare(arcs, states, scratch)
    steps = int(min(budget, _STEPS_BETWEEN_CHECKS))
    advance = partial(loop.merge_for, arcs, states, scratch, test, steps)
    if budget < math.inf:
        while not advance():
            if scratch.tally[loop.STEPS] > budget:
                raise OverBudgetError
    elif not advance():
        for _ in progress(_percents(advance, scratch.tally, tree, merging), "merging", 100):
            pass
    settings = {"learner": merging.learner, "alpha": merging.alpha, "merge": merging.merge}
    return _red_automaton(tree, arcs, states, settings)


def _percents(
    advance: Callable[[], bool], tally: Ints, tree: PrefixTree, merging: Merging
) -> Iterator[int]:
    """Merge to the end, and yield for each percent of the tree's states that are red or folded."""
    size, shown, warned = len(tree.parents), 0, False
    patience = min(_PATIENCE_PER_STATE * size + _LEAST_PATIENCE, _MOST_PATIENCE)
    while not advance():
        settled = int(100 * (tally[loop.RED] + tally[loop.FOLDED]) // size)
        yield from range(shown, settled)
        shown = settled
        if tally[loop.REPEATING] > _MOST_REPEATING:
            raise RegindError(
                f"at alpha {merging.alpha:g} a long, repetitive string does not merge, and time "
                "would grow with the cube of its length",
                "Cut it into strings of at most 1,000 symbols, or take a larger --alpha, --alpha "
                "auto or --learner alergia.",
            )
        if not warned and tally[loop.STEPS] > patience:
            warned = True
            log.warning(
                "At alpha %g rare states no longer merge: there are %d so far, and time grows with "
                "their square. Try a %s --alpha, or --alpha auto.",
                merging.alpha,
                tally[loop.RED],
                "larger" if merging.learner == "mdi" else "smaller",
            )


def _workspace(tree: PrefixTree, kinds: Ints | None) -> tuple[loop.Arcs, loop.States, loop.Scratch]:
    size, width = len(tree.parents), len(tree.alphabet)
    perfect = width <= _SMALL_ALPHABET and size * width < _MOST_BUCKETS

    def unset(length: int = size) -> Ints:
        return np.full(length, loop.NONE, np.uint32)

    kind = np.zeros(size, np.int32) if kinds is None else kinds.astype(np.int32)
    arcs = loop.Arcs(
        source=tree.parents.astype(np.uint32),
        symbol=tree.symbols.astype(np.uint32),
        target=np.arange(size, dtype=np.uint32),
        uses=tree.visits.copy(),
        next_sibling=unset(),
        buckets=unset(1 << (size * (width if perfect else 2)).bit_length()),
        next_in_bucket=unset(),
        stride=width if perfect else _HASH_STRIDE,
        perfect=perfect,
    )
    states = loop.States(
        first_arc=unset(),
        stops=tree.stops.copy(),
        total=tree.visits.copy(),
        commonest=np.zeros(size, np.int64),
        symbol_bits=np.zeros(size, np.int64),
        kind=kind,
        red=np.zeros(size, np.bool_),
        first_red=unset(kind.max() + 1),
        last_red=unset(kind.max() + 1),
        next_red=unset(),
    )
    counts = np.arange(min(tree.visits.sum() + 1, _LOGARITHMS_TABULATED), dtype=np.float64)
    scratch = loop.Scratch(
        tally=np.zeros(loop.REPEATING + 1, np.int64),
        waiting=unset(),
        subtree_size=unset(),
        pairs=np.empty((size, 2), np.uint32),
        edits=np.empty((size, 3), np.uint32),
        outline=np.empty((len(tree.alphabet), 3), np.int64),
        last_trial=np.full(size, loop.NONE, np.int64),
        x_log_x=counts * np.log2(np.maximum(counts, 1)),
    )
    return arcs, states, scratch


def _red_automaton(
    tree: PrefixTree, arcs: loop.Arcs, states: loop.States, settings: Json
) -> Automaton:
    numbers = np.cumsum(states.red) - 1
    live = np.flatnonzero(states.red[arcs.source])[1:]  # No arc leads to the root.
    live = live[np.lexsort((arcs.symbol[live], arcs.source[live]))]
    return Automaton(
        alphabet=tree.alphabet,
        sources=numbers[arcs.source[live]],
        symbols=tree.symbols[live],
        targets=numbers[arcs.target[live]],
        arc_weights=arcs.uses[live],
        stop_weights=states.stops[states.red],
        settings=settings,
    )
