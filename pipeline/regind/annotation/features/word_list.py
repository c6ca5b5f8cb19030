"""What training said of each word: its tags, and so those of the longer words made from it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from regind.annotation.features.spelling import key_of
from regind.annotation.tag_set import TagSet
from regind.numeric.arrays import Ints
from regind.numeric.compiled import kernel
from regind.numeric.hashed import KeyIndex, Keys, slot_of
from regind.numeric.symbols import Encoded

FACTS = ("tags", "usual", "usual_pos", "frequency")

_UNKNOWN = 3
_LEAST_SHARE = 0.02  # Of a word's uses, for a tag to count among its tags.
_SHORTEST_PART, _LONGEST_PART = 3, 24


@dataclass(frozen=True, eq=False)
class WordList:
    keys: Keys  # [word]
    facts: Keys  # [fact, word]

    @classmethod
    def of(cls, words: Keys, classes: Ints, tag_set: TagSet) -> "WordList":
        keys, word, uses = np.unique(words, return_inverse=True, return_counts=True)
        size, columns = len(tag_set.tags), tag_set.columns
        pairs, pair_uses = np.unique(word * size + classes, return_counts=True)
        owner, seen = np.divmod(pairs, size)
        usual = np.zeros(len(keys), np.int64)
        rising = np.lexsort((-seen, pair_uses))
        usual[owner[rising]] = seen[rising]
        counted = pair_uses >= _LEAST_SHARE * uses[owner]
        members = np.unique(owner[counted] << 32 | columns["tag"][seen[counted]])
        tags = np.ones(len(keys), np.uint32)
        np.add.at(tags, members >> 32, members.astype(np.uint32))
        frequency = np.searchsorted([2, 4, 10], uses, "right") + _UNKNOWN + 1
        facts = tags, columns["whole"][usual], columns["pos"][usual], frequency
        return cls(keys, np.array(facts, np.uint32))

    @cached_property
    def _index(self) -> KeyIndex:
        return KeyIndex(self.keys)

    @cached_property
    def _facts(self) -> dict[str, Keys]:
        padded = np.pad(self.facts, ((0, 0), (0, 1)), constant_values=_UNKNOWN)
        return dict(zip(FACTS, padded, strict=True))

    def columns(self, words: Keys, letters: Encoded) -> dict[str, Keys]:
        """The word's own facts, and those of the longest known words that begin and end it."""
        parts = np.full((3, len(words)), len(self.keys), np.uint32)
        _find_parts(self._index.slots, letters, parts)
        (stem, tail, rest), facts, own = parts, self._facts, self._index(words)
        return {
            **{name: column[own] for name, column in facts.items()},
            "stem": np.append(self.keys, np.uint32(_UNKNOWN))[stem],
            "stem_pos": facts["usual_pos"][stem],
            "stem_usual": facts["usual"][stem],
            "after_stem": np.where(stem < len(self.keys), rest, 0),
            "tail_usual": facts["usual"][tail],
        }


@kernel
def _find_parts(slots: Keys, letters: Encoded, parts: Keys) -> None:
    """parts[(stem, tail, what follows the stem), word]"""
    for word in range(parts.shape[1]):
        spelt = letters.symbols[letters.offsets[word] : letters.offsets[word + 1]]
        longest = min(len(spelt) - 1, _LONGEST_PART)
        for size in range(longest, _SHORTEST_PART - 1, -1):
            slot = slots[slot_of(slots, key_of(spelt[:size]))]
            if slot[0]:
                parts[0, word], parts[2, word] = slot[1], key_of(spelt[size:])
                break
        for size in range(longest, _SHORTEST_PART - 1, -1):
            slot = slots[slot_of(slots, key_of(spelt[len(spelt) - size :]))]
            if slot[0]:
                parts[1, word] = slot[1]
                break
