from itertools import product

from regind.drawing.picture import render_picture
from regind.treebank.sentence import find_cycle
from tests.helpers import sentence


def lines_of(tags, heads):
    return render_picture(sentence(tags, heads)).splitlines()[:-1]


def test_a_word_has_an_arrow_from_its_head():
    assert lines_of("DT JJ NN VBD", [3, 3, 4, 0]) == [
        "┌─────> DT  w0",
        "│   ┌─> JJ  w1",
        "└─┬─┴─> NN  w2",
        "  └───* VBD w3",
    ]


def test_a_chain_takes_two_columns_in_turn():
    assert lines_of("A B C D", [0, 1, 2, 3]) == [
        "  ┌─* A w0",
        "┌─┴─> B w1",
        "└─┬─> C w2",
        "  └─> D w3",
    ]


def test_no_two_trees_look_alike():
    candidates = product(range(6), repeat=5)
    trees = [heads for heads in candidates if heads.count(0) == 1 and not find_cycle(heads)]
    assert len({tuple(lines_of(["X"] * 5, heads)) for heads in trees}) == len(trees) == 5**4
