"""Best-first grammar induction by description length, in the paper's four procedures.

A rule's gain follows from counts alone, and only the sentences that it changes are counted again. A
rule with a shared left side can apply again when other rules make new matches; it keeps its number,
and is not appended twice. In `ddc` and `simulated`, a candidate that was passed over waits until
its count changes, or until no other is left. A non-terminal that is spelt like a tag gets a prime.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Literal

import numpy as np

from regind.automata.pcfg import PCFG, Rule, Symbol
from regind.induction.bracketing import LabelledSpan, Tags
from regind.induction.classifier import ContextClassifier
from regind.induction.description import UNUSED, Candidates, Description, Step
from regind.induction.rewriting import (
    NOTHING,
    Body,
    NgramCounts,
    Occurrences,
    RewrittenText,
    as_body,
)
from regind.induction.seed_grammar import NamedRule
from regind.induction.treebank_rules import Annotated, count_rules, nodes_of, usual_left_sides
from regind.numeric.arrays import Floats, Ints
from regind.support.progress import progress

Procedure = Literal["basic", "pseudo", "ddc", "simulated"]
PROCEDURES: tuple[Procedure, ...] = ("basic", "pseudo", "ddc", "simulated")

_LEAST_GAIN = 1e-6  # Below this a gain is rounding error.


@dataclass(frozen=True)
class RuleList:
    """Rules in the order in which they apply."""

    start_bits: float
    steps: Sequence[Step]
    sentences: int
    remaining: dict[str, int]  # The symbols that were left in the corpus.

    @property
    def rules(self) -> list[NamedRule]:
        return list(dict.fromkeys(NamedRule(step.left, step.right) for step in self.steps))

    @property
    def bits(self) -> float:
        return self.steps[-1].bits if self.steps else self.start_bits

    @property
    def lossless_bits(self) -> float:
        return self.steps[-1].lossless_bits if self.steps else self.start_bits

    def numbered_steps(self) -> Iterator[tuple[int, Step]]:
        """Each step with its rule's number, from 1."""
        numbers = {rule: number for number, rule in enumerate(self.rules, 1)}
        return ((numbers[NamedRule(step.left, step.right)], step) for step in self.steps)

    def apply(self, sentences: Sequence[Tags]) -> list[list[tuple[int, LabelledSpan]]]:
        """For each sentence, the phrases that the steps build, each with its step's place."""
        lefts = {step.left for step in self.steps}
        numbers: dict[str, int] = defaultdict(count().__next__)
        # A new tag may be spelt like a non-terminal, and must not pass for it.
        text = RewrittenText(
            [[numbers["" if tag in lefts else tag] for tag in tags] for tags in sentences]
        )
        built: list[list[tuple[int, LabelledSpan]]] = [[] for _ in sentences]
        for place, step in enumerate(self.steps):
            body = tuple(numbers[name] for name in step.right)
            matches = text.find(body)
            if len(matches.places):
                text.replace(matches, body, numbers[step.left])
                offsets = text.tokens.offsets[matches.sentences]
                columns = matches.sentences, matches.starts - offsets, matches.ends - offsets
                for sentence, start, end in zip(*(each.tolist() for each in columns), strict=True):
                    built[sentence].append((place, LabelledSpan(start, end, step.left)))
        return built

    def to_pcfg(self) -> PCFG:
        """Rules by their shares of the uses. A sentence is a row of the symbols that remained."""
        uses: dict[str, Counter[tuple[str, ...]]] = defaultdict(Counter)
        for step in self.steps:
            uses[step.left][step.right] += step.uses

        def symbol(name: str) -> Symbol:
            return Symbol("nonterminal" if name in uses else "terminal", name)

        start, part = Symbol("variable", "SENTENCE"), Symbol("variable", "PART")
        total = sum(self.remaining.values())
        stop = self.sentences / total
        rules = [Rule(start, (part,), stop), Rule(start, (part, start), 1 - stop)]
        rules += [Rule(part, (symbol(name),), n / total) for name, n in self.remaining.items()]
        for left, bodies in uses.items():
            total = bodies.total()
            rules += [
                Rule(symbol(left), tuple(map(symbol, body)), n / total)
                for body, n in bodies.items()
            ]
        return PCFG(start, tuple(rule for rule in rules if rule.weight))


