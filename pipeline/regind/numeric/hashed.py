"""Log-linear models whose features are hashed conjunctions of attributes.

An attribute gives each row a number, and 0 where it does not apply. A template names some
attributes, with spaces between; it makes a feature for each row to which all of them apply.
"""

import zlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from regind.numeric.arrays import Flags, Floats, Ints, offsets_of
from regind.numeric.compiled import inlined, kernel
from regind.numeric.descent import Best, SparseWeights
from regind.numeric.log_linear import (
    Descent,
    best_classes,
    fit_classes,
    fit_ranking,
    rank,
    with_dense_runs,
)
from regind.numeric.symbols import Encoded, alphabet_of, encode, numbering, symbol_count

Attributes = Callable[[str], NDArray[Any]]
Keys = NDArray[np.uint32]

ABSENT = 0

_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)
_HALF = np.uint64(32)
_ROWS_AT_ONCE, _KEYS_AT_ONCE = 1 << 13, 1 << 25  # So that large arrays are never copied whole.
_MANY_ROWS = 2_000  # From here on, it pays to lay the weights out for speed.
_LEAST_STEPS = 0.5  # A weight of less than this times the rate changes nothing, and is dropped.


def text_keys(texts: Iterable[str]) -> Keys:
    """The same on every machine and in every run, unlike `hash`."""
    return np.array(
        [zlib.crc32(text.encode(errors="replace"), 1) or 1 for text in texts], np.uint32
    )


@inlined
def mixed(state: np.uint64, value: Any) -> np.uint64:
    product = (state ^ np.uint64(value)) * _MULTIPLIER
    return product ^ (product >> _HALF)


@inlined
def finished(state: np.uint64) -> np.uint32:
    return max(np.uint32(state >> _HALF), np.uint32(1))


def feature_keys(templates: tuple[str, ...], attributes: Attributes) -> Keys:
    """[row, template]"""
    names, members, seeds = _compiled(templates)
    first = attributes(names[0])
    values = np.empty((len(names), len(first)), np.uint32)
    values[0] = first
    for row in range(1, len(names)):
        values[row] = attributes(names[row])
    keys = np.empty((values.shape[1], len(templates)), np.uint32)
    _conjoin(values, members, seeds, keys, np.empty(256, np.uint64))
    return keys


@lru_cache(maxsize=32)
def _compiled(templates: tuple[str, ...]) -> tuple[tuple[str, ...], Encoded, Keys]:
    parts = [template.split() for template in templates]
    names = alphabet_of(parts)
    return names, encode(parts, numbering(names)), text_keys(templates)


@kernel
def _conjoin(values: Keys, members: Encoded, seeds: Keys, keys: Keys, states: Any) -> None:
    """A block of rows at a time, so that the inner loop runs over plain vectors."""
    for start in range(0, len(keys), len(states)):
        size = min(len(states), len(keys) - start)
        for template, seed in enumerate(seeds):
            for row in range(size):
                states[row] = mixed(_MULTIPLIER, seed)
            for place in range(members.offsets[template], members.offsets[template + 1]):
                column = values[members.symbols[place], start:]
                for row in range(size):
                    applies = np.uint64((column[row] != ABSENT) & (states[row] != ABSENT))
                    states[row] = mixed(states[row], column[row]) * applies
            for row in range(size):
                keys[start + row, template] = finished(states[row]) if states[row] else ABSENT


class KeyIndex:
    """Finds the place of a key among distinct ones. Any other key gets their number."""

    def __init__(self, keys: Keys) -> None:
        self.slots = np.zeros((2 << len(keys).bit_length(), 2), np.uint32)  # Key and place.
        self.slots[:, 1] = len(keys)
        _insert(keys, self.slots)

    def __call__(self, keys: Keys) -> Ints:
        places = np.empty(keys.size, np.int32)
        _find_all(self.slots, keys.ravel(), places)
        return places.reshape(keys.shape)


