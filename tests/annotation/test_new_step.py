"""A step that the library does not know, added without touching any other."""

from dataclasses import dataclass, replace

import numpy as np
import pytest

from regind.annotation.features.templates import attributes_of, templates
from regind.annotation.options import ParserOptions
from regind.annotation.parser import STEPS
from regind.annotation.parser_file import read_parser, write_parser
from regind.annotation.training import train_parser
from regind.corpora.catalogue import DEMO
from regind.numeric.hashed import HashedModel, feature_keys, train_classes
from regind.numeric.log_linear import Descent, plain_classes
from regind.support.archive import read_any_document
from regind.support.errors import RegindError
from regind.treebank.component import layers
from regind.treebank.sentence import MISC, RawText
from tests.helpers import read_file

TEMPLATES, CLASSES = templates("tag, tag tag+1"), plain_classes(2)


@dataclass(frozen=True, eq=False)
class RootGuesser:
    """Marks the words that look like a sentence's root by their tags."""

    model: HashedModel

    needs, provides = layers("words", "tags"), layers("root guesses")

    @classmethod
    def train(cls, training):
        features = feature_keys(TEMPLATES, attributes_of(training.guessed))
        is_root = (training.gold.head_numbers() == 0).astype(np.int64)
        seed = training.options.seed
        return cls(train_classes(TEMPLATES, features, is_root, CLASSES, Descent(5, 0.1), seed))

    def annotate(self, batch):
        best = self.model.classify(self.model.features(attributes_of(batch)), CLASSES, 1)
        marks = ["Yes" if is_root else None for is_root in best.classes[:, 0]]
        return replace(batch, misc={**batch.misc, "LikeRoot": marks})

    def store(self, parts):
        parts.add_classifier("roots", self.model)

    @classmethod
    def load(cls, parts):
        return cls(parts.classifier("roots", CLASSES)) if "roots" in parts.templates else None


def trained(kinds):
    return train_parser(read_file(DEMO)[:200], ParserOptions(fast=True, iterations=3), kinds=kinds)


@pytest.fixture(scope="module")
def parser():
    return trained((*STEPS, RootGuesser))


def test_it_is_trained_stored_loaded_and_run_with_the_others(parser, tmp_path):
    write_parser(path := tmp_path / "model", parser)
    loaded = read_parser(path, read_any_document(path), kinds=(*STEPS, RootGuesser))
    words = loaded.tokeniser.sentences([RawText("The baker \N{SNOWMAN} saw the mill.")])
    (parsed,) = loaded.without("phrases").annotate(list(words))
    assert [row[1] for row in parsed.rows if "LikeRoot=Yes" in row[MISC]] == ["saw"]
    assert (parsed.heads.index(0), "root guesses" in loaded.provides) == (3, True)
    with pytest.raises(RegindError, match="no step reads its classifier roots"):
        read_parser(path, read_any_document(path))


def test_a_file_without_it_still_opens(penn):
    assert len(read_parser(penn, read_any_document(penn), kinds=(*STEPS, RootGuesser)).steps) == 3


def test_the_order_of_the_steps_is_checked_by_what_they_need(parser, caplog):
    with pytest.raises(ValueError, match="RootGuesser needs tags from an earlier step"):
        replace(parser, steps=parser.steps[::-1])
    assert "root guesses" not in trained((RootGuesser, *STEPS)).provides
    assert "RootGuesser is left out, since no earlier step gives tags" in caplog.text
    assert parser.without("heads").provides == {"tags", "root guesses"}
