"""How to read a corpus, and which part of it to take."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

Format = Literal[
    "auto",
    "brackets",
    "conllu",
    "conllx",
    "conll2009",
    "ontonotes",
    "malt",
    "columns",
    "tagged",
    "pos",
    "plain",
    "text",
    "lines",
    "tokens",
    "pautomac",
    "abbadingo",
    "samples",
]
# The formats that only a tokeniser can read: running text, a sentence on each line, and the same
# with spaces between its tokens.
Layout = Literal["text", "lines", "tokens"]
LAYOUTS: tuple[Layout, ...] = ("text", "lines", "tokens")
TagChoice = Literal["auto", "xpos", "upos"]

Part = Literal["train", "dev", "test"]
Ranges = Mapping[Part, str]  # For each part its sections or file numbers, such as "02-21".
WSJ_SECTIONS: Ranges = {"train": "02-22", "dev": "00", "test": "23"}

# What the caller cannot do without. Only "strings" lets empty sentences through. "words" are
# those of running text, without <s> and </s>; "anything" is whatever the file has. With
# "text", raw text will do, and bare text is taken for that. "annotation" is a treebank, any of
# whose sentences may lack heads or tags. "parses" are trees or dependencies that will be scored:
# the scorer chooses the head table, if it needs one.
Need = Literal[
    "strings", "text", "words", "anything", "annotation", "tags", "heads", "parses", "tree"
]


@dataclass(frozen=True)
class Reading:
    format: Format = "auto"
    encoding: str | None = None
    tags: TagChoice = "auto"
    skip_bad: bool = False
    head_rules: str | None = None  # Unless the user names a table, it is Collins's.
    marked_heads: bool = False
    relations: str = "none"  # "functions", "ud" or a file of rules.
    empty_lines: bool = False  # Whether an empty line is the empty string.
    every_string: bool = False  # Whether strings that are passed over come too, with the count 0.
    # The column that "auto" tries first: a model sets it to the one that it was trained on.
    preferred_tags: Literal["xpos", "upos"] | None = None
    keep_failures: bool = False  # A parser's empty tree holds the place of its sentence.
    raw_text: bool = False  # Bare text is raw text. The need "text" sets it.
    all_tags: bool = False  # Every column of tags is used, so there is no choice to speak of.
    finds_heads: bool = True  # In trees. A scorer finds its own, if it needs any.
    predicted: bool = False  # The file is a parser's, for which CoNLL-2009 has other columns.

    @property
    def names_heads(self) -> bool:
        """Whether the user has said how trees get their heads."""
        return bool(self.head_rules or self.marked_heads) or self.relations.lower() != "none"


class Draw(NamedTuple):
    """A random sample of sentences. For one seed, smaller samples lie inside larger ones."""

    size: int
    seed: int


class UsualPart(NamedTuple):
    """What to take of a corpus that has parts, if the user names none of them."""

    part: Part
    wsj_sections: Ranges = WSJ_SECTIONS


@dataclass(frozen=True)
class Selection:
    sections: str | None = None
    files: str | None = None
    drop_tags: tuple[str, ...] = ()
    max_length: int | None = None
    draw: Draw | None = None  # From the sentences that the others leave.
    usual_part: UsualPart | None = None

    def for_learning(self, part: Part, wsj_sections: Ranges = WSJ_SECTIONS) -> "Selection":
        """The selection of what is learned from or tuned on, which is never a test part."""
        if self.sections or self.files:
            return self
        return replace(self, usual_part=UsualPart(part, wsj_sections))

    @property
    def signature(self) -> str:
        """How it chooses among sentences, or nothing if it keeps them all."""
        rules = [f"drop-tag={tag}" for tag in self.drop_tags]
        return ",".join(rules + [f"max-length={self.max_length}"] * bool(self.max_length))
