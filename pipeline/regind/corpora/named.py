"""Names that stand for a corpus: `craft`, `ud-wolof:test`, `pautomac/7.pautomac.train`."""

import re
from pathlib import Path
from typing import Literal, NamedTuple, cast

from regind.corpora.catalogue import UD_NAME, catalogue, fetch
from regind.support.errors import RegindError, quoted, suggest
from regind.support.packed import is_member, members
from regind.support.text import STANDARD_STREAM

Part = Literal["train", "dev", "test"]
PARTS: tuple[Part, ...] = ("train", "dev", "test")

_NAME = re.compile(r"(ud:[^:/]*|[^:/]+)(?::([^/]*)|/(.+))?")


class CorpusName(NamedTuple):
    corpus: str
    part: Part | None
    file: str


def corpus_name(path: Path) -> CorpusName | None:
    """None for anything else. A file or folder that exists goes before a corpus of that name."""
    match = _NAME.fullmatch(path.as_posix())
    if (
        not match
        or _is_present(path)
        or not (match[1] in catalogue() or match[1].startswith("ud:"))
    ):
        return None
    corpus, part, file = match.groups()
    if corpus.startswith("ud:") and (file or not UD_NAME.fullmatch(corpus)):
        raise RegindError(
            "this is no UD treebank's name", "Write it like ud:English-EWT@2.17.", path
        )
    if part is not None and part not in PARTS:
        raise RegindError(f"there is no part {quoted(part)}", suggest(part, PARTS), path)
    return CorpusName(corpus, cast(Part | None, part), file or "")


def locate(path: Path) -> Path:
    """Where a treebank is. Of a part, that is where its whole corpus is."""
    path = path.expanduser() if str(path).startswith("~/") else path
    if name := corpus_name(path):
        return fetch(name.corpus, name.file)
    if _is_present(path):
        return path
    remedy = "Check the path, or name a corpus that `regind corpora` lists."
    raise RegindError("there is no such file or folder", remedy, path)


def _is_present(path: Path) -> bool:
    return path == STANDARD_STREAM or path.exists() or is_member(path) or bool(members(path))
