"""A language model: one or more smoothed members in a mixture. Scoring and sampling."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from regind.automata.sample import String
from regind.language.class_kneser_ney import ClassKneserNey
from regind.language.kneser_ney import KneserNey
from regind.language.memory import Histories, WordAutomaton, starting, trace
from regind.language.smoothing import (
    BackOff,
    Interpolation,
    Numbers,
    Predictor,
    Range,
    Smoother,
    Smoothing,
)
from regind.numeric.arrays import Flags, Floats, Ints
from regind.treebank.sentence import MAX_WORDS
from regind.words.text import Text, Vocabulary

SMOOTHERS: dict[Smoothing, type[Smoother]] = {
    "interpolation": Interpolation,
    "back-off": BackOff,
    "kneser-ney": KneserNey,
    "class-kneser-ney": ClassKneserNey,
}

_SENTENCES_AT_ONCE = 5_000
_SAMPLED_AT_ONCE = 2_000


class Size(NamedTuple):
    states: int
    arcs: int
    parameters: int  # With those of the smoothing.


class TextScores(NamedTuple):
    """A figure for each sentence."""

    bits: Floats  # Minus the log2 probability.
    events: Ints  # Its words and its end.
    unknown: Ints
    unknown_bits: Floats

    @classmethod
    def of(
        cls, probabilities: Floats, text: Text, vocabulary: Vocabulary, unseen: int = 1
    ) -> "TextScores":
        """The probability of the unknown word is shared out among `unseen` words."""
        is_unknown = text.events == vocabulary.unknown
        bits = _surprisals(probabilities, is_unknown, unseen)
        total, unknown, unknown_bits = (
            np.add.reduceat(column, text.offsets[:-1])
            for column in (bits, is_unknown.astype(np.int64), np.where(is_unknown, bits, 0.0))
        )
        return cls(total, text.lengths, unknown, unknown_bits)

    @property
    def perplexity(self) -> float:
        return float(2 ** (self.bits.sum() / self.events.sum()))

    @property
    def known_perplexity(self) -> float:
        """With the unknown words left out of the average, though not out of the histories."""
        bits, events = self.bits - self.unknown_bits, self.events - self.unknown
        return float(2 ** (bits.sum() / events.sum()))

    def at(self, sentences: Ints) -> "TextScores":
        bits, events, unknown, unknown_bits = self
        return TextScores(
            bits[sentences], events[sentences], unknown[sentences], unknown_bits[sentences]
        )

    def summary(self) -> dict[str, float]:
        return {
            "perplexity_all": self.perplexity,  # A language model misses no sentence.
            "perplexity": self.perplexity,
            "known_perplexity": self.known_perplexity,
            "sentences": len(self.events),
            "words": int(self.events.sum()) - len(self.events),
            "unknown": int(self.unknown.sum()),
        }


def _surprisals(probabilities: Floats, is_unknown: Flags, unseen: int) -> Floats:
    with np.errstate(divide="ignore"):
        return np.asarray(is_unknown * np.log2(unseen) - np.log2(probabilities))


def ranges_of(members: Sequence[Smoother]) -> dict[str, Range]:
    return {name: bounds for member in members for name, bounds in member.ranges.items()}


@dataclass(frozen=True, eq=False)
class LanguageModel:
    """The members share their vocabulary, and those of one smoothing share its numbers."""

    members: Sequence[Smoother]
    weights: Sequence[float]
    numbers: Numbers

    @classmethod
    def untuned(cls, members: Sequence[Smoother]) -> "LanguageModel":
        numbers = {name: bounds.usual for name, bounds in ranges_of(members).items()}
        return cls(members, [1 / len(members)] * len(members), numbers)

    @property
    def vocabulary(self) -> Vocabulary:
        return self.members[0].memory.vocabulary

    @property
    def size(self) -> Size:
        automata = [each.memory for each in self.members if isinstance(each.memory, WordAutomaton)]
        return Size(
            states=sum(memory.automaton.state_count for memory in automata),
            arcs=sum(memory.arc_count for memory in automata),
            parameters=sum(member.parameter_count for member in self.members),
        )

    def predictors(self, text: Text) -> Iterator[Predictor]:
        return (each.predictor(trace(each.memory, text), text.events) for each in self.members)

    def probabilities(self, text: Text) -> Floats:
        """Of each event, after those before it in its sentence."""
        found = []
        for part in text.in_parts(_SENTENCES_AT_ONCE):
            weighted = zip(self.weights, self.predictors(part), strict=True)
            found.append(sum(weight * predict(self.numbers) for weight, predict in weighted))
        return np.concatenate(found)

    def score(self, strings: Sequence[String], unseen: int = 1) -> TextScores:
        text = self.vocabulary.encode(strings)
        return TextScores.of(self.probabilities(text), text, self.vocabulary, unseen)

    def surprisals(self, strings: Sequence[String], unseen: int = 1) -> Floats:
        """In bits, of each word of each sentence and of its end."""
        text = self.vocabulary.encode(strings)
        return _surprisals(self.probabilities(text), text.events == self.vocabulary.unknown, unseen)

    def sample(self, count: int, seed: int = 0) -> Iterator[String]:
        """Random sentences. One that has not ended after MAX_WORDS words is cut there."""
        generator = np.random.default_rng(seed)
        for done in range(0, count, _SAMPLED_AT_ONCE):
            batch = self._sample_together(min(_SAMPLED_AT_ONCE, count - done), generator)
            yield from map(self.vocabulary.spell, batch)

    def _sample_together(self, count: int, generator: np.random.Generator) -> list[list[int]]:
        sentences: list[list[int]] = [[] for _ in range(count)]
        going, first = np.arange(count), np.full(count, self.vocabulary.end)
        histories = [Histories(starting(each.memory, count), first) for each in self.members]
        for _ in range(MAX_WORDS):
            events = self._draw(histories, generator)
            unfinished = np.flatnonzero(events != self.vocabulary.end)
            going, words = going[unfinished], events[unfinished]
            if not going.size:
                break
            for sentence, word in zip(going.tolist(), words.tolist(), strict=True):
                sentences[sentence].append(word)
            histories = [
                Histories(member.memory.advance(own.at(unfinished), words), words)
                for member, own in zip(self.members, histories, strict=True)
            ]
        return sentences

    def _draw(self, histories: Sequence[Histories], generator: np.random.Generator) -> Ints:
        events = np.empty_like(histories[0].previous)
        speakers = generator.choice(len(self.members), len(events), p=np.array(self.weights))
        for speaker in np.unique(speakers).tolist():
            places = np.flatnonzero(speakers == speaker)
            member, own = self.members[speaker], histories[speaker].at(places)
            events[places] = member.draw(own, self.numbers, generator)
        return events
