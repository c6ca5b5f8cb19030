"""The tagger: a classifier for each word. It leaves its doubts for the grammar to settle."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from regind.annotation.batch import Batch, binned, templates
from regind.annotation.features.spelling import letters_of, spelling_columns
from regind.annotation.features.word_list import WordList
from regind.annotation.folds import FOLDS, fold_slices, outside
from regind.annotation.tag_set import Tag, TagSet
from regind.numeric.arrays import Ints
from regind.numeric.hashed import HashedModel, Keys, feature_keys, train_classes
from regind.numeric.log_linear import Best, Descent
from regind.numeric.symbols import Encoded, encode, numbering
from regind.support.parallel import parallel_map
from regind.treebank.component import layers

GUESSES = 6

TEMPLATES = templates("""
    word, word shape, shape, shape first, frequency initial first, tags, usual, tags frequency
    prefix1, prefix2, prefix3, prefix4, prefix5, prefix7
    suffix1, suffix2, suffix3, suffix4, suffix5, suffix6, suffix2 initial, suffix3 initial
    stem, stem_usual after_stem, stem_pos after_stem, after_stem, stem_pos suffix2, tail_usual
    word-1, word+1, word-2, word+2, word word-1, word word+1
    suffix2-1, suffix2+1, suffix3-1, suffix3+1, initial-1 initial initial+1, shape+1
    tags-1, tags+1, usual-1, usual+1, tags tags-1, tags tags+1, word usual_pos-1, word usual_pos+1
    usual_pos-2 usual_pos-1, usual_pos+1 usual_pos+2, usual_pos-1 usual_pos+1
""")
DESCENT = Descent(epochs=8, rate=0.07, dropout=0.5, least_count=1, least_slope=5e-3)


@dataclass(frozen=True, eq=False)
class Tagger:
    tag_set: TagSet
    word_list: WordList
    model: HashedModel

    needs, provides = layers("words"), layers("tags")

    def annotate(self, batch: Batch) -> Batch:
        """Whatever the sentences give of their tags is kept to."""
        batch = _described(batch, self.word_list)
        allowed = None
        if any(sentence.is_tagged for sentence in batch.sentences):
            given = [tag for each in batch.sentences for tag in self.tag_set.given_in(each)]
            allowed = self.tag_set.allowed(given)
        features = self.model.features(batch.attributes())
        best = self.model.classify(features, self.tag_set.labels, GUESSES, allowed)
        return with_guesses(batch, best, self.tag_set)


def with_guesses(batch: Batch, guesses: Best, tag_set: TagSet) -> Batch:
    best = batch.words, guesses.probabilities.argmax(axis=1)
    tags = guesses.classes[best]
    columns = {name: column[tags] for name, column in tag_set.columns.items()}
    columns["sure"] = binned(guesses.probabilities[best], (0.6, 0.8, 0.95)).astype(np.uint32)
    return batch.having(columns, guesses=guesses, tags=tags)


def train_tagger(batch: Batch, tags: Sequence[Tag], seed: int) -> tuple[Tagger, Batch]:
    """The tagger, and the batch as taggers that have not seen its sentences would tag it."""
    tag_set = TagSet.of(tags)
    truth = np.fromiter(map(tag_set.numbers.__getitem__, tags), np.int64, len(tags))
    batch, word_list = _described_by_others(batch, truth, tag_set)
    parts = [None, *(words for _, words in fold_slices(batch.offsets))]
    features = feature_keys(TEMPLATES, batch.attributes())
    task = partial(_train_without, features, truth, tag_set.labels, seed)
    (model, _), *folds = parallel_map(task, parts, "tagger")
    guesses = Best(*map(np.concatenate, zip(*(best for _, best in folds), strict=True)))
    return Tagger(tag_set, word_list, model), with_guesses(batch, guesses, tag_set)


def _train_without(
    features: Keys,
    truth: Ints,
    labels: Encoded,
    seed: int,
    part: slice | None,
) -> tuple[HashedModel, Best]:
    rest = slice(None) if part is None else outside(part, len(truth))
    model = train_classes(TEMPLATES, features[rest], truth[rest], labels, DESCENT, seed)
    return model, model.classify(features[part or slice(0)], labels, GUESSES)


def _described(batch: Batch, word_list: WordList | None) -> Batch:
    """Each distinct form is looked at once."""
    numbers = numbering(dict.fromkeys(batch.forms))
    forms, of_word = list(numbers), encode([batch.forms], numbers).symbols
    letters = letters_of(forms)
    columns = spelling_columns(forms, letters)
    if word_list:
        columns |= word_list.columns(columns["word"], letters)
    first = (batch.words == batch.starts) + 1
    return batch.having({name: each[of_word] for name, each in columns.items()} | {"first": first})


def _described_by_others(batch: Batch, truth: Ints, tag_set: TagSet) -> tuple[Batch, WordList]:
    """Each stretch is looked up in a word list without it, or no word would ever be unknown."""
    batch = _described(batch, None)
    words, described = batch.columns["word"], []
    for _, part in fold_slices(batch.offsets, 3 * FOLDS):
        rest = outside(part, len(truth))
        others = WordList.of(words[rest], truth[rest], tag_set)
        described.append(others.columns(words[part], letters_of(batch.forms[part])))
    columns = {name: np.concatenate([each[name] for each in described]) for name in described[0]}
    return batch.having(columns), WordList.of(words[batch.words], truth, tag_set)
