"""Phrase-structure trees. Nothing here recurses, so depth is no danger."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from typing import TypeVar

EMPTY_ELEMENT = "-NONE-"
PHRASE_MARK = "^"  # In a PCW tree, NN^ is the phrase that an NN heads.

# The wrapper of a tree that a parser fell back on. To evalb it is TOP with a function tag.
FALLBACK_WRAPPER = "TOP-FALLBACK"

Value = TypeVar("Value")
# A tree from left to right: a label, a word or nothing, and how many phrases close after it.
Piece = tuple[str, str, int]
_Outline = list[tuple[str, str | None, int]]  # Each node's label, word and number of children.

_CATEGORY = re.compile(r"-[^-]+-|.[^-=|*;]*")
_WHITE_SPACE = re.compile(r"\s")


def _is_empty_element(node: "Tree") -> bool:
    return node.label == EMPTY_ELEMENT


class Tree:
    """A phrase with `children`, or a tagged `word`. Labels are kept as they were written."""

    __slots__ = ("children", "label", "word")

    def __init__(self, label: str, children: list["Tree"], word: str | None = None) -> None:
        self.label = label
        self.children = children
        self.word = word

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Tree) and self._outline() == other._outline()

    def __repr__(self) -> str:
        return self.bracketed()

    def __reduce__(self) -> tuple[Callable[[_Outline], "Tree"], tuple[_Outline]]:
        """Pickled flat, since pickle recurses."""
        return _from_outline, (self._outline(),)

    def _outline(self) -> _Outline:
        return [(node.label, node.word, len(node.children)) for node in self.bottom_up()]

    def bottom_up(self) -> Iterator["Tree"]:
        """Every node, left to right, with children before their parent."""
        order, pending = [], [self]
        while pending:
            node = pending.pop()
            order.append(node)
            pending += node.children
        return reversed(order)

    def pieces(self) -> list[Piece]:
        """As they stand between its opening brackets. A bare phrase is an empty element."""
        pieces, pending = [], [(self, 0)]
        while pending:
            node, closing = pending.pop()
            if node.children:
                pieces.append((node.label, "", 0))
                pending.append((node.children[-1], closing + 1))
                pending += [(child, 0) for child in node.children[-2::-1]]
            else:
                pieces.append(
                    (node.label if node.word else EMPTY_ELEMENT, node.word or "*", closing)
                )
        return pieces

    def leaves(self) -> list["Tree"]:
        """The tagged words in order, without empty elements."""
        return [
            node
            for node in self.bottom_up()
            if node.word is not None and node.label != EMPTY_ELEMENT
        ]

    def fold(self, combine: Callable[["Tree", list[Value]], Value]) -> Value:
        """Compute a value for each node from the node and the values of its children."""
        values: list[Value] = []
        for node in self.bottom_up():
            first = len(values) - len(node.children)
            values[first:] = [combine(node, values[first:])]
        return values[0]

    def pruned(self, drop: Callable[["Tree"], bool] = _is_empty_element) -> "Tree | None":
        """A copy without the nodes that are dropped, or the phrases left empty."""

        def prune(node: Tree, children: list[Tree | None]) -> Tree | None:
            if drop(node):
                return None
            if node.word is not None:
                return node
            kept = [child for child in children if child is not None]
            return Tree(node.label, kept) if kept else None

        return self.fold(prune)

    def shows_heads(self) -> bool:
        """Whether it is a PCW tree, in which each phrase has one word: its head."""
        return any(node.label.endswith(PHRASE_MARK) for node in (self, *self.children))

    def wrapped(self) -> "Tree":
        """Under the label that evalb ignores."""
        is_wrapper = self.label in ("", "ROOT", "TOP", FALLBACK_WRAPPER) and self.children
        return Tree("TOP", self.children if is_wrapper else [self])

    def bracketed(self) -> str:
        """The tree on one line, in the Penn Treebank's notation."""

        return " ".join(map(_written, self.pieces()))


def tree_of_pieces(pieces: Iterable[Piece]) -> Tree:
    opened: list[list[Tree]] = [[]]  # The children so far of each open phrase.
    for label, word, closing in pieces:
        opened[-1].append(node := Tree(label, [], word or None))
        if not word:
            opened.append(node.children)
        elif closing:
            del opened[-closing:]
    return opened[0][0]


@lru_cache(maxsize=1 << 16)
def _written(piece: Piece) -> str:
    label, word, closing = escape_token(piece[0]), escape_token(piece[1]), ")" * piece[2]
    if not word:
        return f"({label}"
    # NLTK would take a backslash and the closing bracket for an escaped bracket.
    gap = " " if word.endswith("\\") else ""
    if not label:  # A PCFG may have words among a rule's labels.
        return f"{word}{gap if closing else ''}{closing}"
    return f"({label} {word}{gap}){closing}"


def _from_outline(outline: _Outline) -> Tree:
    built: list[Tree] = []
    for label, word, children in outline:
        first = len(built) - children
        built[first:] = [Tree(label, built[first:], word)]
    return built[0]


@lru_cache(maxsize=1 << 14)
def category(label: str) -> str:
    """A phrase label without function tags and indices: NP for NP-SBJ=2, ADVP for ADVP|PRT."""
    match = _CATEGORY.match(label)
    return match[0] if match and not label.endswith(PHRASE_MARK) else label


def function_tags(label: str) -> list[str]:
    """SBJ and TMP for NP-SBJ-TMP=2."""
    rest = label[len(category(label)) :]
    return [tag for tag in re.findall(r"-([^-=|*;]+)", rest) if not tag.isdecimal()]


def escape_token(text: str) -> str:
    """A word or label as it can stand between brackets."""
    return _WHITE_SPACE.sub("_", text).replace("(", "-LRB-").replace(")", "-RRB-")


INDUCED_ROOT = "INDUCED"
