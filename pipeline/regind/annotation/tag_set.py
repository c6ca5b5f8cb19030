"""A treebank's tag set. Each UPOS, XPOS and FEATS that occur together make one *class*."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field, StrictInt

from regind.numeric.arrays import Flags, Ints
from regind.numeric.hashed import ABSENT, Keys, text_keys
from regind.numeric.symbols import Encoded, alphabet_of, encode, numbering
from regind.treebank.sentence import FEATS, LEMMA, XPOS, Sentence
from regind.treebank.universal_tags import UNIVERSAL_TAGS, derived_upos

EMPTY = "_"
NO_FEATURES = ""  # As a given tag's FEATS: the word has none. EMPTY says only that none are given.
FEATURE_COLUMNS = 8  # So many of the commonest morphological features each have a column.

TagRows = Annotated[list[tuple[str, str, str, StrictInt, str]], Field(min_length=1)]

STRAY_SHARE = 0.01  # Of the words. So few values in a column, or gaps, are a treebank's slips.

_MOST_XPOS_IN_GRAMMAR = 100  # Positional tags are far too sparse for the grammar.
_GRAMMAR_FEATURES = ("Case", "VerbForm")
_MOST_WHOLE_LABELS = 400  # Rarer classes are known by their parts alone.
_POS_AGREEMENT, _FEATURE_AGREEMENT = 100, 2  # No number of features outweighs a part of speech.


class Tag(NamedTuple):
    """CoNLL-U's three columns of tags, for one word."""

    upos: str = EMPTY
    xpos: str = EMPTY
    feats: str = EMPTY

    @property
    def features(self) -> list[str]:
        """Its morphological features, such as `Case=Nom`."""
        return [] if self.feats in (EMPTY, NO_FEATURES) else self.feats.split("|")

    @property
    def parts_of_speech(self) -> list[str]:
        """Its UPOS and XPOS, marked so that they differ even where they are spelt alike."""
        marked = {f"u {self.upos}": self.upos, f"x {self.xpos}": self.xpos}
        return [part for part, value in marked.items() if value != EMPTY]

    @property
    def parts(self) -> list[str]:
        """All that it can share with another tag."""
        return [*self.parts_of_speech, *self.features]

    def completed_by(self, guess: "Tag") -> "Tag":
        """This given tag, with the columns that it leaves open taken from the tagger's guess."""
        upos, xpos, feats = (
            guessed if given == EMPTY else given for given, guessed in zip(self, guess, strict=True)
        )
        return Tag(upos or EMPTY, xpos or EMPTY, feats or EMPTY)


def tags_of(sentence: Sentence) -> list[Tag]:
    """A sentence's own tags. A UPOS that was only derived from the XPOS is left out."""
    if sentence.rows is None:
        return [Tag(xpos=tag) for tag in sentence.tags]
    universal = sentence.upos or [EMPTY] * len(sentence)
    return [
        Tag(upos, row[XPOS], row[FEATS]) for upos, row in zip(universal, sentence.rows, strict=True)
    ]


def untagged(sentence: Sentence) -> Sentence:
    """The sentence without its tags and lemmas. A scorer would take kept lemmas for ours."""
    blanks = [EMPTY] * (FEATS + 1 - LEMMA)
    rows = sentence.rows and [[*row[:LEMMA], *blanks, *row[FEATS + 1 :]] for row in sentence.rows]
    return replace(sentence, tags=[EMPTY] * len(sentence), rows=rows)


