"""Universal tags for Penn tags."""

import unicodedata
from collections.abc import Collection, Sequence
from functools import cache
from itertools import repeat

from regind.resources import DATA
from regind.support.text import read_lines, split_fields

UNIVERSAL_TAGS = frozenset(
    "ADJ ADP ADV AUX CCONJ CONJ DET INTJ NOUN NUM PART PRON PROPN PUNCT SCONJ SYM VERB X".split()  # noqa: SIM905
)


@cache
def _table() -> dict[str, str]:
    lines = read_lines(DATA / "penn_to_upos.txt")
    rows = [split_fields(line) for line in lines if not line.startswith("#")]
    return {tag: row[0] for row in rows for tag in row}


def is_standard_tag(tag: str) -> bool:
    """Whether this is a tag of the Penn Treebank or of Universal Dependencies."""
    return tag in _table()


def is_penn_tag(tag: str) -> bool:
    return tag in _table() and (tag == "SYM" or tag not in UNIVERSAL_TAGS)


@cache
def _penn_tags() -> frozenset[str]:
    return frozenset(filter(is_penn_tag, _table()))


def standard_tag_set(tags: Collection[str]) -> frozenset[str]:
    """All the Penn tags or all the universal ones, if most of these belong to that set."""
    for tag_set in (_penn_tags(), UNIVERSAL_TAGS):
        if 2 * len(tag_set.intersection(tags)) > len(tags):
            return tag_set
    return frozenset()


def upos_of_penn_tag(tag: str) -> str | None:
    """None for a tag of any other set."""
    return _table().get(tag)


def derived_upos(tags: Sequence[str]) -> list[str]:
    """A tag that is not the Penn Treebank's gets X, and so do all if most of them are not."""
    table = _table()
    found = list(map(table.get, tags, repeat("X")))
    if "X" in found and 2 * sum(tag in table for tag in tags) <= len(tags):
        return ["X"] * len(tags)
    return found


def is_all_punctuation(form: str) -> bool:
    return all(unicodedata.category(character)[0] == "P" for character in form)


def marks_of_other_tag_set(forms: Sequence[str], tags: Sequence[str]) -> list[bool]:
    """Which words are punctuation that only their characters show, as under PU or PONCT."""
    others = set(tags).difference(_table())
    if not others:
        return [False] * len(tags)
    words = zip(forms, tags, strict=True)
    return [tag in others and tag != form and is_all_punctuation(form) for form, tag in words]