def induce_basic(sentences: Sequence[Tags], max_rules: int | None = None) -> RuleList:
    """Every rule has a left side of its own."""
    search = _RuleSearch(sentences)
    for number in _rounds(search.description, max_rules):
        gains = search.gains()
        if not len(gains) or gains.max() < _LEAST_GAIN:
            break
        body = as_body(search.ngrams.bodies[gains.argmax()])
        left = search.description.category(f"R{number}")
        search.apply(left, body, search.text.find(body), is_shared=False)
    return search.result()


def induce_ddc(
    sentences: Sequence[Tags],
    seed_rules: Sequence[NamedRule],
    others: Sequence[Tags],
    window: int,
    smoothing: float,
    max_rules: int | None = None,
) -> RuleList:
    """Left sides come from a classifier, which the seed grammar trains on the `others`."""
    search = _RuleSearch(sentences)
    classifier = ContextClassifier(seed_rules, others, search.description.tags, window, smoothing)

    def classify(body: Body) -> str:
        return classifier.nearest(classifier.contexts(search.text, search.text.find(body)))

    for category, matches in search.with_shared_left_sides(classify, max_rules):
        classifier.update(category, classifier.contexts(search.text, matches))
    return search.result()


def induce_simulated(treebank: Sequence[Annotated], max_rules: int | None = None) -> RuleList:
    """Only right sides that the treebank has are taken, with its commonest left side."""
    search = _RuleSearch([sentence.tags for sentence in treebank])
    lefts = usual_left_sides(count_rules(treebank))
    plain = {number: tag for tag, number in search.description.tags.items()}
    plain |= {search.description.category(left): left for left in sorted(set(lefts.values()))}

    def look_up(body: Body) -> str | None:
        return lefts.get(tuple(plain[symbol] for symbol in body))

    for _ in search.with_shared_left_sides(look_up, max_rules):
        pass
    return search.result()


def induce_pseudo(treebank: Sequence[Annotated], max_rules: int | None = None) -> RuleList:
    """The treebank's rules, each where its children are built, until every tree is whole."""
    description = Description([sentence.tags for sentence in treebank])
    forest = _Forest(treebank, description)
    rules = list(forest.rules)
    bodies = np.full((len(rules), max(len(body) for _, body in rules)), NOTHING, np.int32)
    for row, (_, body) in zip(bodies, rules, strict=True):
        row[: len(body)] = body
    lefts, known = np.array([left for left, _ in rules]), np.zeros(len(rules), np.bool_)
    for _ in _rounds(description, max_rules):
        best = int(description.gains(Candidates(bodies, forest.uses, lefts, known)).argmax())
        if not forest.uses[best]:
            break
        description.apply(*rules[best], int(forest.uses[best]), is_shared=True)
        known[best] = True
        forest.build(best)
    return _rule_list(description, len(treebank))


