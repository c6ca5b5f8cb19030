from itertools import combinations

from hypothesis import given
from hypothesis import strategies as st

from regind.treebank.projection import phrase_tree, projectivised
from regind.treebank.sentence import find_cycle
from tests.helpers import head_lists, sentence


def crosses(heads):
    spans = [sorted(arc) for arc in enumerate(heads, 1)]
    return any(a < c < b < d or c < a < d < b for (a, b), (c, d) in combinations(spans, 2))


@given(st.integers(1, 8).flatmap(head_lists))
def test_lifting_ends_all_crossings_and_keeps_the_words_in_order(heads):
    lifted = projectivised(heads)
    assert not crosses(lifted)
    assert not find_cycle(lifted)
    assert (lifted == heads) != crosses(heads)
    parsed = sentence(["X"] * len(heads), heads)
    assert [leaf.word for leaf in phrase_tree(parsed, str, "S").leaves()] == parsed.forms
