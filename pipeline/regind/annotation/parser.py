"""The whole parser: its steps in a row, between sentences and their columns."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, pairwise
from typing import Protocol

from regind.annotation.attacher import Attacher
from regind.annotation.batch import Batch
from regind.annotation.labeller import Labeller
from regind.annotation.phrase_builder import PhraseBuilder, phrase_trees
from regind.annotation.rescorer import Rescorer
from regind.annotation.tag_set import EMPTY, Tag
from regind.annotation.tagger import Tagger
from regind.annotation.tokenising.tokeniser import MAX_LENGTH, Tokeniser, pieces_of, warn_of_run_on
from regind.parsing.posterior import CONFIDENCE_KEY
from regind.support.stored import Json
from regind.treebank.component import Layers, layers
from regind.treebank.penn_spelling import respelt
from regind.treebank.sentence import (
    DEPREL,
    DERIVED_UPOS_COMMENT,
    FEATS,
    ID,
    LEMMA,
    MISC,
    NO_SPACE,
    UPOS,
    Sentence,
    TagColumn,
    text_of,
)
from regind.treebank.tree import Tree


class Step(Protocol):
    """A component that works on columns, which the next step can read as they are."""

    @property
    def needs(self) -> Layers: ...

    @property
    def provides(self) -> Layers: ...

    def annotate(self, batch: Batch) -> Batch: ...


@dataclass(frozen=True, eq=False)
class WholeParser:
    tokeniser: Tokeniser
    escaped_marks: str  # Those that the treebank spells in the Penn way.
    tagger: Tagger
    attacher: Attacher
    rescorer: Rescorer | None
    labeller: Labeller | None
    phrase_builder: PhraseBuilder | None
    settings: Json
    retag: bool = False
    confidence: bool = False

    needs, max_length = layers("words"), MAX_LENGTH

    @property
    def steps(self) -> list[Step]:
        steps = self.tagger, self.attacher, self.rescorer, self.labeller, self.phrase_builder
        return [step for step in steps if step]

    @property
    def provides(self) -> Layers:
        return layers().union(*(step.provides for step in self.steps))

    @property
    def tag_column(self) -> TagColumn:
        return "xpos" if self.tagger.tag_set.has[1] else "upos"

    @cached_property
    def known_tags(self) -> frozenset[str]:
        return frozenset(name for tag in self.tagger.tag_set.tags for name in tag[:2])

    def annotate(self, sentences: Sequence[Sentence]) -> list[Sentence]:
        if self.retag:
            sentences = list(map(_untagged, sentences))
        pieces = list(map(_pieces, sentences))
        batch = spelt_batch(list(chain.from_iterable(pieces)), self.escaped_marks)
        for step in self.steps:
            batch = step.annotate(batch)
        parsed = iter(self._sentences_of(batch))
        return [
            next(parsed) if len(own) == 1 else _rejoined(sentence, [next(parsed) for _ in own])
            for sentence, own in zip(sentences, pieces, strict=True)
        ]

    def _sentences_of(self, batch: Batch) -> list[Sentence]:
        tags = list(map(self.tagger.tag_set.tags.__getitem__, batch.tags.tolist()))
        heads, parsed = batch.head_numbers().tolist(), []
        for sentence, (start, end) in zip(
            batch.sentences, pairwise(batch.offsets.tolist()), strict=True
        ):
            done = self._tagged(sentence.parsed(heads[start:end]), tags[start:end])
            done.relations = list(batch.relations[start:end]) or None
            if self.confidence and batch.confidences is not None:
                values = [f"{value:.3f}" for value in batch.confidences[start:end].tolist()]
                done = done.with_misc(CONFIDENCE_KEY, values)
            parsed.append(done)
        if self.phrase_builder:
            _add_trees(batch, parsed)
        return parsed

    def _tagged(self, sentence: Sentence, tags: list[Tag]) -> Sentence:
        """Fills in a sentence that is ours to change. What it has already stays."""
        tag_set = self.tagger.tag_set
        if sentence.is_tagged:
            pairs = zip(tag_set.given_in(sentence), tags, strict=True)
            tags = [
                Tag(*(b if a == EMPTY else a or EMPTY for a, b in zip(*pair, strict=True)))
                for pair in pairs
            ]
        column = 1 if tag_set.has[1] else 0
        sentence.tags, sentence.tag_column = [tag[column] for tag in tags], self.tag_column
        if sentence.rows or tag_set.has[0] or tag_set.has[2]:
            sentence.rows = sentence.rows or sentence.columns()
            for row, tag in zip(sentence.rows, tags, strict=True):
                row[UPOS : FEATS + 1] = tag
            sentence.comments = [line for line in sentence.comments if line != DERIVED_UPOS_COMMENT]
        return sentence


def spelt_batch(sentences: Sequence[Sentence], marks: str) -> Batch:
    forms: list[str] = []
    for sentence in sentences:
        rows = sentence.rows if marks and _is_from_raw_text(sentence) else None
        forms += respelt(sentence.forms, marks, [row[MISC] != NO_SPACE for row in rows or ()])
    return Batch(sentences, forms=forms)


def _is_from_raw_text(sentence: Sentence) -> bool:
    return sentence.text is not None and text_of(sentence.comments) is None


def _add_trees(batch: Batch, parsed: Sequence[Sentence]) -> None:
    """Raw text gets the treebank's spelling. Words that came cut stay as they are."""
    leaves: list[Tree] = []
    for sentence, start in zip(parsed, batch.offsets.tolist(), strict=False):
        forms = (
            batch.forms[start : start + len(sentence)]
            if _is_from_raw_text(sentence)
            else sentence.forms
        )
        leaves += (Tree(tag, [], form) for tag, form in zip(sentence.tags, forms, strict=True))
    for sentence, tree in zip(parsed, phrase_trees(batch, leaves), strict=True):
        sentence.tree = tree


