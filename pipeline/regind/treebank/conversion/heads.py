"""The conversion of trees to dependencies by a table of head rules."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from regind.resources import DATA
from regind.support.errors import RegindError
from regind.treebank.conversion.head_table import HeadSearch, read_head_table
from regind.treebank.tree import EMPTY_ELEMENT, INDUCED_ROOT, PHRASE_MARK, Piece, category
from regind.treebank.universal_tags import is_penn_tag

USUAL_TABLE = "collins"
BUNDLED_TABLES = (USUAL_TABLE, "yamada")

_ANY_PARENT = "*"
_HEAD_MARK = re.compile(r".[-*=](HD?|hd|head)(?![^-*=])")
_MOST_FOREIGN = 0.4  # English treebanks add labels of their own, but in few of their phrases.
_UNRULED_LABELS = ("X", "ROOT", "TOP")
_MEMO_SIZE = 100_000

_Choice = tuple[int, bool, str]  # The head's position, whether it is marked, and any foreign label.

# Each file's reader loads a table. A user's table may change meanwhile, but ours cannot.
_read_bundled_table = cache(read_head_table)


class MisfitError(RegindError):
    """The usual rules cannot find the heads of these trees."""


@dataclass
class HeadRules:
    searches: dict[str, list[HeadSearch]] = field(default_factory=dict)
    punctuation: set[str] = field(default_factory=set)
    conjunctions: set[str] = field(default_factory=set)
    marked: bool = False  # Whether a child's -HD beats the table.
    is_chosen: bool = False  # A user who names a table is taken at their word.
    # Of the phrases with several children: how many the table decided, how many marked their
    # heads, and a label that is not the Penn Treebank's for each that has one.
    phrases: int = 0
    marks: int = 0
    misfits: Counter[str] = field(default_factory=Counter)
    _memo: dict[tuple[str, ...], _Choice] = field(default_factory=dict, repr=False)

    def head_child(self, parent: str, children: list[str]) -> int:
        """The position of the head among the categories of a phrase's children."""
        words = [at for at, child in enumerate(children) if not child.endswith(PHRASE_MARK)]
        if len(words) == 1:  # A PCW tree shows its heads itself.
            return words[0]
        head = self._search(parent, children)
        if head >= 2 and children[head - 1] in self.conjunctions:
            before = range(head - 2, -1, -1)
            return next((at for at in before if children[at] not in self.punctuation), head)
        return head

    def _search(self, parent: str, children: list[str]) -> int:
        order = forward = range(len(children))
        for search in self.searches.get(parent) or self.searches.get(_ANY_PARENT, []):
            order = forward if search.from_left else forward[::-1]
            for wanted in search.priorities:
                for position in order:
                    if children[position] in wanted:
                        return position
        return next((at for at in order if children[at] not in self.punctuation), order[0])

    def _foreign_label(self, parent: str, children: list[str]) -> str:
        """One that is no Penn tag and has no rule, if the head hangs on the table at all."""
        if any(child.endswith(PHRASE_MARK) for child in children) or parent == INDUCED_ROOT:
            return ""
        unruled = (label for label in (parent, *children) if label not in self.searches)
        return next(
            (each for each in unruled if not (is_penn_tag(each) or each in _UNRULED_LABELS)), ""
        )

    def refuse_misfit(self) -> None:
        if self.marked and self.phrases and not self.marks:
            raise RegindError("the trees mark no heads with -HD or -H", "Leave out --marked-heads.")
        if (
            not (self.is_chosen or self.marked)
            and self.misfits.total() > _MOST_FOREIGN * self.phrases
        ):
            labels = ", ".join(label for label, _ in self.misfits.most_common(5))
            raise MisfitError(
                "the usual head rules are for English Penn labels, but "
                f"{self.misfits.total() / self.phrases:.0%} of these phrases have others, such as "
                f"{labels}",
                "Give --head-rules a table for this treebank, or --marked-heads if its trees mark "
                "their heads with -HD.",
            )

    def heads_of(self, pieces: Sequence[Piece]) -> list[int]:
        """The head of each of a tree's words. Empty elements and emptied phrases are left out."""
        name_of = str if self.marked else category
        heads, count = [0] * len(pieces), 0
        # The open phrase's children so far, by their labels and their head words.
        labels: list[str] = []
        words: list[int] = []
        above: list[tuple[str, list[str], list[int]]] = []
        for label, form, closing in pieces:
            if not form:
                above.append((name_of(label), labels, words))
                labels, words = [], []
                continue
            if label != EMPTY_ELEMENT:
                labels.append(label)
                words.append(count := count + 1)
            while closing:
                closing -= 1
                parent, outer_labels, outer_words = above.pop()
                if words:
                    head = self._attach(parent, labels, words, heads) if words[1:] else words[0]
                    outer_labels.append(parent)
                    outer_words.append(head)
                labels, words = outer_labels, outer_words
        return heads[:count]

    def _attach(self, parent: str, labels: list[str], words: list[int], heads: list[int]) -> int:
        """Hang the children's head words on the phrase's head word, and return that."""
        rule = (parent, *labels)
        try:
            position, is_marked, foreign = self._memo[rule]
        except KeyError:
            position, is_marked, foreign = choice = self._choose(parent, labels)
            if len(self._memo) < _MEMO_SIZE:
                self._memo[rule] = choice
        if is_marked:
            self.marks += 1
        else:
            self.phrases += 1
        if foreign:
            self.misfits[foreign] += 1
        head = words.pop(position)
        for word in words:
            heads[word - 1] = head
        return head

    def _choose(self, parent: str, labels: list[str]) -> _Choice:
        if self.marked:
            for position, label in enumerate(labels):
                if _HEAD_MARK.search(label):
                    return position, True, ""
            parent, labels = category(parent), list(map(category, labels))
        return self.head_child(parent, labels), False, self._foreign_label(parent, labels)


def table_path(name: str | None) -> Path:
    """The file behind `collins`, `yamada` or a path."""
    name = name or USUAL_TABLE
    if name.lower() in BUNDLED_TABLES:
        return DATA / "head_rules" / f"{name.lower()}.txt"
    if not Path(name).is_file():
        raise RegindError(
            "there is no such head-rule table", "Give --head-rules collins, yamada or a file.", name
        )
    return Path(name)


def load_head_rules(name: str | None, marked: bool = False) -> HeadRules:
    is_bundled = (name or USUAL_TABLE).lower() in BUNDLED_TABLES
    read = _read_bundled_table if is_bundled else read_head_table
    return HeadRules(*read(table_path(name)), marked=marked, is_chosen=bool(name))
