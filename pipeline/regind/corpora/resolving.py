"""From names and paths to the files that they stand for."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from regind.corpora.listing import list_files
from regind.corpora.named import Place, locate
from regind.corpora.numbering import select_files
from regind.corpora.parts import Part, in_order
from regind.corpora.splits import SAMPLE_FILES, as_named
from regind.support.errors import RegindError
from regind.treebank.formats.source import Skipped
from regind.treebank.options import Reading, Selection

_DIVIDED_BY_SENTENCE = ("demo", "ud-persian")  # These have no file for each part.


class Resolved(NamedTuple):
    """What is to be read."""

    files: Sequence[Path]
    called: Sequence[Path]  # What messages call it: the names or paths that the user gave.
    share: Part | None = None  # Only this part of the files' sentences is meant.


def resolve(paths: Sequence[Path], skipped: Skipped, reading: Reading) -> Resolved:
    """The files behind some names or paths. A name that stands alone may also mean a share."""
    files = []
    for given in paths:
        place = locate(given)
        name = place.name
        if len(paths) == 1 and name and name.part and name.corpus in _DIVIDED_BY_SENTENCE:
            whole = list_files(place.path, skipped, reading)
            return Resolved(whole, [Path(name.corpus)], name.part)
        files += files_at(place, skipped, reading)
    return Resolved(files, paths)


def files_at(place: Place, skipped: Skipped, reading: Reading) -> list[Path]:
    """The files at a place, or only those of the part that its name asks for."""
    files, name = list_files(place.path, skipped, reading), place.name
    return _part_files(files, name.corpus, name.part) if name and name.part else files


def _part_files(files: list[Path], corpus: str, part: Part) -> list[Path]:
    if corpus in _DIVIDED_BY_SENTENCE:
        remedy = f"Name {corpus}:{part} alone, or give the whole corpus as corpus.path."
        raise RegindError(f"the parts of {corpus} are shares of its sentences, not files", remedy)
    if corpus == "ptb-sample":
        return select_files(files, Selection(files=SAMPLE_FILES[part]), Skipped())
    parts = as_named(files, needed=()) or in_order(files)
    if corpus == "pautomac" or part not in parts:
        raise RegindError(f"{corpus} has no {part} part", "Name another part, or one of its files.")
    return parts[part]
