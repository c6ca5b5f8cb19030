"""Word classes that maximise the mutual information of neighbours.

This is the exchange algorithm: each word in turn moves to the class where it does most good.
With f(x) = x ln x, the information is, but for constants, the sum of f over the counts of class
pairs, less twice its sum over the counts of classes. Sentence ends keep a class to themselves.

The most frequent words start in classes of their own, and the seed places the others.
"""

from typing import NamedTuple

import numpy as np

from regind.numeric.arrays import Floats, Ints
from regind.numeric.compiled import inlined, kernel
from regind.words.text import Text, Vocabulary

_MOST_PASSES = 30
_SETTLED_SHARE = 0.002  # Of the words; when fewer move in a pass, the rest gains next to nothing.
_LEAST_GAIN = 1e-7  # Rounding must not move a word between equal classes for ever.


class Neighbours(NamedTuple):
    """What stands on one side of each word, itself apart."""

    offsets: Ints
    neighbours: Ints
    counts: Ints
    pairs: Ints  # [the neighbour's class, the word's class]; the other side has its transpose.
    by_class: Ints  # The neighbours of the word that is being moved.


class Clusters(NamedTuple):
    of_word: Ints
    word_counts: Ints
    repeats: Ints  # How often each word follows itself.
    totals: Ints
    gains: Floats
    x_log_x: Floats


def cluster_words(text: Text, vocabulary: Vocabulary, class_count: int, seed: int = 0) -> Ints:
    """A class for each word, numbered from 0 without gaps. The seed draws the first classes."""
    word_count = len(vocabulary.words)
    if class_count >= word_count:
        return np.arange(word_count)
    counts = vocabulary.counts
    by_frequency = np.argsort(-counts[:word_count], kind="stable")
    of_word = np.full(vocabulary.event_count, class_count)
    of_word[:word_count] = np.random.default_rng(seed).integers(class_count, size=word_count)
    of_word[by_frequency[:class_count]] = np.arange(class_count)
    before = _side(text.events, text.previous, of_word)
    after = _side(text.previous, text.events, of_word)
    numbers = np.arange(len(text.events) + 1, dtype=np.float64)
    clusters = Clusters(
        of_word=of_word,
        word_counts=counts,
        repeats=np.bincount(text.events[text.events == text.previous], minlength=len(counts)),
        totals=before.pairs.sum(axis=0),
        gains=np.zeros(class_count),
        x_log_x=numbers * np.log(np.maximum(numbers, 1)),
    )
    for _ in range(_MOST_PASSES):
        if _exchange(clusters, before, after, by_frequency) <= _SETTLED_SHARE * word_count:
            break
    return np.unique(of_word[:word_count], return_inverse=True)[1]


def mutual_information(text: Text, classes: Ints) -> float:
    """In bits, between the classes of neighbours in a text without unknown words."""
    size = int(classes.max()) + 2
    of_event = np.append(classes, [size - 1, size - 1])
    pairs, counts = np.unique(
        of_event[text.previous] * size + of_event[text.events], return_counts=True
    )
    single = np.bincount(of_event[text.events]) / len(text.events)
    joint = counts / len(text.events)
    return float((joint * np.log2(joint / single[pairs // size] / single[pairs % size])).sum())


def _side(words: Ints, neighbours: Ints, of_word: Ints) -> Neighbours:
    size, width = len(of_word), int(of_word.max()) + 1
    keys, counts = np.unique((words * size + neighbours)[words != neighbours], return_counts=True)
    pairs = np.bincount(of_word[neighbours] * width + of_word[words], minlength=width * width)
    offsets = np.searchsorted(keys, np.arange(size + 1) * size)
    return Neighbours(
        offsets, keys % size, counts, pairs.reshape(width, -1), np.zeros(width, np.int64)
    )


@kernel
def _exchange(clusters: Clusters, before: Neighbours, after: Neighbours, words: Ints) -> int:
    """One pass. Returns how many words moved."""
    moved = 0
    for word in words:
        old = clusters.of_word[word]
        _gather(clusters, before, word)
        _gather(clusters, after, word)
        _shift(clusters, before, after, word, old, -1)
        new = _best_class(clusters, before, after, word, old)
        _shift(clusters, before, after, word, new, 1)
        clusters.of_word[word] = new
        moved += new != old
    return moved


@inlined
def _gather(clusters: Clusters, side: Neighbours, word: int) -> None:
    for other in range(len(side.by_class)):
        side.by_class[other] = 0
    for entry in range(side.offsets[word], side.offsets[word + 1]):
        side.by_class[clusters.of_word[side.neighbours[entry]]] += side.counts[entry]


@inlined
def _shift(
    clusters: Clusters, before: Neighbours, after: Neighbours, word: int, own: int, sign: int
) -> None:
    """Add a word's counts to a class, or take them away."""
    for other in range(len(before.by_class)):
        left, right = sign * before.by_class[other], sign * after.by_class[other]
        if left:
            before.pairs[other, own] += left
            after.pairs[own, other] += left
        if right:
            after.pairs[other, own] += right
            before.pairs[own, other] += right
    before.pairs[own, own] += sign * clusters.repeats[word]
    after.pairs[own, own] += sign * clusters.repeats[word]
    clusters.totals[own] += sign * clusters.word_counts[word]


@inlined
def _best_class(
    clusters: Clusters, before: Neighbours, after: Neighbours, word: int, old: int
) -> int:
    gains, f = clusters.gains, clusters.x_log_x
    for own in range(len(gains)):
        total = clusters.totals[own]
        gains[own] = 2 * (f[total] - f[total + clusters.word_counts[word]])
        # The pair of a class with itself grows from both sides at once. `_add_gains` will count
        # each side alone, which is taken back here.
        inner, left, right = before.pairs[own, own], before.by_class[own], after.by_class[own]
        gains[own] += f[inner + left + right + clusters.repeats[word]] + f[inner]
        gains[own] -= f[inner + left] + f[inner + right]
    _add_gains(clusters, before)
    _add_gains(clusters, after)
    best = old
    for own in range(len(gains)):
        if gains[own] > gains[best] + _LEAST_GAIN:
            best = own
    return best


@inlined
def _add_gains(clusters: Clusters, side: Neighbours) -> None:
    for other in range(len(side.by_class)):
        count = side.by_class[other]
        if count:
            for own in range(len(clusters.gains)):
                pair = side.pairs[other, own]
                clusters.gains[own] += clusters.x_log_x[pair + count] - clusters.x_log_x[pair]
