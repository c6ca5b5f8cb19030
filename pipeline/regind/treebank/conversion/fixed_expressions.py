"""Fixed expressions, such as "according to". The rules see each as one word."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

from regind.treebank.conversion.rule_file import (
    ABSENT,
    JOINER,
    SELF,
    Features,
    Rule,
    first_that_fits,
)
from regind.treebank.tree import EMPTY_ELEMENT, Piece


class Expression(NamedTuple):
    start: int  # How many of the sentence's words come before it.
    words: list[tuple[str, str]]  # The tag and form of each.


class FixedExpressions:
    def __init__(
        self,
        rules: Sequence[Rule],
        of_word: Callable[[str, str], Features],
        of_label: Callable[[str], Features],
    ) -> None:
        self._of_word, self._of_label = of_word, of_label
        self._by_opening: dict[tuple[str, ...], list[Rule]] = defaultdict(list)
        for rule in rules:
            self._by_opening[rule.words[:2]].append(rule)

    def joined(self, pieces: list[Piece]) -> tuple[list[Piece], list[Expression]]:
        """The tree with each expression as one word, in the place of its last, and those."""
        forms = [form.lower() for tag, form, _ in pieces if form and tag != EMPTY_ELEMENT]
        if self._by_opening.keys().isdisjoint(pairwise(forms)):
            return pieces, []
        places, holders = _places_and_holders(pieces)
        words = [pieces[place][:2] for place in places]
        pieces, found, end = list(pieces), list[Expression](), 0
        for start, opening in enumerate(pairwise(forms)):
            for rule in self._by_opening.get(opening, ()) if start >= end else ():
                stop = start + len(rule.words)
                is_spelt_so = tuple(forms[start:stop]) == rule.words
                if is_spelt_so and self._fits(rule, words, start, holders[stop - 1]):
                    *earlier, last = places[start:stop]
                    for place in earlier:
                        pieces[place] = EMPTY_ELEMENT, JOINER, pieces[place][2]
                    pieces[last] = rule.result, JOINER.join(rule.words), pieces[last][2]
                    found.append(Expression(start, words[start:stop]))
                    end = stop
                    break
        return pieces, found

    def _fits(self, rule: Rule, words: list[tuple[str, str]], start: int, holder: str) -> bool:
        places = {"-1": start - 1, SELF: start, "+1": start + len(rule.words)}
        nodes = {
            role: self._of_word(*words[at]) if 0 <= at < len(words) else ABSENT
            for role, at in places.items()
        }
        return bool(first_that_fits([rule], nodes | {"in": self._of_label(holder)}))


def _places_and_holders(pieces: list[Piece]) -> tuple[list[int], list[str]]:
    """For each word, its place among the pieces and the label of the phrase right above it."""
    places, holders, still_open = list[int](), list[str](), ["ROOT"]
    for place, (name, form, closing) in enumerate(pieces):
        if not form:
            still_open.append(name)
        elif name != EMPTY_ELEMENT:
            places.append(place)
            holders.append(still_open[-1])
        if closing:
            del still_open[max(len(still_open) - closing, 1) :]
    return places, holders
