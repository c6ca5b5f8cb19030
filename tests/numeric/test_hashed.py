from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from regind.numeric import hashed, log_linear
from regind.numeric.hashed import (
    ABSENT,
    HashedModel,
    KeyIndex,
    feature_keys,
    train_classes,
    train_ranking,
)
from regind.numeric.log_linear import Descent
from regind.numeric.symbols import Encoded, encode, numbering

EXACT = Descent(epochs=5, rate=0.1, dropout=0)


def softmax(scores):
    return np.exp(scores) / np.exp(scores).sum(axis=-1, keepdims=True)


def drawn(probabilities, generator):
    return (probabilities.cumsum(axis=1) < generator.random((len(probabilities), 1))).sum(axis=1)


def test_features_are_equal_just_where_their_attributes_are():
    values = dict(zip("ab", np.random.default_rng(0).integers(0, 9, (2, 700)), strict=True))
    templates = ("a", "b", "a b", "b a")
    keys, meanings = feature_keys(templates, values.get), {}
    for row, (place, template) in product(range(700), enumerate(templates)):
        parts = [values[name][row] for name in template.split()]
        meaning = (template, *parts) if all(parts) else None
        assert (keys[row, place] == ABSENT) == (meaning is None)
        assert meanings.setdefault(keys[row, place], meaning) == meaning
    assert len(meanings) == len(set(meanings.values()))


@given(st.sets(st.integers(1, 40)), st.lists(st.integers(0, 40)))
def test_the_index_equals_a_dictionary(keys, wanted):
    keys, wanted = (
        [8 * each for each in group] for group in (keys, wanted)
    )  # So that they collide.
    found = KeyIndex(np.array(keys, np.uint32))(np.array(wanted, np.uint32))
    assert found.tolist() == [numbering(keys).get(key, len(keys)) for key in wanted]


def test_classes_with_shared_labels_recover_a_known_model():
    generator = np.random.default_rng(0)
    classes = encode(["ax", "ay", "bx", "by"], numbering("abxy"))
    known = softmax(generator.normal(size=(3, 4))[:, classes.symbols.reshape(4, 2)].sum(axis=2))
    causes = generator.integers(3, size=9_000)
    features = feature_keys(("cause",), lambda _: causes + 1)
    model = train_classes(("cause",), features, drawn(known[causes], generator), classes, EXACT, 0)
    model = HashedModel.from_arrays(model.templates, model.arrays(), classes)
    each = model.features(lambda _: np.arange(1, 4))
    best = model.classify(each, classes, 3)
    assert best.probabilities == pytest.approx(-np.sort(-known)[:, :3], abs=0.04)
    assert best.probabilities == pytest.approx(np.take_along_axis(known, best.classes, 1), abs=0.04)
    only_last = np.array([[False, False, False, True]]), np.zeros(3, np.int64)
    assert model.classify(each, classes, 1, only_last).classes.tolist() == [[3]] * 3


def test_ranking_recovers_known_weights_beside_the_priors():
    generator = np.random.default_rng(0)
    kinds, priors = generator.integers(4, size=(6_000, 3)), generator.normal(size=(6_000, 3))
    known = softmax(np.array([0.0, 1, -1, 2])[kinds] + priors)
    groups, features = np.arange(6_001) * 3, feature_keys(("kind",), lambda _: kinds.ravel() + 1)
    truth = drawn(known, generator)
    model = train_ranking(("kind",), features.copy(), groups, truth, EXACT, 0, priors.ravel())
    assert model.rank(features, groups, priors.ravel()) == pytest.approx(known.ravel(), abs=0.04)


def slow_fit(rows, features, truth, classes, descent, seed):
    """AdaGrad on a full matrix, with the same random draws."""
    labels = np.zeros((len(classes.offsets) - 1, classes.symbols.max() + 1))
    labels[np.repeat(np.arange(len(labels)), np.diff(classes.offsets)), classes.symbols] = 1
    weights = np.zeros((features + 1, labels.shape[1]))
    squares, generator = np.full(weights.shape, np.inf), np.random.default_rng(seed)
    for row, answer in zip(rows, truth, strict=True):
        squares[np.ix_(row[row < features], labels[answer] > 0)] = 0.01
    for _ in range(descent.epochs):
        is_kept = generator.random(rows.size, np.float32).reshape(rows.shape) >= descent.dropout
        for at in generator.permutation(len(rows)):
            kept = rows[at][is_kept[at]]
            slopes = softmax(labels @ weights[kept].sum(axis=0)) @ labels - labels[truth[at]]
            for feature in kept:
                squares[feature] += slopes**2
                weights[feature] -= descent.rate * slopes / np.sqrt(squares[feature])
    return weights * (1 - descent.dropout)


@given(st.integers(0, 1000), st.integers(1, 40))
def test_the_classifier_equals_a_slow_one(monkeypatch, seed, size):
    monkeypatch.setattr(log_linear, "_AT_ONCE", 7)
    generator, descent = np.random.default_rng(seed), Descent(3, 0.3, 0.3)
    classes = Encoded(np.array([[at, 30 + at % 2] for at in range(30)]).ravel(), np.arange(31) * 2)
    rows = generator.geometric(0.15, (size, 4)).clip(max=20).astype(np.int32)
    truth = generator.integers(30, size=size)
    encoded = Encoded(rows.ravel().copy(), np.arange(size + 1) * 4)
    weights = log_linear.fit_classes(encoded, 20, truth, classes, descent, seed)
    found = np.zeros((21, 32))
    found[np.repeat(np.arange(21), np.diff(weights.offsets)), weights.labels] = weights.values
    assert found == pytest.approx(slow_fit(rows, 20, truth, classes, descent, seed))
    dense, _ = log_linear.with_dense_runs(weights, 32)
    expected = softmax(found[rows].sum(axis=1)[:, classes.symbols.reshape(30, 2)].sum(axis=2))
    for layout in (weights, dense):
        best = log_linear.best_classes(layout, encoded, classes, 2)
        assert best.probabilities == pytest.approx(-np.sort(-expected)[:, :2])


@given(st.lists(st.integers(0, 9)), st.integers(1, 3))
def test_keys_counted_a_range_at_a_time_equal_those_counted_at_once(monkeypatch, keys, least):
    monkeypatch.setattr(hashed, "_KEYS_AT_ONCE", 3)
    monkeypatch.setattr(hashed, "_ROWS_AT_ONCE", 2)
    keys = [key * (2**32 - 1) // 9 for key in keys]
    common = hashed._common_keys(np.array(keys, np.uint32).reshape(-1, 1), least)
    assert common.tolist() == sorted({key for key in keys if key and keys.count(key) >= least})


def test_a_large_training_set_gets_fewer_epochs():
    descent = Descent(epochs=8, most_steps=1000)
    assert [descent.epochs_for(size) for size in (10, 250, 5000)] == [8, 4, 2]
