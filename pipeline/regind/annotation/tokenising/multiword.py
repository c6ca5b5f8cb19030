"""Multiword tokens, such as French "du" for "de le".

A rule replaces the start or the end of a token, or all of it, by words. A ranker chooses among
the rules that fit a token, and leaving it whole.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from regind.annotation.batch import templates
from regind.numeric.arrays import Ints, offsets_of
from regind.numeric.hashed import HashedModel, Keys, feature_keys, text_keys, train_ranking
from regind.numeric.log_linear import Descent
from regind.support.text import shared_start
from regind.treebank.sentence import Sentence

TEMPLATES = templates("""
    rule, rule token, rule before, rule after
    rule token before, rule token after, rule ending, rule long_ending
    rule beginning, rule size, rule capital, rule rest_uses
    rule token_uses, rest_uses token_uses, rule rest_uses token_uses
""")
DESCENT = Descent(epochs=8, rate=0.2, dropout=0.2, least_slope=1e-3)


class Expansion(NamedTuple):
    """A star in `token` stands for the same letters as the one in `words`. Both are lower case."""

    token: str
    words: str  # With spaces between.

    def rest_of(self, token: str) -> str:
        before, _, after = self.token.partition("*")
        return token[len(before) : len(token) - len(after)]

    def apply(self, token: str) -> list[str]:
        words = self.words.replace("*", self.rest_of(token), 1)
        if token.isupper() and len(token) > 1:
            words = words.upper()
        return (words[0].upper() + words[1:] if token[0].isupper() else words).split(" ")


_WHOLE = Expansion("*", "*")


@dataclass(frozen=True, eq=False)
class Expander:
    rules: Sequence[Expansion]
    uses: dict[str, int]  # How often training had each form as a token of one word.
    model: HashedModel

    @cached_property
    def _table(self) -> "_RuleTable":
        return _RuleTable(self.rules)

    def expand(self, sentences: Sequence[Sequence[str]]) -> list[dict[int, list[str]]]:
        """For each sentence, the words of those tokens that have several."""
        cases = self._table.cases(sentences)
        features, groups = _features(self.model.templates, sentences, cases, self.uses, False)
        scores = self.model.rank(features, groups, np.zeros(len(features))).tolist()
        expanded: list[dict[int, list[str]]] = [{} for _ in sentences]
        for (number, at, rules), start in zip(cases, groups.tolist(), strict=False):
            own = scores[start : start + len(rules)]
            if best := own.index(max(own)):
                expanded[number][at] = rules[best].apply(sentences[number][at])
        return expanded


class _Case(NamedTuple):
    sentence: int
    token: int
    rules: list[Expansion]  # Leaving it whole comes first.


class _RuleTable:
    def __init__(self, rules: Sequence[Expansion]) -> None:
        self._by_token: dict[str, list[Expansion]] = {}
        for rule in rules:
            self._by_token.setdefault(rule.token, []).append(rule)
        self._longest = max((len(rule.token) for rule in rules), default=0)

    def cases(self, sentences: Sequence[Sequence[str]]) -> list[_Case]:
        fitting = {token: self._fitting(token) for token in set().union(*sentences)}
        return [
            _Case(number, at, fitting[token])
            for number, tokens in enumerate(sentences)
            for at, token in enumerate(tokens)
            if len(fitting[token]) > 1
        ]

    def _fitting(self, token: str) -> list[Expansion]:
        lower = token.lower()
        if "*" in token or " " in token or len(lower) != len(token):
            return [_WHOLE]
        sizes = range(1, min(len(lower), self._longest))
        patterns = [lower, *(f"*{lower[-n:]}" for n in sizes), *(f"{lower[:n]}*" for n in sizes)]
        return [_WHOLE, *(rule for each in patterns for rule in self._by_token.get(each, ()))]


def train_expander(sentences: Sequence[Sentence], seed: int) -> Expander | None:
    """None for a treebank without multiword tokens."""
    if not any(sentence.other_lines for sentence in sentences):
        return None
    tokens = [sentence.tokens() for sentence in sentences]
    right = {
        (number, at): _rule_for(
            token.form.lower(), " ".join(sentence.forms[token.start : token.end]).lower()
        )
        for number, sentence in enumerate(sentences)
        for at, token in enumerate(tokens[number])
        if token.end - token.start > 1 and "*" not in token.form
    }
    if not right:
        return None
    rules, forms = sorted(set(right.values())), [[token.form for token in each] for each in tokens]
    uses = Counter(
        token.form.lower() for each in tokens for token in each if token.end - token.start == 1
    )
    cases = [
        case for case in _RuleTable(rules).cases(forms) if right.get(case[:2], _WHOLE) in case.rules
    ]
    features, groups = _features(
        TEMPLATES, forms, cases, uses, [case[:2] not in right for case in cases]
    )
    truth = groups[:-1] + np.array(
        [case.rules.index(right.get(case[:2], _WHOLE)) for case in cases], np.int64
    )
    model = train_ranking(
        TEMPLATES, features, groups, truth, np.zeros(len(features)), DESCENT, seed
    )
    return Expander(rules, dict(sorted(uses.items())), model)


def _rule_for(token: str, words: str) -> Expansion:
    """The shortest rule that keeps at least three letters, and replaces at least one."""
    start = min(shared_start(token, words), len(token) - 1)
    end = min(shared_start(token[::-1], words[::-1]), len(token) - 1)
    if max(start, end) < 3:
        return Expansion(token, words)
    if start >= end:
        return Expansion(f"*{token[start:]}", f"*{words[start:]}")
    return Expansion(f"{token[:-end]}*", f"{words[:-end]}*")


def _features(
    names: tuple[str, ...],
    sentences: Sequence[Sequence[str]],
    cases: Sequence[_Case],
    uses: dict[str, int],
    counted: Sequence[bool] | bool,
) -> tuple[Keys, Ints]:
    """`counted` says which cases are themselves among the `uses`, and must be left out."""
    sizes = [len(case.rules) for case in cases]
    around = [["", *sentences[number], ""][at : at + 3] for number, at, _ in cases]
    before, tokens, after = ([each[place].lower() for each in around] for place in range(3))
    of_cases = {
        "token": text_keys(tokens),
        "before": text_keys(before),
        "after": text_keys(after),
        "ending": text_keys(token[-3:] for token in tokens),
        "long_ending": text_keys(token[-4:] for token in tokens),
        "beginning": text_keys(token[:3] for token in tokens),
        "size": np.minimum(list(map(len, tokens)), 9),
        "capital": np.array([each[1][0].isupper() + 1 for each in around]),
        "token_uses": np.clip(np.array([uses.get(token, 0) for token in tokens]) - counted, 0, 2)
        + 1,
    }
    rows = [(rule, token) for case, token in zip(cases, tokens, strict=True) for rule in case.rules]
    values = {name: np.repeat(column, sizes) for name, column in of_cases.items()}
    values["rule"] = text_keys(" ".join(rule) for rule, _ in rows)
    values["rest_uses"] = np.array(
        [
            1 if rule is _WHOLE else 2 + (max(rule.apply(token), key=len) in uses)
            for rule, token in rows
        ]
    )
    return feature_keys(names, values.__getitem__), offsets_of(sizes)
