"""What the rules make of one phrase: its head, and each other child's governor and relation."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from regind.treebank.conversion.rule_file import (
    NEXT,
    OFFSETS,
    SELF,
    UNKNOWN_RELATION,
    UP,
    Condition,
    Rule,
    RuleFile,
)

Features = frozenset[str]  # All that the rules can ask about a node, and that is true of it.

RAISED = -1  # As a governor: whatever the phrase itself will depend on.

_ABSENT: Features = frozenset(["NONE"])  # A sibling beyond the phrase's edge.
MEMO_SIZE = 200_000


class Phrase(NamedTuple):
    label: Features
    children: tuple[Features, ...]
    outside: Features  # Of all its earlier siblings together.


class Analysis(NamedTuple):
    head: int  # Like the next two numbers, a position among the children.
    arcs: tuple[tuple[int, int, str], ...]  # Dependent, governor and relation.


class _Prepared(NamedTuple):
    """A rule with its conditions apart, by how often they must be checked."""

    number: int
    of_phrase: tuple[Condition, ...]
    of_child: tuple[Condition, ...]
    rule: Rule  # With the rest, which look at the siblings.


class PhraseRules:
    def __init__(self, file: RuleFile) -> None:
        self._rules = {
            kind: [_prepared(*each) for each in enumerate(file.rules[kind])]
            for kind in ("head", "relation")
        }
        self._for_phrase = lru_cache(MEMO_SIZE)(self._that_suit_phrase)
        self._for_child = lru_cache(MEMO_SIZE)(self._that_suit_child)

    def analyse(self, phrase: Phrase) -> Analysis:
        head, count = self._head(phrase), len(phrase.children)
        rules = {at: self._relation(phrase, at, head) for at in range(count) if at != head}
        governors = dict.fromkeys(rules, head)
        for at, rule in rules.items():
            if rule.governor:
                governors[at] = _governor(at, rules, governors, head)
        return Analysis(head, tuple((at, governors[at], rules[at].result) for at in rules))

    def asked_outside(self, label: Features) -> Features:
        rules = [each.rule for kind in self._rules for each in self._for_phrase(kind, label)]
        asked = (c.features for rule in rules for c in rule.conditions if c.role == "outside")
        return frozenset().union(*asked)

    def _head(self, phrase: Phrase) -> int:
        """The earliest rule that fits any child chooses the first or the last that it fits."""
        best, head = len(self._rules["head"]), 0
        for at, child in enumerate(phrase.children):
            for number, _, _, rule in self._for_child("head", phrase.label, child):
                if number > best or (number == best and rule.result == "first"):
                    break
                if _fits(rule, phrase, at, head):
                    best, head = number, at
                    break
        return head

    def _relation(self, phrase: Phrase, at: int, head: int) -> Rule:
        wrong_side = "right" if at < head else "left"
        for _, _, _, rule in self._for_child("relation", phrase.label, phrase.children[at]):
            if rule.side != wrong_side and _fits(rule, phrase, at, head):
                return rule
        return Rule(UNKNOWN_RELATION, ())

    def _that_suit_phrase(self, kind: str, label: Features) -> list[_Prepared]:
        return [each for each in self._rules[kind] if _all_hold(each.of_phrase, label)]

    def _that_suit_child(self, kind: str, label: Features, child: Features) -> list[_Prepared]:
        return [each for each in self._for_phrase(kind, label) if _all_hold(each.of_child, child)]


def first_that_fits(rules: Sequence[Rule], nodes: Mapping[str, Features]) -> str | None:
    """The result of the first rule whose conditions hold of these nodes, by their roles."""
    for rule in rules:
        if all(own.isdisjoint(nodes[role]) == negated for role, own, negated in rule.conditions):
            return rule.result
    return None


def _prepared(number: int, rule: Rule) -> _Prepared:
    of_phrase, of_child = (
        tuple(each for each in rule.conditions if each.role == role) for role in ("in", SELF)
    )
    rest = tuple(each for each in rule.conditions if each.role not in ("in", SELF))
    return _Prepared(number, of_phrase, of_child, rule._replace(conditions=rest))


def _all_hold(conditions: Sequence[Condition], node: Features) -> bool:
    for _, features, is_negated in conditions:  # noqa: SIM110, since `all` is twice as slow.
        if features.isdisjoint(node) != is_negated:
            return False
    return True


def _fits(rule: Rule, phrase: Phrase, at: int, head: int) -> bool:
    children = phrase.children
    for role, features, is_negated in rule.conditions:
        if role in OFFSETS:
            place = at + OFFSETS[role]
            lacks = features.isdisjoint(children[place] if 0 <= place < len(children) else _ABSENT)
        elif role == "head":
            lacks = features.isdisjoint(children[head])
        elif role == "outside":
            lacks = features.isdisjoint(phrase.outside)
        else:
            siblings = children[:at] if role == "before" else children[at + 1 :]
            lacks = all(map(features.isdisjoint, siblings))
        if lacks != is_negated:
            return False
    return True


def _governor(at: int, rules: dict[int, Rule], governors: dict[int, int], head: int) -> int:
    """The sibling that a rule names, or the head if there is none or it would close a cycle."""
    if rules[at].governor == UP:
        return RAISED
    named = at + OFFSETS.get(rules[at].governor, 1)
    while rules[at].governor == NEXT and named in rules and rules[named].governor == NEXT:
        named += 1
    above = named
    while above in governors and above != at:
        above = governors[above]
    return named if above == head else head
