"""Sentences to and from NLTK's `Tree` and `DependencyGraph`."""

import gc
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, TypeAlias, TypeVar

from regind.treebank.conversion.converter import Converter
from regind.treebank.formats.brackets import unwrapped
from regind.treebank.formats.non_words import may_be_no_word, only_words
from regind.treebank.sentence import (
    DEPREL,
    FALLBACK_COMMENT,
    FEATS,
    FORM,
    LEMMA,
    MISC,
    UPOS,
    XPOS,
    Sentence,
    TagColumn,
    find_cycle,
    relations_of,
)
from regind.treebank.tree import EMPTY_ELEMENT, FALLBACK_WRAPPER, Tree, escape_token

Foreign: TypeAlias = Any  # An nltk.Tree, a DependencyGraph, or a list of (word, tag).

Item = TypeVar("Item")

_NODE_KEYS = {
    "word": FORM,
    "lemma": LEMMA,
    "ctag": UPOS,
    "tag": XPOS,
    "feats": FEATS,
    "rel": DEPREL,
    "misc": MISC,
}


def each_as(convert: Callable[[Item], Foreign], items: Iterable[Item]) -> list[Foreign]:
    """The collector is paused, or it would spend most of the time searching the growing list."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        return list(map(convert, items))
    finally:
        if was_enabled:
            gc.enable()


def to_tree(sentence: Sentence, escaped: bool = False) -> Foreign:
    """A sentence's phrases as an `nltk.Tree`. With `escaped`, a bracket is spelt like -LRB-."""
    return nltk_tree(sentence.required_tree(), escaped)


def nltk_tree(tree: Tree, escaped: bool = False) -> Foreign:
    from nltk import Tree as NltkTree

    def theirs(node: Tree, children: list[Foreign]) -> Foreign:
        if node.word is None:
            return NltkTree(node.label, children)
        word = escape_token(node.word) if escaped else node.word
        return NltkTree(node.label, [word]) if node.label else word

    return tree.fold(theirs)


def to_graph(sentence: Sentence) -> Foreign:
    """A sentence as a `DependencyGraph`, in which `tag` is the tag in use and `ctag` the UPOS."""
    from nltk.parse import DependencyGraph

    graph = DependencyGraph()
    heads: list[int | None] = [*sentence.heads] if sentence.heads else [None] * len(sentence)
    for address, (row, tag, head) in enumerate(
        zip(sentence.columns(), sentence.tags, heads, strict=True), 1
    ):
        node = graph.nodes[address]
        node.update({key: row[column] for key, column in _NODE_KEYS.items()})
        node.update(address=address, head=head, tag=tag, rel="ROOT" if head == 0 else row[DEPREL])
        if head is not None:
            graph.nodes[head]["deps"][node["rel"]].append(address)
        if head == 0 and graph.root is None:
            graph.root, graph.top_relation_label = node, "ROOT"
    ordered = sorted(graph.nodes.items())  # Naming a head early has put it out of order.
    graph.nodes.clear()
    graph.nodes.update(ordered)
    graph.comments, graph.tag_column = list(sentence.comments), sentence.tag_column
    graph.head_rules = sentence.head_rules
    graph.text, graph.multiword_lines = (
        sentence.text,
        [each for each in sentence.other_lines if each[1][0] != "#"],
    )
    return graph


def own_tree(foreign: Foreign, bare_words: bool = False) -> Tree:
    """An `nltk.Tree` as ours. With `bare_words`, a word among phrases gets an empty label."""
    top = Tree(str(foreign.label()), [])
    pending = [(foreign, top)]
    while pending:
        theirs, ours = pending.pop()
        if len(theirs) == 1 and isinstance(theirs[0], str):
            ours.word = theirs[0]
            continue
        if not theirs or not (bare_words or all(hasattr(child, "label") for child in theirs)):
            raise ValueError(f"the phrase {ours.label} is empty, or holds words without tags")
        for child in theirs:
            if hasattr(child, "label"):
                ours.children.append(Tree(str(child.label()), []))
                pending.append((child, ours.children[-1]))
            else:
                ours.children.append(Tree("", [], str(child)))
    return top


def from_tree(foreign: Foreign, converter: Converter) -> Sentence:
    """An `nltk.Tree` as a sentence, with the heads that the converter finds."""
    top = own_tree(foreign)
    if is_fallback := top.label == FALLBACK_WRAPPER:
        top.label = "TOP"
    if any(may_be_no_word(node.label, node.word) for node in top.bottom_up()):
        top = only_words(top) or Tree(EMPTY_ELEMENT, [], "*")
    sentence = converter.noted(converter.sentence(unwrapped(top)))
    return replace(sentence, comments=[FALLBACK_COMMENT]) if is_fallback else sentence


def from_graph(graph: Foreign, preferred: TagColumn) -> Sentence:
    """A `DependencyGraph` as a sentence. `preferred` chooses if it has both kinds of tag."""
    nodes = [node for address, node in sorted(graph.nodes.items()) if address and node["word"]]
    rows = [[str(number), *["_"] * 9] for number in range(1, len(nodes) + 1)]
    for row, node in zip(rows, nodes, strict=True):
        for key, column in _NODE_KEYS.items():
            row[column] = str(node.get(key) or "_")
        row[DEPREL] = "root" if row[DEPREL] == "ROOT" else row[DEPREL]
    has_upos, has_xpos = (any(row[column] != "_" for row in rows) for column in (UPOS, XPOS))
    takes_upos = has_upos and (preferred == "upos" or not has_xpos)
    tags = [row[UPOS if takes_upos else XPOS] for row in rows]
    heads = [node["head"] for node in nodes]
    parsed = any(head is not None for head in heads)
    if parsed and (not all(head in range(len(heads) + 1) for head in heads) or find_cycle(heads)):
        raise ValueError("its heads do not form a tree")
    return Sentence(
        [row[FORM] for row in rows],
        tags,
        heads if parsed else None,
        comments=getattr(graph, "comments", ()),
        rows=rows,
        relations=relations_of(rows),
        text=getattr(graph, "text", None),
        head_rules=getattr(graph, "head_rules", ""),
        other_lines=getattr(graph, "multiword_lines", ()),
        tag_column="upos" if takes_upos else getattr(graph, "tag_column", "xpos"),
    )
