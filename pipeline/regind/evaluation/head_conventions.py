"""Which conventions the heads of two files follow, as far as that can be told."""

import logging
from collections import Counter

from regind.evaluation.paired_words import Paired
from regind.evaluation.word_alignment import Passage
from regind.support.errors import location
from regind.treebank.sentence import HEAD_RULES_COMMENT

log = logging.getLogger(__name__)

_ADPOSITIONS = frozenset(("ADP", "IN"))  # In the universal tags, and in the Penn Treebank's.
_LEAST_ADPOSITIONS = 10
_SELDOM, _USUALLY = 0.3, 0.7


class HeadConventions:
    """An adposition heads its phrase by Collins's rules, and has no dependents in UD."""

    def __init__(self) -> None:
        self._tables: set[str] = set()
        self._seen: Counter[str] = Counter()
        self._file = ""

    def note_tables(self, passage: Passage) -> None:
        for sentence in (*passage.gold, *passage.predicted):
            self._tables.add(sentence.head_rules or sentence.comment_after(HEAD_RULES_COMMENT))

    @property
    def signature(self) -> str:
        """The head tables by which we converted trees, if we did."""
        names = "+".join(sorted(filter(None, self._tables)))
        return names and f"|heads:{names}"

    def watch(self, paired: Paired) -> None:
        self._file = location(paired.passage.predicted[0].path) or "The parses"
        gold_heads, heads = ({word.head for word in each} for each in paired[1:3])
        for theirs, ours in paired.partners.items():
            truth, guess = paired.gold[ours], paired.predicted[theirs]
            if not guess.is_void and not _ADPOSITIONS.isdisjoint(truth.tags[:3]):
                self._seen.update(all=1, gold=ours in gold_heads, predicted=theirs in heads)

    def warn_if_different(self) -> None:
        if self._seen["all"] < _LEAST_ADPOSITIONS:
            return
        shares = [self._seen[file] / self._seen["all"] for file in ("gold", "predicted")]
        if min(shares) < _SELDOM and max(shares) > _USUALLY:
            log.warning(
                "%s and the gold file follow different conventions for heads, so the scores mean "
                "little: "
                "%.0f%% of the gold file's adpositions have dependents, and %.0f%% of the parses'. "
                "They head their phrases by Collins's rules, but not in Universal Dependencies. "
                "Score against a treebank of the parser's own convention.",
                self._file,
                *(100 * share for share in shares),
            )