def _untagged(sentence: Sentence) -> Sentence:
    """Lemmas go too, or a scorer would take them for the parser's."""
    rows = sentence.rows and [[*row[:LEMMA], *"____", *row[FEATS + 1 :]] for row in sentence.rows]
    return replace(sentence, tags=[EMPTY] * len(sentence), rows=rows)


def _pieces(sentence: Sentence) -> list[Sentence]:
    """The input's own sentences are kept whole, so that they still match a gold file's."""
    if len(sentence) <= MAX_LENGTH:
        return [sentence]
    warn_of_run_on(sentence.path, sentence.line, "split, and its pieces are joined under the first")
    return [
        replace(
            sentence,
            forms=sentence.forms[a:b],
            tags=sentence.tags[a:b],
            rows=sentence.rows and sentence.rows[a:b],
            heads=None,
            relations=None,
        )
        for a, b in pieces_of(sentence.forms)
    ]


def _rejoined(whole: Sentence, pieces: Sequence[Sentence]) -> Sentence:
    root, heads = pieces[0].required_heads().index(0) + 1, list[int]()
    rows = [row for piece in pieces for row in piece.columns()]
    for piece in pieces:
        shift = len(heads)
        heads += [head + shift if head else root * (shift > 0) for head in piece.required_heads()]
    is_joint = (head == 0 for piece in pieces for head in piece.required_heads())
    relations = [
        "dep" if joint and head else row[DEPREL]
        for row, joint, head in zip(rows, is_joint, heads, strict=True)
    ]
    for number, row in enumerate(rows, 1):
        row[ID] = str(number)
    joined = replace(pieces[0], forms=whole.forms, heads=heads, rows=rows, relations=relations)
    joined.tags = [tag for piece in pieces for tag in piece.tags]
    if joined.tree:
        joined.tree = Tree(joined.tree.label, [piece.required_tree() for piece in pieces])
    return joined
