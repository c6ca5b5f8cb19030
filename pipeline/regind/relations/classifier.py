"""A classifier over features that are strings, stored as readable JSON."""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count, pairwise

import numpy as np

from regind.numeric.arrays import Floats, offsets_of
from regind.numeric.descent import SparseWeights
from regind.numeric.log_linear import Descent, best_classes, fit_classes, plain_classes
from regind.numeric.symbols import Encoded, alphabet_of, encode, numbering
from regind.support.stored import Json

Features = Sequence[str]

_DECIMALS = 3
_GREATEST_WEIGHT = 1e6


@dataclass(frozen=True, eq=False)
class Classifier:
    labels: tuple[str, ...]
    features: tuple[str, ...]
    weights: SparseWeights

    @cached_property
    def _feature_numbers(self) -> dict[str, int]:
        return numbering(self.features)

    def probabilities(self, examples: Sequence[Features]) -> Floats:
        """[example, label]"""
        rows, size = _narrow(encode(examples, self._feature_numbers)), len(self.labels)
        best = best_classes(self.weights, rows, plain_classes(size), size)
        result = np.zeros((len(examples), size))
        np.add.at(result, (np.arange(len(examples))[:, None], best.classes), best.probabilities)
        return result

    def to_json(self) -> Json:
        offsets, labels, values = (each.tolist() for each in self.weights)
        rows = {
            feature: " ".join(f"{labels[at]}:{values[at]:g}" for at in range(start, end))
            for feature, (start, end) in zip(self.features, pairwise(offsets), strict=False)
        }
        return {"labels": list(self.labels), "weights": rows}

    @classmethod
    def from_json(cls, body: Json) -> "Classifier":
        """Raises ValueError unless this is a classifier; kernels do not check their indices."""
        names, rows = tuple(body["labels"]), body["weights"]
        sizes = [row.count(":") for row in rows.values()]
        numbers = np.array(" ".join(rows.values()).replace(":", " ").split(), np.float64)
        labels, values = numbers.reshape(sum(sizes), 2).T.copy()
        if not names or not all(type(name) is str for name in names):
            raise ValueError("a classifier has no labels")
        if not (np.isin(labels, range(len(names))) & (abs(values) < _GREATEST_WEIGHT)).all():
            raise ValueError("a classifier has a bad weight, or one for a label that it lacks")
        weights = SparseWeights(offsets_of([*sizes, 0]), labels.astype(np.int32), values)
        return cls(names, tuple(rows), weights)


def train_classifier(
    examples: Iterable[Features], answers: Sequence[str], descent: Descent, seed: int
) -> Classifier:
    features, encoded = _numbered(examples, descent.least_count)
    names = alphabet_of([answers])
    truth = encode([answers], numbering(names)).symbols
    weights = fit_classes(
        _narrow(encoded), len(features), truth, plain_classes(len(names)), descent, seed
    )
    # Rounded as they are stored, so that a model gives the same answers after it is read back.
    values = np.round(weights.values, _DECIMALS) + 0.0
    return Classifier(names, features, weights._replace(values=values))


def _narrow(rows: Encoded) -> Encoded:
    """The type that hashed features have, so that both share one compiled learner."""
    return Encoded(rows.symbols.astype(np.int32), rows.offsets)


def _numbered(examples: Iterable[Features], least_count: int) -> tuple[tuple[str, ...], Encoded]:
    """The features that are common enough. A stream, since their texts would fill the memory."""
    numbers: dict[str, int] = defaultdict(count().__next__)
    seen, lengths = array("q"), []
    for example in examples:
        seen.extend(map(numbers.__getitem__, example))
        lengths.append(len(example))
    uses = np.bincount(seen).tolist()
    features = tuple(sorted(name for name, at in numbers.items() if uses[at] >= least_count))
    renumbered = encode([list(numbers)], numbering(features)).symbols
    return features, Encoded(renumbered[np.asarray(seen)], offsets_of(lengths))
