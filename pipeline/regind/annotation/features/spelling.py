"""What a word's characters say: its beginnings, endings and shape."""

import unicodedata
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from regind.numeric.arrays import Ints, offsets_of
from regind.numeric.compiled import inlined, kernel
from regind.numeric.hashed import Keys, finished, mixed
from regind.numeric.symbols import Encoded

UPPER, LOWER, DIGIT = map(ord, "Aa0")

_AFFIXES = 7
COLUMNS = (
    "word",
    "shape",
    "initial",
    *(f"{kind}{size}" for kind in ("prefix", "suffix") for size in range(1, _AFFIXES + 1)),
)
_WORD, _SHAPE, _INITIAL, _PREFIX, _SUFFIX = 0, 1, 2, 3, 3 + _AFFIXES
_SEED = np.uint64(1)


def code_points(text: str) -> Keys:
    return np.frombuffer(text.encode("utf-32-le", "surrogatepass"), np.uint32).copy()


def character_kinds(characters: Keys) -> Keys:
    """A capital, another letter or a digit. Any other character is a kind of its own."""
    kinds = _ASCII_KINDS.take(characters, mode="clip")
    if (others := np.flatnonzero(characters >= len(_ASCII_KINDS))).size:
        present, places = np.unique(characters[others], return_inverse=True)
        kinds[others] = np.array(list(map(_kind, present.tolist())))[places]
    return kinds


@lru_cache(maxsize=1 << 16)
def _kind(code: int) -> int:
    category = unicodedata.category(chr(code))
    if category[0] in "LM":
        return UPPER if category in ("Lu", "Lt") else LOWER
    return DIGIT if category == "Nd" else code


_ASCII_KINDS = np.array(list(map(_kind, range(128))), np.uint32)


def letters_of(forms: Sequence[str]) -> Encoded:
    """In lower case, with every digit made 0."""
    lowered = list(map(str.lower, forms))
    letters = code_points("".join(lowered))
    letters[character_kinds(letters) == DIGIT] = DIGIT
    return Encoded(letters.view(np.int32), offsets_of(map(len, lowered)))


def spelling_columns(forms: Sequence[str], letters: Encoded) -> dict[str, Keys]:
    kinds = character_kinds(code_points("".join(forms))).view(np.int32)
    columns = np.zeros((len(COLUMNS), len(forms)), np.uint32)
    _spell(letters, Encoded(kinds, offsets_of(map(len, forms))), columns)
    return dict(zip(COLUMNS, columns, strict=True))


@inlined
def key_of(letters: Ints) -> np.uint32:
    state = _SEED
    for letter in letters:
        state = mixed(state, letter)
    return finished(state)


@kernel
def _spell(letters: Encoded, kinds: Encoded, columns: Keys) -> None:
    """A word shorter than an affix stands for it whole."""
    for word in range(columns.shape[1]):
        spelt = letters.symbols[letters.offsets[word] : letters.offsets[word + 1]]
        columns[_WORD, word] = key_of(spelt)
        for size in range(1, _AFFIXES + 1):
            columns[_PREFIX + size - 1, word] = key_of(spelt[:size])
            columns[_SUFFIX + size - 1, word] = key_of(spelt[max(len(spelt) - size, 0) :])
        state, last = _SEED, -1
        for kind in kinds.symbols[kinds.offsets[word] : kinds.offsets[word + 1]]:
            if last < 0:
                columns[_INITIAL, word] = kind + 1
            if kind != last or kind == UPPER == kinds.symbols[kinds.offsets[word + 1] - 1]:
                state, last = mixed(state, kind), kind
        columns[_SHAPE, word] = finished(state)
