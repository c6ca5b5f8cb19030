"""When a pipe's writer waits: whether the format shows already, and where a `Pause` goes."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, dropwhile
from pathlib import Path

from regind.support.pipes import LineFeed
from regind.support.text import SPACES, STANDARD_STREAM, split_fields
from regind.treebank.formats.detection import content_of, filled_lines
from regind.treebank.options import Format
from regind.treebank.sentence import Input, RawText

_BY_LINE = ("plain", "tagged")


class Pause:
    """Stands in a file's stream where nothing more has come for now. Only readers see one."""


def may_pause(path: Path) -> bool:
    """Whether a path may be a pipe or a terminal, which can be read only once."""
    return path == STANDARD_STREAM or path.is_fifo() or path.is_char_device()


def holds_sentence(lines: Iterable[str], chosen: Format) -> bool:
    """Whether some lines of a format reach the end of a sentence, or of a paragraph of raw text."""
    content = dropwhile(lambda line: not content_of(filled_lines([line])), lines)
    if chosen in _BY_LINE:
        return any(content)
    if chosen == "brackets":
        return 0 in accumulate(line.count("(") - line.count(")") for line in content)
    return not all(line.strip(SPACES) for line in content)


def shows_format(lines: Sequence[str], guess: Format) -> bool:
    """Whether the lines before a pause are enough to go by the format that they suggest."""
    may_be_columns = all(len(split_fields(line)) == 2 for line in lines)
    return holds_sentence(lines, guess) and not (guess == "plain" and may_be_columns)


def with_pauses(items: Iterator[Input], feed: LineFeed, chosen: Format) -> Iterator[Input | Pause]:
    """The items, with a `Pause` after each that is the last for now."""
    for item in items:
        yield item
        left = feed.lines_before_pause()
        # Each line of raw text is a piece of its own, which the tokeniser must see.
        is_raw = isinstance(item, RawText)
        if left is not None and not (left if is_raw else holds_sentence(left, chosen)):
            yield Pause()
