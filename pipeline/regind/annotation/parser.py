"""The whole parser: it turns sentences into a batch, runs its steps, and reads the results back."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, islice, pairwise

from regind.annotation.attacher import Attacher
from regind.annotation.batch import Batch, Step
from regind.annotation.labeller import Labeller
from regind.annotation.long_sentences import MAX_LENGTH, pieces_of, rejoined
from regind.annotation.phrase_builder import PhraseBuilder
from regind.annotation.phrase_trees import trees_over
from regind.annotation.rescorer import Rescorer
from regind.annotation.tag_set import EMPTY, Tag, TagSet
from regind.annotation.tagger import Tagger
from regind.annotation.tokenising.tokeniser import Tokeniser
from regind.parsing.posterior import CONFIDENCE_KEY
from regind.support.stored import Json
from regind.treebank.component import Layers, layers
from regind.treebank.penn_spelling import respelt
from regind.treebank.sentence import (
    DERIVED_UPOS_COMMENT,
    FEATS,
    LEMMA,
    MISC,
    NO_SPACE,
    UPOS,
    Sentence,
    TagColumn,
)
from regind.treebank.tree import Tree


@dataclass(frozen=True, eq=False)
class WholeParser:
    """What `regind train` makes. A step is None if the treebank had nothing for it to learn."""

    tokeniser: Tokeniser
    escaped_marks: str  # The marks that the treebank spells in the Penn way, such as ( for -LRB-.
    tagger: Tagger
    attacher: Attacher
    rescorer: Rescorer | None
    labeller: Labeller | None
    phrase_builder: PhraseBuilder | None
    settings: Json  # How it was trained, for the record.

    # These two are set for one use, and are not stored.
    retag: bool = False  # Whether to ignore the input's tags.
    confidence: bool = False  # Whether MISC gets the probability of each head.

    needs, max_length = layers("words"), MAX_LENGTH

    @property
    def steps(self) -> list[Step]:
        """The steps that follow the tokeniser, in order."""
        steps = self.tagger, self.attacher, self.rescorer, self.labeller, self.phrase_builder
        return [step for step in steps if step]

    @property
    def provides(self) -> Layers:
        """The layers of annotation that the steps add."""
        return layers().union(*(step.provides for step in self.steps))

    @property
    def tag_set(self) -> TagSet:
        """The tags of the treebank that it was trained on."""
        return self.tagger.tag_set

    @property
    def tag_column(self) -> TagColumn:
        """The column that stands for a word's tag where only one is shown, as in a tree."""
        return "xpos" if self.tag_set.has_xpos else "upos"

    @cached_property
    def known_tags(self) -> frozenset[str]:
        """Every UPOS and XPOS of the tag set."""
        return frozenset(name for tag in self.tag_set.tags for name in (tag.upos, tag.xpos))

    def annotate(self, sentences: Sequence[Sentence]) -> list[Sentence]:
        """The sentences parsed. They have their words already: `tokeniser` cuts raw text."""
        if self.retag:
            sentences = list(map(_untagged, sentences))
        pieces = list(map(pieces_of, sentences))
        batch = spelt_batch(list(chain.from_iterable(pieces)), self.escaped_marks)
        for step in self.steps:
            batch = step.annotate(batch)
        parsed = iter(self._sentences_of(batch))
        return [rejoined(list(islice(parsed, len(own)))) for own in pieces]

    def _sentences_of(self, batch: Batch) -> list[Sentence]:
        """Copies of the batch's sentences, with all that the steps have found."""
        tags = [self.tag_set.tags[number] for number in batch.tags.tolist()]
        heads = batch.head_numbers().tolist()
        confidences = [] if batch.confidences is None else batch.confidences.tolist()
        parsed = []
        for given, extent in zip(batch.sentences, pairwise(batch.offsets.tolist()), strict=True):
            words = slice(*extent)
            sentence = given.parsed(heads[words])
            self._fill_in_tags(sentence, tags[words])
            sentence.relations = list(batch.relations[words]) or None
            sentence.confidences = confidences[words]
            if self.confidence:
                rounded = [f"{value:.3f}" for value in confidences[words]]
                sentence = sentence.with_misc(CONFIDENCE_KEY, rounded)
            parsed.append(sentence)
        if self.phrase_builder:
            _add_trees(batch, parsed)
        return parsed

    def _fill_in_tags(self, sentence: Sentence, tags: list[Tag]) -> None:
        """Write the tagger's tags into a sentence, wherever it has none of its own."""
        tag_set = self.tag_set
        if sentence.is_tagged:
            tags = list(map(Tag.completed_by, tag_set.given_in(sentence), tags))
        sentence.tags = [tag.xpos if tag_set.has_xpos else tag.upos for tag in tags]
        sentence.tag_column = self.tag_column
        if sentence.rows or tag_set.has_upos or tag_set.has_feats:  # Or else `tags` says it all.
            sentence.rows = sentence.rows or sentence.columns()
            for row, tag in zip(sentence.rows, tags, strict=True):
                row[UPOS : FEATS + 1] = tag
            sentence.comments = [line for line in sentence.comments if line != DERIVED_UPOS_COMMENT]


def spelt_batch(sentences: Sequence[Sentence], escaped_marks: str) -> Batch:
    """A batch whose forms have the treebank's spelling of brackets and quotation marks."""
    forms: list[str] = []
    for sentence in sentences:
        # In raw text, the spaces around a straight quotation mark tell which way it faces.
        rows = sentence.rows if escaped_marks and sentence.is_from_raw_text else None
        is_spaced = [NO_SPACE not in row[MISC] for row in rows or ()]
        forms += respelt(sentence.forms, escaped_marks, is_spaced)
    return Batch.of(sentences, forms)


def _add_trees(batch: Batch, parsed: Sequence[Sentence]) -> None:
    """Give each sentence its tree. Raw text is spelt in it as the treebank would spell it."""
    leaves: list[Tree] = []
    for sentence, start in zip(parsed, batch.offsets.tolist(), strict=False):
        respelt_forms = batch.forms[start : start + len(sentence)]
        forms = respelt_forms if sentence.is_from_raw_text else sentence.forms
        leaves += (Tree(tag, [], form) for tag, form in zip(sentence.tags, forms, strict=True))
    for sentence, tree in zip(parsed, trees_over(leaves, batch.phrases), strict=True):
        sentence.tree = tree


def _untagged(sentence: Sentence) -> Sentence:
    """The sentence without its tags and lemmas. A scorer would take kept lemmas for ours."""
    blanks = [EMPTY] * (FEATS + 1 - LEMMA)
    rows = sentence.rows and [[*row[:LEMMA], *blanks, *row[FEATS + 1 :]] for row in sentence.rows]
    return replace(sentence, tags=[EMPTY] * len(sentence), rows=rows)
