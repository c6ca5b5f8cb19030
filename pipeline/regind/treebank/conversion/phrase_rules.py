"""What the rules make of one phrase: its head, and each other child's governor and relation."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from regind.treebank.conversion.rule_file import NEXT, OFFSETS, SELF, UP, Rule, RuleFile

Features = frozenset[str]  # All that the rules can ask about a node, and that is true of it.

UNKNOWN_RELATION = "dep"
RAISED = -1  # As a governor: whatever the phrase itself will depend on.

_ABSENT: Features = frozenset(["NONE"])  # A sibling beyond the phrase's edge.
_MEMO_SIZE = 200_000


class Phrase(NamedTuple):
    label: Features
    children: tuple[Features, ...]
    outside: Features  # Of all its earlier siblings together.


class Analysis(NamedTuple):
    head: int  # Like the next two numbers, a position among the children.
    arcs: tuple[tuple[int, int, str], ...]  # Dependent, governor and relation.


class PhraseRules:
    def __init__(self, file: RuleFile) -> None:
        self._rules = file.rules
        self._candidates: dict[tuple[str, Features, Features], list[tuple[int, Rule]]] = {}

    def analyse(self, phrase: Phrase) -> Analysis:
        head, count = self._head(phrase), len(phrase.children)
        rules = {at: self._relation(phrase, at, head) for at in range(count) if at != head}
        governors = dict.fromkeys(rules, head)
        for at, rule in rules.items():
            if rule.governor:
                governors[at] = _governor(at, rules, governors, head)
        return Analysis(head, tuple((at, governors[at], rules[at].result) for at in rules))

    def asked_outside(self, label: Features) -> Features:
        rules = [
            rule for kind in ("head", "relation") for _, rule in self._narrowed_to(kind, label)
        ]
        asked = (c.features for rule in rules for c in rule.conditions if c.role == "outside")
        return frozenset().union(*asked)

    def _head(self, phrase: Phrase) -> int:
        """The earliest rule that fits any child chooses the first or the last that it fits."""
        best, head = len(self._rules["head"]), 0
        for at, child in enumerate(phrase.children):
            for number, rule in self._for("head", phrase.label, child):
                if number > best or (number == best and rule.result == "first"):
                    break
                if _fits(rule, phrase, at, head):
                    best, head = number, at
                    break
        return head

    def _relation(self, phrase: Phrase, at: int, head: int) -> Rule:
        wrong_side = "right" if at < head else "left"
        for _, rule in self._for("relation", phrase.label, phrase.children[at]):
            if rule.side != wrong_side and _fits(rule, phrase, at, head):
                return rule
        return Rule(UNKNOWN_RELATION, ())

    def _for(self, kind: str, label: Features, child: Features) -> list[tuple[int, Rule]]:
        """The rules that suit such a child in such a phrase, with their remaining conditions."""
        if (found := self._candidates.get((kind, label, child))) is None:
            if len(self._candidates) > _MEMO_SIZE:
                self._candidates.clear()
            found = self._candidates[kind, label, child] = _narrowed(
                self._narrowed_to(kind, label), SELF, child
            )
        return found

    def _narrowed_to(self, kind: str, label: Features) -> list[tuple[int, Rule]]:
        if (key := (kind, label, _ABSENT)) not in self._candidates:
            self._candidates[key] = _narrowed(list(enumerate(self._rules[kind])), "in", label)
        return self._candidates[key]


def first_that_fits(rules: Sequence[Rule], nodes: Mapping[str, Features]) -> str | None:
    """The result of the first rule whose conditions hold of these nodes, by their roles."""
    for rule in rules:
        if all(own.isdisjoint(nodes[role]) == negated for role, own, negated in rule.conditions):
            return rule.result
    return None


def _narrowed(
    rules: Sequence[tuple[int, Rule]], role: str, node: Features
) -> list[tuple[int, Rule]]:
    """Those whose conditions on one role hold of this node, without those conditions."""
    narrowed = []
    for number, rule in rules:
        for own, features, is_negated in rule.conditions:
            if own == role and features.isdisjoint(node) != is_negated:
                break
        else:
            rest = tuple([each for each in rule.conditions if each.role != role])
            narrowed.append((number, Rule(rule.result, rest, rule.side, rule.governor)))
    return narrowed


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
