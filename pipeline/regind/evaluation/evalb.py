"""Labelled brackets, as evalb scores them with COLLINS.prm (Sekine and Collins).

evalb skips a sentence whose parse has other punctuation, or has failed. Here the gold tags say
what is punctuation, and a failed parse finds nothing, so that every sentence counts.
"""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import compress
from operator import eq, itemgetter

import numpy as np

from regind.evaluation.alignment import aligned
from regind.evaluation.left_out import LeftOut
from regind.evaluation.punctuation import (
    MissedMarks,
    Punctuation,
    usual_rule,
    word_flags_by,
)
from regind.evaluation.significance import Ratio
from regind.induction.bracketing import Bracket, brackets_of
from regind.numeric.arrays import Floats, Ints
from regind.support.errors import RegindError
from regind.support.stored import Json
from regind.treebank.sentence import Sentence
from regind.treebank.tree import INDUCED_ROOT, PHRASE_MARK, category
from regind.version import VERSION

SHORT = 40
_FIGURES = {
    "precision": "labelled precision",
    "recall": "labelled recall",
    "f1": "labelled F1",
    "exact_match": "exact match",
    "crossing": "crossing brackets a sentence",
    "no_crossing": "no crossing brackets",
    "tagging": "tagging accuracy",
    "sentences": "sentences",
}
LABELS = (
    {"left_out": "left out"}
    | _FIGURES
    | {f"{key}_{SHORT}": f"{name}, at most {SHORT} words" for key, name in _FIGURES.items()}
)

# The columns of `LabelledBrackets.counts`. The length counts punctuation, and WORDS does not.
LENGTH, WORDS, GOLD, PREDICTED, MATCHED, CROSSING, RIGHT_TAGS, FAILED, FALLBACK = range(9)

_Counted = Bracket | tuple[int, int, str, int]
_LABEL = itemgetter(2)
_WRAPPERS = frozenset(("TOP", "ROOT"))
_FEWEST_TO_JUDGE = 10
_SAME = {"PRT": "ADVP"}


@dataclass(frozen=True, eq=False)
class LabelledBrackets:
    counts: Ints  # [sentence, column]
    by_label: tuple[Counter[str], Counter[str], Counter[str]]  # Gold, predicted and matched.
    max_words: int | None = None
    punctuation: Punctuation = "ptb"
    left_out: int = 0
    selection: str = ""  # Its part of the signature.

    @property
    def precision(self) -> Ratio:
        return Ratio(self._column(MATCHED), self._column(PREDICTED))

    @property
    def recall(self) -> Ratio:
        return Ratio(self._column(MATCHED), self._column(GOLD))

    @property
    def f1(self) -> Ratio:
        return Ratio(2 * self._column(MATCHED), self._column(GOLD) + self._column(PREDICTED))

    @property
    def tagging(self) -> Ratio:
        return Ratio(self._column(RIGHT_TAGS), self._column(WORDS))

    @property
    def signature(self) -> str:
        rule = "gold-tags" if self.punctuation == "ptb" else self.punctuation
        return (
            f"brackets:evalb|labelled:yes|prm:collins|punct:{rule}"
            f"|max-words:{self.max_words or 'any'}{self.selection}|regind:{VERSION}"
        )

    def summary(self) -> Json:
        short = LabelledBrackets(self.counts[self.counts[:, LENGTH] <= SHORT], self.by_label)
        return {
            **self._figures(),
            **{f"{key}_{SHORT}": value for key, value in short._figures().items()},
            "fallbacks": int(self.counts[:, FALLBACK].sum()),
            "left_out": self.left_out,
            "signature": self.signature,
        }

    def labels(self) -> dict[str, Json]:
        """The commonest first."""
        gold, predicted, matched = self.by_label
        return {
            label: {
                "gold": gold[label],
                "predicted": predicted[label],
                "precision": matched[label] / predicted[label] if predicted[label] else None,
                "recall": matched[label] / gold[label] if gold[label] else None,
                "f1": 2 * matched[label] / (gold[label] + predicted[label]),
            }
            for label in sorted(gold | predicted, key=lambda label: (-gold[label], label))
        }

    def _figures(self) -> Json:
        gold, predicted, matched, crossing = map(self._column, (GOLD, PREDICTED, MATCHED, CROSSING))
        each, has_parse = np.ones(len(gold)), self.counts[:, FAILED] == 0
        ratios = {
            **{name: getattr(self, name) for name in ("precision", "recall", "f1")},
            "exact_match": Ratio(
                each * has_parse * (gold == matched) * (predicted == matched), each
            ),
            "crossing": Ratio(crossing, each * has_parse),
            "no_crossing": Ratio(each * has_parse * (crossing == 0), each),
            "tagging": self.tagging,
        }
        return {name: ratio.defined_value for name, ratio in ratios.items()} | {
            "sentences": len(each)
        }

    def _column(self, column: int) -> Floats:
        return self.counts[:, column].astype(np.float64)


