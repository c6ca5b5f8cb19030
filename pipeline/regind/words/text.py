"""Sentences as one run of events, which is how every language model here sees them."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np

from regind.automata.sample import String
from regind.numeric.arrays import Ints
from regind.numeric.symbols import encode, numbering
from regind.treebank.repeats import with_repeats
from regind.treebank.sentence import Sentence

UNKNOWN_WORD = "<unk>"


@dataclass(frozen=True, eq=False)
class Text:
    """Each sentence's words and then its end. Sentence i is `events[offsets[i]:offsets[i + 1]]`."""

    events: Ints
    offsets: Ints

    @property
    def lengths(self) -> Ints:
        return np.diff(self.offsets)

    def in_parts(self, sentences: int) -> Iterator["Text"]:
        for first in range(0, len(self.offsets) - 1, sentences):
            offsets = self.offsets[first : first + sentences + 1]
            yield Text(self.events[offsets[0] : offsets[-1]], offsets - offsets[0])

    @cached_property
    def previous(self) -> Ints:
        """The event before each. Before a sentence comes an end, which so serves as its start."""
        return np.roll(self.events, 1)

    @cached_property
    def columns(self) -> list[Ints]:
        """The places of all first events, then of all second ones, and so on."""
        depths = np.arange(len(self.events)) - np.repeat(self.offsets[:-1], self.lengths)
        return np.split(np.argsort(depths, kind="stable"), np.cumsum(np.bincount(depths))[:-1])


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """The events: the sorted training words, then any other word, then the end of a sentence."""

    words: tuple[str, ...]
    counts: Ints  # Of each event in training.

    @classmethod
    def of(cls, strings: Sequence[String]) -> "Vocabulary":
        counts = Counter(chain.from_iterable(strings))
        words = tuple(sorted(counts))
        return cls(words, np.array([*map(counts.__getitem__, words), 0, len(strings)]))

    @property
    def unknown(self) -> int:
        return len(self.words)

    @property
    def end(self) -> int:
        return len(self.words) + 1

    @property
    def event_count(self) -> int:
        return len(self.words) + 2

    @cached_property
    def numbers(self) -> dict[str, int]:
        return numbering(self.words)

    def encode(self, strings: Sequence[String]) -> Text:
        symbols, offsets = encode(strings, self.numbers)
        return Text(np.insert(symbols, offsets[1:], self.end), offsets + np.arange(len(offsets)))

    def spell(self, events: Iterable[int]) -> String:
        return tuple(UNKNOWN_WORD if each == self.unknown else self.words[each] for each in events)


def words_of(sentence: Sentence, lowercase: bool) -> String:
    return tuple(map(str.lower, sentence.forms) if lowercase else sentence.forms)


def strings_of(sentences: Iterable[Sentence], lowercase: bool) -> list[String]:
    """The words of each sentence, as often as its file counts it."""
    counted = with_repeats(sentences)
    return [words for each, count in counted for words in [words_of(each, lowercase)] * count]
