"""The sentence: what every reader gives and every parser takes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import Literal, NamedTuple

from regind.support.errors import RegindError
from regind.treebank.tree import Tree

TagColumn = Literal["xpos", "upos"]
Span = tuple[int, int]  # Where some characters start and end in a text.

# Columns of a CoNLL-U row.
ID, FORM, LEMMA, UPOS, XPOS, FEATS, HEAD, DEPREL, DEPS, MISC = range(10)

MAX_WORDS = 10_000
FALLBACK_COMMENT = "# fallback = true"
RANK_COMMENT, LOG2_COMMENT = "# rank = ", "# log2_probability = "  # Of one of the k best parses.
HEAD_RULES_COMMENT = "# head_rules = "
LEFT_OUT_COMMENT = "# left_out = "  # How many of its file's sentences, and by which selection.
DERIVED_UPOS_COMMENT = "# upos = derived from xpos"
NEW_DOCUMENT, NEW_PARAGRAPH = "# newdoc", "# newpar"
TEXT_COMMENT = re.compile(r"#\s*text\s*=\s*(.*)")


NO_SPACE, CONFIDENCE_KEY = "SpaceAfter=No", "Confidence"  # In MISC.

_UNLABELLED = frozenset(("root", "dep", "ROOT", "_"))
_EMPTY_NODE = re.compile(r"[0-9]+\.")
_STALE = ("PHead=", "PDeprel=", f"{CONFIDENCE_KEY}=")  # MISC's part of an earlier analysis.


class Token(NamedTuple):
    """What is written as one word. A multiword token stands for several."""

    form: str
    start: int  # Its first word and the one after its last, counted from 0.
    end: int
    space_after: bool


@dataclass(slots=True)
class Sentence:
    """Words and tags, with whatever else their file said of them.

    `heads` counts words from 1, with 0 for the root, as CoNLL-U does. A bare string has its
    symbols as both forms and tags.
    """

    forms: list[str]
    tags: list[str]
    heads: list[int] | None = None
    tree: Tree | None = None
    path: str = ""
    line: int = 0
    comments: Sequence[str] = ()
    rows: list[list[str]] | None = None  # The ten columns of each word, where they came in.
    other_lines: Sequence[tuple[int, str]] = ()  # Ranges and empty nodes, after so many words.
    tag_column: TagColumn = "xpos"
    relations: list[str] | None = None  # Each word's relation to its head.
    text: str | None = None  # As it was written, before it was cut into words.
    failed: bool = False  # A parser wrote an empty tree in its place.
    spans: list[Span] | None = None  # Each word's place in the raw text that it was cut from.
    confidences: list[float] | None = None  # The probability of each word's head.
    head_rules: str = ""  # The convention of its heads, if we made them. See `conventions.py`.
    ruled_upos: list[str] | None = None  # What relation rules gave a tree, which has no `rows`.
    ruled_feats: list[str] | None = None  # The same for FEATS, if any word has some.

    def __len__(self) -> int:
        return len(self.forms)

    @property
    def is_fallback(self) -> bool:
        return FALLBACK_COMMENT in self.comments

    @property
    def rank(self) -> int | None:
        """Among the k best parses of its sentence, if it is one of them."""
        rank = self.comment_after(RANK_COMMENT)
        return int(rank) if rank.isdecimal() and self.comment_after(LOG2_COMMENT) else None

    def comment_after(self, opening: str) -> str:
        """The rest of the first comment that opens so, or nothing."""
        return next(
            (each[len(opening) :] for each in self.comments if each.startswith(opening)), ""
        )

    @property
    def upos(self) -> list[str] | None:
        """The universal tags, if the input had some of its own."""
        if self.rows is None:
            return self.ruled_upos
        column = [row[UPOS] for row in self.rows]
        is_own = is_filled(column) and DERIVED_UPOS_COMMENT not in self.comments
        return column if is_own else None

    @property
    def is_from_raw_text(self) -> bool:
        """Whether a tokeniser found its words. A treebank has its text in a comment."""
        return self.text is not None and text_of(self.comments) is None

    @property
    def is_tagged(self) -> bool:
        return is_filled(self.tags)

    @property
    def is_labelled(self) -> bool:
        """`root` and `dep` are what is written where there are no relations."""
        return not _UNLABELLED.issuperset(self.relations or ())

    @property
    def ends_in_space(self) -> bool:
        last_word = self.rows[-1][MISC] if self.rows else ""
        return self.tokens()[-1].space_after if self.other_lines else NO_SPACE not in last_word

    def spaces_after(self) -> list[bool] | None:
        """[word] whether a space follows, if it is from raw text. Its end counts as one."""
        if not self.is_from_raw_text:
            return None
        return [*(NO_SPACE not in row[MISC] for row in self.columns()[:-1]), True]

    def with_final_space(self) -> "Sentence":
        """The same sentence, but for any `SpaceAfter=No` on its last token."""
        last, rows, others = self.tokens()[-1], self.columns(), list(self.other_lines)
        rows[-1][MISC] = _without(rows[-1][MISC], (NO_SPACE,))
        if last.end - last.start > 1:
            columns, _, misc = others[-1][1].rpartition("\t")
            others[-1] = last.start, f"{columns}\t{_without(misc, (NO_SPACE,))}"
        return replace(self, rows=rows, other_lines=others)

    def tokens(self) -> list[Token]:
        """The words as they are written: a multiword token stands for all of its words."""
        if self.rows is None:
            return [Token(form, at, at + 1, True) for at, form in enumerate(self.forms)]
        rows = (line.split("\t") for _, line in self.other_lines if line[0] != "#")
        ranges = {int(row[ID].partition("-")[0]) - 1: row for row in rows if "-" in row[ID]}
        tokens, at = [], 0
        while at < len(self):
            row = ranges.get(at) or self.rows[at]
            end = min(max(int(row[ID].rpartition("-")[2]), at + 1), len(self))
            tokens.append(Token(row[FORM], at, end, NO_SPACE not in row[MISC]))
            at = end
        return tokens

    def error(self, cause: str, remedy: str) -> RegindError:
        return RegindError(cause, remedy, self.path or None, self.line or None)

    def required_heads(self) -> list[int]:
        if self.heads is None:
            raise self.error(
                "the sentence has no heads",
                "Training and scoring need parsed sentences: bracketed trees, CoNLL or Malt-TAB.",
            )
        return self.heads

    def required_tree(self) -> Tree:
        if self.tree is None:
            raise self.error("the sentence has no phrase structure", "Give bracketed trees.")
        return self.tree

    def required_spans(self) -> list[Span]:
        if self.spans is None:
            raise self.error("the sentence has no offsets", "Give raw text.")
        return self.spans

    def unparsed(self) -> "Sentence":
        """The same sentence without heads, relations or phrases."""
        return self.parsed(None)

    def parsed(self, heads: list[int] | None, fallback: bool = False) -> "Sentence":
        """The same sentence with a parser's heads in place of any earlier analysis."""
        ranking = (RANK_COMMENT, LOG2_COMMENT) if self.comments and self.rank else ()
        stale = FALLBACK_COMMENT, HEAD_RULES_COMMENT, *ranking
        comments = [comment for comment in self.comments if not comment.startswith(stale)]
        if fallback:
            comments.append(FALLBACK_COMMENT)
        rows = self.rows and [[*row[:DEPS], "_", _without(row[MISC], _STALE)] for row in self.rows]
        others = [each for each in self.other_lines if not _EMPTY_NODE.match(each[1])]
        fresh = replace(
            self, heads=heads, relations=None, tree=None, confidences=None, head_rules=""
        )
        fresh.comments, fresh.rows, fresh.other_lines = comments, rows, others
        return fresh

    def dependents(self) -> list[list[int]]:
        """For each word number, its dependents' numbers in order. Entry 0 lists the roots."""
        dependents: list[list[int]] = [[] for _ in range(len(self) + 1)]
        for word, head in enumerate(self.required_heads(), 1):
            dependents[head].append(word)
        return dependents

    def columns(self) -> list[list[str]]:
        """A fresh CoNLL-U row for each word, with the current heads and relations."""
        heads = ["_"] * len(self) if self.heads is None else map(str, self.heads)
        rows = self.rows or [
            [str(number), form, "_", upos, tag, feats, "_", "_", "_", "_"]
            for number, form, upos, tag, feats in zip(
                count(1), self.forms, *map(self.column, (UPOS, XPOS, FEATS)), strict=False
            )
        ]
        words = zip(rows, heads, self.written_relations(), strict=True)
        return [[*row[:HEAD], head, relation, *row[DEPS:]] for row, head, relation in words]

    def column(self, column: int) -> list[str]:
        """One of LEMMA, UPOS, XPOS and FEATS."""
        if self.rows:
            return [row[column] for row in self.rows]
        known = {UPOS: self.ruled_upos, XPOS: self.tags, FEATS: self.ruled_feats}
        return known.get(column) or ["_"] * len(self)

    def written_relations(self) -> list[str]:
        """The column DEPREL."""
        if self.relations or not self.heads:
            return self.relations or ["_"] * len(self)
        return ["dep" if head else "root" for head in self.heads]

    def with_rows(self) -> "Sentence":
        """The same sentence with any `ruled_upos` in `rows`, for code that cuts or edits those."""
        if not self.ruled_upos:
            return self
        return replace(self, rows=self.columns(), ruled_upos=None, ruled_feats=None)

    def with_misc(self, key: str, values: Sequence[str | None]) -> "Sentence":
        """The same sentence with `key=value` in each word's MISC, or no such key for None."""
        rows = self.columns()
        for row, value in zip(rows, values, strict=True):
            rest = _without(row[MISC], (f"{key}=",))
            row[MISC] = rest if value is None else f"{rest}|{key}={value}".removeprefix("_|")
        return replace(self, rows=rows)

    def with_column(self, column: int, values: Sequence[str]) -> "Sentence":
        rows = self.columns()
        for row, value in zip(rows, values, strict=True):
            row[column] = value
        return replace(self, rows=rows)


