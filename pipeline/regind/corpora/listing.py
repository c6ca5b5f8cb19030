"""Which files a treebank consists of."""

import logging
import os
import re
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import closing
from itertools import compress, islice, takewhile
from pathlib import Path
from typing import TypeVar

from regind.corpora.named import Part, corpus_name, locate
from regind.support.errors import RegindError, counted, quoted
from regind.support.packed import members, uncompressed_name
from regind.support.text import STANDARD_STREAM, read_lines
from regind.treebank.formats.detection import (
    PARSED_FORMATS,
    detect_format,
    format_by_name,
    suffix_of,
)
from regind.treebank.formats.foreign import NOT_SENTENCES
from regind.treebank.formats.raw_text import detect_beside_raw_text
from regind.treebank.formats.source import Skipped
from regind.treebank.options import Format, Reading, Selection

log = logging.getLogger(__name__)

DIVIDED_BY_SENTENCE = ("demo", "ud-persian")
OUTSIDE_WSJ = "file outside the Wall Street Journal"

_PART_NAMES: dict[str, Part] = {
    **dict.fromkeys(("train", "training"), "train"),
    **dict.fromkeys(("dev", "devel", "development", "valid", "validation", "testa"), "dev"),
    **dict.fromkeys(("test", "testing", "testb"), "test"),
}
_UNRELEASED = "not-to-release"  # UD repositories keep their sources there, test sentences too.
_RUN_FOLDER_MARKS = (".regind", "corpus.json")
_NOT_DATA = re.compile(
    r"(read_?me|licen[cs]e|copying|copyright|changelog|contributing|citation)([^a-z].*)?"
    r"|notice|thumbs\.db|desktop\.ini|.*(~|\.bak|\.orig|\.md|\.log|\.pdf)",
    re.IGNORECASE,
)
# Bracketed like trees, but with no tags or no words.
_SIDE_FILES = (".prd", ".prop", ".onf", ".gold_skel", ".auto_skel")
_WSJ_NAME = re.compile(r"wsj_?([0-9]{4})(?![0-9])", re.IGNORECASE)
_NUMBERED_NAME = re.compile(r"[A-Za-z]+[_-]?([0-9]{1,9})")
_RANGE = re.compile(r"([0-9]{1,9})(?:-([0-9]{1,9}))?")


def list_files(paths: Sequence[Path], skipped: Skipped, reading: Reading) -> list[Path]:
    """The files behind some paths or corpus names. A folder's files come sorted by name."""
    files = []
    for given in paths:
        path, name = locate(given), corpus_name(given)
        inside = _visible_files(path, skipped) if path.is_dir() else _archived_files(path)
        found = [path] if inside is None else _data_files(path, inside, skipped, reading)
        files += _part_files(found, name.corpus, name.part) if name and name.part else found
    return files


def _part_files(files: list[Path], corpus: str, part: Part) -> list[Path]:
    if corpus in DIVIDED_BY_SENTENCE:
        remedy = f"Name {corpus}:{part} alone, or give the whole corpus as corpus.path."
        raise RegindError(f"the parts of {corpus} are shares of its sentences, not files", remedy)
    if corpus == "ptb-sample":
        return select_files(files, Selection(files=SAMPLE_FILES[part]), Skipped())
    parts = as_named(files, needed=()) or in_order(files)
    if corpus == "pautomac" or part not in parts:
        raise RegindError(f"{corpus} has no {part} part", "Name another part, or one of its files.")
    return parts[part]


def select_files(files: list[Path], selection: Selection, skipped: Skipped) -> list[Path]:
    """Those of the chosen sections and file numbers.

    A file's number is the one in its name, as in wsj_0139, or else its place in the list.
    """
    if selection.sections is not None:
        files = _kept(files, _has_section, skipped, "file in no section") or files
    elif selection.files is not None:
        files = _kept(files, wsj_number, skipped, OUTSIDE_WSJ) or files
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
    match = _WSJ_NAME.match(file.name)
    return int(match[1]) if match else None


def _file_numbers(files: list[Path]) -> list[int]:
    matches = [_NUMBERED_NAME.fullmatch(_stem(file).name) for file in files]
    numbers = [int(match[1]) for match in matches if match]
    if len(set(numbers)) == len(files):
        return numbers
    return [wsj_number(file) or place for place, file in enumerate(files, 1)]


def _stem(file: Path) -> Path:
    return file.parent / Path(uncompressed_name(file)).stem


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


def _kept(
    files: list[Path], test: Callable[[Path], object], skipped: Skipped, kind: str
) -> list[Path]:
    """The files that pass. The others are noted as skipped, unless they are all there is."""
    verdicts = list(map(test, files))
    for file, passes in zip(files, verdicts, strict=True):
        if any(verdicts) and not passes:
            skipped.add(kind, str(file))
    return list(compress(files, verdicts))


