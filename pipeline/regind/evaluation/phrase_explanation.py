"""Why a phrase grammar gets sentences wrong."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from regind.constituency.annotating import Annotator
from regind.constituency.grammar import PhraseGrammar
from regind.constituency.nodes import nodes_of
from regind.constituency.parser import rows_and_tags
from regind.constituency.tree_probability import TreeScorer
from regind.constituency.tree_rules import RuleFinder, UsedRule
from regind.evaluation.explanation import ROOT, STOP, Explanation, PhraseStep
from regind.numeric.arrays import Floats
from regind.treebank.sentence import Sentence
from regind.treebank.tree import Tree


class Derived(NamedTuple):
    tree: Tree
    log2_probability: float
    rules: list[UsedRule]


class PhraseComparison(NamedTuple):
    """One sentence's two trees, as the grammar sees them."""

    forms: Sequence[str]
    gold: Derived
    chosen: Derived
    is_fallback: bool
    by_posteriors: bool


class PhraseJudge:
    """It scores trees as the parser does, which goes by the gold tags."""

    def __init__(self, grammar: PhraseGrammar, smooth: bool, by_posteriors: bool) -> None:
        self._grammar, self._by_posteriors = grammar, by_posteriors
        self._scorer, self._finder = TreeScorer(grammar, smooth), RuleFinder(grammar, smooth)
        inventory, has_functions = grammar.automata.inventory, grammar.symbols.has_functions
        self._annotator = Annotator("its annotation", has_functions, inventory.annotation_rules)

    def explain(self, pairs: Iterable[tuple[Sentence, Sentence]]) -> Explanation:
        """From each gold sentence with its parse."""
        found = Explanation(not_projective=None)
        for gold, parsed in pairs:
            words, _ = rows_and_tags(self._grammar, gold)
            right = self._cleaned(gold)
            is_possible = self._bits(right, words) > -math.inf
            steps = () if is_possible else _missing_steps(self._own_rules(gold, words))
            found.add(parsed, right != self._cleaned(parsed), steps)
        return found

    def compare(self, gold: Sentence, parsed: Sentence) -> PhraseComparison:
        words, _ = rows_and_tags(self._grammar, gold)
        right, taken = self._derived(gold, words), self._derived(parsed, words)
        return PhraseComparison(gold.forms, right, taken, parsed.is_fallback, self._by_posteriors)

    def _derived(self, sentence: Sentence, words: Floats) -> Derived:
        tree = self._cleaned(sentence)
        if (bits := self._bits(tree, words)) == -math.inf:
            return Derived(tree, bits, self._own_rules(sentence, words))
        annotated = self._finder.likeliest_annotation(tree, words)
        return Derived(tree, bits, self._finder.rules(annotated, words))

    def _cleaned(self, sentence: Sentence) -> Tree:
        """Empty elements go under any grammar, since the parser does not see them."""
        tree = sentence.required_tree()
        if len(tree.leaves()) == len(sentence):
            tree = tree.pruned() or tree
        return self._scorer.cleaned(tree)

    def _bits(self, tree: Tree, words: Floats) -> float:
        return self._scorer.for_sentence(words, self._grammar.symbols.start)(nodes_of(tree))

    def _own_rules(self, sentence: Sentence, words: Floats) -> list[UsedRule]:
        """Those that training on the sentence's tree would have counted."""
        if self._grammar.is_learned:
            return self._finder.rules(self._annotator(sentence.required_tree()).tree, words)
        tree = self._cleaned(sentence)
        rules = self._finder.rules(tree, words)
        if tree.label == self._grammar.automata.inventory.start:
            return rules
        return [UsedRule(0, len(words), ROOT, (tree.label,), -math.inf, missing=0), *rules]


def differing_rules(compared: PhraseComparison) -> list[tuple[UsedRule, bool]]:
    """Those that are impossible or in only one tree, each with whether it is of the gold one."""
    gold, chosen = Counter(compared.gold.rules), Counter(compared.chosen.rules)
    shared = Counter(rule for rule in (gold & chosen).elements() if rule.missing is None)
    both = [(rule, True) for rule in (gold - shared).elements()]
    both += [(rule, False) for rule in (chosen - shared).elements()]
    return sorted(both, key=lambda each: (each[0].start, -each[0].end))


def _missing_steps(rules: Iterable[UsedRule]) -> Iterator[PhraseStep]:
    for rule in sorted(rules, key=lambda rule: rule.start):
        if (at := rule.missing) is not None:
            yield PhraseStep(rule.label, rule.body[:at], (*rule.body, STOP)[at])
