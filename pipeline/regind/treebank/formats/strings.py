"""Strings of symbols: bare, in the PAutomaC and Abbadingo layouts, or with their counts.

A string that is passed over has the count 0, so that a file of probabilities can keep its row.
"""

import re
from collections.abc import Iterator, Mapping

from regind.support.errors import counted, quoted
from regind.support.text import SPACES, is_number, split_fields
from regind.treebank.formats.source import Source
from regind.treebank.sentence import CountedString, RawText, Sentence

SAMPLES_HEADER = ["#", "regind-samples", "version"]
SAMPLES_VERSION = 1
EMPTY_LINE = "line with nothing on it"

_SENTENCE_MARKERS = frozenset(("<s>", "</s>", "<S>", "</S>"))
_HEADER = re.compile(r"(?P<strings>[0-9]{1,15})(:\S+)? [0-9]{1,15}(?P<attributes>:\S+)?")
_ESCAPES = {"\\": r"\\", " ": r"\s", "\t": r"\t", "\f": r"\f", "\v": r"\v"}
_ESCAPING = str.maketrans(_ESCAPES)
_UNESCAPES = {escape: character for character, escape in _ESCAPES.items()}
_ESCAPE = re.compile(r"\\[\\stfv]")


def read_plain(source: Source) -> Iterator[Sentence]:
    for number, line in source.lines:
        if symbols := split_fields(line):
            yield _string(source, symbols, number)
        else:
            yield from empty_line(source, number)


def empty_line(source: Source, number: int) -> Iterator[Sentence]:
    """The empty string, which counts only with --empty-lines."""
    if not source.empty_lines:
        source.skip(EMPTY_LINE, number)
    yield _string(source, [], number, count=int(source.empty_lines))


def drop_sentence_markers(source: Source, sentence: Sentence) -> None:
    """Language-modelling tools put <s> and </s> around a sentence. They are not words."""
    kept = [at for at, form in enumerate(sentence.forms) if form not in _SENTENCE_MARKERS]
    if len(kept) == len(sentence):
        return
    if kept and kept[-1] - kept[0] >= len(kept):
        remedy = "Put each sentence on a line of its own."
        raise source.error("<s> or </s> stands inside the sentence", remedy, sentence.line)
    source.skip("pair of sentence markers", sentence.line)
    sentence.forms = [sentence.forms[at] for at in kept]
    sentence.tags = [sentence.tags[at] for at in kept]


def read_raw_text(source: Source) -> Iterator[RawText]:
    """Each line as it was typed, for a tokeniser."""
    for _, line in source.lines:
        yield RawText(line, source.path, is_last=False)
    yield RawText("", source.path)


def read_pautomac(source: Source) -> Iterator[Sentence]:
    """A header `strings alphabet_size`, then `length symbol...` on each line."""
    return _read_competition(source, labelled=False)


def read_abbadingo(source: Source) -> Iterator[Sentence]:
    """The same with a label first. The label 0 marks a string outside the language."""
    return _read_competition(source, labelled=True)


def read_samples(source: Source) -> Iterator[Sentence]:
    """Our own layout: a header, then `count symbol...` on each line."""
    for number, fields in _filled_lines(source):
        if fields[:3] == SAMPLES_HEADER:
            if fields[3:] != [str(SAMPLES_VERSION)]:
                cause = f"its format version is newer than this regind reads ({SAMPLES_VERSION})"
                raise source.error(cause, "Upgrade regind.", number)
        elif is_comment(fields):
            source.skip("line of comment or markup", number)
        elif is_number(fields[0]) and int(fields[0]) > 0:
            symbols = [_ESCAPE.sub(lambda match: _UNESCAPES[match[0]], raw) for raw in fields[1:]]
            yield _string(source, symbols, number, int(fields[0]))
        else:
            cause = f"the count is {quoted(fields[0])}, not a whole number from 1 to 10^15"
            source.reject(source.error(cause, "Write the count, then the symbols.", number))


def render_samples(counts: Mapping[tuple[str, ...], int]) -> str:
    lines = [" ".join([*SAMPLES_HEADER, str(SAMPLES_VERSION)])]
    for string, count in sorted(counts.items(), key=lambda item: (-item[1], item[0])):
        symbols = " ".join(symbol.translate(_ESCAPING) for symbol in string)
        lines.append(f"{count}\t{symbols}".rstrip(SPACES))
    return "\n".join(lines) + "\n"


def is_comment(fields: list[str]) -> bool:
    """Whether a line is one, in a layout whose rows start with numbers."""
    return fields[0].startswith(("#", "%", "//"))


def competition_header(fields: list[str]) -> re.Match[str] | None:
    """The number of strings and the alphabet's size. Either may declare attributes, as in 3:1."""
    return _HEADER.fullmatch(" ".join(fields))


def states_its_length(fields: list[str], labelled: bool) -> bool:
    at = int(labelled)
    length = fields[at].partition(":")[0] if len(fields) > at else ""
    return is_number(length) and int(length) == len(fields) - at - 1


def _read_competition(source: Source, labelled: bool) -> Iterator[Sentence]:
    header, header_line, found = None, 0, 0
    for number, fields in _filled_lines(source):
        if is_comment(fields):
            source.skip("line of comment or markup", number)
            continue
        if header is None:
            if not (header := competition_header(fields)):
                remedy = "Start with the number of strings and the size of the alphabet."
                raise source.error("the header is not two numbers", remedy, number)
            header_line = number
            if header["attributes"]:
                source.skip("set of attributes, after each symbol's colon", number)
            continue
        found += 1
        symbols, count = fields[1 + labelled :], 1
        if header["attributes"]:
            symbols = [symbol.partition(":")[0] or symbol for symbol in symbols]
        if not states_its_length(fields, labelled):
            remedy = f"Write {'the label, ' if labelled else ''}the length, then the symbols."
            source.reject(source.error("the string has not the stated length", remedy, number))
            count = 0
        elif labelled and fields[0] == "0":
            source.skip("string labelled 0, as outside the language", number)
            count = 0
        yield _string(source, symbols, number, count)
    if header and found != (promised := int(header["strings"])):
        cause = f"the header promises {counted(promised, 'string')}, and {found:,} follow"
        remedy = "If the file is not cut short, correct the header."
        source.reject(source.error(cause, remedy, header_line))


def _filled_lines(source: Source) -> Iterator[tuple[int, list[str]]]:
    for number, line in source.lines:
        if fields := split_fields(line):
            yield number, fields
        else:
            source.skip(EMPTY_LINE, number)


def _string(source: Source, symbols: list[str], number: int, count: int = 1) -> Sentence:
    return CountedString(symbols, symbols, path=source.path, line=number, count=count)
