"""Rewriting a text, while keeping track of where each character came from."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from regind.numeric.arrays import Ints


class Edit(NamedTuple):
    """Puts `new` in place of a stretch of one character or more."""

    start: int
    end: int
    new: str


class Rewritten(NamedTuple):
    """A text that stands for a typed one. The characters that one edit made share one source."""

    text: str
    starts: Ints  # [character] where its source starts in the typed text.
    ends: Ints  # [character] where that source ends.

    @classmethod
    def of(cls, typed: str) -> "Rewritten":
        """The typed text itself."""
        places = np.arange(len(typed) + 1)
        return cls(typed, places[:-1], places[1:])

    def replaced(self, pattern: re.Pattern[str], new: str) -> "Rewritten":
        """The text with `new` in place of each match. No match may be empty."""
        return self.edited(Edit(*match.span(), new) for match in pattern.finditer(self.text))

    def edited(self, edits: Iterable[Edit]) -> "Rewritten":
        """The text after some edits, which are in order and do not overlap."""
        changes = list(edits)
        if not changes:
            return self
        pieces: list[str] = []
        done = 0
        copies = np.ones(len(self.text), np.int64)  # [old character] how many new ones it makes.
        ends = self.ends.copy()
        for start, end, new in changes:
            pieces += self.text[done:start], new
            done = end
            copies[start:end] = 0
            copies[start], ends[start] = len(new), ends[end - 1]
        text = "".join([*pieces, self.text[done:]])
        return Rewritten(text, np.repeat(self.starts, copies), np.repeat(ends, copies))