@inlined
def slot_of(slots: Keys, key: Any) -> np.uint64:
    """Where the key is, or else the empty slot where it would go."""
    mask = np.uint64(len(slots) - 1)
    slot = np.uint64(key) & mask
    while slots[slot, 0] != key and slots[slot, 0] != ABSENT:
        slot = (slot + np.uint64(1)) & mask
    return slot


@kernel
def _insert(keys: Keys, slots: Keys) -> None:
    for place, key in enumerate(keys):
        slot = slot_of(slots, key)
        slots[slot, 0], slots[slot, 1] = key, place


@kernel
def _find_all(slots: Keys, keys: Keys, places: Ints) -> None:
    # The first try has no branch, so that the processor can wait for many slots at once.
    mask = np.uint64(len(slots) - 1)
    for at in range(len(keys)):
        slot = slots[np.uint64(keys[at]) & mask]
        places[at] = slot[1] if (slot[0] == keys[at]) | (slot[0] == ABSENT) else -1
    for at in range(len(keys)):
        if places[at] < 0:
            places[at] = slots[slot_of(slots, keys[at]), 1]


@dataclass(frozen=True, eq=False)
class HashedModel:
    templates: tuple[str, ...]
    keys: Keys  # [feature]
    weights: SparseWeights
    label_count: int  # A ranker has one.

    @cached_property
    def _index(self) -> KeyIndex:
        return KeyIndex(self.keys)

    @cached_property
    def _rank_weights(self) -> Floats:
        """[feature] its one weight, and last a 0 for unknown features."""
        sizes = np.diff(self.weights.offsets)
        owners = np.repeat(np.arange(len(sizes)), sizes)
        return np.bincount(owners, self.weights.values, len(sizes)).astype(np.float64)

    @cached_property
    def _weights_with_dense_runs(self) -> SparseWeights:
        """The same weights in a layout that is quicker for many rows, but takes time to make."""
        return with_dense_runs(self.weights, self.label_count)[0]

    def features(self, attributes: Attributes) -> Keys:
        return feature_keys(self.templates, attributes)

    def classify(
        self,
        features: Keys,
        classes: Encoded,
        count: int,
        allowed: tuple[Flags, Ints] | None = None,
    ) -> Best:
        """[row, rank] the likeliest classes. `best_classes` explains `allowed`."""
        weights = self._weights_with_dense_runs if len(features) >= _MANY_ROWS else self.weights
        return best_classes(weights, _rows(self._index(features)), classes, count, allowed)

    def rank(self, features: Keys, groups: Ints, priors: Floats) -> Floats:
        """[row] its probability within its group."""
        return rank(self._rank_weights, _rows(self._index(features)), groups, priors)

    def choose(self, attributes: Attributes, sizes: Iterable[int]) -> list[int]:
        """[group] the index of its best row, for groups of so many rows each."""
        features, groups = self.features(attributes), offsets_of(sizes)
        scores = self.rank(features, groups, np.zeros(len(features))).tolist()
        of_groups = (scores[start:end] for start, end in pairwise(groups.tolist()))
        return [own.index(max(own)) for own in of_groups]

    def arrays(self) -> dict[str, NDArray[Any]]:
        sizes = np.diff(self.weights.offsets[:-1]).astype(np.uint16)
        labels = self.weights.labels.astype(np.uint16)
        values = self.weights.values.astype(np.float16)
        return {"keys": self.keys, "sizes": sizes, "labels": labels, "values": values}

    @classmethod
    def from_arrays(
        cls, templates: Sequence[str], arrays: Mapping[str, NDArray[Any]], classes: Encoded | None
    ) -> "HashedModel":
        """Raises ValueError unless they make a model; kernels do not check their indices."""
        keys, sizes, labels, values = (
            arrays[name] for name in ("keys", "sizes", "labels", "values")
        )
        label_count = symbol_count(classes) if classes else 1
        if [each.dtype.name for each in (keys, sizes, labels)] != ["uint32", "uint16", "uint16"]:
            raise ValueError("an array has the wrong type")
        for_each_feature = keys.shape == sizes.shape == (len(keys),)
        if not (for_each_feature and labels.shape == values.shape == (sizes.sum(),)):
            raise ValueError("an array has the wrong shape")
        values = values.astype(np.float64)
        if (labels >= label_count).any() or not np.isfinite(values).all() or not keys.all():
            raise ValueError("a weight is no number, or has no label or no feature")
        offsets = np.cumsum(np.concatenate(([0], sizes, [0])), dtype=np.int64)
        weights = SparseWeights(offsets, labels.astype(np.int32), values)
        return cls(tuple(templates), keys, weights, label_count)


