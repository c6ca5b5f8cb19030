"""Boundaries: for each character of a clean text, what ends with it.

A clean text has single spaces between words, and line ends only where a sentence must end.
"""

from typing import Protocol

from regind.numeric.arrays import Ints

NO_END, WORD_END, SENTENCE_END = range(3)

# Boundaries never look across so many line ends, so texts can be joined by them and cut at once.
MARGIN = "\n" * 5


class Boundaries(Protocol):
    """A way of finding them: by a classifier, or by rules."""

    def ends(self, text: str) -> Ints:
        """[character] NO_END, WORD_END or SENTENCE_END."""
