"""Multiword tokens, such as French "du" for "de le".

A rule replaces the start or the end of a token, or all of it, by words. A ranker chooses among
the rules that fit a token, and leaving it whole.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from regind.annotation.features.templates import templates
from regind.annotation.tokenising.typography import standard_form
from regind.numeric.arrays import Ints, offsets_of
from regind.numeric.hashed import Attributes, HashedModel, feature_keys, text_keys, train_ranking
from regind.numeric.log_linear import Descent
from regind.support.text import shared_start
from regind.treebank.sentence import Sentence

# `before` and `after` are the token's neighbours. `token_uses` says how often it was seen as one
# word, and `rest_uses` whether the longest word that the rule makes of it was ever seen so.
TEMPLATES = templates("""
    rule, rule token, rule before, rule after
    rule token before, rule token after, rule ending, rule long_ending
    rule beginning, rule size, rule capital, rule rest_uses
    rule token_uses, rest_uses token_uses, rule rest_uses token_uses
""")
DESCENT = Descent(epochs=8, rate=0.2, dropout=0.2, least_slope=1e-3)

_SHORTEST_REST = 3  # A rule that would keep fewer letters is for one token only.
_LONGEST_SIZE, _MOST_USES = 9, 2


class Expansion(NamedTuple):
    """A rule, in lower case. A star in `token` stands for the same letters as that in `words`."""

    token: str
    words: str  # With spaces between.

    @classmethod
    def between(cls, token: str, words: str) -> "Expansion":
        """The shortest rule that makes these words of a token. It replaces at least one letter."""
        same_start = min(shared_start(token, words), len(token) - 1)
        same_end = min(shared_start(token[::-1], words[::-1]), len(token) - 1)
        if max(same_start, same_end) < _SHORTEST_REST:
            return cls(token, words)
        if same_start >= same_end:
            return cls(f"*{token[same_start:]}", f"*{words[same_start:]}")
        return cls(f"{token[:-same_end]}*", f"{words[:-same_end]}*")

    def apply(self, token: str) -> list[str]:
        """The words of a token that the rule fits, with the token's capitals."""
        before, _, after = self.token.partition("*")
        words = self.words.replace("*", token[len(before) : len(token) - len(after)], 1)
        if token.isupper() and len(token) > 1:
            words = words.upper()
        elif token[0].isupper():
            words = words[0].upper() + words[1:]
        return words.split(" ")


_WHOLE = Expansion("*", "*")


class _Choice(NamedTuple):
    """A token that some rule fits."""

    place: tuple[int, int]  # The index of its sentence, and its own index there.
    rules: list[Expansion]  # Leaving it whole comes first.


class _RuleTable:
    """Rules by what they match, so that a token's are found without trying them all."""

    def __init__(self, rules: Sequence[Expansion]) -> None:
        self._by_pattern: dict[str, list[Expansion]] = defaultdict(list)
        for rule in rules:
            self._by_pattern[rule.token].append(rule)
        self._longest = max((len(rule.token) for rule in rules), default=0)

    def choices(self, sentences: Sequence[Sequence[str]]) -> list[_Choice]:
        fitting = {token: self._fitting(token) for token in set().union(*sentences)}
        return [
            _Choice((number, index), fitting[token])
            for number, tokens in enumerate(sentences)
            for index, token in enumerate(tokens)
            if len(fitting[token]) > 1
        ]

    def _fitting(self, token: str) -> list[Expansion]:
        """The rules whose pattern matches a token, after that of leaving it whole."""
        lower = token.lower()
        if "*" in token or " " in token or len(lower) != len(token):
            return [_WHOLE]
        sizes = range(1, min(len(lower), self._longest))
        endings = [f"*{lower[-size:]}" for size in sizes]
        beginnings = [f"{lower[:size]}*" for size in sizes]
        patterns = lower, *endings, *beginnings
        return [_WHOLE, *(rule for each in patterns for rule in self._by_pattern.get(each, ()))]


