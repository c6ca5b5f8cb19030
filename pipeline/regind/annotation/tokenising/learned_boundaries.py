"""Where words and sentences end, learned from a treebank that keeps its raw text.

Each gap between characters is classified as nothing, a word's end or a sentence's end.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from regind.annotation.batch import templates
from regind.annotation.features.spelling import DIGIT, LOWER, UPPER, character_kinds, code_points
from regind.numeric.arrays import Flags, Ints
from regind.numeric.compiled import kernel
from regind.numeric.hashed import HashedModel, Keys, feature_keys, finished, mixed, train_classes
from regind.numeric.log_linear import Descent, plain_classes
from regind.treebank.sentence import Token, spelt_out

NO_END, WORD_END, SENTENCE_END = range(3)

# c is a character and k its kind. 0 is the one before the gap, and `next` the first after it
# that is no space. A chunk runs up to a space, and a run up to a change between letters and marks.
TEMPLATES = templates("""
    space, space c0, space c0 cnext, space k0 knext
    space k-1 k0 knext, space k-2 k-1 k0 knext, space k-1 k0 knext knext2
    space c-1 c0, space c-2 c-1 c0, space c-3 c-2 c-1 c0, space c-1 c0 cnext
    space c0 cnext cnext2, space cnext cnext2, space cnext
    space cnext k0, space c0 knext, space cnext cnext2 cnext3
    space k0 knext knext2 knext3, space c-1 c0 cnext cnext2
    space chunk, space chunk knext, space chunk cnext
    space chunk knext knext2 knext3, space run knext, space run_before k0 knext
    space next_chunk, space next_run knext, space next_run knext k0
    space run next_run, space chunk next_chunk, space c0 next_chunk
    space size k0 knext knext2 knext3, space size chunk_kind k0 knext
    space chunk_kind knext knext2, space next_size k0 knext
    space chunk_before chunk_kind k0 knext, space kind_before chunk_kind k0 knext
""")
DESCENT = Descent(epochs=10, rate=0.07, dropout=0.3, least_count=1, least_slope=1e-3)

_SPACE, _BREAK = ord(" "), ord("\n")
_MARGIN = 5
_RARE_CUTS = 0.01  # Of the gaps between letters. Above this, the script has no spaces.
_SEED = np.uint64(1)


@dataclass(frozen=True, eq=False)
class LearnedBoundaries:
    model: HashedModel
    spaces_in_words: bool
    # What follows a cut between letters, as n't does; None if any such gap may be a cut.
    endings: Keys | None

    def __call__(self, text: str) -> Ints:
        """For each character, what ends with it."""
        gaps = _Gaps(text)
        ends = np.where(gaps.is_spaced, WORD_END, NO_END)
        places = gaps.doubtful(self.endings)
        masks = np.array([[True] * 3, [self.spaces_in_words, True, True]])
        allowed = masks, gaps.is_spaced[places].astype(np.int64)
        features = gaps.features(self.model.templates, places)
        ends[places] = self.model.classify(features, plain_classes(3), 1, allowed).classes[:, 0]
        return ends


def train_boundaries(sentences: Sequence[Sequence[Token]], seed: int) -> LearnedBoundaries:
    tokens = [token for sentence in sentences for token in sentence]
    text = spelt_out(tokens)
    last = np.cumsum([len(token.form) + token.space_after for token in tokens]) - 1
    last -= [token.space_after for token in tokens]
    ends = np.full(len(text), NO_END)
    ends[last] = WORD_END
    ends[last[np.cumsum(list(map(len, sentences))) - 1]] = SENTENCE_END
    gaps = _Gaps(text)
    cuts = np.flatnonzero(gaps.is_inner & (ends != NO_END))
    endings = None
    if len(cuts) < _RARE_CUTS * gaps.is_inner.sum():
        endings = np.unique(gaps.next_chunks[cuts])
    places = gaps.doubtful(endings)
    features = gaps.features(TEMPLATES, places)
    model = train_classes(TEMPLATES, features, ends[places], plain_classes(3), DESCENT, seed)
    return LearnedBoundaries(model, any(" " in token.form for token in tokens), endings)


class _Gaps:
    def __init__(self, text: str) -> None:
        margin = "\n" * _MARGIN
        self._characters = code_points(f"{margin}{text}{margin}")
        self._kinds = kinds = character_kinds(self._characters)
        is_letter = (kinds == LOWER) | (kinds == UPPER)
        self._characters[kinds == DIGIT] = DIGIT
        self._characters[(kinds == UPPER) & (self._characters < 128)] += ord("a") - ord("A")
        is_blank = (kinds == _SPACE) | (kinds == _BREAK)
        groups = np.where(is_letter, LOWER, kinds)
        self._sums = np.zeros((2, 4, len(kinds)), np.uint32)
        _hash_stretches(self._characters, kinds, groups, is_blank, self._sums)
        here, after = slice(_MARGIN, -_MARGIN), slice(_MARGIN + 1, 1 - _MARGIN)
        self.next_chunks = self._sums[1, 0, after]
        self.is_spaced = is_blank[after] & ~is_blank[here]
        self.is_inner = (groups[here] == groups[after]) & (is_letter | (kinds == DIGIT))[here]
        self._is_open = ~is_blank[here] & (kinds[after] != _BREAK)

    def doubtful(self, endings: Keys | None) -> Ints:
        """Most gaps lie inside plain words, and need no classifier."""
        if endings is None:
            return np.flatnonzero(self._is_open)
        return np.flatnonzero(self._is_open & (~self.is_inner | np.isin(self.next_chunks, endings)))

    def features(self, names: tuple[str, ...], places: Ints) -> Keys:
        here, spaced = places + _MARGIN, self.is_spaced[places]
        following = here + 1 + spaced
        (chunks, runs, shapes, sizes), (next_chunks, next_runs, _, next_sizes) = self._sums
        before = np.maximum(here - sizes[here] - 1, 0)
        values: dict[str, NDArray[Any]] = {
            "space": spaced + 1,
            "chunk": chunks[here],
            "chunk_kind": shapes[here],
            "chunk_before": chunks[before] + 1,
            "kind_before": shapes[before] + 1,
            "run": runs[here],
            "run_before": runs[here - 1] + 1,
            "size": np.minimum(sizes[here], 6),
            "next_chunk": next_chunks[following],
            "next_run": next_runs[following],
            "next_size": np.minimum(next_sizes[following], 6),
        }
        offsets = {str(step): here + step for step in range(-3, 1)}
        offsets |= {"next": following, "next2": following + 1, "next3": following + 2}
        for name, at in offsets.items():
            values[f"c{name}"], values[f"k{name}"] = self._characters[at], self._kinds[at]
        return feature_keys(names, values.__getitem__)


@kernel
def _hash_stretches(
    characters: Keys, kinds: Keys, groups: Keys, is_blank: Flags, sums: Keys
) -> None:
    """sums[(up to here, from here on), (chunk, run, the chunk's shape, its size), character]"""
    for way in range(2):
        chunk = run = shape = _SEED
        size = kind = group = 0
        for step in range(len(characters)):
            at = len(characters) - 1 - step if way else step
            if is_blank[at]:
                chunk = shape = _SEED
                size = kind = group = 0
                continue
            chunk, size = mixed(chunk, characters[at]), size + 1
            run = mixed(run if groups[at] == group else _SEED, characters[at])
            shape = shape if kinds[at] == kind else mixed(shape, kinds[at])
            kind, group = kinds[at], groups[at]
            sums[way, 0, at], sums[way, 1, at] = finished(chunk), finished(run)
            sums[way, 2, at], sums[way, 3, at] = finished(shape), size
