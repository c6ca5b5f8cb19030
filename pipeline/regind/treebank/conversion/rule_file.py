"""Reading a file of relation rules. `data/relations/ud.txt` explains its language."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from regind.support.errors import RegindError, quoted, suggest
from regind.support.text import split_fields
from regind.treebank.universal_tags import UNIVERSAL_TAGS

SELF, NEXT, UP = "self", "next", "up"
UNKNOWN_RELATION = "dep"
OFFSETS = {f"{offset:+d}": offset for offset in (-3, -2, -1, 1, 2, 3)}

# What the conditions of each kind of rule may look at.
_OF_PHRASE = (SELF, "in", "before", "after", "outside", *OFFSETS)
_ROLES = {
    "head": _OF_PHRASE,
    "relation": (*_OF_PHRASE, "head"),
    "upos": (SELF, "as"),
    "move": (SELF, "in"),
}
_KEYWORDS = (*_ROLES, "set", "words")
_CONDITION = re.compile(r"(!?)(?:([a-z]+|[+-][0-9]+)\((.+)\)|([^()]+))")
_SLIPS = {
    r"[()]|^!.": "Write one role and one ! for each condition, as in !in(NP|VP).",
    r"^\w+-[A-Z]": "A function tag is a condition of its own, as in NP -SBJ.",
    r"\w,\w": "Write | between alternatives.",
    r"^[a-z]+$": "Write a word as =word, and a label in small letters after a backslash.",
}
_RELATION = re.compile(r"[a-z]+(:[a-z]+)?")


class Condition(NamedTuple):
    role: str  # Which node it looks at.
    features: frozenset[str]  # It holds if the node has any of them,
    is_negated: bool  # or if it has none.


class Rule(NamedTuple):
    result: str  # The word after the keyword, such as a relation.
    conditions: tuple[Condition, ...]
    side: str = ""  # Of the head, "left" or "right", where that matters.
    governor: str = ""  # An offset, NEXT or UP, if the child does not depend on the head.


@dataclass
class RuleFile:
    """Each kind of rule, in the order in which they are tried."""

    rules: dict[str, list[Rule]] = field(default_factory=lambda: {kind: [] for kind in _ROLES})
    sets: dict[str, frozenset[str]] = field(default_factory=dict)

    @property
    def features(self) -> frozenset[str]:
        """All that any rule asks about."""
        rules = (rule for own in self.rules.values() for rule in own)
        return frozenset().union(*(each.features for rule in rules for each in rule.conditions))


def read_rules(lines: Iterable[str], path: Path | str) -> RuleFile:
    file, asked = RuleFile(), dict[str, int]()  # The line that first asks about each relation.
    for number, line in enumerate(lines, 1):
        fields = split_fields(re.sub(r"(^|\s)#.*", "", line))
        try:
            if fields:
                _add(file, *fields)
        except RegindError as error:
            raise RegindError(error.cause, error.remedy, path, number) from None
        asked |= dict.fromkeys(_relations_asked(file) - asked.keys(), number)
    given = {UNKNOWN_RELATION, "root", *(rule.result for rule in file.rules["relation"])}
    for name in (name for name in asked if name not in given):
        cause = f"no rule gives the relation {quoted(name)}"
        raise RegindError(cause, suggest(name, sorted(given)), path, asked[name])
    if not file.rules["head"] or not file.rules["relation"]:
        remedy = "Start from a copy of regind's data/relations/ud.txt."
        raise RegindError("it has no head rule, or no relation rule", remedy, path)
    return file


def _relations_asked(file: RuleFile) -> set[str]:
    """By the newest rule of each kind, and by the newest set."""
    conditions = [
        each for own in file.rules.values() for rule in own[-1:] for each in rule.conditions
    ]
    features = chain(*(each.features for each in conditions), *[*file.sets.values()][-1:])
    as_own = chain(*(each.features for each in conditions if each.role == "as"))
    return {*as_own, *(each[1:] for each in features if each.startswith(">") and each[1:])}


def _add(file: RuleFile, keyword: str, name: str = "", *rest: str) -> None:
    if keyword not in _KEYWORDS:
        raise RegindError(
            f"a line cannot begin with {quoted(keyword)}", suggest(keyword, _KEYWORDS)
        )
    if keyword in _ROLES:
        file.rules[keyword].append(_rule(file, keyword, name, rest))
        return
    if not rest:
        raise RegindError("the list is empty", f"Write `{keyword} NAME MEMBER...`.")
    members = (f"={word.lower()}" for word in rest) if keyword == "words" else rest
    file.sets[name] = file.sets.get(name, frozenset()) | _features(file, members)


def _rule(file: RuleFile, kind: str, result: str, fields: Iterable[str]) -> Rule:
    _check_result(kind, result)
    rule = Rule(result, ())
    for text in fields:
        if kind == "relation" and text in ("left", "right") and not rule.side:
            rule = rule._replace(side=text)
        elif kind == "relation" and text.startswith("to(") and text.endswith(")"):
            if (governor := text[3:-1]) not in (NEXT, UP, *OFFSETS):
                cause = f"{quoted(text)} names no sibling"
                raise RegindError(cause, suggest(governor, (NEXT, UP, *OFFSETS)))
            rule = rule._replace(governor=governor)
        else:
            rule = rule._replace(conditions=(*rule.conditions, _condition(file, kind, text)))
    return rule


def _check_result(kind: str, result: str) -> None:
    choices = {
        "head": ("first", "last"),
        "upos": sorted(UNIVERSAL_TAGS),
        "move": ("to-trace",),
    }.get(kind)
    if choices and result not in choices:
        raise RegindError(f"{quoted(result)} cannot follow `{kind}`", suggest(result, choices))
    if not choices and (result == "root" or not _RELATION.fullmatch(result)):
        remedy = "Write it in small letters, as in nmod:poss. The root gets `root` by itself."
        raise RegindError(f"{quoted(result)} cannot be a relation", remedy)


def _condition(file: RuleFile, kind: str, text: str) -> Condition:
    match = _CONDITION.fullmatch(text)
    if not match or re.fullmatch("!?[a-z]+", text):
        remedy = (
            "Write A|B or role(A|B) without spaces, perhaps after a !. A word is written =word."
        )
        raise RegindError(f"{quoted(text)} is no condition", remedy)
    negation, role, inside, bare = match.groups()
    if (role := role or SELF) not in _ROLES[kind]:
        cause = f"a `{kind}` rule cannot look at {quoted(role)}"
        raise RegindError(cause, suggest(role, _ROLES[kind][1:]))
    names = (inside or bare).split("|")
    return Condition(
        role, frozenset(names) if role == "as" else _features(file, names), bool(negation)
    )


def _features(file: RuleFile, names: Iterable[str]) -> frozenset[str]:
    features = set[str]()
    for name in names:
        if not name:
            raise RegindError("an alternative is empty", "Remove the extra |.")
        if name.startswith("@") and name[1:] not in file.sets:
            remedy = suggest(name[1:], file.sets) if file.sets else "Define it above with `set`."
            raise RegindError(f"there is no set {quoted(name[1:])} above this line", remedy)
        for slip, remedy in _SLIPS.items():
            if name[0] not in "=^@>\\" and re.search(slip, name):
                raise RegindError(f"no node has the feature {quoted(name)}", remedy)
        plain = name.lower() if name[0] in "=^" else name.removeprefix("\\")
        features |= file.sets[name[1:]] if name.startswith("@") else {plain}
    return frozenset(features)
