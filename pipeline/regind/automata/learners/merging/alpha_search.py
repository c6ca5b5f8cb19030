"""Walking through alphas from few states to many, for one automaton or a language model."""

from collections.abc import Callable, Iterable, Sequence
from typing import Protocol, TypeVar

from regind.automata.learners.merging.prefix_tree import PrefixTree

# Merging that does not explode takes some 20 to 60 steps for each state of the prefix tree.
_STEPS_PER_STATE = 100
_TOO_MANY_STATES = 3  # Times as many as the best automaton so far has.


class Attempt(Protocol):
    @property
    def states(self) -> int: ...


Tried = TypeVar("Tried", bound=Attempt)


def step_budget(tree: PrefixTree, least: int = 10_000_000) -> int:
    """The steps of merging after which the states are taken to have exploded."""
    return least + _STEPS_PER_STATE * len(tree.parents)


def alphas_for_bits(bits: Sequence[float], strings: int) -> list[float]:
    """MDI's alphas from the bits that a state must earn, which suit samples of every size."""
    return [float(f"{each / strings:.3g}") for each in bits]


def walk_alphas(
    attempts: Iterable[Tried | None], cost: Callable[[Tried], tuple[float, int]], few_states: int
) -> list[Tried]:
    """Take attempts until the states explode (None), or multiply while the score gets worse.

    A worse score alone is no reason to stop: among automata of few states it goes up and down.
    """
    walked: list[Tried] = []
    for attempt in attempts:
        if attempt is None:
            break
        walked.append(attempt)
        if attempt.states > _TOO_MANY_STATES * min(walked, key=cost).states + few_states:
            break
    return walked
