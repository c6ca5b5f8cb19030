"""What the labels of OpenFst text stand for, by a symbol table or by their spelling.

Epsilon is the table's label 0. With no table it is `<eps>`, `<epsilon>`, `@0@`,
`@_EPSILON_SYMBOL_@`, `<>`, `*e*`, `ε`, or nothing between tabs; `eps`, `epsilon`, and `ε` among
Greek letters could be either, and are refused. So are back-off arcs: OpenGrm's epsilons, Kaldi's
`#0` and `<phi>`.
"""

import re
from collections.abc import Collection
from pathlib import Path

from regind.automata.formats.epsilons import EPSILON
from regind.support.errors import RegindError, quoted
from regind.support.text import is_number, read_lines, split_fields

EPSILON_NAME, K2_FINAL = "<eps>", "-1"

# As OpenFst and Kaldi, OpenGrm and Pynini, HFST and foma, SFST, Carmel and lttoolbox spell it.
_EPSILONS = re.compile(r"(?i:<eps>|<epsilon>)|@0@|@_EPSILON_SYMBOL_@|<>|\*e\*|[εϵ]|")
_DOUBTFUL = re.compile(r"(?i:eps|epsilon)")
_GREEK_LETTER = re.compile("(?![εϵ])[\u0391-\u03c9]")
SENTENCE_MARK = re.compile(r"</?s>")
BACK_OFF = re.compile(r"#0|<phi>|<backoff>")
WILD_OR_FLAG = re.compile(r"<rho>|<sigma>|@_[A-Z_]+_@|@[PNRDCU]\..+@")
_RESERVED = (_EPSILONS, _DOUBTFUL, SENTENCE_MARK, BACK_OFF, WILD_OR_FLAG)
# OpenFst splits at white space, and has no escapes of its own.
_ESCAPES = {"\\": "\\\\", " ": "\\s", "\t": "\\t", "\n": "\\n", "\r": "\\r"}
_UNESCAPES = {escape: character for character, escape in _ESCAPES.items()}
_HFST_ESCAPES = {"@_SPACE_@": "\\s", "@_TAB_@": "\\t", "@_COLON_@": ":"}
_APART = "a number that no label has, as in the row `7 1007`"


def escaped(symbol: str) -> str:
    name = symbol.translate(str.maketrans(_ESCAPES))
    return "\\" + name if _is_reserved(name) else name


def unescaped(name: str) -> str:
    name = name[1:] if name[1:] and name[0] == "\\" and _is_reserved(name[1:]) else name
    return re.sub(r"\\.", lambda escape: _UNESCAPES.get(escape[0], escape[0]), name)


def _is_reserved(name: str) -> bool:
    return any(pattern.fullmatch(name) for pattern in _RESERVED)


def as_symbol_table(names: Collection[str]) -> str:
    """Names that are numbers from 1 up stand for themselves, so no reader can mix the two."""
    are_ids = all(re.fullmatch(r"[1-9][0-9]{0,8}", name) for name in names)
    rows = [(name, name if are_ids else number) for number, name in enumerate(names, 1)]
    return "".join(f"{name}\t{number}\n" for name, number in [(EPSILON_NAME, 0), *rows])


def label_names(labels: set[str], path: Path) -> dict[str, str]:
    """Each label's name, still escaped, or EPSILON. The table of X.att is X.syms."""
    table = path.with_suffix(".syms")
    if table != path and table.is_file():
        return _by_table(labels, table)
    missing = f"there is no symbol table {table.name} beside it"
    if labels and all(map(is_number, labels - {K2_FINAL})):
        raise RegindError(
            f"the labels are numbers{', as k2 writes them' * (K2_FINAL in labels)}, and {missing}",
            "Put the table there. If the numbers are themselves the symbols, write one that gives "
            f"each {_APART}; the row `0 0` makes 0 epsilon.",
        )
    is_greek = any(map(_GREEK_LETTER.fullmatch, labels))
    for label in sorted(labels):
        if _DOUBTFUL.fullmatch(label) or (is_greek and label in ("ε", "ϵ")):
            cause = f"the label {quoted(label)} may be epsilon or a symbol, and {missing}"
            raise RegindError(cause, f"Write <eps> for epsilon, or \\{label} for the symbol.")
    return {label: _by_spelling(label) for label in labels}


def _by_spelling(label: str) -> str:
    return EPSILON if _EPSILONS.fullmatch(label) else _HFST_ESCAPES.get(label, label)


def _by_table(labels: set[str], path: Path) -> dict[str, str]:
    """`fstprint` gives the table's names if it is given the table, and else its numbers."""
    by_name = {label: EPSILON for label in labels if _EPSILONS.fullmatch(label)}
    by_number = {"0": EPSILON, K2_FINAL: EPSILON}
    lines = list(read_lines(path))
    for name, number in _numbers(lines, path).items():
        by_name[name] = by_number[str(number)] = (
            _HFST_ESCAPES.get(name, name) if number else EPSILON
        )
    tables = [table for table in (by_name, by_number) if labels <= table.keys()]
    if not tables:
        nearest = by_number if all(map(is_number, labels - {K2_FINAL})) else by_name
        missing = min(labels - nearest.keys())
        cause = f"the symbol table lacks the label {quoted(missing)}"
        raise RegindError(cause, "Put the automaton's own table there, or remove this one.", path)
    readings = [{label: table[label] for label in labels} for table in tables]
    is_own_export = lines == as_symbol_table(sorted(labels)).splitlines()
    if readings[0] != readings[-1] and not is_own_export:
        raise RegindError(
            "the automaton's labels could be this symbol table's names or its numbers",
            "Make them the names, as fstprint does if it is given the table. Then give each symbol "
            f"in the table {_APART}.",
            path,
        )
    return readings[0]


def _numbers(lines: list[str], path: Path) -> dict[str, int]:
    numbers: dict[str, int] = {}
    names: dict[int, str] = {}
    for at, line in enumerate(lines, 1):
        if not (row := split_fields(line)):
            continue
        if len(row) == 1 and line.startswith(("\t0", " \t")):  # An empty name, or a space.
            row = line.rstrip().split("\t")
        if len(row) != 2 or not is_number(row[1]):
            raise RegindError("this is no row of a symbol table", "Write `name number`.", path, at)
        name, number = row[0], int(row[1])
        is_taken = number > 0 and names.setdefault(number, name) != name
        if is_taken or numbers.setdefault(name, number) != number:
            raise RegindError("an earlier row has this name or number", "Keep one.", path, at)
    return numbers
