from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from regind.annotation.batch import NOWHERE, Batch
from regind.annotation.features.family import Family
from regind.annotation.phrase_builder import best_paths
from regind.annotation.tag_set import Tag, TagSet
from tests.helpers import head_lists, sentence


@given(st.integers(0, 4), st.integers(0, 4), st.integers(0, 1000))
def test_the_path_search_equals_enumeration(lefts, rights, seed):
    gains = np.random.default_rng(seed).normal(size=(lefts + 1, rights + 1))
    paths = []
    for leftward in combinations(range(lefts + rights), lefts):
        taken = np.cumsum([0, *(step in leftward for step in range(lefts + rights))])
        paths.append(list(zip(taken, np.arange(len(taken)) - taken, strict=True)))
    best = max(sum(max(gains[cell], 0) for cell in path) for path in paths)
    offsets, columns = np.array([0, 2, 2 + gains.size]), np.array([2, rights + 1])
    chosen = best_paths(offsets, columns, np.append([5, -1], gains))
    assert chosen[:2].tolist() == [True, False]
    assert gains.ravel()[chosen[2:]].sum() == pytest.approx(best)
    cells = set(zip(*np.nonzero(chosen[2:].reshape(gains.shape)), strict=True))
    assert any(cells <= set(path) for path in paths)


@given(st.integers(1, 7).flatmap(head_lists))
def test_relatives_are_those_that_a_search_finds(heads):
    size = len(heads)
    batch = Batch.of([sentence(["A"] * size, heads)]).with_columns({"tag": np.arange(size) % 2 + 1})
    family = Family(batch.with_given_heads(), TagSet.of([Tag()]))
    above, words = (each.ravel() for each in np.indices((size, size)))
    inner, outer = family.siblings(above, words)
    twins = family.has_twin(above, words, "tag")
    for at, (head, word) in enumerate(zip(above, words, strict=True)):
        children = [each for each in range(size) if heads[each] == head + 1]
        left, right = [c for c in children if c < head], [c for c in children if c > head]
        assert family.leftmost[head] == min(left, default=NOWHERE)
        assert family.nearest_right[head] == min(right, default=NOWHERE)
        assert family.phrase_starts[head] == min([head, *family.phrase_starts[children]])
        assert family.phrase_ends[head] == max([head, *family.phrase_ends[children]])
        assert twins[at] == any(c != word and c % 2 == word % 2 for c in children)
        if word != head:
            outward = left[::-1] if word < head else right
            nearer = [c for c in outward if abs(c - head) < abs(word - head)]
            further = [c for c in outward if abs(c - head) > abs(word - head)]
            assert (inner[at], outer[at]) == ([NOWHERE, *nearer][-1], [*further, NOWHERE][0])
