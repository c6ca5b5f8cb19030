"""A tree as a list of its nodes, parents first, which is how charts give one."""

from collections.abc import Sequence
from typing import NamedTuple

from regind.treebank.tree import Tree


class Node(NamedTuple):
    label: str
    start: int
    end: int


Nodes = Sequence[tuple[str, int, int]]  # Plain tuples will do, and are quicker to make.


def tree_of(nodes: Nodes, words: Sequence[str]) -> Tree:
    """The last node over each word is its tag."""
    holder = Tree("", [])
    opened = [(holder, len(words) + 1)]  # Each unfinished phrase, and its end.
    for (label, start, end), following in zip(nodes, [*nodes[1:], None], strict=True):
        while opened[-1][1] <= start:
            opened.pop()
        is_tag = following is None or following[1] >= end
        node = Tree(label, [], words[start] if is_tag else None)
        opened[-1][0].children.append(node)
        opened.append((node, end))
    return holder.children[0]


def nodes_of(tree: Tree) -> list[Node]:
    nodes: list[Node] = []
    opened, words = [], 0
    for label, word, closing in tree.pieces():
        if not word:
            opened.append(len(nodes))
        nodes.append(Node(label, words, words + 1))
        words += bool(word)
        for _ in range(closing):
            at = opened.pop()
            nodes[at] = nodes[at]._replace(end=words)
    return nodes
