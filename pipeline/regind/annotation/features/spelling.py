"""The columns that come from a word's characters. Each holds a hash of its value.

word                  the form in lower case, with every digit made 0
prefix1 to prefix7    so many letters from the start of that; all of it, if it is shorter
suffix1 to suffix7    the same from its end
shape                 the kinds of its characters, with runs made one: Aa-0 for Boeing-747
initial               the kind of its first character
"""

import unicodedata
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from regind.numeric.arrays import Ints, offsets_of
from regind.numeric.compiled import inlined, kernel
from regind.numeric.hashed import Keys, finished, mixed
from regind.numeric.symbols import Encoded

UPPER, LOWER, DIGIT = map(ord, "Aa0")  # Three kinds of character, each named by one of them.
HASH_SEED = np.uint64(1)

_LONGEST_AFFIX = 7
_AFFIX_SIZES = range(1, _LONGEST_AFFIX + 1)
_COLUMNS = (
    "word",
    "shape",
    "initial",
    *(f"prefix{size}" for size in _AFFIX_SIZES),
    *(f"suffix{size}" for size in _AFFIX_SIZES),
)
_WORD, _SHAPE, _INITIAL, _PREFIX1, _SUFFIX1 = map(
    _COLUMNS.index, ("word", "shape", "initial", "prefix1", "suffix1")
)


def code_points(text: str) -> Keys:
    """A text as an array with a number for each character."""
    return np.frombuffer(text.encode("utf-32-le", "surrogatepass"), np.uint32).copy()


def character_kinds(characters: Keys) -> Keys:
    """UPPER, LOWER or DIGIT for each character. Any other character is a kind of its own."""
    kinds = _ASCII_KINDS.take(characters, mode="clip")
    beyond_ascii = np.flatnonzero(characters >= len(_ASCII_KINDS))
    if beyond_ascii.size:
        distinct, which = np.unique(characters[beyond_ascii], return_inverse=True)
        kinds[beyond_ascii] = np.array(list(map(_kind, distinct.tolist())))[which]
    return kinds


@lru_cache(maxsize=1 << 16)
def _kind(code_point: int) -> int:
    """Accents, and the letters of scripts without capitals, count as LOWER."""
    category = unicodedata.category(chr(code_point))
    if category[0] in "LM":
        return UPPER if category in ("Lu", "Lt") else LOWER
    return DIGIT if category == "Nd" else code_point


_ASCII_KINDS = np.array(list(map(_kind, range(128))), np.uint32)


def letters_of(forms: Sequence[str]) -> Encoded:
    """[form] its code points in lower case, with every digit made 0."""
    lowered = list(map(str.lower, forms))
    letters = code_points("".join(lowered))
    letters[character_kinds(letters) == DIGIT] = DIGIT
    return Encoded(letters.view(np.int32), offsets_of(map(len, lowered)))


def spelling_columns(forms: Sequence[str], letters: Encoded) -> dict[str, Keys]:
    """[form] each of the columns above. `letters` are the `letters_of` these forms."""
    kinds = character_kinds(code_points("".join(forms))).view(np.int32)
    columns = np.zeros((len(_COLUMNS), len(forms)), np.uint32)
    _fill_columns(letters, Encoded(kinds, offsets_of(map(len, forms))), columns)
    return dict(zip(_COLUMNS, columns, strict=True))


@inlined
def key_of(letters: Ints) -> np.uint32:
    """The hash of some letters, as the column `word` would have it."""
    state = HASH_SEED
    for letter in letters:
        state = mixed(state, letter)
    return finished(state)


@inlined
def _shape_key(kinds: Ints) -> np.uint32:
    """In a word that ends in a capital every capital counts, so that I, US and IBM differ."""
    state, previous = HASH_SEED, -1
    for kind in kinds:
        if kind != previous or (kind == UPPER and kinds[-1] == UPPER):
            state, previous = mixed(state, kind), kind
    return finished(state)


@kernel
def _fill_columns(all_letters: Encoded, all_kinds: Encoded, columns: Keys) -> None:
    """columns[column, form]"""
    for form in range(columns.shape[1]):
        letters = all_letters.symbols[all_letters.offsets[form] : all_letters.offsets[form + 1]]
        kinds = all_kinds.symbols[all_kinds.offsets[form] : all_kinds.offsets[form + 1]]
        columns[_WORD, form] = key_of(letters)
        columns[_SHAPE, form] = _shape_key(kinds)
        if len(kinds):
            columns[_INITIAL, form] = kinds[0] + 1
        for size in range(1, _LONGEST_AFFIX + 1):
            columns[_PREFIX1 + size - 1, form] = key_of(letters[:size])
            columns[_SUFFIX1 + size - 1, form] = key_of(letters[max(len(letters) - size, 0) :])
