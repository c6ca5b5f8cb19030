"""Telling the layouts of strings apart, and what only looks like bare strings."""

import re
from collections.abc import Sequence
from pathlib import Path

from regind.support.errors import RegindError
from regind.support.text import is_number, split_fields
from regind.treebank.formats.strings import (
    SAMPLES_HEADER,
    competition_header,
    is_comment,
    states_its_length,
)
from regind.treebank.options import Format
from regind.treebank.universal_tags import is_standard_tag

_IF_BARE = "If these are bare strings, give --format plain."
_FEWEST_ROWS = 3  # That show a pattern to be no chance.
_NEARLY_ALL = 0.9
_ATTRIBUTE = re.compile(r".:-?[0-9.]+")
_JOINERS = {",": "commas", ";": "semicolons", "|": "bars", "->": "arrows"}


def is_samples(path: Path, lines: Sequence[str]) -> bool:
    """By its header, wherever sorting has put it, or by the index that `extract` wrote."""
    if any(split_fields(line)[:3] == SAMPLES_HEADER for line in lines if line[0] == "#"):
        return True
    index = path.with_name("index.json") if path.suffix == ".txt" else None
    listing = index.read_bytes() if index and index.is_file() else b""
    return b'"regind-samples-index"' in listing and f'"{path.name}"'.encode() in listing


def competition_format(lines: Sequence[str]) -> Format | None:
    """PAutomaC's layout or Abbadingo's, if the lines have such a header and such rows."""
    header, *rows = _rows(lines) or [[]]
    plain, labelled = (_stating_length(rows, labelled) for labelled in (False, True))
    if not competition_header(header) or not rows or 2 * max(plain, labelled) < len(rows):
        return None
    return "pautomac" if plain >= labelled else "abbadingo"


def refuse_numbered_rows(path: Path, lines: Sequence[str]) -> None:
    """A count, a length or an ID at the start of each line would be taken for a symbol."""
    rows = _rows(lines)
    stating = max(_stating_length(rows, labelled) for labelled in (False, True))
    headers = sum(map(bool, map(competition_header, rows)))
    if stating >= max(_FEWEST_ROWS, min(_NEARLY_ALL * len(rows), len(rows) - bool(headers))):
        raise RegindError(
            "each line states its length, as in a PAutomaC or Abbadingo file, but the header is "
            "not on the first line",
            f"Start with the number of strings and the size of the alphabet. {_IF_BARE}",
            path,
        )
    if len(rows) > 1 and all(is_number(row[0]) for row in rows[1:]) and _has_own_column(lines):
        raise RegindError(
            "each line starts with a number, as a count or an ID, and no header says which",
            "Give --format samples if the numbers are counts. Otherwise write each string on one "
            f"line, without the number. {_IF_BARE}",
            path,
        )


def refuse_joined_symbols(path: Path, lines: Sequence[str]) -> None:
    """Only white space divides symbols, so each of these lines would be one symbol."""
    rows = [line for line in lines if not is_comment(split_fields(line))]
    is_table = path.suffix.lower() == ".csv"
    for joiner, name in _JOINERS.items():
        cut = [re.split(rf"\s?{re.escape(joiner)}\s?", row) for row in rows]
        joined = [cells for cells in cut if len(cells) > 1 and all(cells[:-1])]
        has_no_spaces = not any(" " in cell for cells in joined for cell in cells)
        has_columns = len(rows) >= _FEWEST_ROWS and len({len(cells) for cells in cut}) == 1
        # A joiner with a space before it is a symbol of its own, as the Penn tag is.
        is_symbol = any(f" {joiner}" in row for row in rows)
        is_tight = not any(f"{joiner} " in row for row in rows)
        is_list = has_no_spaces and sum(map(len, joined)) > 2
        is_common = 2 * len(joined) >= len(rows) > 0
        if is_common and not is_symbol and (is_list or is_table or (has_columns and is_tight)):
            raise RegindError(
                f"it has {name} between its fields, and only spaces or tabs divide symbols",
                "Write each string on one line, with spaces between its symbols. In a table of "
                f"events, first gather those of each trace. {_IF_BARE}",
                path,
            )


def doubt_about(guess: Format, opening: Sequence[str]) -> str | None:
    """What else a file of strings may mean, if its lines leave that open."""
    rows = [row for row in map(split_fields, opening) if row]
    symbols = [symbol for row in rows for symbol in row]
    if guess in ("tagged", "pos"):
        tags = [symbol.rpartition("/")[2] for symbol in symbols if "/" in symbol]
        if 2 * sum(map(is_standard_tag, tags)) < len(tags):
            return (
                "it is read as word/TAG, so each symbol is cut at its slash. --format plain keeps "
                "the symbols whole, and --format tagged confirms the tags."
            )
    elif guess in ("pautomac", "abbadingo"):
        is_declared = ":" in next((row[-1] for row in rows if not is_comment(row)), "")
        if not is_declared and sum(map(bool, map(_ATTRIBUTE.search, symbols))) >= len(rows):
            return "the header declares no attributes, as 4 3:1 would, so they count as symbols."
    elif guess == "plain" and rows:
        if is_comment(rows[0]) and 2 * sum(map(is_comment, rows)) <= len(rows):
            return "its first line is read as a string, since bare strings have no comments."
        is_spelt = len({letter for symbol in symbols for letter in symbol}) < len(set(symbols))
        if len(symbols) == len(rows) >= _FEWEST_ROWS and is_spelt:
            return "each line is read as one symbol. Put spaces between a string's symbols."
    return None


def _rows(lines: Sequence[str]) -> list[list[str]]:
    return [row for row in map(split_fields, lines) if not is_comment(row)]


def _stating_length(rows: Sequence[list[str]], labelled: bool) -> int:
    return sum(states_its_length(row, labelled) for row in rows)


def _has_own_column(lines: Sequence[str]) -> bool:
    """Whether the first fields stand apart: by the only tab, or as the only numbers."""
    rows = [line for line in lines if not is_comment(split_fields(line))]
    if max(row.count("\t") for row in rows) == 1:
        return all("\t" in row or is_number(row) for row in rows)
    symbols = [field for row in rows for field in split_fields(row)[1:]]
    has_others = 2 * sum(map(is_number, symbols)) < len(symbols)
    is_plain = not any("\t" in row or "/" in row for row in rows)
    return has_others and is_plain and len(rows) >= _FEWEST_ROWS and is_number(rows[0].split()[0])
