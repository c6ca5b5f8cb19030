"""The tagger: a classifier that gives each word its likeliest tags.

It judges each word alone, from the spelling of the word and its neighbours. It keeps several
guesses, so that the attacher can choose those that fit a tree.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import compress

import numpy as np

from regind.annotation.batch import Batch
from regind.annotation.features.spelling import letters_of, spelling_columns
from regind.annotation.features.templates import attributes_of, binned, templates
from regind.annotation.features.word_list import FACTS, WordList
from regind.annotation.folds import FOLDS, folds_of, joined_guesses, outside
from regind.annotation.step import Training
from regind.annotation.stored_parts import StoredParts
from regind.annotation.tag_set import STRAY_SHARE, Tag, TagSet, tags_of
from regind.numeric.arrays import Flags, Ints
from regind.numeric.descent import Best
from regind.numeric.hashed import HashedModel, Keys, feature_keys, train_classes
from regind.numeric.log_linear import Descent
from regind.numeric.symbols import Encoded, encode, numbering
from regind.support.parallel import parallel_map
from regind.treebank.component import Layers, layers

GUESSES = 6  # For each word.

# `features/spelling.py` and `features/word_list.py` explain the columns. `first` says whether the
# word opens its sentence.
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
DESCENT = Descent(epochs=8, rate=0.07, dropout=0.5, least_count=1, least_slope=5e-3, most_steps=3e6)

_SURENESS_BINS = (0.6, 0.8, 0.95)
_WORD_LIST_FOLDS = 3 * FOLDS  # A word list is cheap, so each can see nearly all of the treebank.


@dataclass(frozen=True, eq=False)
class Tagger:
    """The step that guesses tags, and adds the columns of spelling that later steps read too."""

    tag_set: TagSet
    word_list: WordList
    model: HashedModel
    mark_classes: Sequence[int] = ()  # Punctuation's, which no word of letters or digits can have.
    marks: frozenset[str] = frozenset()  # The forms that had no other class in training.

    needs = layers("words")

    @property
    def provides(self) -> Layers:
        """Tags, with morphological features if the treebank has them."""
        return layers("tags", "features") if self.tag_set.has_feats else layers("tags")

    @classmethod
    def train(cls, training: Training) -> "Tagger":
        """It gives `training.tagged` the right tags, and `guessed` those of jackknifing."""
        tag_set, batch = training.tag_set, _with_word_columns(training.tagged, None)
        tags = [tag for sentence in batch.sentences for tag in tags_of(sentence)]
        truth = tag_set.classes_of(tags)
        word_list = WordList.of(batch.columns["word"][batch.words], truth, tag_set)
        batch = _looked_up_by_folds(batch, truth, tag_set, np.ones(len(truth), np.bool_))
        features = feature_keys(TEMPLATES, attributes_of(batch))
        # The first task holds nothing out, and so trains the tagger itself.
        held_out = [slice(0), *(fold.words for fold in folds_of(batch.offsets))]
        task = partial(_train_and_guess, features, truth, tag_set.labels, training.options.seed)
        (model, _), *of_folds = parallel_map(task, held_out, "tagger")
        guessed = with_guesses(batch, joined_guesses(guesses for _, guesses in of_folds), tag_set)
        training.guessed = guessed.first(len(training.guessed.sentences))
        training.tagged = with_true_tags(batch, tags, tag_set)
        mark_classes = _mark_classes(batch, truth, tag_set)
        others = set(compress(batch.forms, ~np.isin(truth, mark_classes)))
        marks = frozenset(form for form in batch.forms if form not in others and not form.isalnum())
        return cls(tag_set, word_list, model, mark_classes, marks)

    def store(self, parts: StoredParts) -> None:
        parts.add(tags=self.tag_set.rows(), mark_classes=self.mark_classes, marks=self.marks)
        parts.add_classifier("tagger", self.model)
        parts.add_arrays("words", {"keys": self.word_list.keys, "facts": self.word_list.facts})

    @classmethod
    def load(cls, parts: StoredParts) -> "Tagger":
        words = parts.keys("words.keys", None)
        return cls(
            parts.tag_set,
            WordList(words, parts.keys("words.facts", len(FACTS), len(words))),
            parts.classifier("tagger", parts.tag_set.labels),
            parts.value("mark_classes", tuple[int, ...]),
            parts.value("marks", frozenset[str]),
        )

    def annotate(self, batch: Batch) -> Batch:
        """The batch with each word's likeliest tags, among those that agree with any given one."""
        batch = _with_word_columns(batch, self.word_list)
        features = self.model.features(attributes_of(batch))
        guesses = self.model.classify(features, self.tag_set.labels, GUESSES, self.allowed(batch))
        return with_guesses(batch, guesses, self.tag_set)

    def allowed(self, batch: Batch) -> tuple[Flags, Ints]:
        """The classes that each word may have: masks [mask, class], and [word] its mask."""
        if any(sentence.is_tagged for sentence in batch.sentences):
            given = [tag for sentence in batch.sentences for tag in self.tag_set.given_in(sentence)]
            masks, chosen = self.tag_set.allowed(given)
            masks = self._in_three_kinds(masks)
        else:
            masks, chosen = self._masks_of_any_class, np.zeros_like(batch.words)
        is_word = np.fromiter(map(str.isalnum, batch.forms), np.bool_, len(chosen))
        is_mark = np.fromiter(map(self.marks.__contains__, batch.forms), np.bool_, len(chosen))
        return masks, chosen + len(masks) // 3 * np.where(is_mark, 2, is_word)

    @cached_property
    def _masks_of_any_class(self) -> Flags:
        return self._in_three_kinds(np.ones((1, len(self.tag_set.tags)), np.bool_))

    def _in_three_kinds(self, masks: Flags) -> Flags:
        """The masks for any form, then those for a word, and those for a punctuation mark."""
        is_for_marks = np.isin(np.arange(masks.shape[1]), self.mark_classes)  # [class]
        narrowed = masks & ~is_for_marks, masks & is_for_marks
        kinds = [masks, *(np.where(own.any(axis=1, keepdims=True), own, masks) for own in narrowed)]
        return np.concatenate(kinds)


