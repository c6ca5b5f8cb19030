"""Unlabelled brackets, by the conventions of grammar induction, from counts for each sentence."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import Literal

import numpy as np

from regind.evaluation.left_out import LeftOut
from regind.evaluation.loose_alignment import loosely_aligned
from regind.evaluation.punctuation import MissedMarks, Punctuation
from regind.evaluation.significance import Ratio
from regind.evaluation.subtrees import gapless_subtrees
from regind.induction.bracketing import (
    Bracket,
    Bracketed,
    Span,
    brackets_of,
    spans_of,
    word_flags,
)
from regind.numeric.arrays import Floats, Ints
from regind.support.errors import RegindError, counted
from regind.support.stored import Json
from regind.treebank.sentence import Sentence
from regind.version import VERSION

Convention = Literal["2004", "2002", "2019"]
_KLEIN_AND_MANNING: tuple[Convention, ...] = ("2004", "2002")
SHORT = 10  # The words in the longest sentence of WSJ-10.

LABELS = {
    "precision": "UP",
    "recall": "UR",
    "f1": "F1",
    "f1_corpus": "F1 of the corpus",
    "f1_2004": "F1, 2004 convention",
    "f1_2002": "F1, 2002 convention",
    "f1_short": f"F1, at most {SHORT} words",
    "sentences_short": f"sentences, at most {SHORT} words",
    "bracket_signature": "bracket signature",
}

# The columns of `Brackets.counts`. The whole sentence is not among the spans counted there.
WORDS, GOLD, PREDICTED, MATCHED, FAILED = range(5)


@dataclass(frozen=True, eq=False)
class Brackets:
    """2004 counts the whole-sentence span and sums over the corpus. 2002 drops that span, and
    averages precision and recall over the sentences that have them. 2019 drops it too, and
    averages F1 over the sentences of at least two words.
    """

    counts: Ints  # [sentence, column]
    convention: Convention = "2004"
    max_words: int | None = None
    punctuation: Punctuation = "auto"
    left_out: int = 0
    selection: str = ""  # Its part of the signature.
    # How many gold phrases have each label, by whether the parse has their spans.
    labels: Counter[tuple[str, bool]] = field(default_factory=Counter)

    @property
    def precision(self) -> Ratio:
        return self._share_of(PREDICTED)

    @property
    def recall(self) -> Ratio:
        return self._share_of(GOLD)

    @property
    def f1(self) -> Ratio:
        if self.convention == "2002":
            return _harmonic_mean(self.precision, self.recall)
        if self.convention == "2019":
            return self._sentence_mean(*self.f1_corpus)
        return self.f1_corpus

    @property
    def f1_corpus(self) -> Ratio:
        return Ratio(2 * self._column(MATCHED), self._column(GOLD) + self._column(PREDICTED))

    def label_recalls(self) -> list[tuple[str, int, float]]:
        """Each label with its number of gold phrases and their recall, the commonest first."""
        totals = Counter(label for label, _ in self.labels.elements())
        ranked = sorted(totals.items(), key=lambda item: (-item[1], item[0]))
        return [(label, total, self.labels[label, True] / total) for label, total in ranked]

    @property
    def signature(self) -> str:
        return bracket_signature(self.convention, self.max_words, self.punctuation, self.selection)

    def up_to(self, max_words: int) -> "Brackets":
        kept = self.counts[self.counts[:, WORDS] <= max_words]
        left_out = self.left_out + len(self.counts) - len(kept)
        return replace(self, counts=kept, max_words=max_words, left_out=left_out)

    def summary(self) -> Json:
        self.require_spans()
        return {
            "precision": self.precision.defined_value,
            "recall": self.recall.defined_value,
            "f1": self.f1.value,
            **self._other_f1s(),
            "f1_short": self.up_to(SHORT)._defined_f1(),
            "sentences": len(self.counts),
            "sentences_short": len(self.up_to(SHORT).counts),
            "left_out": self.left_out,
            "signature": self.signature,
        }

    def require_spans(self) -> None:
        if self._defined_f1() is None:
            raise RegindError(
                f"there is no span to score: by the {self.convention} convention no gold sentence "
                "has one",
                "Give longer sentences. Single words never count, and sentences only in 2004.",
            )

    def _other_f1s(self) -> dict[str, float | None]:
        if self.convention == "2019":
            return {"f1_corpus": self.f1_corpus.defined_value}
        return {
            f"f1_{each}": replace(self, convention=each)._defined_f1()
            for each in _KLEIN_AND_MANNING
        }

    def _defined_f1(self) -> float | None:
        if self.convention == "2019":
            return self.f1.defined_value
        return self.f1.value if self._column(GOLD).any() else None

    def _column(self, column: int) -> Floats:
        whole_span = (self.counts[:, WORDS] > 1) & (self.convention == "2004")
        if column != GOLD:
            whole_span &= self.counts[:, FAILED] == 0
        return np.asarray(self.counts[:, column] + whole_span, np.float64)

    def _share_of(self, column: int) -> Ratio:
        matched, total = self._column(MATCHED), self._column(column)
        if self.convention == "2004":
            return Ratio(matched, total)
        if self.convention == "2019":
            return self._sentence_mean(matched, total)
        has_failed = (self.counts[:, FAILED] > 0) & (self.counts[:, GOLD] > 0)
        return Ratio(matched / np.maximum(total, 1), np.minimum(total + has_failed, 1))

    def _sentence_mean(self, matched: Floats, total: Floats) -> Ratio:
        """As in Kim et al.'s code, 0 out of 0 is 1 if there is no gold span, and otherwise 0."""
        is_scored = self.counts[:, WORDS] > 1
        is_trivially_right = (self.counts[:, GOLD] == 0) & (self.counts[:, FAILED] == 0)
        shares = np.where(total > 0, matched / np.maximum(total, 1), is_trivially_right)
        return Ratio(shares * is_scored, is_scored.astype(np.float64))


