"""The inner loops of `log_linear.py`: scoring rows of features, and AdaGrad's steps.

A large model does not fit the processor's cache, so a row's weights are fetched while the rows
before it are scored. A feature that dropout has taken from a row is negative there.
"""

import math
from typing import NamedTuple

import numpy as np

from regind.numeric.arrays import Flags, Floats, Ints
from regind.numeric.compiled import inlined, kernel
from regind.numeric.simd import prefetch
from regind.numeric.symbols import Encoded, symbol_count

_TOO_FAR_BELOW = -25.0  # A class so far below the best has no probability worth computing.
_LISTS = 4  # Of features: the current row's, those of the next two, and one spare.
_SYMBOLS_IN_LINE = 16  # Of the cache.


class SparseWeights(NamedTuple):
    """Feature f owns the entries from `offsets[f]` up to `offsets[f + 1]`, in rising labels."""

    offsets: Ints  # With a last, empty run for unknown features.
    labels: Ints  # Not read for a feature that has every label.
    values: Floats


class Best(NamedTuple):
    """[row, rank] the likeliest classes."""

    classes: Ints
    probabilities: Floats

    def at(self, rows: slice) -> "Best":
        return Best(self.classes[rows], self.probabilities[rows])


class Step(NamedTuple):
    """AdaGrad's settings and its memory."""

    rate: float
    least_slope: float
    squares: Floats  # [entry] the sum of its squared slopes.


class Space(NamedTuple):
    """A classifier's working space."""

    by_label: Floats
    by_class: Floats
    steep_labels: Ints
    lists: Ints  # [turn, (count, feature...)] the features in use in a row.


def new_space(rows: Encoded, classes: Encoded) -> Space:
    """Enough for these rows and classes."""
    labels, width = symbol_count(classes), int(np.diff(rows.offsets).max(initial=0))
    return Space(
        by_label=np.empty(labels),
        by_class=np.empty(len(classes.offsets) - 1),
        steep_labels=np.empty(labels, np.int64),
        lists=np.zeros((_LISTS, width + 2), np.int64),
    )


@kernel
def drop(features: Ints, is_dropped: Flags) -> None:
    """Mark these features as dropped, and no others."""
    for at in range(len(features)):
        feature = max(features[at], ~features[at])
        features[at] = ~feature if is_dropped[at] else feature


@kernel
def list_features(rows: Encoded, some: Ints, mark: int, marks: Ints, found: Ints) -> int:
    """List the features of some rows that do not have the mark yet, and give it to them."""
    count = 0
    for row in some:
        for at in range(rows.offsets[row], rows.offsets[row + 1]):
            feature = np.uint64(rows.symbols[np.uint64(at)])
            if marks[feature] != mark:
                marks[feature], found[count] = mark, feature
                count += 1
    return count


@kernel
def classify(
    weights: SparseWeights,
    rows: Encoded,
    classes: Encoded,
    masks: Flags,
    chosen: Ints,
    best: Best,
    space: Space,
) -> None:
    """Fill in each row's likeliest classes, among those that its mask allows."""
    by_class = space.by_class
    for row in range(-2, len(chosen)):
        _look_ahead(weights, rows, min(row + 2, len(chosen) - 1), row, space)
        if row >= 0:
            _score_classes(weights, space.lists[row % _LISTS], classes, space)
            for each in range(len(by_class)):
                by_class[each] = by_class[each] if masks[chosen[row], each] else -np.inf
            _softmax(by_class)
            _keep_best(by_class, best.classes[row], best.probabilities[row])


@kernel
def descend_classes(
    weights: SparseWeights,
    rows: Encoded,
    truth: Ints,
    classes: Encoded,
    order: Ints,
    step: Step,
    space: Space,
) -> None:
    """One epoch, over the rows in this order."""
    last = len(order) - 1
    for turn in range(-2, len(order) if len(order) else -2):
        prefetch(rows.offsets, order[min(turn + 8, last)])
        _fetch_rows(rows, order[min(turn + 4, last)], 1)
        _look_ahead(weights, rows, order[min(turn + 2, last)], turn, space)
        if turn >= 0:
            features, answer = space.lists[turn % _LISTS], truth[order[turn]]
            _score_classes(weights, features, classes, space)
            _softmax(space.by_class)
            space.by_class[answer] -= 1  # Each is now the slope of the loss.
            if -space.by_class[answer] >= step.least_slope:
                _step_labels(weights, features, _slopes(classes, step, space), step, space)


@kernel
def rank_all(weights: Floats, rows: Encoded, groups: Ints, priors: Floats, by_row: Floats) -> None:
    """Fill in each row's probability within its group."""
    for group in range(len(groups) - 1):
        _rank(weights, rows, groups[group], groups[group + 1], priors, by_row)


@kernel
def descend_ranks(
    weights: Floats,
    rows: Encoded,
    groups: Ints,
    truth: Ints,
    priors: Floats,
    order: Ints,
    step: Step,
    by_row: Floats,
) -> None:
    """One epoch, over the groups in this order."""
    for turn in range(len(order)):
        group, later = order[turn], order[min(turn + 1, len(order) - 1)]
        _fetch_rows(rows, groups[later], groups[later + 1] - groups[later])
        _rank(weights, rows, groups[group], groups[group + 1], priors, by_row)
        by_row[truth[group]] -= 1
        for row in range(groups[group], groups[group + 1]):
            if abs(by_row[row]) >= step.least_slope:
                for at in range(rows.offsets[row], rows.offsets[row + 1]):
                    _follow(weights, _in_use(rows, at, len(weights) - 1), by_row[row], step)


