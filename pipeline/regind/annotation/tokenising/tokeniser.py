"""The tokeniser: a stream of raw text to sentences of words."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import numpy as np

from regind.annotation.features.spelling import code_points
from regind.annotation.stored_parts import StoredParts
from regind.annotation.tokenising.abbreviations import Abbreviations, read_abbreviations
from regind.annotation.tokenising.backlog import Backlog
from regind.annotation.tokenising.boundaries import (
    MARGIN,
    NEW_LINE,
    NO_END,
    SENTENCE_END,
    SPACE,
    WORD_END,
)
from regind.annotation.tokenising.cleaning import Cleaning, cleaned
from regind.annotation.tokenising.learned_boundaries import LearnedBoundaries
from regind.annotation.tokenising.list_items import keep_markers_with_items
from regind.annotation.tokenising.multiword import Expander, Expansion, as_typed
from regind.annotation.tokenising.passages import Passage
from regind.annotation.tokenising.quotations import keep_quotations_going
from regind.annotation.tokenising.ruled_boundaries import RuledBoundaries
from regind.annotation.tokenising.token_rows import sentence_of
from regind.annotation.tokenising.tokens import Tokens, tokens_of
from regind.annotation.tokenising.typography import standard_form, standardised
from regind.annotation.tokenising.unbreakable import (
    keep_addresses_whole,
    keep_listed_whole,
    keep_marks_attached,
    keep_web_words_whole,
)
from regind.numeric.arrays import Ints, offsets_of
from regind.treebank.options import Layout
from regind.treebank.sentence import Input, RawText, Sentence


@dataclass(frozen=True, eq=False)
class Tokeniser:
    """Finds sentences and words, and where each word stands in the text as it was typed."""

    boundaries: LearnedBoundaries | RuledBoundaries
    expander: Expander | None  # None if the treebank has no multiword tokens.
    abbreviations: Abbreviations = field(default_factory=Abbreviations)
    standardises: bool = True  # Whether the parser has a standard spelling, on which rules rest.

    # These are set for one use, and are not stored.
    whole: frozenset[str] = frozenset()  # Words that are never cut where they stand between spaces.
    layout: Layout = "text"
    offsets: bool = False  # Whether MISC gets each token's place in its document.

    def store(self, parts: StoredParts) -> None:
        parts.add(listed_abbreviations=self.abbreviations)
        self.boundaries.store(parts)
        if self.expander:
            parts.add(expansions=self.expander.rules, token_uses=self.expander.uses)
            parts.add_classifier("expander", self.expander.model)

    @classmethod
    def load(cls, parts: StoredParts, standardises: bool) -> "Tokeniser":
        kind = LearnedBoundaries if "boundaries" in parts.templates else RuledBoundaries
        expander = None
        if "expander" in parts.templates:
            rules = parts.value("expansions", list[Expansion])
            uses = parts.value("token_uses", dict[str, int])
            expander = Expander(rules, uses, parts.classifier("expander"))
        listed = parts.value("listed_abbreviations", Abbreviations)
        return cls(kind.load(parts), expander, listed, standardises)

    def with_abbreviations(self, path: Path) -> "Tokeniser":
        """The tokeniser with a user's own list of abbreviations too."""
        return replace(self, abbreviations=self.abbreviations.with_list(read_abbreviations(path)))

    def sentences(self, given: Iterable[Input]) -> Iterator[Sentence]:
        """Raw text becomes sentences. Any that have their words already pass through."""
        return self._of_burst(Backlog(self._cut), given)

    def in_bursts(self, bursts: Iterable[Iterable[Input]]) -> Iterator[Iterator[Sentence]]:
        """The same for each burst. A paragraph that one leaves open goes on in the next."""
        return map(partial(self._of_burst, Backlog(self._cut)), bursts)

    def _of_burst(self, backlog: Backlog, burst: Iterable[Input]) -> Iterator[Sentence]:
        for given in burst:
            if isinstance(given, RawText):
                yield from backlog.add(given)
            else:
                yield from backlog.cut_finished(self.layout)
                yield self._checked(given)
        yield from backlog.cut_finished(self.layout)

    def _checked(self, given: Sentence) -> Sentence:
        if self.offsets:
            remedy = "Leave out --offsets, or give --format text, lines or tokens."
            raise given.error("only raw text has offsets, and this has its words already", remedy)
        return given

    def _cut(self, passages: Sequence[Passage]) -> list[Sentence]:
        """The sentences of several passages, whose boundaries are found in one pass."""
        boundaries = self.boundaries
        is_unspaced = isinstance(boundaries, LearnedBoundaries) and boundaries.is_unspaced
        cleaning = Cleaning(self.layout, self.standardises, is_unspaced)
        texts = [cleaned(passage.text, cleaning) for passage in passages]
        if not any(each.text for each in texts):
            return []
        ends = self._ends("".join(each.text + MARGIN for each in texts))
        starts = offsets_of(len(each.text) + len(MARGIN) for each in texts).tolist()
        found: list[Tokens] = []
        for passage, text, start in zip(passages, texts, starts, strict=False):
            own_ends = ends[start : start + len(text.text)]
            found += tokens_of(passage, text, own_ends, cleaning, self.offsets)
        return self._expanded(found)

    def _ends(self, clean: str) -> Ints:
        """[character] what ends with it, in a clean text that ends in a line end."""
        codes = code_points(clean)
        following = code_points(clean[1:] + clean[0])
        if self.layout == "tokens":
            ends = np.where(following == SPACE, WORD_END, NO_END)
        else:
            ends = self._standard_ends(clean) if self.standardises else self._found_ends(clean)
            keep_marks_attached(clean, ends)
            keep_listed_whole(clean, ends, self.whole)
        ends[following == NEW_LINE] = SENTENCE_END
        ends[(codes == SPACE) | (codes == NEW_LINE)] = NO_END
        return ends

    def _standard_ends(self, clean: str) -> Ints:
        """The ends that are found in the standard spelling, carried back to the clean text."""
        standard, cuts = standardised(clean)
        found = self._found_ends(standard.text)
        codes = code_points(standard.text)
        places = np.flatnonzero((found != NO_END) & (codes != SPACE) & (codes != NEW_LINE))
        # An end moves on past the invisible characters that follow it, but not past a space.
        last = np.append(standard.starts, len(clean))[places + 1] - 1
        last = np.maximum(last - (code_points(clean)[last] == SPACE), standard.ends[places] - 1)
        ends = np.full(len(clean), NO_END)
        ends[cuts] = WORD_END
        keep_addresses_whole(clean, ends)  # A dash in an address is no cut.
        np.maximum.at(ends, last, found[places])
        return ends

    def _found_ends(self, text: str) -> Ints:
        """What the boundaries find, corrected by the rules for what a treebank seldom has."""
        by_line = self.layout == "lines"
        ends = self.boundaries.ends(text, by_line)
        self.abbreviations.mend(text, ends, by_line)
        if self.standardises:
            keep_markers_with_items(text, ends)
            keep_quotations_going(text, ends, self.abbreviations.starters)
            keep_web_words_whole(text, ends)
        keep_addresses_whole(text, ends)
        return ends

    def _expanded(self, found: Sequence[Tokens]) -> list[Sentence]:
        """The sentences, with their multiword tokens expanded into words."""
        if not self.expander:
            return [sentence_of(tokens, {}) for tokens in found]
        spell = standard_form if self.standardises else str
        expansions = self.expander.expand([list(map(spell, each.forms)) for each in found])
        return [
            sentence_of(
                tokens, {at: as_typed(words, tokens.forms[at]) for at, words in own.items()}
            )
            for tokens, own in zip(found, expansions, strict=True)
        ]
