import itertools
import pickle
from concurrent.futures import ThreadPoolExecutor
from unicodedata import category, normalize
from xml.etree import ElementTree

import joblib
import pytest
from hypothesis import given
from hypothesis import strategies as st

import regind as package
from tests.annotation.synthetic import universal_sentences
from tests.helpers import assert_valid_conllu

WORDS = ["The", "mill", "ofthe", "cafe\u0301", "\u1112\u1161\u11ab", "can't", ".", ",", "(", "👍🏽"]
GAPS = ["", " ", "  ", "\r\n", "\r\n\r\n", "\t", "\n", "\u00a0", " \u2028"]
TEXTS = st.lists(st.sampled_from(WORDS + GAPS) | st.text(max_size=3), max_size=30).map("".join)


@pytest.fixture(scope="module")
def model(universal):
    return package.load(universal)


@pytest.fixture(scope="module")
def models(model, penn, fixtures):
    """With learned and with ruled boundaries, new and as the first release stored them."""
    stored = (fixtures / f"formats/parser-{kind}-1.model" for kind in ("ud", "trees"))
    return [model, *map(package.load, (penn, *stored))]


def texts(count):
    return [each.text for each in universal_sentences()[-count:]]


@given(TEXTS)
def test_offsets_give_each_token_as_it_was_typed(models, text):
    for model in models:
        document, done = model(text), 0
        assert document.text == text
        for sentence in document.sentences:
            assert sentence.text == text[sentence.start : sentence.end] == sentence.text.strip()
            assert [word for token in sentence.tokens for word in token.words] == sentence.words
            for token in sentence.tokens:
                assert normalize("NFC", text[token.start : token.end]) == token.form
                assert {(each.start, each.end) for each in token.words} == {
                    (token.start, token.end)
                }
                assert done <= token.start < token.end
                assert is_invisible(text[done : token.start])
                done = token.end
        assert is_invisible(text[done:])


def is_invisible(text):
    return all(category(each)[0] in "ZC" or each in "\u034f\ufe0e\ufe0f" for each in text)


def test_words_have_conllus_fields(model):
    (sentence,) = model("  The mills ofthe baker\r\nslept.").sentences
    assert [token.form for token in sentence.tokens if len(token.words) > 1] == ["ofthe"]
    mills = sentence.words[1]
    assert (mills.id, mills.form, mills.start, mills.end) == (2, "mills", 6, 11)
    assert mills.lemma == "mill"
    assert (mills.upos, mills.xpos, mills.feats) == ("NOUN", "NNS", {"Number": "Plur"})
    assert (sentence.words[mills.head - 1].form, mills.deprel) == ("slept", "nsubj")
    assert 0.5 < mills.confidence <= 1
    assert (sentence.words[0].feats, sentence.tree) == ({}, None)
    assert sentence.to_graph().root["word"] == "slept"


def test_what_a_model_does_not_give_is_none(penn):
    (sentence,) = package.load(penn)("The baker (a wug) slept.").sentences
    assert {(word.lemma, word.feats, word.deprel) for word in sentence.words} == {(None,) * 3}
    assert sentence.tree.leaves() == ["The", "baker", "-LRB-", "a", "wug", "-RRB-", "slept", "."]


def test_conllu_is_valid_and_is_what_the_command_writes(regind, universal, penn):
    text = "The mills ofthe baker  slept.\r\n\r\nIt saw a cafe\u0301, too.\n"
    for path in (universal, penn):
        conllu = package.load(path)(text).to_conllu()
        assert_valid_conllu(conllu)
        assert conllu == regind("parse", path, "-", stdin=text.encode()).stdout


def test_pipe_gives_what_each_call_gives(model):
    given = ["", *texts(30), " \n", " ".join(texts(20)), "No stop", "at all"] * 9
    documents = list(model.pipe(given, jobs=2))
    alone = {text: model(text).to_conllu() for text in set(given)}
    assert [each.text for each in documents] == given
    assert [each.to_conllu() for each in documents] == [alone[text] for text in given]
    assert documents[0].sentences == []


@pytest.mark.parametrize("text", ["It slept.", ""])
def test_pipe_reads_only_some_way_ahead(model, text):
    numbers = itertools.count()
    documents = model.pipe((text for _ in numbers), jobs=2)
    assert next(documents).text == text
    assert next(numbers) < 5_000


def test_pipe_refuses_what_is_no_stream_of_texts(model):
    with pytest.raises(package.RegindError, match="call the model itself"):
        model.pipe("One text.")
    with pytest.raises(TypeError, match="not NoneType"):
        list(model.pipe(["A text.", None]))


def test_models_and_documents_pickle(models):
    for model in models:
        document = model(" ".join(texts(5)))
        copy = pickle.loads(pickle.dumps(document))
        assert copy == document == pickle.loads(pickle.dumps(model))(document.text)
        assert copy.to_conllu() == document.to_conllu()
        assert copy.sentences[0].tree == document.sentences[0].tree


def test_another_process_can_use_a_model(model):
    (document,) = joblib.Parallel(2)([joblib.delayed(model)("It slept.")])
    assert document == model("It slept.")


def test_one_model_serves_several_threads(universal):
    model, given = package.load(universal), texts(60)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(model, given)) == list(map(model, given))


def test_a_notebook_gets_trees_in_which_text_stays_text(models):
    text = '<script>alert("&lt;")</script> ]]> \x07 $x$.'
    for model in models:
        document = model(text)
        page = ElementTree.fromstring(f"<body>{document._repr_html_()}</body>")
        tags = [element.tag.rpartition("}")[2] for element in page.iter()]
        assert tags.count("svg") == len(document.sentences)
        assert "script" not in tags
        shown = "".join(page.itertext())
        assert ("alert" in shown, "(" in shown, "-LRB-" in shown) == (True, True, False)


def test_marginals_hold_each_words_confidence(models):
    text = f"{texts(1)[0]} The baker ☂ slept near the mill."
    for model in models:
        for sentence, marginals in zip(model(text).sentences, model.marginals(text), strict=True):
            assert marginals.shape == (len(sentence.words), len(sentence.words) + 1)
            assert marginals.sum(axis=1) == pytest.approx(1)
            for word in sentence.words:
                assert marginals[word.id - 1, word.id] == 0
                if word.confidence:
                    chosen = marginals[word.id - 1, word.head]
                    assert chosen == pytest.approx(word.confidence, abs=0.005)
