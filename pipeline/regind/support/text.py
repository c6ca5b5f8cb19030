"""Lines of text from a file as people save it: compressed or not, in any common encoding."""

import codecs
import logging
import re
import sys
from collections.abc import Generator, Iterator
from contextlib import ExitStack
from itertools import chain
from pathlib import Path
from typing import IO

from regind.support.compressed import decompressed, explaining_damage, open_bytes
from regind.support.errors import RegindError, location
from regind.support.pipes import LINE_PAUSE, blocks_of

log = logging.getLogger(__name__)

STANDARD_STREAM = Path("-")
SPACES = " \t\n\r\f\v"
MAX_LINE_LENGTH = 50_000_000

_FIELD = re.compile(r"\S+", re.ASCII)
_LINE_END = re.compile(r"\r\r\n|\r\n|\r")
_KEPT_LINE_END = re.compile(r"(\r\r\n|\r\n|\r|\n)")
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ufffe\uffff\ud800-\udfff]")
_UNDECODED = re.compile("[\udc80-\udcff]")
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# From a byte that could not be decoded. Windows reads the five that it leaves undefined as Latin-1.
_AS_WINDOWS = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte)
    for byte in range(0x80, 0x100)
}
# Windows-1252 that is valid UTF-8 by chance: a word's last letter, in the word's own case, with a
# closing mark or two. After 0xE1 that would be a Vietnamese letter.
_CHANCE_UTF8 = re.compile(
    rb"(?<=[A-Z])[\xc7-\xde]%s|(?<=[a-z])(?:\xdf|[\xe0\xe2-\xef]%s)%s"
    % ((rb"[\x85\x92-\x94\x99\xa0\xab\xae\xbb]",) * 3)
)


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
        with explaining_damage(path), ExitStack() as stack:
            blocks = blocks_of(_open_bytes(path, stack), pauses)
            opening = next(blocks, b"")
            known = _marked_encoding(opening) or encoding or _unmarked_utf16(opening)
            if opening.startswith(codecs.BOM_UTF8):  # Such a file may have a stray byte too.
                known = None
            texts = _decode(chain([opening] if opening else [], blocks), known, path)
            lines = _split_lines(texts, path, as_typed)
            yield from lines if known else _mend_stray_bytes(lines, path)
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


def _open_bytes(path: Path, stack: ExitStack) -> IO[bytes]:
    stream = sys.stdin.buffer if path == STANDARD_STREAM else stack.enter_context(open_bytes(path))
    return decompressed(stream, path, stack)


def _marked_encoding(opening: bytes) -> str | None:
    return next((name for mark, name in _BYTE_ORDER_MARKS if opening.startswith(mark)), None)


def _unmarked_utf16(opening: bytes) -> str | None:
    """UTF-16 shows in the zero half of its spaces and other ASCII characters."""
    even, odd = opening[0::2].count(0), opening[1::2].count(0)
    if len(opening) % 2 or max(even, odd) <= max(1, len(opening) // 25, 10 * min(even, odd)):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _decode(blocks: Iterator[bytes], encoding: str | None, path: Path) -> Iterator[str]:
    decoder = _decoder(encoding)
    line, block = 1, b""
    try:
        for block in blocks:
            text = decoder.decode(block) if block else LINE_PAUSE
            if "\0" in text:
                raise RegindError(
                    "this is binary data, not text",
                    "Save it as plain text. An archive must be a .zip or .tar file, not a pipe.",
                    path,
                    line + text.count("\n", 0, text.index("\0")),
                )
            line += text.count("\n")
            yield text
        block = b""
        yield decoder.decode(b"", final=True)
    except UnicodeError as error:
        raise RegindError(
            f"the text is not valid {encoding}",
            "Name the right encoding with --encoding, or save the file as UTF-8.",
            path,
            line + block.count(b"\n", 0, getattr(error, "start", 0)),
        ) from error


def _decoder(encoding: str | None) -> codecs.IncrementalDecoder:
    if encoding is None:
        return codecs.getincrementaldecoder("utf-8")("surrogateescape")
    try:
        "".encode(encoding)  # Also refuses codecs, such as hex, that are not for text.
        return codecs.getincrementaldecoder(encoding)()
    except (LookupError, ValueError) as error:
        raise RegindError(
            f"'{encoding}' is not an encoding", "Give --encoding a name such as utf-8 or latin-1."
        ) from error


def _split_lines(blocks: Iterator[str], path: Path, as_typed: bool) -> Iterator[str]:
    unfinished: list[str] = []
    finished = 0
    for text in _with_whole_line_ends(blocks):
        if text is LINE_PAUSE:
            yield text
            continue
        if as_typed:
            *pieces, rest = _KEPT_LINE_END.split(text)
            lines = list(map(str.__add__, pieces[::2], pieces[1::2]))
        else:
            *lines, rest = (_LINE_END.sub("\n", text) if "\r" in text else text).split("\n")
        if lines:
            lines[0] = "".join(unfinished) + lines[0]
            unfinished.clear()
            finished += len(lines)
            # Files joined by `cat` keep their byte-order marks at the starts of lines.
            yield from lines if as_typed else (line.lstrip("\ufeff") for line in lines)
        unfinished.append(rest)
        if sum(map(len, unfinished)) > MAX_LINE_LENGTH:
            raise RegindError(
                f"the line is longer than the limit of {MAX_LINE_LENGTH:,} characters",
                "Put each sentence on a line of its own.",
                path,
                finished + 1,
            )
    last = "".join(unfinished).removesuffix("\x1a")  # DOS's end of file.
    if last.lstrip("\ufeff"):
        yield last if as_typed else last.lstrip("\ufeff")


def _with_whole_line_ends(blocks: Iterator[str]) -> Iterator[str]:
    """The blocks without the opening byte-order mark, and with no CR LF cut in two."""
    returns = ""  # Carriage returns at the end of a block may belong to the next one's newline.
    for number, block in enumerate(blocks):
        if block is LINE_PAUSE:
            yield block
            continue
        text = returns + block if number else block.removeprefix("\ufeff")
        returns = text[max(len(text.rstrip("\r")), len(text) - 2) :]
        yield text.removesuffix(returns)
    yield returns


def _mend_stray_bytes(lines: Iterator[str], path: Path) -> Iterator[str]:
    """Read each byte that is not UTF-8 as Windows-1252, and keep the rest of its line."""
    has_warned = has_utf8 = False
    number = 0
    for line in lines:
        number += line is not LINE_PAUSE
        if line.isascii():
            yield line
            continue
        stray = _UNDECODED.search(line)
        if not has_utf8:
            raw = line.encode("utf-8", "surrogateescape")
            has_utf8 = not _CHANCE_UTF8.sub(b"", raw).decode("utf-8", "ignore").isascii()
            if stray and not has_utf8:
                line = raw.decode("ascii", "surrogateescape")
        if stray and not has_warned:
            has_warned, code = True, ord(stray[0])
            log.warning(
                "%s has the byte 0x%02X, which is not UTF-8. It is read as Windows-1252 (%r), "
                "and so are any others. If that is wrong, give --encoding.",
                *(location(path, number), code - 0xDC00, _AS_WINDOWS[code]),
            )
        yield line.translate(_AS_WINDOWS) if stray else line