@dataclass(slots=True)
class CountedString(Sentence):
    """A string that stands for `count` of its kind. One that is skipped may come with 0."""

    count: int = 1


def count_of(sentence: Sentence) -> int:
    return sentence.count if isinstance(sentence, CountedString) else 1


class RawText(NamedTuple):
    """A document that has no words yet, or a piece of one, with its line ends."""

    text: str
    path: str = ""
    is_last: bool = True  # Whether its document ends with it.


Input = Sentence | RawText  # What a whole parser takes.


def _without(misc: str, starts: tuple[str, ...]) -> str:
    if misc == "_":
        return misc
    return "|".join(entry for entry in misc.split("|") if not entry.startswith(starts)) or "_"


def spelt_out(tokens: Sequence[Token]) -> str:
    return "".join(token.form + " " * token.space_after for token in tokens).removesuffix(" ")


def is_filled(column: list[str]) -> bool:
    """Whether any word has a value. The first mostly has, which spares a count."""
    return bool(column) and (column[0] != "_" or column.count("_") < len(column))


def relations_of(rows: Sequence[Sequence[str]]) -> list[str] | None:
    relations = [row[DEPREL] for row in rows]
    return relations if is_filled(relations) else None


def text_of(comments: Sequence[str]) -> str | None:
    return next((match[1] for line in comments if (match := TEXT_COMMENT.fullmatch(line))), None)


def find_cycle(heads: Sequence[int]) -> list[int]:
    """The numbers of words that are their own ancestors, or none if all reach the root."""
    first_walk = [0] * (len(heads) + 1)
    for start in range(1, len(heads) + 1):
        word = start
        while word and not first_walk[word]:
            first_walk[word] = start
            word = heads[word - 1]
        if word and first_walk[word] == start:
            cycle = [word]
            while heads[cycle[-1] - 1] != word:
                cycle.append(heads[cycle[-1] - 1])
            return sorted(cycle)
    return []