def bracket_signature(
    convention: Convention,
    max_words: int | None,
    punctuation: Punctuation = "auto",
    selection: str = "",
) -> str:
    span, mean = ("yes", "corpus") if convention == "2004" else ("no", "sentence")
    return (
        f"brackets:{convention}|whole-span:{span}|mean:{mean}"
        f"|punct:{'removed' if punctuation == 'auto' else punctuation}"
        f"|max-words:{max_words or 'any'}{selection}|regind:{VERSION}"
    )


def gold_brackets(sentence: Sentence, convention: Convention) -> Bracketed:
    """What `count_brackets` takes, with the spans that `score_brackets` would find."""
    is_word = word_flags(sentence)
    tags = tuple(compress(sentence.tags, is_word))
    return Bracketed(tags, spans_of(_phrases(sentence, is_word, convention)))


def count_brackets(gold: Iterable[Bracketed], predicted: Iterable[Collection[Span]]) -> Ints:
    pairs = zip(gold, predicted, strict=True)
    return _as_array([_count(len(truth.tags), truth.spans, guess) for truth, guess in pairs])


def score_brackets(
    gold: Iterable[Sentence],
    predicted: Iterable[Sentence],
    convention: Convention = "2004",
    max_words: int | None = None,
    punctuation: Punctuation = "auto",
    shared: Sequence[Sequence[bool]] = (),
) -> Brackets:
    """The gold tags say what is punctuation. A parse may hold those tokens or leave them out.

    A mark that they call a word, such as %, leaves the gold tree too if the parse lacks it.
    Systems that are compared need the same gold trees, and so give their `shared_tokens`.
    """
    rows, lacks_marks = [], False
    labels = Counter[tuple[str, bool]]()
    missed, left_out = MissedMarks(punctuation), LeftOut()
    pairs = loosely_aligned(left_out.watching(gold), predicted, punctuation)
    for number, (truth, guess, is_word, is_present) in enumerate(pairs):
        missed.watch(truth, is_word)
        if (words := sum(is_word)) < (2 if convention == "2019" else 1):
            continue
        is_shared = shared[number] if shared else is_present
        is_scored = list(map(all, zip(is_word, is_shared, strict=True)))
        scored = sum(is_scored)
        lacks_marks |= scored < words
        guessed: Collection[Span] = ()
        if guess is not None and not guess.failed:
            guessed = spans_of(_phrases(guess, list(compress(is_scored, is_present)), convention))
        phrases = _phrases(truth, is_scored, convention)
        row = _count(scored, spans_of(phrases), guessed, guess is not None and guess.failed)
        row[WORDS] = words  # So that a limit on length keeps the same sentences for every parser.
        rows.append(row)
        if words <= (max_words or words):
            inner = {each for each in phrases if 1 < each[1] - each[0] < scored}
            labels.update((label, (start, end) in guessed) for start, end, label in inner)
    missed.finish()
    selection = left_out.signature + "|unparsed-marks:removed" * lacks_marks
    scores = Brackets(
        _as_array(rows), convention, None, punctuation, left_out.count, selection, labels
    )
    scores = scores.up_to(max_words) if max_words else scores
    if not len(scores.counts):
        limit = f" and at most {counted(max_words, 'word')}" if max_words else ""
        fewest = "two words" if convention == "2019" else "a word"
        raise RegindError(
            f"no sentence has {fewest} besides punctuation{limit}",
            "Check --max-words and the tags.",
        )
    return scores


def _phrases(
    sentence: Sentence, is_word: Sequence[bool], convention: Convention
) -> Sequence[Bracket]:
    if convention == "2019" and sentence.tree is None:
        return gapless_subtrees(sentence, is_word)
    return brackets_of(sentence, is_word)


def _count(
    words: int, gold: Collection[Span], predicted: Collection[Span], failed: bool = False
) -> list[int]:
    truths, guesses = (
        {(start, end) for start, end in spans if 1 < end - start < words}
        for spans in (gold, predicted)
    )
    return [words, len(truths), len(guesses), len(truths & guesses), failed]


def _as_array(rows: list[list[int]]) -> Ints:
    return np.array(rows, np.int64).reshape(-1, 5)


def _harmonic_mean(first: Ratio, second: Ratio) -> Ratio:
    """The harmonic mean of two means is no ratio of sums, which resampling needs. So each
    sentence gets the exact value plus its own first-order influence on it (the delta method).
    """
    size, total = len(first.numerators), first.value + second.value
    if total == 0:
        return Ratio(np.zeros(size), np.ones(size))
    values = np.full(size, 2 * first.value * second.value / total)
    for mean, other in ((first, second), (second, first)):
        deviations = mean.numerators - mean.value * mean.denominators
        values += 2 * (other.value / total) ** 2 * deviations * size / mean.denominators.sum()
    return Ratio(values, np.ones(size))