def with_guesses(batch: Batch, guesses: Best, tag_set: TagSet) -> Batch:
    """The batch with new guesses, the best of which become its tags and their columns.

    The column `sure` says how probable each tag is.
    """
    best_rank = guesses.probabilities.argmax(axis=1)  # [word]
    tags = guesses.classes[batch.words, best_rank]
    columns = {name: of_class[tags] for name, of_class in tag_set.columns.items()}
    sure = binned(guesses.probabilities[batch.words, best_rank], _SURENESS_BINS)
    return replace(batch.with_columns({**columns, "sure": sure}), guesses=guesses, tags=tags)


def with_true_tags(batch: Batch, tags: Sequence[Tag], tag_set: TagSet) -> Batch:
    """The batch as a tagger that is always right, and sure of it, would tag it."""
    classes = tag_set.classes_of(tags)[:, None]  # [word, rank]
    return with_guesses(batch, Best(classes, np.ones(classes.shape)), tag_set)


def guessed_tags(batch: Batch, tags: Sequence[Tag], is_gap: Flags, seed: int) -> list[Tag]:
    """Tags for the words at the gaps, learned from the others. They agree with what `tags` has."""
    known = list(compress(tags, ~is_gap))
    tag_set, truth = TagSet.of(known), np.zeros(len(tags), np.int64)
    truth[~is_gap] = tag_set.classes_of(known)
    batch = _looked_up_by_folds(_with_word_columns(batch, None), truth, tag_set, ~is_gap)
    features, labels = feature_keys(TEMPLATES, attributes_of(batch)), tag_set.labels
    model = train_classes(TEMPLATES, features[~is_gap], truth[~is_gap], labels, DESCENT, seed)
    best = model.classify(features[is_gap], labels, 1, tag_set.allowed([*compress(tags, is_gap)]))
    return [tag_set.tags[number] for number in best.classes[:, 0].tolist()]


def _mark_classes(batch: Batch, truth: Ints, tag_set: TagSet) -> list[int]:
    """The classes of punctuation that words of letters or digits have seldom or never."""
    of_words = np.bincount(truth, list(map(str.isalnum, batch.forms)))  # [class]
    is_closed = tag_set.among("PUNCT") & (of_words <= STRAY_SHARE * np.array(tag_set.uses))
    return list(map(int, np.flatnonzero(is_closed)))


def _train_and_guess(
    features: Keys, truth: Ints, labels: Encoded, seed: int, held_out: slice
) -> tuple[HashedModel, Best]:
    """A classifier trained on the other words, and its guesses for those held out."""
    rest = outside(held_out, len(truth))
    model = train_classes(TEMPLATES, features[rest], truth[rest], labels, DESCENT, seed)
    return model, model.classify(features[held_out], labels, GUESSES)


def _with_word_columns(batch: Batch, word_list: WordList | None) -> Batch:
    """The batch with the columns of spelling and of the word list, computed once for each form."""
    form_numbers = numbering(dict.fromkeys(batch.forms))
    forms = list(form_numbers)
    letters = letters_of(forms)
    of_forms = spelling_columns(forms, letters)
    if word_list:
        of_forms |= word_list.columns(of_forms["word"], letters)
    form_of = encode([batch.forms], form_numbers).symbols  # [word]
    columns = {name: values[form_of] for name, values in of_forms.items()}
    for name in ("shape", "initial"):  # Lower case means something else in a caseless sentence.
        columns[name] = np.where(batch.is_caseless, ~columns[name], columns[name])
    return batch.with_columns({**columns, "first": (batch.words == batch.starts) + 1})


def _looked_up_by_folds(batch: Batch, truth: Ints, tag_set: TagSet, is_known: Flags) -> Batch:
    """The batch with the word list's columns, each fold's from the known words of the others.

    With the whole treebank's list, the tagger would never meet an unknown word in training.
    """
    words, of_folds = batch.columns["word"], []
    for fold in folds_of(batch.offsets, _WORD_LIST_FOLDS):
        rest = outside(fold.words, len(truth))
        rest = rest[is_known[rest]] if is_known[rest].any() else np.flatnonzero(is_known)
        others = WordList.of(words[rest], truth[rest], tag_set)
        of_folds.append(others.columns(words[fold.words], letters_of(batch.forms[fold.words])))
    return batch.with_columns(
        {name: np.concatenate([columns[name] for columns in of_folds]) for name in of_folds[0]}
    )
