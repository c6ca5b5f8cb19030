"""Lines that fit no format: when they may be taken as bare strings, and when they only look so."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from regind.support.errors import RegindError
from regind.support.text import is_number, split_fields
from regind.treebank.formats.columns import MARKUP
from regind.treebank.formats.strings import competition_header, is_comment, states_its_length
from regind.treebank.options import Format, Need
from regind.treebank.universal_tags import is_standard_tag

_Doubt = tuple[str, str]  # A cause and its remedy.

_ONE_A_LINE = "Each string needs a line of its own, with only spaces between its symbols."
_AS_COLUMNS = "Give --format columns for a word and its tag on each line."
_JOINERS = {",": "commas", ";": "semicolons", "|": "bars", "->": "arrows"}
_FEWEST_ROWS = 3  # That show a pattern to be no chance.
_NEARLY_ALL = 0.9


def refuse_doubtful(path: Path, opening: Sequence[str], guess: Format, need: Need) -> None:
    """Refuse a file that is no bare strings, or that may mean something else than was guessed."""
    if guess != "plain" and need not in ("strings", "words"):
        return
    lines = [line.strip() for line in opening if line.strip()]
    rows = list(map(split_fields, lines))
    symbols = [symbol for row in rows for symbol in row]
    doubts: Iterator[_Doubt] = iter(())
    if rows and guess == "plain":
        doubts = _of_bare(path, lines, rows, need)
    elif rows:
        doubts = _of_layout(guess, rows, need)
    for cause, remedy in doubts:
        raise RegindError(cause, f"{remedy} If these are bare strings, give --format plain.", path)
    tags = sum(is_standard_tag(each) or (len(each) == 1 and each.isalnum()) for each in symbols)
    if guess == "plain" and need not in ("strings", "words") and tags < _NEARLY_ALL * len(symbols):
        raise RegindError(
            "its format is not one that regind knows for trees or tags: brackets, conllu, conllx, "
            "conll2009, ontonotes, malt, columns, tagged or pos",
            "Convert it to one of those, or name it with --format. For bare tags that is plain.",
            path,
        )


def _of_layout(guess: Format, rows: list[list[str]], need: Need) -> Iterator[_Doubt]:
    """Strings whose symbols happen to look like another format's parts."""
    symbols = [symbol for row in rows for symbol in row]
    after_slashes = [symbol.rpartition("/")[2] for symbol in symbols]
    if guess in ("tagged", "pos") and need == "strings" and _are_strange(after_slashes):
        yield (
            "its slashes may start tags, or be parts of symbols",
            "For tags, give --format tagged.",
        )
    if guess == "malt" and all(is_number(row[0]) for row in rows[1:]):
        yield from _of_numbers(rows, has_tabs=True)
    if guess == "malt" and len(rows[0]) == 2 and _are_strange([row[-1] for row in rows]):
        yield "each line may be a word and its tag, or a string of two symbols", _AS_COLUMNS
    header = next((row for row in rows if not is_comment(row)), [""])
    with_attributes = sum(bool(re.search(r".:-?[0-9.]+", symbol)) for symbol in symbols)
    if (
        guess in ("pautomac", "abbadingo")
        and ":" not in header[-1]
        and with_attributes >= len(rows)
    ):
        remedy = f"Declare them as in 4 3:1, or give --format {guess} to keep symbols whole."
        yield "the symbols seem to have attributes, but the header declares none", remedy


def _of_bare(path: Path, lines: list[str], rows: list[list[str]], need: Need) -> Iterator[_Doubt]:
    yield from _of_numbers([row for row in rows if not is_comment(row)], "\t" in "".join(lines))
    symbols = [symbol for row in rows for symbol in row]
    for joiner, name in _JOINERS.items():
        joined = [line for line in lines if joiner in line and re.search(r"\w", line)]
        is_list = (
            all(len(line.split()) == 1 for line in joined) and "".join(joined).count(joiner) > 1
        )
        if 2 * len(joined) >= len(lines) and (is_list or path.suffix.lower() == ".csv"):
            yield f"it has {name} between its fields", _ONE_A_LINE
    if need == "strings" and _mostly_match(r"\w[,;]", lines):
        yield "its commas may divide symbols, or be parts of them", _ONE_A_LINE
    tabs = {line.count("\t") for line in lines if not MARKUP.fullmatch(line)}
    if len(lines) > 1 and len(tabs) == 1 and min(tabs) > 1:
        yield f"every row has {min(tabs) + 1} columns, like a word on each line", _AS_COLUMNS
    if _mostly_match(r"^[^_]*[a-z][^_]*_[A-Z$]+$", symbols):
        yield "it looks like word_TAG", "Tagged text must be word/TAG."
    if is_comment(rows[0]) and 2 * sum(map(is_comment, rows)) <= len(rows):
        yield "its first line looks like a comment, which bare strings cannot have", "Remove it."
    is_spelt = len(set("".join(symbols))) < len(set(symbols))
    if len(symbols) == len(rows) >= _FEWEST_ROWS and is_spelt and need in ("strings", "words"):
        yield "each line may be one symbol, or a string of letters", _ONE_A_LINE


def _of_numbers(rows: list[list[str]], has_tabs: bool) -> Iterator[_Doubt]:
    """A length, a count or an ID at the start of each line would be taken for a symbol."""
    stating = max(
        sum(states_its_length(row, labelled) for row in rows) for labelled in (False, True)
    )
    headers = any(map(competition_header, rows))
    if stating >= max(_FEWEST_ROWS, min(_NEARLY_ALL * len(rows), len(rows) - 2 * headers)):
        cause = "each line states its length, as in a PAutomaC or Abbadingo file, with no header"
        yield cause, "Start with the number of strings and the size of the alphabet."
    symbols = [symbol for row in rows for symbol in row]
    has_words = 2 * sum(map(is_number, symbols)) < len(symbols) + len(rows)
    is_telling = (has_tabs and len(rows) > 1) or (has_words and len(rows) >= _FEWEST_ROWS)
    if is_telling and all(is_number(row[0]) for row in rows[1:]):
        cause = "each line starts with a number, as a count or an ID, and no header says which"
        yield cause, "Give --format samples if the numbers are counts."


def _mostly_match(pattern: str, texts: Sequence[str]) -> bool:
    return 2 * sum(bool(re.search(pattern, text)) for text in texts) > len(texts)


def _are_strange(tags: Sequence[str]) -> bool:
    return 2 * sum(map(is_standard_tag, tags)) < len(tags)