@inlined
def _in_use(rows: Encoded, at: int, unknown: int) -> np.uint64:
    """The feature in a cell. One that is dropped counts as unknown."""
    return min(np.uint64(np.int64(rows.symbols[np.uint64(at)])), np.uint64(unknown))


@inlined
def _fetch_rows(rows: Encoded, first: int, count: int) -> None:
    for at in range(rows.offsets[first], rows.offsets[first + count], _SYMBOLS_IN_LINE):
        prefetch(rows.symbols, at)


@inlined
def _look_ahead(weights: SparseWeights, rows: Encoded, row: int, turn: int, space: Space) -> None:
    """List the features of the row two turns ahead, and fetch the weights of the next one."""
    listed, count, unknown = space.lists[(turn + 2) % _LISTS], 0, len(weights.offsets) - 2
    for at in range(rows.offsets[row], rows.offsets[row + 1]):
        feature = _in_use(rows, at, unknown)
        prefetch(weights.offsets, feature)
        listed[np.uint64(count + 1)] = feature
        count += feature != np.uint64(unknown)
    listed[0] = count
    listed = space.lists[(turn + 1) % _LISTS]
    for at in range(listed[0]):
        start = weights.offsets[np.uint64(listed[np.uint64(at + 1)])]
        prefetch(weights.labels, start)
        prefetch(weights.values, start)


@inlined
def _run_of(weights: SparseWeights, listed: Ints, at: int) -> tuple[np.uint64, np.uint64]:
    """The first entry of one of the listed features, and how many it has."""
    feature = np.uint64(listed[np.uint64(at + 1)])
    start = weights.offsets[feature]
    return np.uint64(start), np.uint64(weights.offsets[feature + np.uint64(1)] - start)


@inlined
def _score_classes(weights: SparseWeights, listed: Ints, classes: Encoded, space: Space) -> None:
    by_label = space.by_label
    _clear(by_label)
    for at in range(listed[0]):
        start, size = _run_of(weights, listed, at)
        if size == np.uint64(len(by_label)):
            for label in range(size):
                by_label[label] += weights.values[start + label]
        else:
            for entry in range(start, start + size):
                by_label[np.uint64(weights.labels[entry])] += weights.values[entry]
    for each in range(len(space.by_class)):
        score = 0.0
        for place in range(classes.offsets[each], classes.offsets[each + 1]):
            score += by_label[np.uint64(classes.symbols[np.uint64(place)])]
        space.by_class[each] = score


@inlined
def _slopes(classes: Encoded, step: Step, space: Space) -> int:
    """From the classes' slopes to the labels'. Gives how many are steep enough to follow."""
    by_label, count = space.by_label, 0
    _clear(by_label)
    for each in range(len(space.by_class)):
        for place in range(classes.offsets[each], classes.offsets[each + 1]):
            by_label[np.uint64(classes.symbols[np.uint64(place)])] += space.by_class[each]
    for label in range(len(by_label)):
        space.steep_labels[np.uint64(count)] = label
        count += abs(by_label[label]) >= step.least_slope
    return count


@inlined
def _step_labels(
    weights: SparseWeights, listed: Ints, steep: int, step: Step, space: Space
) -> None:
    slopes = space.by_label
    for at in range(listed[0]):
        start, size = _run_of(weights, listed, at)
        is_dense = size == np.uint64(len(slopes))
        for place in range(np.uint64(steep) if is_dense else size):
            label = np.uint64(
                space.steep_labels[place] if is_dense else weights.labels[start + place]
            )
            if abs(slopes[label]) >= step.least_slope:
                _follow(weights.values, start + (label if is_dense else place), slopes[label], step)


@inlined
def _follow(values: Floats, entry: np.uint64, slope: float, step: Step) -> None:
    step.squares[entry] += slope * slope
    values[entry] -= step.rate * slope / math.sqrt(step.squares[entry])


@inlined
def _rank(
    weights: Floats, rows: Encoded, start: int, end: int, priors: Floats, by_row: Floats
) -> None:
    for row in range(start, end):
        score = 0.0
        for at in range(rows.offsets[row], rows.offsets[row + 1]):
            score += weights[_in_use(rows, at, len(weights) - 1)]
        by_row[row] = priors[row] + score
    _softmax(by_row[start:end])


@inlined
def _keep_best(by_class: Floats, ranked: Ints, probabilities: Floats) -> None:
    """An insertion sort that keeps only the first few."""
    for each in range(len(by_class)):
        place = len(ranked)
        while place and by_class[each] > probabilities[place - 1]:
            place -= 1
            if place + 1 < len(ranked):
                ranked[place + 1], probabilities[place + 1] = ranked[place], probabilities[place]
            ranked[place], probabilities[place] = each, by_class[each]


@inlined
def _clear(scores: Floats) -> None:
    for place in range(len(scores)):
        scores[place] = 0.0


@inlined
def _softmax(scores: Floats) -> None:
    greatest, total = scores[0], 0.0
    for place in range(len(scores)):
        greatest = max(greatest, scores[place])
    for place in range(len(scores)):
        below = scores[place] - greatest
        scores[place] = math.exp(below) if below > _TOO_FAR_BELOW else 0.0
        total += scores[place]
    for place in range(len(scores)):
        scores[place] /= total
