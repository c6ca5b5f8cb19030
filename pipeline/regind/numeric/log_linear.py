"""The one log-linear learner: sparse weights, trained by AdaGrad (Duchi, Hazan and Singer 2011).

A feature has weights only for the labels that it was seen with, which keeps a model small however
many labels there are. There are two kinds of softmax, whose loops are in `descent.py`:

- Classifying chooses a class for one row of features. A class scores the sum of its labels, so
  classes that share a label, such as a case or a number, learn from each other.
- Ranking chooses one among several rows, and has a single weight for each feature.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from regind.numeric import descent as loops
from regind.numeric.arrays import Flags, Floats, Ints, distinct, offsets_of, runs
from regind.numeric.descent import Best, SparseWeights, Step
from regind.numeric.symbols import Encoded, symbol_count

_FIRST_SQUARE = 1e-2
_AT_ONCE = 1 << 22  # Cells of the rows, which are too many to copy as a whole.
_DENSE_SHARE = 0.125  # A feature with this share of the labels is quicker with a cell for each.
_FEWEST_EPOCHS = 2


class Descent(NamedTuple):
    """The settings of training."""

    epochs: int = 10
    rate: float = 0.1
    dropout: float = 0.2  # The chance that a step does without a feature.
    least_count: int = 1  # Of a feature that is kept.
    least_slope: float = 0.0  # Gentler slopes are not followed, which saves most of the updates.
    most_steps: float = np.inf  # A large training set gets fewer epochs, to keep within these.

    def epochs_for(self, examples: int) -> int:
        """How many times to go through so many examples."""
        affordable = max(self.most_steps / max(examples, 1), _FEWEST_EPOCHS)
        return round(min(self.epochs, affordable))


def plain_classes(count: int) -> Encoded:
    """Classes with one label each."""
    return Encoded(np.arange(count), np.arange(count + 1))


def fit_classes(
    rows: Encoded, features: int, truth: Ints, classes: Encoded, descent: Descent, seed: int
) -> SparseWeights:
    """`rows` holds numbers of features, with `features` itself for one that is not kept."""
    seen = _seen_together(rows, features, truth, classes)
    weights, is_seen = with_dense_runs(seen, symbol_count(classes))
    # An infinite sum of squares keeps the weight of an unseen label at 0.
    step = Step(descent.rate, descent.least_slope, np.where(is_seen, _FIRST_SQUARE, np.inf))
    space = loops.new_space(rows, classes)
    for order in _epochs(rows, len(truth), descent, seed):
        loops.descend_classes(weights, rows, truth, classes, order, step, space)
    return seen._replace(values=weights.values[is_seen] * (1 - descent.dropout))


def best_classes(
    weights: SparseWeights,
    rows: Encoded,
    classes: Encoded,
    count: int,
    allowed: tuple[Flags, Ints] | None = None,
) -> Best:
    """The `count` likeliest classes. `allowed` is masks [mask, class] and the mask of each row."""
    size, class_count = len(rows.offsets) - 1, len(classes.offsets) - 1
    masks, chosen = allowed or (np.ones((1, class_count), np.bool_), np.zeros(size, np.int64))
    shape = size, min(count, class_count)
    best = Best(np.zeros(shape, np.int64), np.zeros(shape))
    loops.classify(weights, rows, classes, masks, chosen, best, loops.new_space(rows, classes))
    return best


def fit_ranking(
    rows: Encoded,
    features: int,
    groups: Ints,
    truth: Ints,
    priors: Floats,
    descent: Descent,
    seed: int,
) -> Floats:
    """[feature] its weight, and last a 0 for the features that are not kept.

    Group g is the rows from `groups[g]` up to `groups[g + 1]`, and `truth[g]` is the right one.
    A row's prior is added to its score.
    """
    weights, by_row = np.zeros(features + 1), np.empty(len(priors))
    squares = np.append(np.full(features, _FIRST_SQUARE), np.inf)
    step = Step(descent.rate, descent.least_slope, squares)
    for order in _epochs(rows, len(truth), descent, seed):
        loops.descend_ranks(weights, rows, groups, truth, priors, order, step, by_row)
    return weights * (1 - descent.dropout)


def rank(weights: Floats, rows: Encoded, groups: Ints, priors: Floats) -> Floats:
    """Each row's probability within its group."""
    probabilities = np.empty(len(priors))
    loops.rank_all(weights, rows, groups, priors, probabilities)
    return probabilities


def with_dense_runs(weights: SparseWeights, label_count: int) -> tuple[SparseWeights, Flags]:
    """The same model, in which each feature of many labels has them all, in order.

    The flags say which of its entries are the old ones. The others are 0.
    """
    old_sizes = np.diff(weights.offsets)
    is_dense = old_sizes >= max(_DENSE_SHARE * label_count, 2)
    sizes = np.where(is_dense, label_count, old_sizes)
    offsets = offsets_of(sizes)
    # [old entry] where it goes.
    places = runs(offsets[:-1], old_sizes)
    moves = np.repeat(is_dense, old_sizes)
    places[moves] = np.repeat(offsets[:-1][is_dense], old_sizes[is_dense]) + weights.labels[moves]
    labels, values = np.zeros(offsets[-1], np.int32), np.zeros(offsets[-1])
    labels[places], values[places] = weights.labels, weights.values
    is_old = np.zeros(offsets[-1], np.bool_)
    is_old[places] = True
    return SparseWeights(offsets, labels, values), is_old


def _epochs(rows: Encoded, examples: int, descent: Descent, seed: int) -> Iterator[Ints]:
    """The order of the examples in each epoch, during which the rows have its dropout.

    The rows may be huge, so they are changed in place and restored at the end.
    """
    generator = np.random.default_rng(seed)
    parts = np.split(rows.symbols, range(_AT_ONCE, len(rows.symbols), _AT_ONCE))
    for _ in range(descent.epochs_for(examples)):
        for part in parts:
            loops.drop(part, generator.random(len(part), np.float32) < descent.dropout)
        yield generator.permutation(examples)
    for part in parts:
        loops.drop(part, np.zeros(len(part), np.bool_))


def _seen_together(rows: Encoded, features: int, truth: Ints, classes: Encoded) -> SparseWeights:
    """Zero weights for each feature and each label of a class that it was seen with."""
    label_count, sizes = symbol_count(classes), np.diff(classes.offsets)
    # The rows go by class, so that each feature need remember only the last class that had it.
    order, last_classes = np.argsort(truth, kind="stable"), np.full(features + 1, -1, np.int32)
    found, space = [np.zeros(0, np.int64)], np.empty(features + 1, np.int64)
    for some in np.split(order, np.flatnonzero(np.diff(truth[order])) + 1) if len(order) else ():
        answer = truth[some[0]]
        owners = space[: loops.list_features(rows, some, answer, last_classes, space)]
        labels = classes.symbols[classes.offsets[answer] :][: sizes[answer]]
        found.append((owners[owners < features, None] * label_count + labels).ravel())
    owners, labels = np.divmod(distinct(np.concatenate(found)), label_count)
    offsets = offsets_of(np.bincount(owners, minlength=features + 1))
    return SparseWeights(offsets, labels.astype(np.int32), np.zeros(len(labels)))
