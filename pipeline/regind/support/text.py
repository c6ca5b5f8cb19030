"""Lines of text from a file as people save it: compressed or not, with any line ends."""

import codecs
import re
import sys
from collections.abc import Generator, Iterator
from contextlib import ExitStack
from itertools import chain
from pathlib import Path

import webencodings

from regind.support.compressed import decompressed, open_bytes
from regind.support.errors import RegindError
from regind.support.pipes import LINE_PAUSE, blocks_of

STANDARD_STREAM = Path("-")
SPACES = " \t\n\r\f\v"
MAX_LINE_LENGTH = 50_000_000

_FIELD = re.compile(r"\S+", re.ASCII)
_LINE_END = re.compile(r"\r\r\n|\r\n|\r")
_LINE = re.compile(r"[^\r\n]*+(?:\r\r\n|\r\n|\r|\n)|[^\r\n]+")
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ufffe\uffff\ud800-\udfff]")


def split_fields(line: str) -> list[str]:
    """Split on ASCII white space only: a no-break space or U+2028 is part of its word."""
    return line.split() if line.isascii() and line.isprintable() else _FIELD.findall(line)


def is_number(field: str) -> bool:
    """Whether this is a count or an index: ASCII digits, few enough for a machine integer."""
    return field.isascii() and field.isdigit() and len(field) <= 15


def shared_start(first: str, second: str) -> int:
    """How many characters two texts begin alike with."""
    differing = (at for at, (a, b) in enumerate(zip(first, second, strict=False)) if a != b)
    return next(differing, min(len(first), len(second)))


def printable(text: str) -> str:
    """Text for a terminal or a page, with control characters spelt out so that none acts."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)


def read_lines(
    path: Path, encoding: str | None = None, as_typed: bool = False, pauses: bool = False
) -> Generator[str]:
    """Stream the lines of a file, or of standard input for `-`.

    `as_typed` keeps their ends, and all else but a byte-order mark at the start of the file.
    With `pauses` there is a `LINE_PAUSE` wherever a pipe's writer waits.
    """
    try:
        with ExitStack() as stack:
            stored = (
                sys.stdin.buffer
                if path == STANDARD_STREAM
                else stack.enter_context(open_bytes(path))
            )
            blocks = blocks_of(decompressed(stored, path), pauses)
            texts = _decoded(blocks, encoding or "utf-8", path)
            yield from chain.from_iterable(_split_lines(texts, path, as_typed))
    except FileNotFoundError as error:
        raise RegindError("there is no such file or folder", "Check the path.", path) from error
    except OSError as error:
        raise RegindError(
            f"it cannot be read ({error.strerror})", "Name a readable file.", path
        ) from error


def bare_line(line: str) -> str:
    """A line as `read_lines` usually gives it, from one `as_typed`."""
    return line.lstrip("\ufeff").rstrip("\r\n")


def read_text(path: Path) -> str:
    return "\n".join(read_lines(path))


def _decoded(blocks: Iterator[bytes], encoding: str, path: Path) -> Iterator[str]:
    """A byte-order mark goes before the `encoding`, as it does in a browser."""
    try:
        "".encode(encoding)  # Also refuses codecs, such as hex, that are not for text.
    except (LookupError, ValueError) as error:
        remedy = "Give --encoding a name such as utf-8 or latin-1."
        raise RegindError(f"'{encoding}' is not an encoding", remedy) from error
    named = webencodings.Encoding(encoding, codecs.lookup(encoding))
    decoder, line = webencodings.IncrementalDecoder(named, errors="strict"), 1
    remedy = "Save it as UTF-8, or name the encoding of a corpus with --encoding."
    try:
        for block in blocks:
            text = decoder.decode(block) if block else LINE_PAUSE
            if "\0" in text:
                line += text.count("\n", 0, text.index("\0"))
                cause = "this is binary data, or UTF-16 with no byte-order mark"
                raise RegindError(
                    cause, f"{remedy} An archive must be a file, not a pipe.", path, line
                )
            line += text.count("\n")
            yield text
        yield decoder.decode(b"", final=True)
    except UnicodeError as error:
        if isinstance(error, UnicodeDecodeError):
            line += error.object.count(b"\n", 0, error.start)
        raise RegindError(
            f"the text is not valid {decoder.encoding.name}", remedy, path, line
        ) from error


def _split_lines(blocks: Iterator[str], path: Path, as_typed: bool) -> Iterator[list[str]]:
    unfinished, finished = "", 0
    for text in blocks:
        if text is LINE_PAUSE:
            yield [text]
            continue
        # Carriage returns at the end of a block may belong to the next one's newline.
        end = max(text.rfind("\n"), text.rstrip("\r").rfind("\r")) + 1
        lines = _lines_in(unfinished + text[:end], as_typed) if end else []
        unfinished = text[end:] if end else unfinished + text
        finished += len(lines)
        yield lines
        if len(unfinished) > MAX_LINE_LENGTH:
            cause = f"the line is longer than the limit of {MAX_LINE_LENGTH:,} characters"
            raise RegindError(cause, "Put each sentence on a line of its own.", path, finished + 1)
    yield _lines_in(unfinished.removesuffix("\x1a"), as_typed)  # DOS's end of file.


def _lines_in(text: str, as_typed: bool) -> list[str]:
    if as_typed:
        return _LINE.findall(text)
    *lines, last = (_LINE_END.sub("\n", text) if "\r" in text else text).split("\n")
    lines += [last] * bool(last)
    # Files joined by `cat` keep their byte-order marks at the starts of lines.
    return [line.lstrip("\ufeff") for line in lines] if "\ufeff" in text else lines
