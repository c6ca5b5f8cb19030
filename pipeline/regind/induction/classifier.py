"""Dynamic distributional classification: a rule takes the category whose contexts are nearest."""

from collections.abc import Mapping, Sequence

import numpy as np

from regind.induction.bracketing import Tags
from regind.induction.rewriting import NOTHING, Occurrences, RewrittenText
from regind.induction.seed_grammar import NamedRule
from regind.numeric.arrays import Floats
from regind.support.errors import RegindError

_EDGE, _STRANGE_TAG = 0, 1  # Numbers that no tag of a `Description` has.


class UnusedSeedGrammarError(RegindError):
    """No rule of the seed grammar applies, most likely because it is for another tag set."""


class ContextClassifier:
    """A context is the tags at each of `window` places on either side, a distribution a place."""

    def __init__(
        self,
        seed_rules: Sequence[NamedRule],
        sentences: Sequence[Tags],
        tags: Mapping[str, int],
        window: int,
        smoothing: float,
    ) -> None:
        self._steps = np.arange(window)[:, None]
        self._kinds = max(tags.values()) + 1
        self._smoothing = smoothing
        self._centres: dict[str, Floats] = {}
        self._train(seed_rules, sentences, tags)
        if len(self._centres) < min(2, len({rule.left for rule in seed_rules})):
            raise UnusedSeedGrammarError(
                "the seed grammar finds too few of its categories in the classifier's sentences",
                "The bundled one is for Penn Treebank tags; name another with ddc.seed_grammar.",
            )

    def contexts(self, text: RewrittenText, matches: Occurrences) -> Floats:
        """[place, tag]: counts around the matches. Beyond a sentence's end is one more tag."""
        offsets = text.tokens.offsets
        places = np.vstack((matches.starts - 1 - self._steps, matches.ends + self._steps))
        within = (places >= offsets[matches.sentences]) & (places < offsets[matches.sentences + 1])
        tags = np.where(within, text.tags.take(places, mode="clip"), NOTHING)
        tags = np.where(tags == NOTHING, _EDGE, np.where(tags < self._kinds, tags, _STRANGE_TAG))
        return np.array([np.bincount(row, minlength=self._kinds) for row in tags], np.float64)

    def nearest(self, contexts: Floats) -> str:
        """The least KL(rule || centre). The rule's own entropy is the same for every centre."""

        def cross_entropy(category: str) -> float:
            centre = self._centres[category] + self._smoothing
            return float(-(contexts * np.log(centre / centre.sum(axis=1, keepdims=True))).sum())

        return min(self._centres, key=cross_entropy)

    def update(self, category: str, contexts: Floats) -> None:
        self._centres[category] = self._centres.get(category, 0.0) + contexts

    def _train(
        self, rules: Sequence[NamedRule], sentences: Sequence[Tags], tags: Mapping[str, int]
    ) -> None:
        """Apply the first rule that matches anywhere, again and again."""
        categories = {rule.left for rule in rules}
        others: dict[tuple[str, bool], int] = {}

        def number(name: str, is_category: bool) -> int:
            if name in tags and not is_category:
                return tags[name]
            return others.setdefault((name, is_category), self._kinds + len(others))

        text = RewrittenText([[number(tag, False) for tag in sentence] for sentence in sentences])
        bodies = [tuple(number(name, name in categories) for name in rule.right) for rule in rules]
        place = 0
        while place < len(rules):
            matches = text.find(bodies[place])
            if len(matches.places):
                self.update(rules[place].left, self.contexts(text, matches))
                text.replace(matches, bodies[place], number(rules[place].left, True))
            place = 0 if len(matches.places) else place + 1
