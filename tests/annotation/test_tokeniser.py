import pytest
from nltk.tokenize import TreebankWordTokenizer

from regind.annotation.long_sentences import MAX_LENGTH
from regind.annotation.parser import spelt_batch
from regind.annotation.tokenising import tokeniser
from regind.annotation.tokenising.ruled_boundaries import RuledBoundaries
from regind.annotation.tokenising.tokeniser import Tokeniser
from regind.annotation.tokenising.training import train_tokeniser
from regind.treebank.penn_spelling import escaped_marks
from regind.treebank.sentence import Sentence, raw_document, spelt_out
from tests.annotation.synthetic import universal_sentences

PENN = Tokeniser(RuledBoundaries(frozenset({"Inc."}), frozenset({"The"}), ""), None)


def cut(cutter, text):
    return list(cutter.sentences(raw_document(text)))


def spelt(sentences):
    return spelt_batch(sentences, escaped_marks({"``", "-LRB-"})).forms


@pytest.mark.parametrize(
    "text",
    [
        "He said, \"I can't (and won't) pay $3.50, or 5%.\"",
        "Mr. O'Neil's well-known U.S. firm -- Wug Inc. -- cannot sell 1,000 dogs' bowls; why?",
        "They're gonna meet at 10:30 ... and I'm late!",
    ],
)
def test_the_rules_cut_as_nltk_does(text):
    theirs = TreebankWordTokenizer().tokenize(text, convert_parentheses=True)
    assert spelt(cut(PENN, text)) == theirs
    assert spelt(cut(PENN, " ".join(theirs))) == theirs


def test_where_sentences_end():
    wanted = [
        "Mr. Wug of Dax Inc. left.",
        '"Why?" he asked.',
        "It joined Dax Inc.",
        "The end",
        "Next.",
    ]
    found = cut(PENN, " ".join(wanted[:4]).replace(" of ", "\n of\t") + "\n \nNext.")
    assert [each.text for each in found] == wanted
    assert found[2].forms[-2:] == ["Inc", "."]


def test_addresses_and_emoji_stay_whole():
    words = [
        "See",
        "https://a.example/b?c=1&d",
        "or",
        "a.b@c.example",
        "👨\u200d👩\u200d👧",
        "👍🏽",
        "हिन्दी",
    ]
    assert cut(PENN, " ".join(words) + ".")[0].forms == [*words, "."]


def test_a_learned_tokeniser_recovers_its_treebanks_conventions():
    train, test = universal_sentences()[:600], universal_sentences()[600:]
    found = cut(train_tokeniser(train, 0), " ".join(each.text for each in test))
    assert [each.forms for each in found] == [each.forms for each in test]
    assert [each.other_lines for each in found] == [each.other_lines for each in test]
    assert any(each.other_lines for each in test)


def test_a_script_without_spaces_is_learned():
    def joined(words):
        rows = [[str(at), word, *"_______", "SpaceAfter=No"] for at, word in enumerate(words, 1)]
        return Sentence(words, ["_"] * len(words), rows=rows)

    train = [joined(["呜格", "布利", "达", "。"]), joined(["达", "呜格", "。"])] * 20
    found = cut(train_tokeniser(train, 0), "达呜格。呜格布利达。")
    assert [each.forms for each in found] == [train[1].forms, train[0].forms]


def test_reading_in_pieces_changes_nothing(monkeypatch):
    text = " ".join(each.text for each in universal_sentences()[:60]) + " wug" * 700
    whole = cut(PENN, text)
    monkeypatch.setattr(tokeniser, "CHARACTERS_AT_ONCE", 333)
    assert [each.forms for each in cut(PENN, text)][:60] == [each.forms for each in whole][:60]
    for sentences in (whole, cut(PENN, text)):
        assert spelt_out([token for each in sentences for token in each.tokens()]) == text
        assert max(map(len, sentences)) <= MAX_LENGTH
