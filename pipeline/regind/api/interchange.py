"""Sentences to and from NLTK's `Tree` and `DependencyGraph`."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, TypeAlias

from regind.support.errors import RegindError
from regind.treebank.formats.brackets import unwrapped
from regind.treebank.heads import HeadRules, load_head_rules
from regind.treebank.sentence import (
    DEPREL,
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
from regind.treebank.tree import Tree, escape_token

Foreign: TypeAlias = Any  # An nltk.Tree, a DependencyGraph, or a list of (word, tag).

_NODE_KEYS = {
    "word": FORM,
    "lemma": LEMMA,
    "ctag": UPOS,
    "tag": XPOS,
    "feats": FEATS,
    "rel": DEPREL,
    "misc": MISC,
}


def to_tree(sentence: Sentence, escaped: bool = False) -> Foreign:
    from nltk import Tree as NltkTree

    spell = escape_token if escaped else str
    return sentence.required_tree().fold(
        lambda node, children: NltkTree(
            node.label, children if node.word is None else [spell(node.word)]
        )
    )


def to_graph(sentence: Sentence) -> Foreign:
    """`tag` is the tag in use, and `ctag` the UPOS. The graph keeps the sentence's comments."""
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
    graph.text, graph.multiword_lines = (
        sentence.text,
        [each for each in sentence.other_lines if each[1][0] != "#"],
    )
    return graph


def from_foreign(
    items: Iterable[Foreign],
    head_rules: str = "collins",
    tag_column: TagColumn = "xpos",
    find_heads: bool = True,
    untagged: bool = False,
    keep_failures: bool = False,
) -> Iterator[Sentence]:
    """`tag_column` says which of a graph's tags to take where it has both.

    With `untagged`, raw texts and lists of words will do too.
    """
    from nltk import Tree as NltkTree
    from nltk.parse import DependencyGraph

    items = [items] if untagged and isinstance(items, str) else items
    if isinstance(items, NltkTree | DependencyGraph | str):
        raise RegindError("a list of sentences is expected", "Put a single one in a list.")
    rules, number = load_head_rules(head_rules), 0
    for number, item in enumerate(items, 1):
        if untagged and isinstance(item, str):
            yield from (Sentence([], [], text=line) for line in (*item.splitlines(), ""))
            continue
        if keep_failures and isinstance(item, NltkTree) and not item.leaves():
            yield Sentence([], [], [], Tree("", []), f"sentence {number}", failed=True)
            continue
        try:
            sentence = _from_any(item, rules, tag_column, untagged)
        except (TypeError, ValueError) as error:
            remedy = "Give tagged nltk.Tree objects, DependencyGraphs, or lists of (word, tag)."
            raise RegindError(str(error), remedy, f"sentence {number}") from error
        yield replace(sentence, path=f"sentence {number}")
    if not number:
        raise RegindError("there are no sentences", "Give at least one.")
    if find_heads:
        rules.warn_of_misfit()


def _from_any(item: Foreign, rules: HeadRules, tag_column: TagColumn, untagged: bool) -> Sentence:
    from nltk import Tree as NltkTree
    from nltk.parse import DependencyGraph

    if isinstance(item, NltkTree):
        sentence = _from_tree(item, rules)
    elif isinstance(item, DependencyGraph):
        sentence = _from_graph(item, tag_column)
    else:
        sentence = _from_pairs(item, untagged)
    if not sentence.forms or not all(sentence.forms) or not all(sentence.tags):
        raise ValueError("it has no words, or a word without a form or a tag")
    return sentence


def _from_pairs(item: Any, untagged: bool) -> Sentence:
    pairs = [(each, "_") if untagged and isinstance(each, str) else each for each in item]
    if not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in pairs):
        raise TypeError("its words are not (word, tag) pairs")
    return Sentence([str(word) for word, _ in pairs], [str(tag or "") for _, tag in pairs])


def _from_tree(foreign: Foreign, rules: HeadRules) -> Sentence:
    top = Tree(str(foreign.label()), [])
    pending = [(foreign, top)]
    while pending:
        theirs, ours = pending.pop()
        if len(theirs) == 1 and isinstance(theirs[0], str):
            ours.word = theirs[0]
        elif not theirs or not all(hasattr(child, "label") for child in theirs):
            raise ValueError(f"the phrase {ours.label} is empty, or holds words without tags")
        else:
            ours.children = [Tree(str(child.label()), []) for child in theirs]
            pending += zip(theirs, ours.children, strict=True)
    tree = unwrapped(top)
    return Sentence(*rules.convert(tree.bottom_up()), tree)


def _from_graph(graph: Foreign, preferred: TagColumn) -> Sentence:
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
        other_lines=getattr(graph, "multiword_lines", ()),
        tag_column="upos" if takes_upos else getattr(graph, "tag_column", "xpos"),
    )
