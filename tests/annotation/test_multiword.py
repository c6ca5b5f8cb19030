from itertools import product

import pytest

from regind.annotation.tokenising.multiword import Expansion, train_expander
from regind.annotation.tokenising.token_rows import sentence_of
from regind.annotation.tokenising.tokens import Tokens


def written(*tokens):
    """A sentence in which a pair is a multiword token and its words."""
    forms = [each if isinstance(each, str) else each[0] for each in tokens]
    expanded = {at: each[1].split() for at, each in enumerate(tokens) if not isinstance(each, str)}
    return sentence_of(Tokens(forms, ["_"] * len(forms), [(0, 0)] * len(forms)), expanded)


@pytest.fixture(scope="module")
def expander():
    """Here "des" is two words after "vom" alone, and a verb can carry the pronoun "lo"."""
    sentences = []
    for verb, noun in product(["wugar", "daxar", "fepar", "gorpar"], ["solo", "hilo", "tor"]):
        sentences.append(written((f"{verb}lo", f"{verb} lo"), "vom", ("des", "de les"), noun))
        sentences.append(written(verb, "des", noun))
    return train_expander(sentences * 3, 0)


def test_a_rule_carries_over_to_a_new_token(expander):
    assert expander.expand([["Blickarlo", "solo"]]) == [{0: ["Blickar", "lo"]}]


def test_the_neighbours_decide_for_an_ambiguous_token(expander):
    found = expander.expand([["vom", "DES", "tor"], ["daxar", "des", "tor"]])
    assert found == [{1: ["DE", "LES"]}, {}]


def test_a_treebank_without_such_tokens_has_no_expander():
    assert train_expander([written("a", "wug")], 0) is None


@pytest.mark.parametrize(
    ("token", "words"), [("du", "de le"), ("dámelo", "da me lo"), ("walkitab", "wa al kitab")]
)
def test_a_rule_gives_back_the_words_that_it_came_from(token, words):
    assert Expansion.between(token, words).apply(token) == words.split()
