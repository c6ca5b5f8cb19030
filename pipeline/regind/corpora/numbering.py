"""The numbers and sections of a treebank's files, and choosing files by them."""

import re
from collections.abc import Callable
from itertools import compress
from pathlib import Path

from regind.support.compressed import uncompressed_name
from regind.support.errors import RegindError, quoted
from regind.treebank.formats.source import Skipped
from regind.treebank.options import Selection

OUTSIDE_WSJ = "file outside the Wall Street Journal"

_WSJ_NAME = re.compile(r"wsj_?([0-9]{4})(?![0-9])", re.IGNORECASE)
_NUMBERED_NAME = re.compile(r"[A-Za-z]+[_-]?([0-9]{1,9})")
_RANGE = re.compile(r"([0-9]{1,9})(?:-([0-9]{1,9}))?")


def select_files(files: list[Path], selection: Selection, skipped: Skipped) -> list[Path]:
    """The files of the chosen sections and file numbers.

    A file's number is the one in its name, as in wsj_0139, or else its place in the list.
    """
    if selection.sections is not None:
        files = sifted(files, _has_section, skipped, "file in no section") or files
    elif selection.files is not None:
        files = sifted(files, wsj_number, skipped, OUTSIDE_WSJ) or files
    chosen = list(zip(_file_numbers(files), files, strict=True))
    if selection.files is not None:
        wanted = parse_ranges(selection.files)
        chosen = [(at, file) for at, file in chosen if _within(at, wanted)]
    if selection.sections is not None:
        wanted = parse_ranges(selection.sections)
        chosen = [(at, file) for at, file in chosen if _within(_section(file), wanted)]
    if not chosen:
        raise RegindError(
            f"the selection is empty: none of the files, {files[0].name} to {files[-1].name}, "
            "is in the chosen sections and file numbers",
            "Widen --sections or --files, or the split in the config.",
        )
    return [file for _, file in chosen]


def parse_ranges(text: str) -> list[range]:
    """Read numbers and ranges such as `00,02-22`."""
    ranges = []
    for part in text.replace(" ", "").replace("\N{EN DASH}", "-").split(","):
        match = _RANGE.fullmatch(part)
        if not match or int(match[2] or match[1]) < int(match[1]):
            raise RegindError(
                f"{quoted(text)} is not a list of numbers and rising ranges",
                "Write it like 23, 02-22 or 00,22-24.",
            )
        ranges.append(range(int(match[1]), int(match[2] or match[1]) + 1))
    return ranges


def wsj_number(file: Path) -> int | None:
    """The number of a Wall Street Journal file, such as 201 for wsj_0201.mrg."""
    match = _WSJ_NAME.match(file.name)
    return int(match[1]) if match else None


def _file_numbers(files: list[Path]) -> list[int]:
    matches = [_NUMBERED_NAME.fullmatch(bare_name(file)) for file in files]
    numbers = [int(match[1]) for match in matches if match]
    if len(set(numbers)) == len(files):
        return numbers
    return [wsj_number(file) or place for place, file in enumerate(files, 1)]


def bare_name(file: Path) -> str:
    """A file's name without its suffixes of format and compression."""
    return Path(uncompressed_name(file)).stem


def _within(number: int, ranges: list[range]) -> bool:
    return any(number in numbers for numbers in ranges)


def _section_of(file: Path) -> int | None:
    if (number := wsj_number(file)) is not None:
        return number // 100
    names = file.parent.name, file.name.partition(".")[0]
    return next((int(name) for name in names if re.fullmatch(r"[0-9]{2}", name)), None)


def _has_section(file: Path) -> bool:
    return _section_of(file) is not None


def _section(file: Path) -> int:
    if (section := _section_of(file)) is None:
        raise RegindError(
            "the file is in no section",
            "Sections come from names such as wsj_0201.mrg or folders such as 02; use --files.",
            file,
        )
    return section


def sifted(
    files: list[Path], test: Callable[[Path], object], skipped: Skipped, kind: str
) -> list[Path]:
    """The files that pass a test. The others are noted as skipped, unless none passes."""
    verdicts = list(map(test, files))
    for file, passes in zip(files, verdicts, strict=True):
        if any(verdicts) and not passes:
            skipped.add(kind, str(file))
    return list(compress(files, verdicts))