def train_classes(
    templates: tuple[str, ...],
    features: Keys,
    truth: Ints,
    classes: Encoded,
    descent: Descent,
    seed: int,
) -> HashedModel:
    """A classifier of the rows. `features` may take much of the memory, and is used up."""
    keys, rows = _numbered(features, descent.least_count)
    weights = fit_classes(rows, len(keys), truth, classes, descent, seed)
    return HashedModel(templates, *_compact(keys, weights, descent.rate), symbol_count(classes))


def train_ranking(
    templates: tuple[str, ...],
    features: Keys,
    groups: Ints,
    answers: Sequence[int] | Ints,
    descent: Descent,
    seed: int,
    priors: Floats | None = None,
) -> HashedModel:
    """A ranker within the groups of rows, each of whose `answers` is the index of its right row."""
    truth = groups[:-1] + np.asarray(answers, np.int64)
    priors = np.zeros(len(features)) if priors is None else priors
    keys, rows = _numbered(features, descent.least_count)
    values = fit_ranking(rows, len(keys), groups, truth, priors, descent, seed)[:-1]
    offsets = np.minimum(np.arange(len(keys) + 2), len(keys))
    weights = SparseWeights(offsets, np.zeros(len(keys), np.int32), values)
    return HashedModel(templates, *_compact(keys, weights, descent.rate), label_count=1)


def _rows(places: Ints) -> Encoded:
    return Encoded(places.ravel(), np.arange(len(places) + 1) * places.shape[1])


def _numbered(features: Keys, least_count: int) -> tuple[Keys, Encoded]:
    """The keys that are common enough, and the rows with their numbers in the keys' place."""
    keys = _common_keys(features, least_count)
    index, places = KeyIndex(keys), features.view(np.int32)
    for start in range(0, len(features), _ROWS_AT_ONCE):
        some = slice(start, start + _ROWS_AT_ONCE)
        places[some] = index(features[some])
    return keys, _rows(places)


def _common_keys(features: Keys, least_count: int) -> Keys:
    """In order. They are counted by sorting, one range of keys at a time."""
    ranges = features.size // _KEYS_AT_ONCE + 1
    edges = np.linspace(ABSENT, np.iinfo(np.uint32).max, ranges + 1).astype(np.uint32)
    blocks = np.split(features, range(_ROWS_AT_ONCE, len(features), _ROWS_AT_ONCE))
    common = []
    for low, high in pairwise(edges):
        ordered = np.concatenate([each[(each > low) & (each <= high)] for each in blocks])
        ordered.sort()
        later = ordered[least_count - 1 :]
        earlier = ordered[: len(later)]
        starts_long_run = later == earlier
        starts_long_run[1:] &= earlier[1:] != earlier[:-1]
        common.append(earlier[starts_long_run])
    return np.concatenate(common)


def _compact(keys: Keys, weights: SparseWeights, rate: float) -> tuple[Keys, SparseWeights]:
    """As it will be stored, so that a model gives the same answers after it is read back."""
    kept = abs(weights.values) >= _LEAST_STEPS * rate
    sizes = np.diff(offsets_of(kept)[weights.offsets[:-1]])
    offsets = np.cumsum(np.concatenate(([0], sizes[sizes > 0], [0])))
    values = weights.values[kept].astype(np.float16).astype(np.float64)
    return keys[sizes > 0], SparseWeights(offsets, weights.labels[kept], values)
