from dataclasses import replace

import pytest

from regind.evaluation.attachment import SCORED, score_attachment
from regind.evaluation.errors import confusions
from regind.support.errors import RegindError
from tests.helpers import read_file, sentence

GOLD = [sentence("NN NN VBD .", [2, 3, 0, 3]), sentence("NN NN NN", [3, 3, 0])]
PREDICTED = [GOLD[0].parsed([3, 3, 0, 1]), GOLD[1].parsed([2, 3, 0], fallback=True)]


def test_scores_by_hand():
    summary = score_attachment(GOLD, PREDICTED).summary()
    assert summary["words"] == pytest.approx((2 / 4 + 2 / 3) / 2)
    assert summary["pos"] == pytest.approx((2 / 4 + 1) / 2)
    assert summary["uas"] == pytest.approx(4 / 6)
    assert (summary["sentences"], summary["tokens"], summary["fallbacks"]) == (2, 7, 1)
    assert "punct:ptb|strict:no" in summary["signature"]


def test_strict_scores_a_fallback_zero():
    summary = score_attachment(GOLD, PREDICTED, strict=True).summary()
    assert (summary["words"], summary["uas"]) == pytest.approx((1 / 4, 2 / 6))
    assert "strict:yes" in summary["signature"]


@pytest.mark.parametrize(
    ("convention", "scored"), [("auto", 5), ("ptb", 6), ("unicode", 3), ("none", 7)]
)
def test_punctuation_conventions(fixtures, convention, scored):
    gold = read_file(fixtures / "inputs/odd_forms.conllu")
    assert score_attachment(gold, gold, punctuation=convention).counts[0, SCORED] == scored


def test_punctuation_alone_is_no_division_by_zero():
    gold = [sentence(".", [0])]
    assert score_attachment(gold, gold).summary()["uas"] is None


@pytest.mark.parametrize(
    ("predicted", "message"),
    [
        (GOLD[:1], "gold sentence 2 has no predicted"),
        (GOLD * 2, "predicted sentence 3 has no gold"),
        ([GOLD[0], replace(GOLD[1], forms=["w0", "x", "w2"])], "word 2 of sentence 2 is 'x'"),
        ([GOLD[1]] * 2, "goes on with '0w1w2', and the gold text with '3'"),
    ],
)
def test_the_first_difference_is_named(predicted, message):
    with pytest.raises(RegindError, match=message):
        score_attachment(GOLD, predicted)


def test_confusions_leave_out_punctuation():
    assert confusions(GOLD, PREDICTED)["head"].counts == {
        ("NN", "NN", "VBD"): 1,
        ("NN", "NN", "NN"): 1,
    }
