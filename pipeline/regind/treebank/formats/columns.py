"""Formats with a word on each line: CoNLL-U, CoNLL-X and Malt-TAB."""

import re
import sys
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import chain

from regind.support.errors import RegindError, counted, quoted
from regind.support.text import SPACES, is_number, split_fields
from regind.treebank.formats.source import TOO_LONG, Line, Source
from regind.treebank.sentence import (
    DEPS,
    FORM,
    HEAD,
    ID,
    MAX_WORDS,
    MISC,
    XPOS,
    Sentence,
    find_cycle,
    is_filled,
    relations_of,
    text_of,
)

MARKUP = re.compile(r"<[?!/]?[A-Za-z][^<>\t]*>")

_WORD_IDS = list(map(str, range(1, 2 * MAX_WORDS + 1)))
_SENTENCE_MARKUP = re.compile(r"</?(s|sentence)\b", re.IGNORECASE)
_RANGE_OR_EMPTY_NODE = re.compile(r"[0-9]+[-.][0-9]+")
_DATE = re.compile(r"\d+[-. ]+[^\W\d]{3}\.?|[^\W\d]{3}[-. ]+\d+|\d+[-/.]\d+[-/.]\d+")


def split_columns(line: str) -> list[str]:
    """Columns end at tabs. Only a line without any is split at spaces."""
    columns = line.split("\t")
    if len(columns) == 1:
        return split_fields(line)
    if " " in line or not all(columns):
        trimmed = [column.strip(" ") or "_" for column in columns]
        if len(columns) == 10 and columns[FORM].isspace():  # Some taggers make a word of a space.
            trimmed[FORM] = columns[FORM]
        return trimmed
    return columns


def read_conll(source: Source) -> Iterator[Sentence]:
    """CoNLL-U or CoNLL-X. The tags are XPOS for now; the caller may choose UPOS."""
    return _read_blocks(source, _conll_sentence, lambda line: line.startswith("#"))


def read_malt(source: Source) -> Iterator[Sentence]:
    """Malt-TAB: word, tag, and perhaps head and label."""
    return _read_blocks(source, _malt_sentence, _is_malt_comment)


def _is_malt_comment(line: str) -> bool:
    """`#` is also a word and a tag, so only a line that cannot be a row is a comment."""
    if not line.startswith("#") or "\t" in line:
        return False
    fields = split_fields(line)
    is_word_and_tag = len(fields) == 2 and (fields[0] != "#" or fields[1] == "#")
    return not (is_word_and_tag or (len(fields) in (3, 4) and is_number(fields[2])))


def _read_blocks(
    source: Source,
    build: Callable[[Source, list[Line], int], Sentence],
    is_comment: Callable[[str], bool],
) -> Iterator[Sentence]:
    comments: list[Line] = []
    ordinal = 0
    for block, is_padded in _blocks(source):
        first_row = next((at for at, line in enumerate(block) if not is_comment(line[1])), None)
        comments += block[:first_row]
        if first_row is None:
            continue
        ordinal += 1
        try:
            if len(block) > 2 * MAX_WORDS:
                raise source.error(TOO_LONG, "Put a blank line after each sentence.", block[0][0])
            sentence = build(source, block[first_row:], ordinal)
        except RegindError as error:
            source.reject(error)
        else:
            sentence.comments = [text for _, text in comments]
            if is_padded:
                sentence.comments = [text.rstrip(SPACES) for text in sentence.comments]
            sentence.text = text_of(sentence.comments)
            yield sentence
        comments = []
    for number, _ in comments:
        source.skip("comment with no sentence after it", number)


def _blocks(source: Source) -> Iterator[tuple[list[Line], bool]]:
    """Runs of lines that are not blank. One that is too long is given at once, cut short.

    Each comes with whether its last row ends in white space. If not, a comment's is its own.
    """
    block: list[Line] = []
    overflowing = is_padded = False
    for number, line in chain(source.lines, [(0, "")]):
        text = line.strip(SPACES)
        if "<" in text and MARKUP.fullmatch(text):
            source.skip("line of comment or markup", number)
            if not _SENTENCE_MARKUP.match(text):
                continue
            text = ""
        if not text:
            if block:
                yield block, is_padded
            block, overflowing = [], False
        elif not overflowing:
            is_padded = text is not line and line[-1] in SPACES
            block.append((number, _unpadded(line, text) if is_padded else text))
            if len(block) > 2 * MAX_WORDS:
                yield block, is_padded
                block, overflowing = [], True


