"""Conventions for heads: their names in our files, and whether two of them differ.

Heads that we found in trees go by their table: `collins`, `yamada`, `ud`, or a file's name and
digest, as in `mine.txt@1f2e3d4c`. Those that came with a treebank are `treebank`, or `ud-treebank`
if its relations are those of Universal Dependencies.
"""

from collections.abc import Collection, Iterable
from functools import lru_cache
from itertools import combinations

from regind.support.errors import RegindError
from regind.treebank.sentence import HEAD_RULES_COMMENT, Sentence

UD, TREEBANK, UD_TREEBANK = "ud", "treebank", "ud-treebank"
MARKED, WITH_FUNCTIONS, OF_RULES = "+marked", "+functions", "+relations"  # After a table's name.

_ONLY_IN_UD = frozenset(("case", "obl"))


def convention_of(sentence: Sentence) -> str:
    if named := sentence.head_rules or sentence.comment_after(HEAD_RULES_COMMENT):
        return named
    return TREEBANK if _ONLY_IN_UD.isdisjoint(sentence.relations or ()) else UD_TREEBANK


def is_table(convention: str) -> bool:
    return convention not in ("", TREEBANK, UD_TREEBANK)


@lru_cache
def have_same_heads(first: str, second: str) -> bool | None:
    """None if their names cannot tell."""
    names = {first, second}
    if names <= {UD, UD_TREEBANK}:
        return True
    if all(map(is_table, names)):
        return len(set(map(_heads_of, names))) == 1
    is_bundled = any(name.startswith(("collins", "yamada")) and "@" not in name for name in names)
    return False if UD_TREEBANK in names and is_bundled else None


def shared_convention(conventions: Collection[str]) -> str:
    """That of a model which learns from sentences with these. Two that differ are refused."""
    for first, second in combinations(sorted(conventions), 2):
        if have_same_heads(first, second) is False:
            raise RegindError(
                f"some sentences have their heads by {first}, and others by {second}",
                "Keep to one convention: convert the trees with --head-rules or --relations ud.",
            )
    tables = sorted(filter(is_table, conventions))
    if tables and (TREEBANK not in conventions or UD_TREEBANK in conventions):
        return tables[0]
    return UD_TREEBANK if UD_TREEBANK in conventions else TREEBANK


def convention_among(sentences: Iterable[Sentence]) -> str:
    return shared_convention({convention_of(each) for each in sentences if each.heads})


def _heads_of(table: str) -> str:
    """Function tags move no head, and neither does a new name for a file."""
    return table.removesuffix(WITH_FUNCTIONS).rpartition("@")[2]
