"""Learned boundaries: a classifier says of each gap between characters what ends there."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from regind.annotation.features.gaps import Gaps
from regind.annotation.features.templates import templates
from regind.annotation.tokenising.boundaries import NO_END, SENTENCE_END, WORD_END
from regind.numeric.arrays import Ints
from regind.numeric.hashed import HashedModel, Keys, feature_keys, train_classes
from regind.numeric.log_linear import Descent, plain_classes
from regind.treebank.sentence import Token, spelt_out

# `features/gaps.py` explains the names.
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
GAP_CLASSES = plain_classes(3)

_RARE_CUTS = 0.01  # Of the gaps between letters. With more cuts, the script has no spaces.


@dataclass(frozen=True, eq=False)
class LearnedBoundaries:
    """The boundaries of a treebank that keeps its raw text."""

    model: HashedModel
    spaces_in_words: bool
    # The hashes of what follows a cut between letters, as n't does. None if anything may.
    endings: Keys | None

    def ends(self, text: str) -> Ints:
        """[character] what ends with it."""
        gaps = Gaps(text)
        doubtful = _doubtful(gaps, self.endings)
        # [(with no space after it, with one), class]
        masks = np.array([[True, True, True], [self.spaces_in_words, True, True]])
        allowed = masks, gaps.is_spaced[doubtful].astype(np.int64)
        features = self.model.features(gaps.attributes(doubtful))
        ends = np.where(gaps.is_spaced, WORD_END, NO_END)
        ends[doubtful] = self.model.classify(features, GAP_CLASSES, 1, allowed).classes[:, 0]
        return ends


def train_boundaries(sentences: Sequence[Sequence[Token]], seed: int) -> LearnedBoundaries:
    """Boundaries learned from the sentences, written out as one running text."""
    tokens = [token for sentence in sentences for token in sentence]
    gaps, truth = Gaps(spelt_out(tokens)), _true_ends(sentences)
    inner_cuts = np.flatnonzero(gaps.is_inner & (truth != NO_END))
    has_spaces = len(inner_cuts) < _RARE_CUTS * gaps.is_inner.sum()
    endings = np.unique(gaps.next_chunks[inner_cuts]) if has_spaces else None
    doubtful = _doubtful(gaps, endings)
    features = feature_keys(TEMPLATES, gaps.attributes(doubtful))
    model = train_classes(TEMPLATES, features, truth[doubtful], GAP_CLASSES, DESCENT, seed)
    return LearnedBoundaries(model, any(" " in token.form for token in tokens), endings)


def _true_ends(sentences: Sequence[Sequence[Token]]) -> Ints:
    """[character] of the running text."""
    tokens = [token for sentence in sentences for token in sentence]
    spaces = np.array([token.space_after for token in tokens])
    last_characters = np.cumsum([len(token.form) for token in tokens] + spaces) - spaces - 1
    last_tokens = np.cumsum(list(map(len, sentences))) - 1
    ends = np.full(last_characters[-1] + 1, NO_END)
    ends[last_characters] = WORD_END
    ends[last_characters[last_tokens]] = SENTENCE_END
    return ends


def _doubtful(gaps: Gaps, endings: Keys | None) -> Ints:
    """The gaps that need the classifier. Most lie inside plain words, and do not."""
    if endings is None:
        return np.flatnonzero(gaps.is_open)
    may_be_cut = ~gaps.is_inner | np.isin(gaps.next_chunks, endings)
    return np.flatnonzero(gaps.is_open & may_be_cut)
