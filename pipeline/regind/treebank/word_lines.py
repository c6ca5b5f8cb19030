"""The line on which a word stands, which is looked for only when an error needs it."""

import re
from contextlib import suppress
from itertools import islice
from pathlib import Path

from regind.support.compressed import is_member
from regind.support.errors import RegindError
from regind.support.text import read_lines
from regind.treebank.sentence import Sentence

_LINES_FOR_A_WORD = 20  # At most, with the brackets and empty elements before it.


def line_of_word(sentence: Sentence, word: int) -> int:
    """`word` counts from 0. The sentence's own line stands in if the word cannot be found."""
    word = min(word, len(sentence) - 1)
    if sentence.rows and sentence.tree is None:
        return sentence.line and sentence.line + word + sum(
            0 < at <= word for at, _ in sentence.other_lines
        )
    path, start = Path(sentence.path), sentence.line - 1
    if start < 0 or not (path.is_file() or is_member(path)):
        return sentence.line
    with suppress(RegindError):
        text = "\n".join(islice(read_lines(path), start, start + _LINES_FOR_A_WORD * (word + 1)))
        end = 0
        for form in sentence.forms[: word + 1]:
            if not (
                match := re.compile(rf"(?<!\S){re.escape(form)}(?![^\s)/-])").search(text, end)
            ):
                return sentence.line
            end = match.end()
        return sentence.line + text.count("\n", 0, end)
    return sentence.line
