"""Columns that a spreadsheet has saved: it quotes cells, and takes some words for formulas."""

import logging
import re
from collections.abc import Iterator
from dataclasses import replace

from regind.support.errors import location, quoted
from regind.treebank.formats.source import Line, Source

log = logging.getLogger(__name__)

_QUOTED = re.compile(r'"((?:[^"]|"")+)"')
_FAILED_FORMULA = re.compile(r"\t(#NAME\?|#VALUE!|#REF!|#DIV/0!|#ERROR!|Err:5\d\d)\t")


def without_spreadsheet_quotes(source: Source) -> Source:
    """The source with its cells as they were before a spreadsheet quoted them."""
    return replace(source, lines=_unquoted_lines(source))


def _unquoted_lines(source: Source) -> Iterator[Line]:
    is_clean = has_warned = False
    for number, line in source.lines:
        if ("#" in line or "Err:" in line) and (failed := _FAILED_FORMULA.search(line)):
            cause = f"a spreadsheet has put {quoted(failed[1])} in place of a word"
            raise source.error(cause, "Put the word back, and import the columns as text.", number)
        if '"' not in line and not is_clean:
            yield number, line
            continue
        is_clean = is_clean and bool(line.strip())  # Each sentence may be from another file.
        cells = line.split("\t")
        # A spreadsheet leaves no quotation mark in a cell that it has not quoted.
        is_clean = is_clean or any('"' in cell and not _QUOTED.fullmatch(cell) for cell in cells)
        is_quoted = not is_clean and _shows_quoting(cells)
        if is_quoted and not has_warned:
            has_warned = True
            log.warning(
                "%s has a spreadsheet's quotation marks around cells, which are taken off. "
                "Check that it has not also changed numbers, dates, true or false.",
                location(source.path, number),
            )
        yield number, unquoted(line) if is_quoted else line


def _shows_quoting(cells: list[str]) -> bool:
    """Whether a cell is quoted for the sake of what it holds, or so many that all must be."""
    insides = [match[1] for match in map(_QUOTED.fullmatch, cells) if match]
    return len(insides) > 2 or any(re.search(r'[",;]|^#', inside) for inside in insides)


def unquoted(line: str) -> str:
    """A line without the quotation marks around any of its cells."""
    matches = ((cell, _QUOTED.fullmatch(cell)) for cell in line.split("\t"))
    return "\t".join(match[1].replace('""', '"') if match else cell for cell, match in matches)