@dataclass(frozen=True, eq=False)
class Expander:
    """Finds the multiword tokens, and their words."""

    rules: Sequence[Expansion]
    uses: dict[str, int]  # How often training had each form as a token of one word.
    model: HashedModel

    def expand(self, sentences: Sequence[Sequence[str]]) -> list[dict[int, list[str]]]:
        """For each sentence of tokens, the words of those that have several, by their indices."""
        choices = self._table.choices(sentences)
        attributes = _attributes(sentences, choices, self.uses)
        chosen = self.model.choose(attributes, (len(each.rules) for each in choices))
        expanded: list[dict[int, list[str]]] = [{} for _ in sentences]
        for ((number, index), rules), best in zip(choices, chosen, strict=True):
            if rules[best] is not _WHOLE:
                expanded[number][index] = rules[best].apply(sentences[number][index])
        return expanded

    @cached_property
    def _table(self) -> _RuleTable:
        return _RuleTable(self.rules)


def as_typed(words: list[str], token: str) -> list[str]:
    """A token's words in its own spelling, if they are just its parts. Else they stay standard."""
    if "".join(words) != standard_form(token) or sum(map(len, words)) != len(token):
        return words
    return [token[start:end] for start, end in pairwise(offsets_of(map(len, words)).tolist())]


def train_expander(sentences: Sequence[Sentence], seed: int) -> Expander | None:
    """An expander learned from a treebank's multiword tokens, or None if it has none."""
    if not (right := _right_rules(sentences)):
        return None
    tokens = [sentence.tokens() for sentence in sentences]
    forms = [[standard_form(token.form) for token in each] for each in tokens]
    uses = Counter(
        standard_form(token.form).lower()
        for each in tokens
        for token in each
        if token.end - token.start == 1
    )
    rules = sorted(set(right.values()))
    choices = _RuleTable(rules).choices(forms)
    choices = [each for each in choices if right.get(each.place, _WHOLE) in each.rules]
    answers = [each.rules.index(right.get(each.place, _WHOLE)) for each in choices]
    own_uses = np.array([each.place not in right for each in choices], np.int64)
    features = feature_keys(TEMPLATES, _attributes(forms, choices, uses, own_uses))
    groups = offsets_of(len(each.rules) for each in choices)
    model = train_ranking(TEMPLATES, features, groups, answers, DESCENT, seed)
    return Expander(rules, dict(sorted(uses.items())), model)


def _right_rules(sentences: Sequence[Sentence]) -> dict[tuple[int, int], Expansion]:
    """The rule of each multiword token in a treebank, by its place."""
    right = {}
    for number, sentence in enumerate(sentences):
        for index, token in enumerate(sentence.tokens() if sentence.other_lines else ()):
            if token.end - token.start > 1 and "*" not in token.form:
                words = " ".join(map(standard_form, sentence.forms[token.start : token.end]))
                form = standard_form(token.form)
                right[number, index] = Expansion.between(form.lower(), words.lower())
    return right


def _attributes(
    sentences: Sequence[Sequence[str]],
    choices: Sequence[_Choice],
    uses: Mapping[str, int],
    own_uses: Ints | int = 0,
) -> Attributes:
    """With a row for each rule of each choice.

    In training, `own_uses` is 1 for a token that `uses` counts. A new token is never counted.
    """
    windows = [["", *sentences[number], ""][index : index + 3] for (number, index), _ in choices]
    before, tokens, after = ([window[place].lower() for window in windows] for place in range(3))
    token_uses = np.array([uses.get(token, 0) for token in tokens]) - own_uses
    of_choices = {
        "token": text_keys(tokens),
        "before": text_keys(before),
        "after": text_keys(after),
        "ending": text_keys(token[-3:] for token in tokens),
        "long_ending": text_keys(token[-4:] for token in tokens),
        "beginning": text_keys(token[:3] for token in tokens),
        "size": np.minimum(list(map(len, tokens)), _LONGEST_SIZE),
        "capital": np.array([token[0].isupper() + 1 for _, token, _ in windows]),
        "token_uses": np.clip(token_uses, 0, _MOST_USES) + 1,
    }
    sizes = [len(choice.rules) for choice in choices]
    values = {name: np.repeat(column, sizes) for name, column in of_choices.items()}
    rows = [
        (rule, token) for each, token in zip(choices, tokens, strict=True) for rule in each.rules
    ]
    values["rule"] = text_keys(" ".join(rule) for rule, _ in rows)
    values["rest_uses"] = np.array([_rest_uses(rule, token, uses) for rule, token in rows])
    return values.__getitem__


def _rest_uses(rule: Expansion, token: str, uses: Mapping[str, int]) -> int:
    """1 for a token left whole; else 3 if training had the rule's longest word, and 2 if not."""
    if rule is _WHOLE:
        return 1
    return 3 if max(rule.apply(token), key=len) in uses else 2
