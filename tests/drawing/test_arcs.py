from itertools import permutations

from hypothesis import given
from hypothesis import strategies as st

from regind.drawing.arcs import PlacedArc, arc_levels, dependency_arcs
from tests.helpers import head_lists


def test_arcs_that_only_touch_share_a_level():
    assert dependency_arcs([2, 3, 0]) == [PlacedArc(1, 0, 1), PlacedArc(2, 1, 1)]


def test_a_loop_lies_under_an_arc_that_passes_over_its_node():
    assert arc_levels([(0, 2), (1, 1), (0, 0)]) == [2, 1, 1]


@given(st.integers(1, 9).flatmap(head_lists), st.booleans())
def test_an_arc_lies_above_those_inside_it_and_meets_none_that_it_crosses(heads, apart):
    for one, other in permutations(dependency_arcs(heads, apart), 2):
        (a, b), (c, d) = sorted(one[:2]), sorted(other[:2])
        if a <= c and d <= b:
            assert one.level > other.level
        elif a < c < b < d:
            assert one.level != other.level
