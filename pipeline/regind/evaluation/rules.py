"""Induced rules against the treebank's own."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from regind.induction.mdl import RuleList
from regind.induction.seed_grammar import NamedRule
from regind.induction.treebank_rules import Annotated, count_rules, usual_left_sides


class RuleScores(NamedTuple):
    """Of the first so many rules. Recall is over the treebank's distinct rules or right sides."""

    precision: float | None  # None where the left sides have no names to be right or wrong.
    recall: float | None
    right_precision: float
    right_recall: float
    phrase_precision: float  # The share of their uses that are phrases of the treebank.


class RuleJudge:
    def __init__(self, model: RuleList, treebank: Sequence[Annotated], is_anonymous: bool) -> None:
        """An anonymous symbol stands for the treebank's usual left side for its own right side."""
        self._gold = count_rules(treebank)
        self._lefts = usual_left_sides(self._gold)
        self._is_anonymous = is_anonymous
        tags = {tag for sentence in treebank for tag in sentence.tags}
        names = {step.left: step.left for step in model.steps}
        self.rules = []
        for left, right in model.rules:
            right = tuple(name if name in tags else names[name] for name in right)
            names[left] = self._lefts.get(right, "") if is_anonymous else left.removesuffix("'")
            self.rules.append(NamedRule(names[left], right))
        self.uses: Counter[int] = Counter()  # By the rule's number.
        self.good_uses: Counter[int] = Counter()
        numbers = [number for number, _ in model.numbered_steps()]
        built = model.apply([sentence.tags for sentence in treebank])
        for sentence, phrases in zip(treebank, built, strict=True):
            spans = {phrase[:2] for phrase in sentence.phrases}
            self.uses.update(numbers[step] for step, _ in phrases)
            self.good_uses.update(numbers[step] for step, each in phrases if each[:2] in spans)

    def treebank_left_side(self, number: int) -> str | None:
        return self._lefts.get(self.rules[number - 1].right)

    def covering_share(self, count: int) -> float:
        """The share of the first so many rules that span a treebank phrase at least once."""
        return sum(self.good_uses[number] > 0 for number in range(1, count + 1)) / count

    def scores(self, count: int) -> RuleScores:
        rules, numbers = self.rules[:count], range(1, count + 1)
        whole = [rule for rule in rules if rule in self._gold]
        rights = [rule.right for rule in rules if rule.right in self._lefts]
        return RuleScores(
            None if self._is_anonymous else len(whole) / count,
            None if self._is_anonymous else len(set(whole)) / len(self._gold),
            len(rights) / count,
            len(set(rights)) / len(self._lefts),
            sum(self.good_uses[n] for n in numbers) / max(1, sum(self.uses[n] for n in numbers)),
        )
