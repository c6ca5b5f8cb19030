"""The one table writer: text, Markdown, CSV and LaTeX. Text stays text in each."""

import csv
import io
import re
import textwrap
from collections.abc import Callable
from pathlib import Path

from tabulate import tabulate

from regind.report.cells import formatted_rows, full_headings, group_spans, numeric_columns
from regind.report.latex import as_latex
from regind.report.results import Cell, Table
from regind.support.files import write_text
from regind.support.text import printable

__all__ = ["WRITERS", "as_csv", "as_latex", "as_markdown", "as_text", "write_table"]

_CAPTION_WIDTH = 100
_MARKDOWN_MARKS = re.compile(r"([\\`*_\[\]|#$~!&<>])")
_NEGATIVE = re.compile(r"-[0-9]+\.[0-9]+")
_FORMULA_STARTS = ("=", "+", "-", "@")


def as_text(table: Table) -> str:
    caption = textwrap.fill(printable(table.caption), _CAPTION_WIDTH, break_on_hyphens=False)
    parts = (printable(table.title), _text_grid(table), caption)
    return "\n".join(filter(None, parts)) + "\n"


def as_markdown(table: Table) -> str:
    def escape(text: str) -> str:
        return _MARKDOWN_MARKS.sub(r"\\\1", printable(text))

    grid = _grid(table, full_headings(table), "pipe", escape)
    return f"**{escape(table.title)}**\n\n{grid}\n\n{escape(table.caption)}\n"


def as_csv(table: Table, delimiter: str = ",") -> str:
    """Numbers in full. Text that a spreadsheet would compute gets an apostrophe before it."""

    def guard(cell: Cell) -> Cell:
        if not isinstance(cell, str):
            return cell
        is_formula = cell.lstrip().startswith(_FORMULA_STARTS) and not _NEGATIVE.fullmatch(cell)
        return "'" * is_formula + printable(cell)

    text = io.StringIO()
    rows = [map(guard, full_headings(table)), *(map(guard, row) for row in table.rows)]
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(rows)
    return text.getvalue()


WRITERS: dict[str, Callable[[Table], str]] = {".md": as_markdown, ".csv": as_csv, ".tex": as_latex}


def write_table(path: Path, table: Table) -> None:
    """In the form that the file's name asks for, and otherwise as plain text."""
    write_text(path, WRITERS.get(path.suffix.lower(), as_text)(table))


def _text_grid(table: Table) -> str:
    """A group's heading goes in a rule over its columns."""
    groups, columns = group_spans(table), list(table.columns)
    for heading, first, size in groups:
        short = len(heading) - len("".join(columns[first : first + size]))
        columns[first] = " " * short + columns[first]
    grid = _grid(table, columns, "simple", str)
    if not groups:
        return grid
    widths = list(map(len, grid.splitlines()[1].split()))
    headings = []
    for heading, first, size in groups:
        width = sum(widths[first : first + size]) + 2 * (size - 1)
        headings.append(f" {heading} ".center(width, "-") if heading else " " * width)
    return "  ".join(headings).rstrip() + "\n" + grid


def _grid(table: Table, columns: list[str], style: str, escape: Callable[[str], str]) -> str:
    return tabulate(
        [list(map(escape, row)) for row in formatted_rows(table)],
        [escape(printable(column)) for column in columns],
        tablefmt=style,
        disable_numparse=True,
        colalign=["right" if numeric else "left" for numeric in numeric_columns(table)]
        if table.rows
        else None,
    )
