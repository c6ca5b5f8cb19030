"""A table with the surprisal of each symbol of some strings."""

import math
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from regind.report.results import Cell, Table
from regind.report.tables import WRITERS, as_csv
from regind.support.files import write_text

END = "</s>"


def write_surprisals(path: Path, strings: Iterable[Sequence[str]], bits: Iterable[float]) -> None:
    """`bits` has a number for each symbol and each end. By default tabs divide the columns."""
    table = Table(
        name="surprisal",
        title="Surprisal in bits",
        columns=["string", "position", "symbol", "surprisal"],
        rows=[[*place, _cell(each)] for place, each in zip(_places(strings), bits, strict=True)],
    )
    render = WRITERS.get(path.suffix.lower())
    write_text(path, render(table) if render else as_csv(table, "\t"))


def _places(strings: Iterable[Sequence[str]]) -> Iterator[tuple[int, int, str]]:
    for number, string in enumerate(strings, 1):
        yield from ((number, at, symbol) for at, symbol in enumerate((*string, END), 1))


def _cell(bits: float) -> Cell:
    """What follows an impossible symbol has no surprisal."""
    return None if math.isnan(bits) else "inf" if math.isinf(bits) else bits + 0.0