def _unpadded(line: str, stripped: str) -> str:
    if stripped[0] == "#":
        return line.lstrip(SPACES).rstrip("\t")
    has_empty_columns = line[-1] == "\t" and line.count("\t") == 9
    return line if has_empty_columns else stripped


def _conll_sentence(source: Source, block: list[Line], ordinal: int) -> Sentence:
    rows: list[list[str]] = []
    numbers: list[int] = []
    other_lines: list[tuple[int, str]] = []
    for number, line in block:
        if line[0] == "#":
            other_lines.append((len(rows), line))
            continue
        row = split_columns(line)
        if len(row) != 10:
            cause = f"the row has {counted(len(row), 'column')}, and 10 are expected"
            remedy = "Separate columns by tabs, with _ for an empty one."
            if "\t" not in line and max(line.count(","), line.count(";")) >= 9:
                remedy = "If a spreadsheet saved it with commas, save it again with tabs."
            raise source.error(cause, remedy, number)
        if row[ID] == _WORD_IDS[len(rows)]:
            if row[DEPS].isdigit():  # CoNLL-X's projective head would be no valid DEPS.
                row[DEPS:] = ["_", f"PHead={row[DEPS]}|PDeprel={row[MISC]}"]
            rows.append(row)
            numbers.append(number)
        elif _RANGE_OR_EMPTY_NODE.fullmatch(row[ID]):
            other_lines.append((len(rows), "\t".join(row)))
        elif _DATE.fullmatch(row[ID]):
            cause = f"the ID is {quoted(row[ID])}, as if a spreadsheet had made a date of a range"
            raise source.error(cause, "Put the range back, and import the columns as text.", number)
        else:
            raise source.error(
                f"the word's ID is {quoted(row[ID])}, and {len(rows) + 1} is expected",
                "Number the words from 1, and put one blank line between sentences only.",
                number,
            )
    if not rows:
        raise source.error("the sentence has no words", "Remove it.", block[0][0])
    sentence = _sentence(source, rows, numbers, ordinal)
    sentence.other_lines = other_lines
    return sentence


def _malt_sentence(source: Source, block: list[Line], ordinal: int) -> Sentence:
    rows: list[list[str]] = []
    for number, line in block:
        columns = split_columns(line.rstrip(SPACES))
        if not 2 <= len(columns) <= 4:
            cause = f"the row has {counted(len(columns), 'column')}, and Malt-TAB has 2 to 4"
            raise source.error(cause, "Write word, tag, head and label, with tabs between.", number)
        form, tag, head, label = [*columns, "_", "_"][:4]
        rows.append([str(len(rows) + 1), form, "_", "_", tag, "_", head, label, "_", "_"])
    return _sentence(source, rows, [number for number, _ in block], ordinal)


def _sentence(source: Source, rows: list[list[str]], numbers: list[int], ordinal: int) -> Sentence:
    heads = _heads(source, [row[HEAD] for row in rows], numbers)
    if heads and (cycle := find_cycle(heads)):
        words = " and ".join(map(str, cycle[:10]))
        fault = f"words {words} form a cycle" if cycle[1:] else f"word {words} is its own head"
        remedy = "Every word must lead to a root, whose head is 0."
        raise source.error(f"in sentence {ordinal}, {fault}", remedy, numbers[cycle[0] - 1])
    forms, tags = [row[FORM] for row in rows], [row[XPOS] for row in rows]
    return Sentence(
        forms,
        tags,
        heads,
        path=source.path,
        line=numbers[0],
        rows=rows,
        relations=relations_of(rows),
    )


@lru_cache(maxsize=1 << 12)
def _head_in(field: str) -> int:
    """What is no number is beyond any sentence."""
    return int(field) if is_number(field) else sys.maxsize


def _heads(source: Source, fields: list[str], numbers: list[int]) -> list[int] | None:
    if not is_filled(fields):
        return None
    heads = list(map(_head_in, fields))
    if max(heads) <= len(fields):
        return heads
    at = next(at for at, head in enumerate(heads) if head > len(fields))
    if fields[at] == "_":
        cause = "the head is _ while other words of the sentence have heads"
    else:
        cause = f"the head is {quoted(fields[at])} in a sentence of {counted(len(fields), 'word')}"
    raise source.error(cause, f"Give it a head from 0 to {len(fields)}.", numbers[at])