def _data_files(folder: Path, inside: list[Path], skipped: Skipped, reading: Reading) -> list[Path]:
    inside = sorted(inside, key=lambda file: ([part.lower() for part in file.parts], file))
    notes = "file of notes, licence or backup"
    files = _kept(inside, lambda file: not _NOT_DATA.fullmatch(file.name), skipped, notes)
    files = files or (inside if reading.raw_text else [])
    if not files:
        raise RegindError("the folder holds no data files", "Check the path.", folder)

    def is_released(file: Path) -> bool:
        return _UNRELEASED not in file.relative_to(folder).parts

    files = _kept(files, is_released, skipped, f"file under {_UNRELEASED}") or files
    # Distributions keep raw, tagged and untagged copies of the text beside the trees.
    parsed = reading.format in ("auto", *PARSED_FORMATS)
    wanted = PARSED_FORMATS if parsed else (reading.format,)
    kind = "file without parses, beside the treebank's" if parsed else "file in another format"
    fitting = _kept(files, lambda file: _format_of(file, reading) in wanted, skipped, kind)
    if not fitting:  # The folder may hold the archives that were downloaded.
        return list_files(files, skipped, reading) if folder.is_dir() else files
    fitting = _one_copy_of_wsj(fitting)
    stems = Counter(_stem(file) for file in fitting if format_by_name(file))
    if twins := [stem for stem, count in stems.items() if count > 1]:
        log.warning("%s is there in several forms, and each is read. Keep only one.", twins[0])
    return fitting


def _one_copy_of_wsj(files: list[Path]) -> list[Path]:
    """Of files that hold the same article, the first of those with trees."""

    def rank(file: Path) -> tuple[bool, bool]:
        return format_by_name(file) not in ("brackets", "ontonotes"), "auto" in suffix_of(file)

    chosen: dict[Path | str, Path] = {}
    for file in sorted(files, key=rank):
        chosen.setdefault(file if wsj_number(file) is None else _stem(file).name.lower(), file)
    taken = set(chosen.values())
    if copies := [file for file in files if file not in taken]:
        log.warning(
            "The Wall Street Journal is there more than once, so %s left out: %s is read, and not "
            "%s. Name the folder of the copy that you mean.",
            f"{counted(len(copies), 'file')} {'is' if len(copies) == 1 else 'are'}",
            chosen[_stem(copies[0]).name.lower()],
            copies[0],
        )
    return [file for file in files if file in taken]


def _archived_files(path: Path) -> list[Path] | None:
    if path == STANDARD_STREAM or (inside := members(path)) is None:
        return None
    if path / "document.json" in inside:
        raise RegindError(NOT_SENTENCES, "Check the order of the arguments.", path)
    if path / "[Content_Types].xml" in inside or path / "mimetype" in inside:
        raise RegindError("this is an office document", "Save it as plain text.", path)
    hidden = (".", "__MACOSX")
    return [f for f in inside if not any(p.startswith(hidden) for p in f.relative_to(path).parts)]


def _visible_files(folder: Path, skipped: Skipped) -> list[Path]:
    def refuse(error: OSError) -> None:
        cause = f"the folder cannot be read ({error.strerror})"
        raise RegindError(cause, "Check its permissions.", error.filename)

    files, seen = [], {folder.resolve()}
    for parent, folders, names in os.walk(folder, onerror=refuse, followlinks=True):
        if Path(parent) != folder and any(mark in folders + names for mark in _RUN_FOLDER_MARKS):
            skipped.add("folder of an earlier run", parent)
            folders.clear()
            continue
        unseen = {Path(parent, name).resolve(): name for name in sorted(folders, reverse=True)}
        folders[:] = sorted(
            name for real, name in unseen.items() if real not in seen and name[0] != "."
        )
        seen.update(unseen)
        files += [Path(parent, name) for name in names if name[0] != "."]
    return files


def _format_of(file: Path, reading: Reading) -> Format | None:
    if (named := format_by_name(file)) or suffix_of(file) in _SIDE_FILES:
        return named
    try:
        with closing(read_lines(file, reading.encoding)) as lines:
            detect = detect_beside_raw_text if reading.raw_text else detect_format
            return detect(file, list(islice(lines, 50)))
    except RegindError:
        return None


Item = TypeVar("Item")
SAMPLE_FILES: dict[Part, str] = {"train": "1-139", "dev": "140-159", "test": "160-199"}
FEWEST_FILES_TO_DIVIDE = 10


def as_named(
    files: list[Path], needed: Sequence[Part] = ("train", "test")
) -> dict[Part, list[Path]]:
    """The split of a folder whose files or subfolders say train, dev or test, as those of UD do.

    A file below the folder of another of its part is taken for a copy.
    """
    parts: dict[Part, list[Path]] = {}
    shared = sum(
        1
        for _ in takewhile(
            lambda names: len(set(names)) == 1,
            zip(*(file.parent.parts for file in files), strict=False),
        )
    )
    in_folders: set[Path] = set()
    for file in files:
        folders = file.parent.parts[shared:]
        by_folder = {_PART_NAMES.get(name.lower()) for name in folders} - {None}
        named = {*map(_PART_NAMES.get, re.split(r"[^a-z]+", file.name.lower()))} - {
            None
        } or by_folder
        if len(named) == 1 and (part := named.pop()):
            parts.setdefault(part, []).append(file)
            in_folders.update([file] if by_folder else [])
    for part, own in parts.items():
        above = {file.parent for file in own if file not in in_folders}
        parts[part] = [file for file in own if above.isdisjoint(file.parent.parents)]
    return parts if all(part in parts for part in needed) else {}


def in_order(items: Sequence[Item]) -> dict[Part, list[Item]]:
    dev, test = len(items) * 8 // 10, len(items) * 9 // 10
    return {"train": list(items[:dev]), "dev": list(items[dev:test]), "test": list(items[test:])}