def score_labelled_brackets(
    gold: Iterable[Sentence],
    predicted: Iterable[Sentence],
    max_words: int | None = None,
    punctuation: Punctuation = "auto",
) -> LabelledBrackets:
    rows, missed, left_out = [], MissedMarks(punctuation), LeftOut()
    labels: tuple[list[str], ...] = [], [], []  # Of the gold, missing and extra brackets.
    used: Punctuation = "ptb" if punctuation == "auto" else punctuation
    for truth, guess in aligned(left_out.watching(gold), predicted):
        rule = usual_rule(truth) if punctuation == "auto" else punctuation
        is_word = word_flags_by(truth, rule)
        missed.watch(truth, is_word)
        used = used if rule == "ptb" or all(is_word) else rule
        is_too_long = len(truth) > (max_words or len(truth))
        left_out.count += is_too_long
        if is_too_long or not any(is_word):
            continue
        wanted = _brackets(truth, is_word)
        found = set() if guess.failed else _brackets(guess, is_word)
        missing, extra = wanted - found, found - wanted
        for own, brackets in zip(labels, (wanted, missing, extra), strict=True):
            own += map(_LABEL, brackets)
        totals = len(wanted), len(found), len(found) - len(extra), _count_crossing(extra, missing)
        right_tags = sum(compress(map(eq, truth.tags, guess.tags), is_word))
        failures = guess.failed, guess.failed or guess.is_fallback
        rows.append([len(truth), is_word.count(True), *totals, right_tags, *failures])
    missed.finish()
    of_gold, of_missing, of_extra = map(Counter, labels)
    by_label = of_gold, of_gold - of_missing + of_extra, of_gold - of_missing
    if not by_label[0]:
        raise RegindError(
            "there is no gold bracket to score", "Check --max-words and the gold trees."
        )
    _refuse_other_labels(*by_label[:2])
    selection = left_out.count, left_out.signature
    return LabelledBrackets(np.array(rows, np.int64), by_label, max_words, used, *selection)


def _refuse_other_labels(gold: Counter[str], predicted: Counter[str]) -> None:
    """Trees from dependencies or from induction would score 0, however good their brackets."""
    strange = Counter({label: count for label, count in predicted.items() if label not in gold})
    is_ours = any(label.endswith(PHRASE_MARK) or label == INDUCED_ROOT for label in gold | strange)
    if 2 * strange.total() > predicted.total() and (is_ours or strange.total() >= _FEWEST_TO_JUDGE):
        examples = ", ".join(label for label, _ in strange.most_common(3))
        raise RegindError(
            f"the parses have labels such as {examples}, which the gold trees do not use, as in "
            "trees made from dependencies or by induction",
            "Leave out --convention evalb, to score their heads or their unlabelled brackets.",
        )


def _brackets(sentence: Sentence, is_word: Sequence[bool]) -> set[_Counted]:
    """evalb counts a bracket as often as it comes, so a repeat gets a number to set it apart."""
    sentence.required_tree()
    listed = brackets_of(sentence, is_word, _bare_label)
    brackets: set[_Counted] = set(listed)
    if len(brackets) < len(listed):
        repeated = (item for item in Counter(listed).items() if item[1] > 1)
        brackets.update((*each, repeat) for each, count in repeated for repeat in range(1, count))
    return brackets


@lru_cache(maxsize=1 << 14)
def _bare_label(label: str) -> str | None:
    """None for a wrapper. Unlike `category`, evalb leaves ADVP|PRT whole."""
    bare = label if "|" in label else category(label)
    bare = re.split("[-=]", bare)[0] or bare
    return None if bare in _WRAPPERS else _SAME.get(bare, bare)


def _count_crossing(found: Iterable[_Counted], wanted: Iterable[_Counted]) -> int:
    """No bracket crosses one of its own tree, so those that both trees have can be left out."""
    spans, crossing = [bracket[:2] for bracket in wanted], 0
    for bracket in found:
        start, end = bracket[:2]
        for first, last in spans:
            if first < start < last < end or start < first < end < last:
                crossing += 1
                break
    return crossing
