"""Drawing trees from a grammar of automata."""

import logging
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import accumulate
from random import Random

from regind.grammar.bodies import Side
from regind.parsing.tree_probability import TreeScorer
from regind.support.errors import RegindError, counted
from regind.treebank.sentence import Sentence

log = logging.getLogger(__name__)

_TRIES_FOR_A_TREE, _SPARE_TRIES = 20, 200

_Step = tuple[str, int] | None  # A dependent's tag and the next state, or None to stop.


def draw_trees(scorer: TreeScorer, count: int, seed: int, max_words: int) -> list[Sentence]:
    """Each tag is its own word. A tree that grows beyond `max_words` is dropped and reported."""
    if count < 0 or max_words < 1:
        raise RegindError(
            f"n is {count} and max_words {max_words}", "Ask for 0 trees or more, of a word or more."
        )
    sampler, trees, dropped = _TreeSampler(scorer, Random(seed), max_words), list[Sentence](), 0
    while len(trees) < count:
        try:
            trees.append(sampler.tree())
        except _UnknownTagError:
            continue
        except _TooLongError:
            dropped += 1
        if dropped > _SPARE_TRIES + _TRIES_FOR_A_TREE * len(trees):
            raise RegindError(
                f"{dropped:,} of {dropped + len(trees):,} trees grew beyond {max_words:,} words",
                "Raise max_words. If that does not help, this grammar's trees need not end.",
            )
    if dropped:
        log.warning(
            "%s of %s grew beyond the limit of %s, and others were drawn instead. So the sample "
            "is of the shorter trees only.",
            *(f"{dropped:,}", counted(dropped + count, "tree"), counted(max_words, "word")),
        )
    return trees


class _TooLongError(Exception):
    pass


class _UnknownTagError(Exception):
    """A smoothed grammar keeps some probability for tags that have no name."""


class _TreeSampler:
    def __init__(self, scorer: TreeScorer, random: Random, max_words: int) -> None:
        self._scorer, self._random, self._max_words = scorer, random, max_words
        self._root_weights = scorer.tables.root[: len(scorer.tags)].tolist()
        self._entry, self._choices = cache(scorer.entry), cache(self._choices_in)

    def tree(self) -> Sentence:
        """Words are numbered as they are made, and put in their order at the end."""
        tags, parents = self._random.choices(self._scorer.tags, self._root_weights), [-1]
        dependents: list[tuple[range, range]] = []
        for word, tag in enumerate(tags):  # It grows meanwhile.
            ends = [len(tags)]
            for side in ("left", "right"):
                for dependent in self._body(tag, side):
                    tags.append(dependent)
                    parents.append(word)
                    if len(tags) > self._max_words:
                        raise _TooLongError
                ends.append(len(tags))
            dependents.append((range(*ends[:2]), range(*ends[1:])))
        order = list(_in_order(dependents))
        number_of = {-1: 0} | {word: number for number, word in enumerate(order, 1)}
        ordered = [tags[word] for word in order]
        return Sentence(ordered, ordered[:], [number_of[parents[word]] for word in order])

    def _body(self, head: str, side: Side) -> Iterator[str]:
        automaton, starts = self._entry(head, side)
        (state,) = self._random.choices(list(starts), list(starts.values()))
        while step := self._step(*self._choices(automaton, state)):
            tag, state = step
            yield tag

    def _step(self, steps: Sequence[_Step], cumulative: Sequence[float]) -> _Step:
        if self._random.random() > cumulative[-1]:
            raise _UnknownTagError
        return self._random.choices(steps, cum_weights=cumulative)[0]

    def _choices_in(self, automaton: int, state: int) -> tuple[list[_Step], list[float]]:
        chances: dict[_Step, float] = {None: self._scorer.stopping(automaton, {state: 1.0})}
        for tag in self._scorer.tags:
            reached = self._scorer.after(automaton, {state: 1.0}, tag)
            chances |= {(tag, target): chance for target, chance in reached.items() if chance}
        return list(chances), list(accumulate(chances.values()))


def _in_order(dependents: Sequence[tuple[range, range]]) -> Iterator[int]:
    """The words from left to right, given each one's dependents from itself outward."""
    pending = [(0, False)]
    while pending:
        word, is_opened = pending.pop()
        if is_opened:
            yield word
        else:
            left, right = ([(each, False) for each in side] for side in dependents[word])
            pending += [*reversed(right), (word, True), *left]
