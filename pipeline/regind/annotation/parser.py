"""The whole parser: it turns sentences into a batch, runs its steps, and reads the results back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, islice, pairwise
from typing import Literal

import numpy as np

from regind.annotation.attacher import Attacher
from regind.annotation.batch import ROOT, Batch, Step
from regind.annotation.encoder.joins import (
    Encoding,
    HeadJoin,
    PhraseJoin,
    RelationJoin,
    TagJoin,
    Weights,
)
from regind.annotation.labeller import Labeller
from regind.annotation.lemmatiser import Lemmatiser
from regind.annotation.long_sentences import MAX_LENGTH, pieces_of, rejoined
from regind.annotation.phrase_builder import PhraseBuilder
from regind.annotation.phrase_trees import trees_over
from regind.annotation.rescorer import Rescorer
from regind.annotation.standard_forms import PennForms, StandardForms, penn_forms
from regind.annotation.tag_set import EMPTY, Tag, TagSet
from regind.annotation.tagger import Tagger
from regind.annotation.tokenising.tokeniser import Tokeniser
from regind.annotation.unseen_marks import (
    UnseenMarks,
    reduced,
    restored,
    to_parse,
    with_mark_relations,
)
from regind.numeric.arrays import Floats
from regind.parsing.posterior import CONFIDENCE_KEY, Posteriors
from regind.support.stored import Json
from regind.treebank.component import Layers, layers
from regind.treebank.sentence import DERIVED_UPOS_COMMENT, FEATS, LEMMA, UPOS, Sentence, TagColumn
from regind.treebank.tree import Tree


@dataclass(frozen=True, eq=False)
class WholeParser:
    """What `regind train` makes. A step is None if the treebank had nothing for it to learn."""

    tokeniser: Tokeniser
    escaped_marks: str  # The marks that the treebank spells in the Penn way, such as ( for -LRB-.
    spelling: StandardForms | PennForms
    unseen_marks: UnseenMarks | None
    tagger: Tagger
    attacher: Attacher
    lemmatiser: Lemmatiser | None
    rescorer: Rescorer | None
    labeller: Labeller | None
    phrase_builder: PhraseBuilder | None
    settings: Json  # How it was trained, for the record.
    encoding: Encoding | None = None  # What a pretrained encoder adds.
    # Heads such as UD's make poor phrases. Then this, with Collins's heads, finds the phrases.
    phrase_parser: "WholeParser | None" = None

    # These three are set for one use, and are not stored.
    retag: bool = False  # Whether to ignore the input's tags.
    confidence: bool = False  # Whether MISC gets the probability of each head.
    stop_after: Literal["words", "tags"] | None = None

    needs, max_length = layers("words"), MAX_LENGTH

    @property
    def steps(self) -> list[Step]:
        """The steps that follow the tokeniser, in order."""
        if self.stop_after == "words":
            return []
        weights = self.encoding.weights if self.encoding else Weights()
        tagger, labeller, builder = self.tagger, self.labeller, self.phrase_builder
        steps: list[Step | None] = [tagger, TagJoin(tagger, weights.tags) if weights.tags else None]
        if self.stop_after == "tags":
            weights = Weights(tags=weights.tags)
            steps.append(self.lemmatiser)
        else:
            # The lemmatiser waits for the attacher, which corrects some tags.
            steps += self.attacher, self.lemmatiser, self.rescorer
            if weights.heads:
                steps.append(HeadJoin(self.has_crossing_arcs, weights.heads))
            if labeller and weights.relations:
                steps.append(RelationJoin(labeller, weights.relations))
            else:
                steps.append(labeller)
            steps.append(builder)
            if builder and weights.phrases:
                steps.append(PhraseJoin(builder.function_tags, weights.phrases))
        reader = self.encoding.reader if self.encoding and any(weights) else None
        return [step for step in (reader, *steps) if step]

    @property
    def has_crossing_arcs(self) -> bool:
        """Whether its trees may have them."""
        return self.rescorer is not None and self.rescorer.crossing

    @property
    def provides(self) -> Layers:
        """The layers of annotation that the steps add."""
        of_phrases = layers("phrases") if self.phrase_parser and not self.stop_after else layers()
        return of_phrases.union(*(step.provides for step in self.steps))

    def with_phrases(self, wanted: bool, function_tags: bool = False) -> "WholeParser":
        """The parser without what finds phrases, unless they are wanted."""
        builder, other = (self.phrase_builder, self.phrase_parser) if wanted else (None, None)
        return replace(
            self,
            phrase_builder=builder and replace(builder, function_tags=function_tags),
            phrase_parser=other and other.with_phrases(wanted, function_tags),
        )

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
        sentences = [sentence.with_rows() for sentence in sentences]
        if self.retag or self.stop_after == "words":
            sentences = list(map(untagged, sentences))
        if self.stop_after == "words":
            return [sentence.unparsed() for sentence in sentences]
        if self.stop_after:  # Only a chart needs its sentences short.
            return self._annotated(sentences)
        pieces = list(map(pieces_of, sentences))
        parsed = iter(self._annotated(list(chain.from_iterable(pieces))))
        whole = [rejoined(list(islice(parsed, len(own)))) for own in pieces]
        if self.phrase_parser:
            _take_trees(whole, self.phrase_parser.annotate(sentences))
        return whole

    def all_posteriors(self, sentences: Sequence[Sentence]) -> list[Posteriors]:
        """The last step's probability of each arc. No sentence may be over `max_length`."""
        whole = self.spelling.batch_of([sentence.with_rows() for sentence in sentences])
        marks = self.unseen_marks
        places = to_parse(whole, marks.in_batch(whole)) if marks else whole.words
        arcs = self._through_steps(reduced(whole, places)).required_arcs()
        dependents = places[arcs.dependents]
        heads = np.where(arcs.heads == ROOT, dependents, places[np.maximum(arcs.heads, 0)])
        firsts = np.searchsorted(dependents, whole.offsets)
        posteriors = []
        for (start, end), extent in zip(pairwise(whole.offsets), pairwise(firsts), strict=True):
            own, matrix = slice(*extent), np.zeros((end - start, end - start))
            matrix[dependents[own] - start, heads[own] - start] = arcs.probabilities[own]
            posteriors.append(Posteriors(_with_the_rest_spread(matrix)))
        return posteriors

    def _annotated(self, sentences: Sequence[Sentence]) -> list[Sentence]:
        """Run the steps, on all words but the marks that training never saw."""
        whole, marks = self.spelling.batch_of(sentences), self.unseen_marks
        if marks is None or not (is_unseen := marks.in_batch(whole)).any():
            return self._sentences_of(self._through_steps(whole), {})
        places = to_parse(whole, is_unseen)
        batch = restored(self._through_steps(reduced(whole, places)), whole, places)
        tags = {at: marks.tag_of(whole.forms[at]) for at in np.flatnonzero(is_unseen).tolist()}
        return self._sentences_of(with_mark_relations(batch, tags), tags)

    def _through_steps(self, batch: Batch) -> Batch:
        for step in self.steps:
            batch = step.annotate(batch)
        return batch

    def _sentences_of(self, batch: Batch, tags_of_marks: Mapping[int, Tag]) -> list[Sentence]:
        """Copies of the batch's sentences, with all that the steps have found."""
        classes = self.tag_set.tags
        tags = [classes[number] for number in batch.tags.tolist()]
        for place, tag in tags_of_marks.items():
            tags[place] = tag
        heads = [] if self.stop_after else batch.head_numbers().tolist()
        confidences = [] if batch.confidences is None else batch.confidences.tolist()
        parsed = []
        for given, extent in zip(batch.sentences, pairwise(batch.offsets.tolist()), strict=True):
            words = slice(*extent)
            sentence = given.parsed(heads[words]) if heads else given.unparsed()
            self._fill_in_tags(sentence, tags[words])
            if batch.lemmas:
                _fill_in_lemmas(sentence, batch.lemmas[words])
            sentence.relations = list(batch.relations[words]) or None
            sentence.confidences = confidences[words]
            if self.confidence:
                rounded = [f"{value:.3f}" for value in confidences[words]]
                sentence = sentence.with_misc(CONFIDENCE_KEY, rounded)
            parsed.append(sentence)
        if self.phrase_builder and not self.stop_after:
            _add_trees(parsed, batch, self.escaped_marks)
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