@dataclass(frozen=True, eq=False)
class TagSet:
    """The classes among which the tagger chooses, numbered from the commonest."""

    tags: Sequence[Tag]  # [class]
    uses: Sequence[int]  # [class] in the training set.
    grammar_tags: Sequence[str]  # [class] the simpler tag by which the grammar knows it.

    @classmethod
    def of(cls, tags: Iterable[Tag]) -> "TagSet":
        """The tag set of a treebank whose words have these tags."""
        uses = Counter(tags)
        classes = sorted(uses, key=lambda tag: (-uses[tag], tag))
        keeps_xpos = len({tag.xpos for tag in classes}) <= _MOST_XPOS_IN_GRAMMAR
        grammar_tags = [_grammar_tag(tag, keeps_xpos) for tag in classes]
        return cls(classes, [uses[tag] for tag in classes], grammar_tags)

    @classmethod
    def from_rows(cls, rows: TagRows) -> "TagSet":
        upos, xpos, feats, uses, grammar_tags = zip(*rows, strict=True)
        return cls(list(map(Tag, upos, xpos, feats)), uses, grammar_tags)

    def rows(self) -> TagRows:
        """As it is stored. For each class: UPOS, XPOS, FEATS, its uses, and the grammar's tag."""
        classes = zip(self.tags, self.uses, self.grammar_tags, strict=True)
        return [(*tag, uses, grammar_tag) for tag, uses, grammar_tag in classes]

    def classes_of(self, tags: Sequence[Tag]) -> Ints:
        """The numbers of tags that are in the set."""
        numbers = {tag: number for number, tag in enumerate(self.tags)}
        return np.fromiter(map(numbers.__getitem__, tags), np.int64, len(tags))

    @cached_property
    def has_upos(self) -> bool:
        """Whether the treebank has UPOS."""
        return self._is_filled(tag.upos for tag in self.tags)

    @cached_property
    def has_xpos(self) -> bool:
        """Whether the treebank has XPOS, as the tags of bracketed trees count."""
        return self._is_filled(tag.xpos for tag in self.tags)

    @cached_property
    def has_feats(self) -> bool:
        """Whether the treebank has morphological features."""
        return self._is_filled(tag.feats for tag in self.tags)

    @cached_property
    def labels(self) -> Encoded:
        """[class] the labels whose scores add up to its own.

        Each of its parts is a label, so `Case=Nom` learns from every class that has it. A common
        class of several parts also has a label of its own, for what the parts do not explain.
        """
        common_xpos = {tag.xpos for tag in self.tags[:_MOST_WHOLE_LABELS]}
        has_several_columns = self.has_upos + self.has_xpos + self.has_feats > 1
        labels = []
        for number, tag in enumerate(self.tags):
            parts = (tag if tag.xpos in common_xpos else tag._replace(xpos=EMPTY)).parts
            if not parts or (number < _MOST_WHOLE_LABELS and has_several_columns):
                parts.append(f"# {number}")
            labels.append(parts)
        return encode(labels, numbering(alphabet_of(labels)))

    @cached_property
    def coarse(self) -> list[str]:
        """[class] its UPOS; or else the UPOS of its Penn tag; or else its XPOS."""
        derived = derived_upos([tag.xpos for tag in self.tags])
        coarse = []
        for tag, upos in zip(self.tags, derived, strict=True):
            nearest = tag.xpos if upos == "X" else upos
            coarse.append(nearest if tag.upos == EMPTY else tag.upos)
        return coarse

    def among(self, *coarse: str) -> Flags:
        """[class] whether its coarse tag is one of these."""
        if coarse not in self._among:
            self._among[coarse] = np.array([tag in coarse for tag in self.coarse])
        return self._among[coarse]

    @cached_property
    def _among(self) -> dict[tuple[str, ...], Flags]:
        return {}

    @cached_property
    def columns(self) -> dict[str, Keys]:
        """[class] the values of the columns that a tag gives its word.

        They are `whole`, the grammar's `tag`, the coarse `pos`, and `feature0`, `feature1` and so
        on for the commonest morphological features.
        """
        columns = {
            "whole": text_keys(" ".join(tag) for tag in self.tags),
            "tag": text_keys(self.grammar_tags),
            "pos": text_keys(self.coarse),
        }
        by_name = [{_name_of(each): each for each in tag.features} for tag in self.tags]
        for rank, name in enumerate(self._commonest_features()):
            values = [features.get(name, "") for features in by_name]
            is_present = np.array(list(map(bool, values)))
            columns[f"feature{rank}"] = np.where(is_present, text_keys(values), ABSENT)
        return columns

    def given_in(self, sentence: Sentence) -> list[Tag]:
        """What a sentence to be parsed already says of its tags."""
        if self._has_only_upos(sentence):
            return [Tag(upos=tag) for tag in sentence.tags]
        tags = tags_of(sentence)
        if all(tag.feats == EMPTY for tag in tags):
            return tags
        return [tag._replace(feats=NO_FEATURES) if tag.feats == EMPTY else tag for tag in tags]

    def allowed(self, given: Sequence[Tag]) -> tuple[Flags, Ints]:
        """The classes that given tags leave open: masks [mask, class], and [word] its mask."""
        distinct = {tag: number for number, tag in enumerate(dict.fromkeys(given))}
        masks = np.array([self._best_agreeing(tag) for tag in distinct])
        return masks, np.fromiter(map(distinct.__getitem__, given), np.int64, len(given))

    def _is_filled(self, column: Iterable[str]) -> bool:
        """Whether a column [class] has a value for more than a few stray words."""
        filled = sum(uses for value, uses in zip(column, self.uses, strict=True) if value != EMPTY)
        return filled > STRAY_SHARE * sum(self.uses)

    def _commonest_features(self) -> list[str]:
        """A name for each feature column. If the treebank has too few, the rest are empty."""
        uses: Counter[str] = Counter()
        for tag, count in zip(self.tags, self.uses, strict=True):
            for feature in tag.features:
                uses[_name_of(feature)] += count
        names = sorted(uses, key=lambda name: (-uses[name], name))
        return (names + [""] * FEATURE_COLUMNS)[:FEATURE_COLUMNS]

    def _has_only_upos(self, sentence: Sentence) -> bool:
        """Whether a single column of tags, as in word/TAG, fits the treebank's UPOS alone."""
        looks_universal = sentence.upos is None and UNIVERSAL_TAGS.issuperset(sentence.tags)
        return looks_universal and self.has_upos and not self._all_xpos.issuperset(sentence.tags)

    def _best_agreeing(self, given: Tag) -> Flags:
        """[class] whether it agrees with a given tag as well as any class does."""
        agreement = np.zeros(len(self.tags))
        for part in given.parts_of_speech:
            agreement[self._classes_with.get(part, [])] += _POS_AGREEMENT
        for feature in given.features:
            agreement[self._classes_with.get(feature, [])] += _FEATURE_AGREEMENT
        if given.feats != EMPTY:  # Then a feature that is not given counts against a class.
            agreement -= self._feature_counts
        return np.asarray(agreement == agreement.max())

    @cached_property
    def _all_xpos(self) -> frozenset[str]:
        return frozenset(tag.xpos for tag in self.tags)

    @cached_property
    def _feature_counts(self) -> Ints:
        return np.array([len(tag.features) for tag in self.tags])

    @cached_property
    def _classes_with(self) -> dict[str, list[int]]:
        """For each part of a tag, the classes that have it."""
        classes = defaultdict(list)
        for number, tag in enumerate(self.tags):
            for part in tag.parts:
                classes[part].append(number)
        return dict(classes)


def _grammar_tag(tag: Tag, keeps_xpos: bool) -> str:
    """A class as the grammar sees it: its parts of speech, and the features that govern syntax."""
    xpos = tag.xpos
    if not keeps_xpos:  # A positional tag starts with its part of speech.
        xpos = xpos[:2] if tag.upos == EMPTY else EMPTY
    features = [each for each in tag.features if _name_of(each) in _GRAMMAR_FEATURES]
    return " ".join(part for part in (tag.upos, xpos, *features) if part != EMPTY) or EMPTY


def _name_of(feature: str) -> str:
    return feature.partition("=")[0]
