"""A table's cells and headings as text, for every writer."""

from functools import partial
from itertools import groupby
from typing import NamedTuple

from regind.report.results import Cell, Table
from regind.support.text import printable

_P_DIGITS = 4


class GroupSpan(NamedTuple):
    heading: str
    first: int
    size: int


def formatted_rows(table: Table) -> list[list[str]]:
    formats = [
        format_p
        if column.split()[-1:] == ["p"]
        else partial(format_cell, digits=table.digits.get(group, table.digits.get(column, 3)))
        for group, column in _headings(table)
    ]
    return [[show(cell) for show, cell in zip(formats, row, strict=True)] for row in table.rows]


def format_cell(cell: Cell, digits: int) -> str:
    if isinstance(cell, float):
        return f"{cell:z,.{digits}f}"
    return f"{cell:,}" if isinstance(cell, int) else printable(cell or "")


def format_p(p: Cell) -> str:
    """A p-value, rounded down so that one just below a level does not look as if it were at it."""
    if not isinstance(p, float):
        return format_cell(p, _P_DIGITS)
    units = int(p * 10**_P_DIGITS + 1e-9)
    return f"{'' if units else '<'}{max(units, 1) / 10**_P_DIGITS:.{_P_DIGITS}f}"


def numeric_columns(table: Table) -> list[bool]:
    return [
        any(isinstance(row[column], int | float) for row in table.rows)
        for column in range(len(table.columns))
    ]


def group_spans(table: Table) -> list[GroupSpan]:
    """The runs of columns under one heading, or nothing if no column has one."""
    spans, first = [], 0
    for heading, members in groupby(table.groups if any(table.groups) else []):
        spans.append(GroupSpan(printable(heading), first, len(list(members))))
        first += spans[-1].size
    return spans


def full_headings(table: Table) -> list[str]:
    """For formats with one row of headings."""
    return [f"{group}: {column}" if group else column for group, column in _headings(table)]


def _headings(table: Table) -> list[tuple[str, str]]:
    return list(zip(table.groups or [""] * len(table.columns), table.columns, strict=True))