def _with_the_rest_spread(arcs: Floats) -> Floats:
    """The steps list only likely arcs. The others share what is left of each word's probability."""
    is_unlisted, rest = arcs == 0, np.maximum(1 - arcs.sum(axis=1), 0)
    arcs += is_unlisted * (rest / np.maximum(is_unlisted.sum(axis=1), 1))[:, None]
    return np.asarray(arcs / arcs.sum(axis=1, keepdims=True))


def _fill_in_lemmas(sentence: Sentence, lemmas: Sequence[str]) -> None:
    """Write the lemmatiser's lemmas into a sentence, wherever it has none of its own."""
    sentence.rows = sentence.rows or sentence.columns()
    for row, lemma in zip(sentence.rows, lemmas, strict=True):
        row[LEMMA] = lemma if row[LEMMA] == EMPTY else row[LEMMA]


def _take_trees(parsed: Sequence[Sentence], with_trees: Sequence[Sentence]) -> None:
    """Give each sentence another parser's tree, over its own tags."""
    for sentence, other in zip(parsed, with_trees, strict=True):
        sentence.tree = other.required_tree()
        for leaf, tag in zip(sentence.tree.leaves(), sentence.tags, strict=True):
            leaf.label = tag


def _add_trees(parsed: Sequence[Sentence], batch: Batch, escaped_marks: str) -> None:
    """Give each sentence its tree. Raw text is spelt in it as the treebank would spell it."""
    leaves: list[Tree] = []
    for sentence in parsed:
        forms = penn_forms(sentence, escaped_marks) if sentence.is_from_raw_text else sentence.forms
        leaves += (Tree(tag, [], form) for tag, form in zip(sentence.tags, forms, strict=True))
    for sentence, tree in zip(
        parsed, trees_over(leaves, batch.phrases, batch.offsets), strict=True
    ):
        sentence.tree = tree


def untagged(sentence: Sentence) -> Sentence:
    """The sentence without its tags and lemmas. A scorer would take kept lemmas for ours."""
    blanks = [EMPTY] * (FEATS + 1 - LEMMA)
    rows = sentence.rows and [[*row[:LEMMA], *blanks, *row[FEATS + 1 :]] for row in sentence.rows]
    return replace(sentence, tags=[EMPTY] * len(sentence), rows=rows)
