"""Chunks, functions and pointers, as chunklink finds them in a tree (Buchholz 2002)."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from regind.corpora.numbering import wsj_number
from regind.relations.chunk_heads import ChunkNode, flattened
from regind.support.compressed import uncompressed_name
from regind.treebank.sentence import Sentence
from regind.treebank.tree import Tree

NO_FUNCTION = "NOFUNC"
OUTSIDE = "O"

_SPELLINGS = {",": "COMMA", "-LRB-": "(", "-RRB-": ")", "-LCB-": "{", "-RCB-": "}"}


@dataclass(slots=True)
class ChunkedWord:
    """`heads` counts words from 0. There may be several or none, and a root points at itself."""

    tag: str
    heads: tuple[int, ...]
    function: str = NO_FUNCTION
    chunk: str = OUTSIDE


def chunk_tree(tree: Tree) -> list[ChunkedWord]:
    phrases = flattened(tree)
    head_words = _head_words(phrases)
    # What each phrase hands to its head children: where it points, and its function.
    inherited = {phrases[0]: (head_words[phrases[0]], phrases[0].label)}
    placed: dict[int, tuple[ChunkedWord, ChunkNode, bool]] = {}
    for phrase in phrases:
        pointer, function = inherited.pop(phrase)
        for child in phrase.children:
            heads = pointer if child.is_head else head_words[phrase]
            if child.children:
                inherited[child] = heads, _function_of(child, phrase, function)
            elif child.number is not None:
                word = ChunkedWord(child.label, heads, function if child.is_head else NO_FUNCTION)
                placed[child.number] = word, phrase, child.is_head
    in_order = [placed[number] for number in range(len(placed))]
    _assign_chunks(in_order)
    return [word for word, _, _ in in_order]


def _head_words(phrases: list[ChunkNode]) -> dict[ChunkNode, tuple[int, ...]]:
    found: dict[ChunkNode, tuple[int, ...]] = {}
    for phrase in reversed(phrases):
        words: list[int] = []
        for child in phrase.children:
            if child.is_head:
                words += found.get(child, ()) if child.number is None else [child.number]
        found[phrase] = tuple(words)
    return found


def _function_of(child: ChunkNode, parent: ChunkNode, parent_function: str) -> str:
    if not child.is_head:
        return child.label
    if child.label.startswith(parent.category):
        return parent_function
    return f"{child.label}/{parent_function}"


def _assign_chunks(words: list[tuple[ChunkedWord, ChunkNode, bool]]) -> None:
    """From the right: a head word opens a chunk, which its sisters on the left join."""
    phrase: ChunkNode | None = None  # Of the nearest head word on the right.
    following = ChunkedWord("", ())
    for number in reversed(range(len(words))):
        word, parent, is_head = words[number]
        if is_head or parent is phrase:
            phrase, kind = parent, parent.category.removeprefix("WH")
            word.chunk = f"B-{kind}"
            if not is_head and following.chunk == word.chunk:
                following.chunk = f"I-{kind}"
        elif word.tag == "POS":
            word.chunk = "B-NP"
            if following.chunk == word.chunk:
                following.chunk = "I-NP"
                word.heads = words[number - 1][0].heads if number else word.heads
            else:
                word.function = "NP"
        following = word


class ChunkColumns:
    """Renders sentences in chunklink's columns, numbering them within each file."""

    def __init__(self) -> None:
        self._seen: Counter[str] = Counter()

    def __call__(self, sentence: Sentence) -> str:
        self._seen[sentence.path] += 1
        path = Path(sentence.path)
        number = wsj_number(path)
        name = Path(uncompressed_name(path)).stem if number is None else f"{number:04}"
        place = f"{'_'.join(name.split())}\t{self._seen[sentence.path]}"
        words = zip(sentence.forms, chunk_tree(sentence.required_tree()), strict=True)
        lines = [
            f"{place}\t{at}\t{word.chunk}\t{_spelt(word.tag)}\t{_spelt(form)}\t{word.function}\t"
            f"{'/'.join(map(str, word.heads)) or '???'}\n"
            for at, (form, word) in enumerate(words)
        ]
        return "".join(lines) + "\n"


def _spelt(text: str) -> str:
    if "," in text or "B-" in text:
        for written, printed in _SPELLINGS.items():
            text = text.replace(written, printed)
    return text
