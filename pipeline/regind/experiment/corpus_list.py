"""The table of `regind corpora`. Making it downloads nothing."""

from collections.abc import Sequence
from pathlib import Path

from regind.corpora.catalogue import UD_RELEASE, catalogue, find
from regind.corpora.named import corpus_name
from regind.report.results import Cell, Table
from regind.support.download import cache_folder
from regind.support.errors import RegindError, quoted, suggest


def known_names(names: Sequence[str]) -> Sequence[str]:
    """By default those of the catalogue, and the UD treebanks that are in the cache."""
    for name in names:
        if name not in catalogue() and not corpus_name(Path(name)):
            raise RegindError(f"there is no corpus {quoted(name)}", suggest(name, catalogue()))
    cached = sorted(cache_folder().glob("ud/UD_*-r*.tar.gz"))
    stems = (path.name.removeprefix("UD_").removesuffix(".tar.gz") for path in cached)
    return names or [*catalogue(), *(f"ud:{'@'.join(stem.rsplit('-r', 1))}" for stem in stems)]


def corpus_table(names: Sequence[str]) -> Table:
    rows: list[list[Cell]] = []
    for name in names:
        corpus, _, file = corpus_name(Path(name)) or (name, None, "")
        path = Path(name) if Path(name).exists() else find(corpus, file)
        here = "yes" if path else "no"
        if listed := catalogue().get(corpus):
            rows.append([name, listed.size / 1e6, here, listed.licence, listed.content])
        else:
            size = path.stat().st_size / 1e6 if path and path.is_file() else None
            rows.append([name, size, here, "its own", "a Universal Dependencies treebank"])
    return Table(
        name="corpora",
        title="",
        caption=f"Names like ud:English-EWT give any UD treebank, by default release {UD_RELEASE}.",
        columns=["Name", "MB", "Here", "Licence", "Content"],
        rows=rows,
        digits={"MB": 1},
    )
