"""The true models of the PAutomaC competition (Verwer, Eyraud and de la Higuera 2014).

The sections give I(q) for starting, F(q) for stopping, S(q, a) for the symbol of a state that does
not stop, and T(q, a, r) for its target. An arc's probability is (1 - F(q)) · S(q, a) · T(q, a, r).
"""

import math
import re
from collections.abc import Sequence

from regind.automata.automaton import Automaton
from regind.support.errors import RegindError, quoted

_HEADING = re.compile(r"\s*([IFST]):")
_OPENING = re.compile(r"\s*[IFST]:\s*(\(.*)?")
_ROW = re.compile(r"\s*\(([\d\s,]+)\)\s+(\S+)\s*", re.ASCII)
_KEYS = {"I": "state", "F": "state", "S": "state,symbol", "T": "state,symbol,state"}

_Section = dict[tuple[int, ...], float]


def is_pautomac(lines: Sequence[str]) -> bool:
    return bool(_OPENING.fullmatch(next((line for line in lines if line.strip()), "")))


def from_pautomac(lines: Sequence[str]) -> Automaton:
    sections = _sections(lines)
    stops = {state: stop for (state,), stop in sections["F"].items()}
    arcs = [
        (source, str(symbol), target, (1 - stops.get(source, 0)) * chosen * probability)
        for (source, symbol, target), probability in sections["T"].items()
        if (chosen := sections["S"].get((source, symbol)))
    ]
    starts = {state: start for (state,), start in sections["I"].items()}
    return Automaton.from_arcs(arcs, stops, starts)


def _sections(lines: Sequence[str]) -> dict[str, _Section]:
    sections: dict[str, _Section] = {name: {} for name in _KEYS}
    name = ""
    for number, line in enumerate(lines, 1):
        if heading := _HEADING.match(line):
            name = heading[1]
        elif line.strip():
            key, probability = _row(line)
            remedy = f"A row of section {name} is ({_KEYS[name]}) and a probability."
            if len(key) != _KEYS[name].count(",") + 1 or not 0 <= probability <= 1:
                raise RegindError(
                    f"the row {quoted(line.strip())} is not valid", remedy, None, number
                )
            if key in sections[name]:
                raise RegindError(f"the row for {key} is repeated", "Keep one.", None, number)
            sections[name][key] = probability
    return sections


def _row(line: str) -> tuple[tuple[int, ...], float]:
    if row := _ROW.fullmatch(line):
        try:
            return tuple(map(int, row[1].split(","))), float(row[2])
        except ValueError:
            pass
    return (), math.nan
