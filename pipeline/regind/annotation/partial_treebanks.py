"""Treebanks in which only some of the sentences have a column.

A tag is one class of UPOS, XPOS and FEATS together, so an empty cell would be learned as a value.
The gaps in each column are therefore filled first, by a tagger of the words that have it. The other
steps pass over the sentences that lack their answers.
"""

import logging
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress, islice

import numpy as np

from regind.annotation.batch import Batch
from regind.annotation.standard_forms import StandardForms
from regind.annotation.tag_set import EMPTY, STRAY_SHARE, Tag, tags_of
from regind.annotation.tagger import guessed_tags
from regind.numeric.arrays import Flags
from regind.support.errors import counted
from regind.treebank.sentence import DERIVED_UPOS_COMMENT, FEATS, LEMMA, UPOS, Sentence
from regind.treebank.universal_tags import UNIVERSAL_TAGS

log = logging.getLogger(__name__)

_ENOUGH_WORDS = 1_000  # To learn a column from, however small their share is.
_SELDOM = 0.1  # Of a UPOS's words. If no more have an XPOS, that kind of word has none.
_TOO_UNLIKELY = 0.01  # The chance that a sentence truly has no features.


def completed(sentences: Sequence[Sentence], seed: int) -> list[Sentence]:
    """The sentences in the form that the steps learn from. It says how many have each column.

    Those with heads come first, next those with only tags, both with their gaps filled.
    """
    parsed = _without_stand_in_relations([each for each in sentences if each.heads])
    tagged = [each for each in sentences if each.is_tagged and not each.heads]
    bare = [each for each in sentences if not each.is_tagged and not each.heads]
    if not parsed:
        sentences[0].required_heads()
    if not any(each.is_tagged for each in sentences):
        raise sentences[0].error("the sentence has no tags", "Tag the text first.")
    annotated, having = _with_all_tags([*parsed, *tagged], seed)
    having |= {
        "lemmas": sum(map(has_lemmas, annotated)),
        "heads": len(parsed),
        "relations": sum(each.relations is not None for each in parsed),
        "phrases": sum(each.tree is not None for each in parsed),
    }
    partial = [f"{name} from {n:,}" for name, n in having.items() if 0 < n < len(sentences)]
    # Many whole treebanks have a few sentences without lemmas.
    if len(partial) > (len(sentences) * (1 - STRAY_SHARE) < having["lemmas"] < len(sentences)):
        log.info(
            "Only some of the %s have every column. The parser learns %s.",
            *(counted(len(sentences), "sentence"), ", ".join(partial)),
        )
    return [*annotated, *bare]


def has_lemmas(sentence: Sentence) -> bool:
    """Whether most of its words have one."""
    return 2 * sum(row[LEMMA] != EMPTY for row in sentence.rows or ()) > len(sentence)


def is_enough(words: int, of_all: int) -> bool:
    """Whether so many words with a column are more than strays."""
    return words > min(STRAY_SHARE * of_all, _ENOUGH_WORDS)


def _without_stand_in_relations(parsed: list[Sentence]) -> list[Sentence]:
    """Drop the relations of sentences that have only `root` and `dep`, unless those are rare."""
    unlabelled = sum(len(each) for each in parsed if len(each) > 1 and not each.is_labelled)
    if unlabelled <= STRAY_SHARE * sum(map(len, parsed)):
        return parsed
    return [
        replace(each, relations=None) if each.relations and not each.is_labelled else each
        for each in parsed
    ]


def _with_all_tags(sentences: list[Sentence], seed: int) -> tuple[list[Sentence], dict[str, int]]:
    """The sentences with their gaps filled, and for each column how many had it."""
    given = _tags_in(sentences)
    tags, batch, having = list(given), Batch.of(sentences), {}
    for column, name in enumerate(Tag._fields):
        is_empty = np.array([tag[column] == EMPTY for tag in given])
        if is_empty.all():
            continue
        is_gap = _gaps(name, is_empty, given, batch)
        having[name.upper()] = int(np.logical_or.reduceat(~is_gap, batch.offsets[:-1]).sum())
        if not is_enough(int((~is_empty).sum()), len(tags)):
            log.info("%s is too rare to be learned.", name.upper())
            del having[name.upper()]
        elif is_gap.any():
            as_read = StandardForms.of(sentences).batch_of(sentences)
            guesses = guessed_tags(as_read, tags, is_gap, seed)
            for place, guess in zip(np.flatnonzero(is_gap).tolist(), guesses, strict=True):
                tags[place] = tags[place]._replace(**{name: guess[column]})
    stream = iter(tags)
    return [_retagged(each, list(islice(stream, len(each)))) for each in sentences], having


def _tags_in(sentences: Sequence[Sentence]) -> list[Tag]:
    """A lone column of universal tags, as in word/TAG, is UPOS if other sentences have UPOS."""
    with_upos = [each for each in sentences if each.upos]
    all_xpos = {tag.xpos for each in with_upos for tag in tags_of(each)}
    tags: list[Tag] = []
    for each in sentences:
        is_universal = UNIVERSAL_TAGS.issuperset(each.tags) and not all_xpos.issuperset(each.tags)
        is_upos = with_upos and not each.upos and is_universal
        tags += map(Tag, each.tags) if is_upos else tags_of(each)
    return tags


def _gaps(name: str, is_empty: Flags, tags: Sequence[Tag], batch: Batch) -> Flags:
    """[word] whether its empty cell was left open, and does not mean that it has no value."""
    if name == "upos" or not is_empty.any():
        return is_empty
    firsts, lengths = batch.offsets[:-1], np.diff(batch.offsets)
    in_empty_sentence = np.repeat(np.logical_and.reduceat(is_empty, firsts), lengths)
    kinds = [tag.xpos if tag.upos == EMPTY and name == "feats" else tag.upos for tag in tags]
    seen, filled = Counter(compress(kinds, ~in_empty_sentence)), Counter(compress(kinds, ~is_empty))
    shares = np.array([filled[kind] / (seen[kind] + 1) for kind in kinds])  # [word] of its kind.
    if name == "xpos":
        is_odd = is_empty & (shares > _SELDOM)
        return np.asarray(in_empty_sentence | (is_odd & (is_odd.mean() > STRAY_SHARE)))
    is_unlikely = np.multiply.reduceat(1 - shares, firsts) < _TOO_UNLIKELY  # [sentence]
    is_untagged = np.array([tag == Tag() for tag in tags])
    is_partial = (in_empty_sentence & np.repeat(is_unlikely, lengths)).mean() > STRAY_SHARE
    return np.asarray(is_untagged | (in_empty_sentence & is_partial))


def _retagged(sentence: Sentence, tags: list[Tag]) -> Sentence:
    if tags == tags_of(sentence):
        return sentence
    rows = sentence.columns()
    for row, tag in zip(rows, tags, strict=True):
        row[UPOS : FEATS + 1] = tag
    comments = [line for line in sentence.comments if line != DERIVED_UPOS_COMMENT]
    is_converted = len(comments) < len(sentence.comments)  # Then its text is only its words.
    return replace(
        sentence,
        tags=[tag.upos if tag.xpos == EMPTY else tag.xpos for tag in tags],
        rows=rows,
        comments=comments,
        text=None if is_converted else sentence.text,
    )
