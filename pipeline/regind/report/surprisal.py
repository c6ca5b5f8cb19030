"""A table with the surprisal of each symbol of some strings."""

import math
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from regind.report.results import Cell, Table
from regind.report.tables import WRITERS, as_csv
from regind.support.files import write_text

END = "</s>"

_Counted = Iterable[tuple[Sequence[str], int]]


def write_surprisals(path: Path, strings: _Counted, bits: Iterable[float]) -> None:
    """`bits` has a number for each symbol and each end. By default tabs divide the columns.

    A string of the count 0 keeps its number, and gets no rows.
    """
    steps = zip(_places(strings), bits, strict=True)
    table = Table(
        name="surprisal",
        title="Surprisal in bits",
        columns=["string", "position", "symbol", "surprisal"],
        rows=[[*place, _cell(each)] for place, each in steps if place],
    )
    render = WRITERS.get(path.suffix.lower())
    write_text(path, render(table) if render else as_csv(table, "\t"))


def _places(strings: _Counted) -> Iterator[tuple[int, int, str] | None]:
    for number, (string, count) in enumerate(strings, 1):
        for position, symbol in enumerate((*string, END), 1):
            yield (number, position, symbol) if count else None


def _cell(bits: float) -> Cell:
    """What follows an impossible symbol has no surprisal."""
    return None if math.isnan(bits) else "inf" if math.isinf(bits) else bits + 0.0
