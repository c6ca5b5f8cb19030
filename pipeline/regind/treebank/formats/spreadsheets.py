"""Columns that a spreadsheet has saved: it quotes cells, and takes some words for formulas.

A word may itself be in quotation marks, so they are taken off only where the file shows a
spreadsheet's hand: a quoted comment or ID, a comment or blank line padded with tabs, or the word
of four quotation marks, which is how it writes one.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from regind.support.errors import quoted
from regind.treebank.formats.source import Line, Source

_QUOTED = re.compile(r'"((?:[^"]|"")+)"')
_SIGN = re.compile(r'"#.*"\t*$|"[0-9]+"\t|("[^\t]+"\t){2}|#[^\t]*\t{9}$|\t{2,}$|([0-9]+\t)?""""\t')
_FAILED_FORMULA = re.compile(r"[0-9]+\t(#NAME\?|#VALUE!|#REF!|#DIV/0!|#ERROR!|Err:5\d\d)\t")


def without_spreadsheet_quotes(source: Source, opening: Sequence[str]) -> Source:
    """The source with its cells as they were before a spreadsheet quoted them."""
    return replace(source, lines=_unquoted_lines(source, any(map(_SIGN.match, opening))))


def _unquoted_lines(source: Source, is_sheet: bool) -> Iterator[Line]:
    is_clean = False  # Each sentence may be from another file.
    for numbered in source.lines:
        if not (is_sheet or is_clean or '"' in numbered[1]):
            yield numbered
            continue
        number, line = numbered
        # A spreadsheet leaves no quotation mark in a cell that it has not quoted.
        cells = line.split("\t")
        is_clean = is_clean and bool(line.strip())
        is_clean = is_clean or any('"' in cell and not _QUOTED.fullmatch(cell) for cell in cells)
        is_sheet = is_sheet or (not is_clean and bool(_SIGN.match(line)))
        if is_sheet and (failed := _FAILED_FORMULA.match(line)):
            cause = f"a spreadsheet has put {quoted(failed[1])} in place of a word"
            raise source.error(cause, "Put the word back, and import the columns as text.", number)
        if is_sheet and not is_clean and '"' in line:
            source.skip("set of a spreadsheet's quotation marks", number)
            line = unquoted(line)
        yield number, line


def unquoted(line: str) -> str:
    """A line without the quotation marks around any of its cells."""
    matches = ((cell, _QUOTED.fullmatch(cell)) for cell in line.split("\t"))
    return "\t".join(match[1].replace('""', '"') if match else cell for cell, match in matches)
