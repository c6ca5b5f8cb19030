"""Boundaries: for each character of a clean text, what ends with it.

A clean text has single spaces between words, and line ends only where a sentence must end.
An end that falls on a space or a line end counts for nothing.
"""

from regind.numeric.arrays import Ints

NO_END, WORD_END, SENTENCE_END = range(3)
SPACE, NEW_LINE = ord(" "), ord("\n")

# Boundaries never look across so many line ends, so texts can be joined by them and cut at once.
MARGIN = "\n" * 5


def make_one_word(ends: Ints, start: int, end: int) -> None:
    """Change the ends so that this stretch of the text is one word."""
    ends[start : end - 1] = NO_END
    ends[end - 1] = max(ends[end - 1], WORD_END)
    if start:
        ends[start - 1] = max(ends[start - 1], WORD_END)


def continue_sentence(ends: Ints, start: int, end: int) -> None:
    """Change the ends so that no sentence ends in this stretch. Its words stay as they are."""
    ends[start:end] = ends[start:end].clip(max=WORD_END)
