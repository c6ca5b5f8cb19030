"""Which of CoNLL's two columns gives a sentence its tags."""

import logging
from collections.abc import Mapping
from dataclasses import replace

from regind.support.errors import counted, quoted
from regind.treebank.options import Reading
from regind.treebank.sentence import DERIVED_UPOS_COMMENT, UPOS, Sentence, TagColumn
from regind.treebank.universal_tags import derived_upos

log = logging.getLogger(__name__)

_MOST_TAGS = 150  # The Penn Treebank has 45, and positional tag sets have up to thousands.


class TagChooser:
    """Under "auto" the first tagged sentence settles the column, since two would mix two tag sets.

    A caller that learns nothing from the tags may let each sentence `vary`.
    """

    def __init__(self, reading: Reading, vary: bool) -> None:
        self._reading, self._vary = reading, vary
        self._column: TagColumn | None = None if reading.tags == "auto" else reading.tags
        self._used: set[TagColumn] = set()
        self.beside_upos: set[str] = set()  # The XPOS tags that were taken in place of a UPOS.

    def choose(self, sentence: Sentence) -> Sentence:
        rows, universal, is_automatic = (
            sentence.rows or [],
            sentence.upos,
            self._reading.tags == "auto",
        )
        columns: dict[TagColumn, list[str]] = {
            "xpos": sentence.tags,
            "upos": universal or [row[UPOS] for row in rows],
        }
        if not universal and (is_automatic or set(columns["upos"]) == {"X"}):
            columns["upos"] = ["_"] * len(rows)  # They are derived, or nothing could be.
        sentence.tag_column = self._column or self._fitting(columns)
        sentence.tags = columns[sentence.tag_column]
        if sentence.is_tagged:
            self._used.add(sentence.tag_column)
            self._column = self._column if self._vary else sentence.tag_column
        allows_gaps = (
            self._reading.preferred_tags and sentence.is_tagged
        )  # To a model, unknown tags.
        if is_automatic and not (self._vary or allows_gaps):
            _refuse_gaps(sentence, columns)
        if universal and is_automatic and sentence.tag_column == "xpos":
            self.beside_upos.update(sentence.tags)
        return sentence

    def _fitting(self, columns: Mapping[TagColumn, list[str]]) -> TagColumn:
        """A model's own column if there is anything in it, and else the fuller one."""
        preferred = self._reading.preferred_tags
        if preferred and set(columns[preferred]) != {"_"}:
            return preferred
        gaps = columns["xpos"].count("_")
        return "upos" if gaps and columns["upos"].count("_") < gaps else "xpos"

    def report(self, advise: bool) -> None:
        if len(self._used) == 1:
            log.info("Tags come from the %s column; --tags chooses.", min(self._used).upper())
        if advise and len(self.beside_upos) > _MOST_TAGS:
            log.warning(
                "XPOS has %s, and a grammar learns little about the rare ones. --tags upos is "
                "likely to parse much better.",
                counted(len(self.beside_upos), "different tag"),
            )


def _refuse_gaps(sentence: Sentence, columns: Mapping[TagColumn, list[str]]) -> None:
    if "_" not in sentence.tags:
        return
    other: TagColumn = "upos" if sentence.tag_column == "xpos" else "xpos"
    for form, tag, other_tag in zip(sentence.forms, sentence.tags, columns[other], strict=True):
        if tag == "_" != other_tag:
            raise sentence.error(
                f"the tags so far are {sentence.tag_column.upper()}, but the word {quoted(form)} "
                f"has only {other.upper()}, and the two sets must not mix",
                "Choose a column that every word has, with --tags upos or --tags xpos.",
            )


def with_derived_upos(sentence: Sentence) -> Sentence:
    """A sentence from a format with one column of tags, with the UPOS that `convert` gives it."""
    if sentence.ruled_upos:
        return sentence.with_rows()
    derived = sentence.with_column(UPOS, derived_upos(sentence.tags))
    return replace(derived, comments=[*sentence.comments, DERIVED_UPOS_COMMENT])
