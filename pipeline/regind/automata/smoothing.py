"""Smoothing by the unigram, so that an automaton gives every string a probability."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from regind.automata.automaton import NO_ARC, Automaton
from regind.numeric.arrays import Floats, Ints

_LEAST_SPARE_COUNT = 0.1
_UNIGRAM_PRIOR = 0.5
# Probabilities do not say how much evidence is behind them, so they all give up the same share.
_SPARE_SHARE = 0.001


@dataclass(frozen=True, eq=False)
class Unsmoothed:
    """An automaton's own probabilities, in the form that `Smoothed` gives its own."""

    automaton: Automaton

    @property
    def arc_probabilities(self) -> Floats:
        return self.automaton.arc_probabilities

    @property
    def stop_probabilities(self) -> Floats:
        return self.automaton.stop_probabilities

    def without_arc(self, states: Ints, symbols: Ints) -> tuple[Floats, Ints]:
        """The probability and the next state, were there no arc for each symbol in each state."""
        return np.zeros(len(states)), states.copy()

    def step(self, states: Ints, symbols: Ints) -> tuple[Floats, Ints]:
        """The probability and the next state of each symbol, in a deterministic automaton."""
        probabilities, following = self.without_arc(states, symbols)
        arcs = self.automaton.find_arcs(states, symbols)
        found = arcs != NO_ARC
        probabilities[found] = self.arc_probabilities[arcs[found]]
        following[found] = self.automaton.targets[arcs[found]]
        return probabilities, following


@dataclass(frozen=True, eq=False)
class Smoothed(Unsmoothed):
    """An automaton in which each state spreads some spare weight by the unigram.

    Symbols outside the alphabet count as one, numbered after it. In every state the symbols,
    that one and stopping sum to 1.
    """

    @cached_property
    def unigram(self) -> Floats:
        """The probability of each symbol, then of the unknown symbol, then of stopping."""
        automaton = self.automaton
        if automaton.has_counts:
            uses = np.append(automaton.symbol_uses, [0, automaton.stop_weights.sum()])
            uses += _UNIGRAM_PRIOR
        else:
            uses = np.append(automaton.symbol_uses, [0, 1])  # A string stops once.
            uses += _SPARE_SHARE * uses.mean()
        return np.asarray(uses / uses.sum())

    @cached_property
    def spare(self) -> Floats:
        """As in Good-Turing, a state expects as many new events as it has seen at most once."""
        automaton = self.automaton
        if not automaton.has_counts:
            return np.full(automaton.state_count, _SPARE_SHARE)
        arcs, stops = automaton.arc_weights, automaton.stop_weights
        rare = np.bincount(automaton.sources, arcs * (arcs <= 1), automaton.state_count)
        return np.asarray(rare + stops * (stops <= 1) + _LEAST_SPARE_COUNT)

    @cached_property
    def reentry(self) -> Ints:
        """For each symbol, the state that it most often leads to."""
        automaton = self.automaton
        pairs, of_arc = np.unique(
            automaton.symbols * automaton.state_count + automaton.targets, return_inverse=True
        )
        symbols, targets = np.divmod(pairs, automaton.state_count)
        order = np.lexsort((-np.bincount(of_arc, automaton.arc_uses), symbols))
        firsts = np.searchsorted(symbols[order], np.arange(len(automaton.alphabet)))
        return np.asarray(targets[order[firsts]])

    @cached_property
    def arc_probabilities(self) -> Floats:
        """A state's arcs for one symbol share that symbol's spare weight in proportion."""
        automaton = self.automaton
        sources, weights = automaton.sources, automaton.arc_weights
        spare = self.spare[sources] * self.unigram[automaton.symbols]
        if not automaton.is_deterministic:
            first = automaton.find_arcs(sources, automaton.symbols)
            spare *= weights / np.bincount(first, weights)[first]
        return np.asarray((spare + weights) / (automaton.totals + self.spare)[sources])

    @cached_property
    def stop_probabilities(self) -> Floats:
        stops = self.automaton.stop_weights + self.spare * self.unigram[-1]
        return np.asarray(stops / (self.automaton.totals + self.spare))

    def without_arc(self, states: Ints, symbols: Ints) -> tuple[Floats, Ints]:
        """A known symbol re-enters the automaton, and an unknown one stays put."""
        following, spare = states.copy(), self.spare[states]
        known = symbols < len(self.automaton.alphabet)
        following[known] = self.reentry[symbols[known]]
        return spare * self.unigram[symbols] / (self.automaton.totals[states] + spare), following


def model_of(automaton: Automaton, smooth: bool) -> Unsmoothed:
    return Smoothed(automaton) if smooth else Unsmoothed(automaton)
