"""Flattening a tree as chunklink does (Buchholz 2002), and choosing the heads of what is left."""

import re
from dataclasses import dataclass, field
from functools import cache, lru_cache
from typing import NamedTuple

from regind.resources import DATA
from regind.support.text import read_lines
from regind.treebank.tree import EMPTY_ELEMENT, Tree

_INDICES = re.compile(r"(=[0-9]+)?(-[0-9]+)?$")
_CAPITALS = re.compile("[A-Z]*")
# NML is what later treebanks put around the words that the Penn Treebank left flat in an NP.
_ALWAYS_DISSOLVED = frozenset(("NAC", "NML", "NX", "QP", "X"))
_MODIFIERS = frozenset((("NP", "ADJP"), ("NP", "UCP"), ("WHNP", "WHADJP"), ("ADJP", "ADVP")))


@dataclass(slots=True, eq=False)
class ChunkNode:
    """A phrase, a word with its number, or a trace, which has neither children nor a number."""

    label: str
    category: str = ""
    children: list["ChunkNode"] = field(default_factory=list)
    number: int | None = None
    is_head: bool = False


class _HeadRule(NamedTuple):
    word_tags: tuple[str, ...] = ()
    phrase_labels: re.Pattern[str] | None = None


def flattened(tree: Tree) -> list[ChunkNode]:
    """The phrases that survive, parents first, with their head children marked."""
    root = _copy(tree)
    phrases = [root if root.children else ChunkNode("", children=[root])]
    for phrase in phrases:  # The list grows as it is read.
        _Walk(phrase).run()
        phrases += (child for child in phrase.children if child.children)
    return phrases


def _copy(tree: Tree) -> ChunkNode:
    built: list[ChunkNode | None] = []
    words = 0
    for node in tree.bottom_up():
        if node.word is None:
            first = len(built) - len(node.children)
            children = [child for child in built[first:] if child] or [ChunkNode(EMPTY_ELEMENT)]
            built[first:] = [ChunkNode(*_label_and_category(node.label), children)]
        elif node.label != EMPTY_ELEMENT:
            built.append(ChunkNode(node.label, number=words))
            words += 1
        else:  # Traces hold a place among the children. The empty complementiser does not.
            built.append(ChunkNode(EMPTY_ELEMENT) if node.word.startswith("*") else None)
    return built[0] or ChunkNode(EMPTY_ELEMENT)


@lru_cache(maxsize=1 << 14)
def _label_and_category(label: str) -> tuple[str, str]:
    capitals = _CAPITALS.match(label)
    return _INDICES.sub("", label, count=1), capitals[0] if capitals else ""


@cache
def _head_rules() -> dict[str, _HeadRule]:
    rules = {}
    for line in read_lines(DATA / "chunk_heads.txt"):
        if line and not line.startswith("#"):
            (parent, *tags), labels = (half.split() for half in line.split("|"))
            rules[parent] = _HeadRule(tuple(tags), re.compile("|".join(labels)))
    return rules


class _Walk:
    """One pass over a phrase's children. A dissolved child's own children are walked in turn."""

    def __init__(self, phrase: ChunkNode) -> None:
        self.phrase = phrase
        self.rule = _head_rules().get(phrase.category, _HeadRule())
        self.waiting = phrase.children[::-1]
        self.kept: list[ChunkNode] = []
        self.head_word: ChunkNode | None = None
        self.head_phrases: list[ChunkNode] = []
        self.coordinated = False
        self.only_verbs = phrase.category == "VP"  # So far, adverbials aside.

    def run(self) -> None:
        while self.waiting:
            child = self.waiting.pop()
            if not child.children:
                self._take_word(child)
            elif (contents := self._dissolved(child)) is None:
                self._take_phrase(child)
            else:
                self.waiting += reversed(contents)
        heads = self.head_phrases if self.coordinated else self.head_phrases[:1]
        for head in [self.head_word] if self.head_word else heads:
            head.is_head = True
        if self.head_word and self.phrase.category == "VP":
            verb = self.kept.index(self.head_word)
            self.kept[:verb] = [
                part
                for child in self.kept[:verb]
                for part in (child.children if child.category == "ADVP" else [child])
            ]
        self.phrase.children = self.kept

    def _take_word(self, word: ChunkNode) -> None:
        is_sole_trace = word.number is None and not (self.kept or self.waiting)
        if is_sole_trace or word.label.startswith(self.rule.word_tags):
            self.head_word = word
        elif not word.label.startswith("RB"):
            self.only_verbs = False
        self.coordinated |= word.label == "CC" and bool(self.kept)
        self.kept.append(word)

    def _dissolved(self, child: ChunkNode) -> list[ChunkNode] | None:
        """What takes the child's place, or None if it stays."""
        is_modifier = (self.phrase.category, child.category) in _MODIFIERS
        if child.category in _ALWAYS_DISSOLVED or (is_modifier and not self.head_phrases):
            return child.children
        if not (self.only_verbs and self.kept):
            return None
        if child.category == "VP":
            return child.children
        return _clause_contents(child.children) if child.label == "S" else None

    def _take_phrase(self, child: ChunkNode) -> None:
        if (self.phrase.category, child.category) != ("VP", "ADVP"):
            self.only_verbs = False
            labels = self.rule.phrase_labels
            if labels and labels.match(child.label) and not self._is_possessor(child):
                self.head_phrases.append(child)
            self.coordinated |= child.category == "CONJP" and self.phrase.category != "CONJP"
        self.kept.append(child)

    def _is_possessor(self, child: ChunkNode) -> bool:
        if self.phrase.category != "NP" or not self.waiting:
            return False
        return child.children[-1].label == "POS" and self.waiting[-1].category == "NP"


def _clause_contents(children: list[ChunkNode]) -> list[ChunkNode] | None:
    """A small clause, or an infinitive without a subject, joins the verbs before it."""
    if len(children) < 2 or "-SBJ" not in children[0].label:
        return None
    subject, predicate = children[:2]
    if predicate.label.endswith("-PRD"):
        subject.label = subject.label.replace("-SBJ", "", 1)
        return children
    is_empty = [part.label for part in subject.children] == [EMPTY_ELEMENT]
    return children[1:] if is_empty and predicate.label == "VP" else None
