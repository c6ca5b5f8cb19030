"""Automata with hidden states, as dense float32 arrays."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from regind.automata.learners.em.strings import START, STOP, Strings, symbol_weights
from regind.numeric.arrays import Floats, Ints, aligned
from regind.numeric.simd import padded_size

_UNIGRAM_PRIOR = 0.5


@dataclass(frozen=True)
class Shape:
    """p(symbol, target | source) = p(symbol | source) · p(target | source, the symbol's kind)

    The first factor is an emission, and the second a move. In a hidden Markov model the whole
    alphabet is of one kind. Otherwise each symbol is its own, which allows any automaton.
    """

    alphabet_size: int
    states: int
    is_hmm: bool = False

    @property
    def width(self) -> int:
        """The states, and unused ones up to a whole number of vectors."""
        return padded_size(self.states)

    @property
    def cells(self) -> int:
        return (self.alphabet_size + 2) * self.width**2

    @cached_property
    def kinds(self) -> Ints:
        """[symbol], with stopping and starting as the last two kinds."""
        if self.is_hmm:
            return np.array([0] * self.alphabet_size + [1, 2])
        return np.arange(self.alphabet_size + 2)

    def padded(self, arcs: Floats) -> Floats:
        """[symbol, source, target], with zeros for the unused states."""
        array = aligned(len(arcs), self.width, self.width)
        array.fill(0)
        array[:, : self.states, : self.states] = arcs
        return array


class Priors(NamedTuple):
    """Dirichlet priors, as the counts that are added to what a state has done."""

    emissions: Floats  # [symbol], without starting.
    move: float  # To each target.


def first_priors(shape: Shape, strings: Strings) -> Priors:
    """One emission for each state, spread by the unigram, and half a move for each kind."""
    uses = np.bincount(strings.symbols, symbol_weights(strings), shape.alphabet_size + 2)
    unigram = uses[:START] + _UNIGRAM_PRIOR
    return Priors((unigram / unigram.sum()).astype(np.float32), 0.5 / shape.states)


class DenseModel(NamedTuple):
    """Counts and priors, from which the probabilities follow."""

    shape: Shape
    emissions: Floats  # [symbol, state]
    moves: Floats  # [kind, source, target]
    priors: Priors

    @classmethod
    def from_arc_counts(cls, shape: Shape, counts: Floats, priors: Priors) -> "DenseModel":
        moves = counts
        if shape.is_hmm:
            moves = np.concatenate([counts[:STOP].sum(axis=0, keepdims=True), counts[STOP:]])
        return cls(shape, np.einsum("ast->as", counts), moves, priors)

    @property
    def visits(self) -> Floats:
        """[state]"""
        return np.asarray(self.emissions[:START, : self.shape.states].sum(axis=0))

    def arcs(self) -> Floats:
        """[symbol, source, target] the probabilities: the mean of their posterior."""
        shape, (emission_priors, move_prior) = self.shape, self.priors
        is_used = np.arange(shape.width) < shape.states
        emissions = np.zeros_like(self.emissions)
        emissions[:START] = self.emissions[:START] + emission_priors[:, None]
        emissions *= is_used / emissions.sum(axis=0)
        emissions[START, 0] = 1
        moves = self.moves + np.float32(move_prior) * is_used
        moves[STOP, :, 1:] = 0
        emissions /= np.einsum("kst->ks", moves)[shape.kinds]
        arcs = aligned(*emissions.shape, shape.width)
        np.multiply(moves[shape.kinds] if shape.is_hmm else moves, emissions[:, :, None], arcs)
        return arcs

    def arc_counts(self) -> Floats:
        """[symbol, source, target] how often each arc is taken, without the unused states."""
        states = self.shape.states
        counts = self.arcs()[:, :states, :states]
        counts[:START] *= self.visits[:, None]
        counts[START] *= self.emissions[START, 0]
        return counts
