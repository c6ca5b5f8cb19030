"""The word list: what the training set says of each word, as columns.

    tags         the set of the word's tags, which is its ambiguity class
    usual        its commonest tag, and `usual_pos` the coarse tag of that
    frequency    how often it was seen, in bins

An unknown word is often a known one with an ending, or a compound. Its *stem* is the longest known
word that begins it, and its *tail* the longest that ends it.

    stem, stem_usual, stem_pos    the stem, with its commonest tag and coarse tag
    after_stem                    the rest of the word
    tail_usual                    the tail's commonest tag
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from regind.annotation.features.spelling import key_of
from regind.annotation.tag_set import TagSet
from regind.numeric.arrays import Ints
from regind.numeric.compiled import kernel
from regind.numeric.hashed import ABSENT, KeyIndex, Keys, slot_of
from regind.numeric.symbols import Encoded

FACTS = ("tags", "usual", "usual_pos", "frequency")

_UNKNOWN = 3  # Every fact of an unknown word. The values 1 and 2 stand for NOWHERE and ROOT.
_FREQUENCY_BINS = (2, 4, 10)
_LEAST_SHARE = 0.02  # Of a word's uses, for a tag to count among its tags.
_SHORTEST_PART, _LONGEST_PART = 3, 24  # Of a stem or a tail, in letters.


class _WordClassPairs(NamedTuple):
    """The distinct pairs of a word and a class in the training set."""

    entries: Ints  # [pair] the word's number in the list.
    classes: Ints  # [pair]
    uses: Ints  # [pair]


class _Parts(NamedTuple):
    """The known words in some forms. The list's length stands for none."""

    stems: Keys  # [form] an entry.
    tails: Keys  # [form] an entry.
    after_stems: Keys  # [form] the hash of what follows its stem.


@dataclass(frozen=True, eq=False)
class WordList:
    """The distinct words of a training set, by their hashes, with the `FACTS` of each."""

    keys: Keys  # [entry] its value in the column `word`.
    facts: Keys  # [fact, entry]

    @classmethod
    def of(cls, words: Keys, classes: Ints, tag_set: TagSet) -> "WordList":
        """The list of a text, given each word's hash and its class in the tag set."""
        keys, entries, uses = np.unique(words, return_inverse=True, return_counts=True)
        pairs, pair_uses = np.unique(entries * len(tag_set.tags) + classes, return_counts=True)
        seen = _WordClassPairs(*np.divmod(pairs, len(tag_set.tags)), pair_uses)
        usual = _usual_classes(seen, len(keys))
        facts = (
            _ambiguity_classes(seen, uses, tag_set),
            tag_set.columns["whole"][usual],
            tag_set.columns["pos"][usual],
            np.searchsorted(_FREQUENCY_BINS, uses, "right") + _UNKNOWN + 1,
        )
        return cls(keys, np.array(facts, np.uint32))

    def columns(self, words: Keys, letters: Encoded) -> dict[str, Keys]:
        """[form] each of the columns above, given the forms' hashes and their `letters_of`."""
        unknown, facts = len(self.keys), self._facts_by_name
        entries = self._index(words)
        parts = _Parts(*np.full((3, len(words)), unknown, np.uint32))
        _find_parts(self._index.slots, letters, parts)
        return {
            **{name: of_entries[entries] for name, of_entries in facts.items()},
            "stem": self._keys_and_unknown[parts.stems],
            "stem_pos": facts["usual_pos"][parts.stems],
            "stem_usual": facts["usual"][parts.stems],
            "after_stem": np.where(parts.stems == unknown, ABSENT, parts.after_stems),
            "tail_usual": facts["usual"][parts.tails],
        }

    @cached_property
    def _index(self) -> KeyIndex:
        return KeyIndex(self.keys)

    @cached_property
    def _keys_and_unknown(self) -> Keys:
        return np.append(self.keys, np.uint32(_UNKNOWN))

    @cached_property
    def _facts_by_name(self) -> dict[str, Keys]:
        """With one more entry, for unknown words."""
        padded = np.pad(self.facts, ((0, 0), (0, 1)), constant_values=_UNKNOWN)
        return dict(zip(FACTS, padded, strict=True))


def _usual_classes(seen: _WordClassPairs, size: int) -> Ints:
    """[entry] its commonest class. Of equals, the one that is commoner in the treebank."""
    usual = np.zeros(size, np.int64)
    rising = np.lexsort((-seen.classes, seen.uses))
    usual[seen.entries[rising]] = seen.classes[rising]  # Of repeated indices, the last stays.
    return usual


def _ambiguity_classes(seen: _WordClassPairs, uses: Ints, tag_set: TagSet) -> Keys:
    """[entry] one key for the set of its grammar tags: the sum of their keys."""
    counts = seen.uses >= _LEAST_SHARE * uses[seen.entries]
    tag_keys = tag_set.columns["tag"][seen.classes[counts]]
    entries, distinct_keys = np.divmod(np.unique(seen.entries[counts] << 32 | tag_keys), 1 << 32)
    sums = np.ones(len(uses), np.uint32)
    np.add.at(sums, entries, distinct_keys.astype(np.uint32))
    return sums


@kernel
def _find_parts(slots: Keys, all_letters: Encoded, parts: _Parts) -> None:
    """Look up ever shorter beginnings and endings. A slot holds a key and its entry."""
    for form in range(len(parts.stems)):
        letters = all_letters.symbols[all_letters.offsets[form] : all_letters.offsets[form + 1]]
        longest = min(len(letters) - 1, _LONGEST_PART)
        for size in range(longest, _SHORTEST_PART - 1, -1):
            slot = slots[slot_of(slots, key_of(letters[:size]))]
            if slot[0] != ABSENT:
                parts.stems[form], parts.after_stems[form] = slot[1], key_of(letters[size:])
                break
        for size in range(longest, _SHORTEST_PART - 1, -1):
            slot = slots[slot_of(slots, key_of(letters[len(letters) - size :]))]
            if slot[0] != ABSENT:
                parts.tails[form] = slot[1]
                break
