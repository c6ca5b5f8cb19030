"""The batch: many sentences end to end, with all that the steps have found out about their words.

A word goes by its *place*, which is its index in the batch. Shapes are given in brackets:
`[word]` is an array with a value for each place.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from regind.numeric.arrays import Flags, Floats, Ints, offsets_of
from regind.numeric.descent import Best
from regind.numeric.hashed import Keys
from regind.treebank.sentence import Sentence

# Two places that are no word: that of a missing neighbour or relative, and the head of a root.
# Every column ends in a cell for each, so they can be looked up like any other place.
NOWHERE, ROOT = -1, -2
_LAST_CELLS = np.array([2, 1], np.uint32)
_NO_RELATIVES = np.array([NOWHERE, NOWHERE])

Labels = tuple[str, ...]  # The labels of the phrases over one span, from the top down.


class Arcs(NamedTuple):
    """Candidate arcs with their probabilities, in the order of their dependents."""

    dependents: Ints  # [arc] a place.
    heads: Ints  # [arc] a place, or ROOT.
    probabilities: Floats  # [arc]


class PhraseInBatch(NamedTuple):
    """A labelled span, by the places of its first and last words."""

    first: int
    last: int
    labels: Labels


_NONE = np.zeros(0, np.int64)
_NO_GUESSES = Best(_NONE, np.zeros(0))
_NO_ARCS = Arcs(_NONE, _NONE, np.zeros(0))


@dataclass(frozen=True, eq=False)
class Batch:
    """Sentences end to end. A step never changes a batch, but returns one with more in it."""

    sentences: Sequence[Sentence]
    forms: Sequence[str]  # [word] as the model reads it.
    words: Ints  # [word] its own place: 0, 1, 2 and so on.
    offsets: Ints  # [sentence] the place of its first word; then the number of words.
    starts: Ints  # [word] the place of its sentence's first word.
    ends: Ints  # [word] the place after its sentence's last word.
    is_caseless: Flags  # [word] whether its sentence's capitals say nothing, and are left out.

    # What feature templates read: for each name, such as `suffix3`, a hashed value a place.
    columns: Mapping[str, Keys] = field(default_factory=dict)

    guesses: Best = _NO_GUESSES  # [word, rank] its likeliest classes of the tag set.
    tags: Ints = field(default_factory=_NONE.copy)  # [word] the best of those.
    lemmas: Sequence[str] = ()  # [word]
    arcs: Arcs = _NO_ARCS  # The likely ones, by the grammar and then by the rescorer.
    heads: Ints = field(default_factory=_NONE.copy)  # [word] a place, or ROOT.
    confidences: Floats | None = None  # [word] the probability of that head.
    relations: Sequence[str] = ()  # [word]
    phrases: Sequence[PhraseInBatch] = ()
    # Any other finding: for a key of CoNLL-U's MISC, [word] its value, or None.
    misc: Mapping[str, Sequence[str | None]] = field(default_factory=dict)

    @classmethod
    def of(cls, sentences: Sequence[Sentence], forms: Sequence[str] | None = None) -> "Batch":
        """A batch with no annotation yet. `forms` respells the sentences' words."""
        if forms is None:
            forms = [form for sentence in sentences for form in sentence.forms]
        offsets = offsets_of(map(len, sentences))
        lengths = np.diff(offsets)
        return cls(
            sentences,
            forms,
            words=np.arange(offsets[-1]),
            offsets=offsets,
            starts=np.repeat(offsets[:-1], lengths),
            ends=np.repeat(offsets[1:], lengths),
            is_caseless=np.zeros(offsets[-1], np.bool_),
        )

    def with_columns(self, columns: Mapping[str, NDArray[Any]]) -> "Batch":
        """The batch with more columns, each given as [word]."""
        padded = np.empty((len(columns), len(self.words) + 2), np.uint32)
        padded[:, -2:] = _LAST_CELLS
        for row, values in enumerate(columns.values()):
            padded[row, :-2] = values
        return replace(self, columns={**self.columns, **dict(zip(columns, padded, strict=True))})

    def first(self, count: int) -> "Batch":
        """Its first sentences, with their columns and tags."""
        if count == len(self.sentences):
            return self
        words = slice(self.offsets[count])
        shorter = Batch.of(self.sentences[:count], self.forms[words])
        return replace(
            shorter.with_columns({name: own[words] for name, own in self.columns.items()}),
            is_caseless=self.is_caseless[words],
            guesses=self.guesses.at(words),
            tags=self.tags[words],
        )

    def given_relations(self) -> list[str]:
        """[word] its sentence's own relation for it, or `_`."""
        of_sentences = (each.relations or ["_"] * len(each) for each in self.sentences)
        return [relation for own in of_sentences for relation in own]

    def with_given_heads(self) -> "Batch":
        """The batch with its sentences' own heads, such as a treebank's."""
        numbers = [head for sentence in self.sentences for head in sentence.required_heads()]
        return replace(self, heads=self.places_of(np.array(numbers, np.int64)))

    def places_of(self, head_numbers: Ints) -> Ints:
        """Heads as places, from CoNLL-U's numbers: 1 for a sentence's first word, 0 for a root."""
        return np.where(head_numbers > 0, self.starts + head_numbers - 1, ROOT)

    def head_numbers(self) -> Ints:
        """The batch's heads as CoNLL-U numbers them."""
        return np.where(self.heads == ROOT, 0, self.heads - self.starts + 1)

    def neighbours(self, distance: int) -> Ints:
        """[place] the word so far to its right in the same sentence, or NOWHERE."""
        places = self.words + distance
        is_outside = places < self.starts if distance < 0 else places >= self.ends
        places[is_outside] = NOWHERE
        return by_place(places)


def by_place(relatives: Ints) -> Ints:
    """[word] some relative of it, with the cells of ROOT and NOWHERE, which have none."""
    return np.concatenate((relatives, _NO_RELATIVES))