class _RuleSearch:
    def __init__(self, sentences: Sequence[Tags]) -> None:
        self.description = Description(sentences)
        self.text = RewrittenText(self.description.numbered(sentences))
        self.ngrams = NgramCounts(self.text)

    def gains(self) -> Floats:
        """Of each n-gram under a new left side. One that occurs once can save nothing."""
        uses = self.ngrams.uses
        lefts, known = np.full(len(uses), UNUSED), np.zeros(len(uses), np.bool_)
        return self.description.gains(Candidates(self.ngrams.bodies, uses, lefts, known), 2)

    def apply(self, left: int, body: Body, matches: Occurrences, is_shared: bool) -> None:
        self.description.apply(left, body, len(matches.places), is_shared)
        self.ngrams.replace(matches, body, left)

    def with_shared_left_sides(
        self, category_of: Callable[[Body], str | None], max_rules: int | None
    ) -> Iterator[tuple[str, Occurrences]]:
        """Go down the basic ranking, and take the first n-gram that gains under its category.

        One that was passed over waits until its count has changed, or until no other is left.
        """
        refused_at = np.zeros(0, np.int64)
        for _ in _rounds(self.description, max_rules):
            refused_at = np.pad(refused_at, (0, len(self.ngrams.uses) - len(refused_at)))
            found = self._first_gaining(category_of, refused_at)
            if found is None:
                refused_at.fill(0)
                found = self._first_gaining(category_of, refused_at)
            if found is None:
                return
            category, body = found
            matches = self.text.find(body)
            self.apply(self.description.category(category), body, matches, is_shared=True)
            yield category, matches

    def result(self) -> RuleList:
        return _rule_list(self.description, len(self.text.tokens.offsets) - 1)

    def _first_gaining(
        self, category_of: Callable[[Body], str | None], refused_at: Ints
    ) -> tuple[str, Body] | None:
        gains, uses = self.gains(), self.ngrams.uses
        waiting = np.flatnonzero((gains > -np.inf) & (uses != refused_at))
        for ngram in waiting[np.argsort(-gains[waiting], kind="stable")]:
            body = as_body(self.ngrams.bodies[ngram])
            if (category := category_of(body)) is not None:
                left = self.description.category(category)
                if self.description.gain(left, body, int(uses[ngram])) >= _LEAST_GAIN:
                    return category, body
            refused_at[ngram] = uses[ngram]
        return None


class _Forest:
    """The treebank's nodes, and for each rule those of them that could be built next."""

    def __init__(self, treebank: Sequence[Annotated], description: Description) -> None:
        self.rules: dict[tuple[int, Body], int] = {}
        self._rule_of: list[int] = []
        self._missing: list[int] = []  # How many children of a node are still to be built.
        self._parent_of: dict[int, int] = {}
        for sentence in treebank:
            words, first = len(sentence.tags), len(self._rule_of)
            symbols = [description.tags[tag] for tag in sentence.tags]
            for label, children in nodes_of(sentence):
                symbols.append(description.category(label))
                rule = symbols[-1], tuple(symbols[child] for child in children)
                phrases = [first + child - words for child in children if child >= words]
                self._parent_of |= dict.fromkeys(phrases, len(self._rule_of))
                self._missing.append(len(phrases))
                self._rule_of.append(self.rules.setdefault(rule, len(self.rules)))
        self.uses = np.zeros(len(self.rules), np.int64)
        self._ready: list[list[int]] = [[] for _ in self.rules]
        for node, missing in enumerate(self._missing):
            if not missing:
                self._offer(node)

    def build(self, rule: int) -> None:
        nodes, self._ready[rule], self.uses[rule] = self._ready[rule], [], 0
        for node in nodes:
            if (parent := self._parent_of.get(node)) is not None:
                self._missing[parent] -= 1
                if not self._missing[parent]:
                    self._offer(parent)

    def _offer(self, node: int) -> None:
        self._ready[self._rule_of[node]].append(node)
        self.uses[self._rule_of[node]] += 1


def _rounds(description: Description, max_rules: int | None) -> Iterator[int]:
    for number in progress(count(1), "rules"):
        if max_rules is not None and len(description.rule_uses) >= max_rules:
            return
        yield number


def _rule_list(description: Description, sentences: int) -> RuleList:
    remaining = description.counts.copy()
    for _, body in description.rule_uses:
        np.subtract.at(remaining, list(body), 1)
    named = zip(description.names, remaining.tolist(), strict=True)
    counts = {name: count for name, count in named if name and count}
    return RuleList(description.start_bits, description.steps, sentences, counts)
