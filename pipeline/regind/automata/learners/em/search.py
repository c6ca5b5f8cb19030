"""The search for good hidden states, by splitting and merging them."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from regind.automata.learners.em.dense import DenseModel, Shape
from regind.automata.learners.em.forward_backward import log2_probabilities
from regind.automata.learners.em.gibbs import gibbs_sampling
from regind.automata.learners.em.resizing import merged_counts, random_counts, split_counts
from regind.automata.learners.em.stepwise import stepwise_em
from regind.automata.learners.em.strings import Strings, shuffled_copies
from regind.numeric.arrays import Floats
from regind.numeric.simd import LANES
from regind.support.errors import RegindError
from regind.support.progress import progress

_MOST_STATES = 128
# In [symbol, source, target]. About ten float32 arrays of that size are alive at once.
_MOST_CELLS_SEARCHED, _MOST_CELLS = 1 << 23, 1 << 25

_STEPS_AFTER_SPLITTING, _STEPS_AFTER_MERGING = 280, 80
_SHRINKING = 0.8
_REGROWTH = 1.5
_PATIENCE = 2  # How many smaller sizes are tried after the best,
_HOPELESS = 0.04  # unless one loses so many bits for each held-out string.


class Effort(NamedTuple):
    """Sweeps of the Gibbs sampler: as many as visit so many symbols, within bounds."""

    symbols: float
    least: int
    most: int

    def sweeps(self, strings: Strings) -> int:
        return int(np.clip(self.symbols / len(strings.symbols), self.least, self.most))


_BRIEF, _THOROUGH = Effort(3e6, 10, 40), Effort(4e7, 40, 300)


class Candidate(NamedTuple):
    model: DenseModel
    bits: Floats  # [held-out string] its log2 probability.
    log2_likelihood: float


def check_room(alphabet_size: int, states: int | None) -> None:
    """Refuse what would not fit in memory."""
    room = _room(alphabet_size, _MOST_CELLS if states else _MOST_CELLS_SEARCHED)
    if (states or 1) > room:
        size = f"{states:,} states" if states else "hidden states"
        fewer = _room(alphabet_size, _MOST_CELLS)
        raise RegindError(
            f"EM's matrices for {alphabet_size:,} symbols and {size} would not fit in memory",
            "Replace the rare symbols by one, or take the learner mdi."
            + f" Or give --states {fewer} or fewer." * bool(fewer),
        )


def search_from_scratch(
    alphabet_size: int, strings: Strings, held_out: Strings, random: np.random.Generator
) -> Candidate:
    """Double the states until that no longer helps, and then merge them."""
    trainer = Trainer(strings, random)
    first = 2 ** int(np.clip(math.log2(len(trainer.strings.symbols)) / 2 - 4, 1, 4))
    grown = [_judged(trainer.fresh(_fitting(Shape(alphabet_size, first))), held_out)]
    while _best(grown) is grown[-1]:
        model = grown[-1].model
        shape = _fitting(replace(model.shape, states=2 * model.shape.states))
        if shape == model.shape:
            break
        grown.append(_judged(trainer.split(model, shape), held_out))
    return _best([*grown, _best_by_merging(grown[-1], trainer, held_out)])


def search_again(
    model: DenseModel,
    is_hmm: bool,
    strings: Strings,
    held_out: Strings,
    random: np.random.Generator,
) -> Candidate:
    """Split and merge once more, which may leave a poor optimum."""
    trainer, states = Trainer(strings, random), math.ceil(_REGROWTH * model.shape.states)
    larger = trainer.split(model, _fitting(replace(model.shape, states=states, is_hmm=is_hmm)))
    return _best_by_merging(_judged(larger, held_out), trainer, held_out)


def of_size(shape: Shape, strings: Strings, random: np.random.Generator) -> DenseModel:
    """A model of just that size. Twice it is given spare states, and loses them again."""
    trainer = Trainer(strings, random)
    larger = _fitting(replace(shape, states=2 * shape.states))
    model = trainer.fresh(shape)
    for _ in progress(range(2 if larger.states > shape.states else 0), "searching"):
        model = trainer.split(model, larger)
        while model.shape != shape:
            model = trainer.merged(model, least=shape.states)
    return finished(model, strings, random)


def finished(model: DenseModel, strings: Strings, random: np.random.Generator) -> DenseModel:
    copies = shuffled_copies(strings, random)
    return gibbs_sampling(model, copies, _THOROUGH.sweeps(copies), random)


class Trainer:
    """It trains each new model by EM, and then by a little sampling."""

    def __init__(self, strings: Strings, random: np.random.Generator) -> None:
        self.strings, self.random = shuffled_copies(strings, random), random

    def fresh(self, shape: Shape) -> DenseModel:
        counts = random_counts(shape, self.strings, self.random)
        return self._trained(shape, counts, _STEPS_AFTER_SPLITTING)

    def split(self, model: DenseModel, shape: Shape) -> DenseModel:
        counts = split_counts(model, shape, self.strings, self.random)
        return self._trained(shape, counts, _STEPS_AFTER_SPLITTING)

    def merged(self, model: DenseModel, least: int = 1) -> DenseModel:
        """With about a fifth fewer states."""
        states = int(_SHRINKING * model.shape.states)
        if states > 3 * LANES:  # Part of a vector takes as long as all of it.
            states = LANES * round(states / LANES)
        shape = replace(model.shape, states=max(states, least))
        return self._trained(shape, merged_counts(model, shape, self.strings), _STEPS_AFTER_MERGING)

    def _trained(self, shape: Shape, counts: Floats, steps: int) -> DenseModel:
        model = stepwise_em(shape, counts, self.strings, steps, self.random)
        return gibbs_sampling(model, self.strings, _BRIEF.sweeps(self.strings), self.random)


def _best_by_merging(largest: Candidate, trainer: Trainer, held_out: Strings) -> Candidate:
    best, model, misses = largest, largest.model, 0
    while misses < _PATIENCE and model.shape.states > 1:
        model = trainer.merged(model)
        smaller = _judged(model, held_out)
        if best.log2_likelihood - smaller.log2_likelihood > _HOPELESS * held_out.weights.sum():
            break
        best = _best([best, smaller])
        misses = 0 if best.model is model else misses + 1
    return best


def _judged(model: DenseModel, held_out: Strings) -> Candidate:
    bits = log2_probabilities(model.arcs(), held_out)
    return Candidate(model, bits, float((bits * held_out.weights).sum()))


def _best(candidates: list[Candidate]) -> Candidate:
    """The earliest wins a tie."""
    return max(candidates, key=lambda each: each.log2_likelihood)


def _fitting(shape: Shape) -> Shape:
    """With no more states than a search may try."""
    room = _room(shape.alphabet_size, _MOST_CELLS_SEARCHED)
    return replace(shape, states=min(shape.states, _MOST_STATES, room))


def _room(alphabet_size: int, cells: int) -> int:
    """The most states whose arcs fit in so many cells."""
    return math.isqrt(cells // (alphabet_size + 2)) // LANES * LANES
