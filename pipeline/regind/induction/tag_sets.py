"""Bringing two corpora to one tag set, so that a grammar from one can parse the other."""

from collections.abc import Sequence

from regind.induction.bracketing import Tags
from regind.resources import DATA
from regind.support.errors import RegindError
from regind.support.text import read_lines, split_fields

_TABLE = DATA / "penn_to_universal.txt"


def in_common_tags(
    train: Sequence[Tags], test: Sequence[Tags]
) -> tuple[Sequence[Tags], Sequence[Tags], bool]:
    """Both corpora, and whether they had to be mapped to universal tags."""
    if _mostly_known(train, test):
        return train, test, False
    rows = (split_fields(line) for line in read_lines(_TABLE) if not line.startswith("#"))
    coarse = {tag: row[0] for row in rows for tag in row}
    train, test = (
        [tuple(coarse.get(tag, tag) for tag in tags) for tags in corpus] for corpus in (train, test)
    )
    if not _mostly_known(train, test):
        raise RegindError(
            "most tags of the test sentences do not occur in the training sentences",
            "Give corpora with one tag set, or with Penn and universal tags; see corpus.tags.",
        )
    return train, test, True


def _mostly_known(train: Sequence[Tags], test: Sequence[Tags]) -> bool:
    known = {tag for tags in train for tag in tags}
    return 2 * sum(tag in known for tags in test for tag in tags) > sum(map(len, test))
