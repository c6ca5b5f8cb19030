"""Converting a tree by relation rules, in one pass from left to right."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from regind.treebank.conversion.phrase_rules import (
    MEMO_SIZE,
    RAISED,
    Analysis,
    Features,
    Phrase,
    PhraseRules,
    first_that_fits,
)
from regind.treebank.conversion.rule_file import SELF, RuleFile
from regind.treebank.tree import EMPTY_ELEMENT, Tree, category, function_tags
from regind.treebank.universal_tags import upos_of_penn_tag

# A tree from left to right: a label, a word or nothing, and how many phrases close after it.
Piece = tuple[str, str, int]

_INDEX = re.compile(r"-([0-9]+)(?:=[0-9]+)?$")
_GAP = "*T*-"
_NOTHING: Features = frozenset()


class Labelled(NamedTuple):
    forms: list[str]
    tags: list[str]
    heads: list[int]
    relations: list[str]
    upos: list[str]


class _Label(NamedTuple):
    features: Features
    category: str
    asked_outside: Features  # What the rules for such a phrase ask of its earlier siblings.
    gap: str  # The trace that has its index, if it has one.


# A phrase whose closing bracket is still to come: its label, its children so far, and the head word
# of each, counted from 1. A plain tuple is quicker to make.
_Open = tuple[_Label, list[Features], list[int]]


class RelationRules:
    """A node's features are those of its label, of its first word, and of its head word.

    Only those that some rule asks about are kept. So many phrases look alike, and each kind is
    analysed once.
    """

    def __init__(self, file: RuleFile) -> None:
        self._asked, self._rules = file.features, file.rules
        self._phrase_rules = PhraseRules(file)
        self._shared: dict[Features, Features] = {}  # Equal sets are one object, which is quicker.
        remembering = lru_cache(MEMO_SIZE)
        self._label, self._word = remembering(self._new_label), remembering(self._new_word)
        self._phrase, self._upos = remembering(self._new_phrase), remembering(self._new_upos)

    def convert(self, pieces: Iterable[Piece]) -> Labelled:
        """Empty elements are dropped, but a phrase may first move to its trace."""
        forms, tags, leaves = list[str](), list[str](), list[Features]()
        heads, relations = [0], ["root"]  # With a spare place 0.
        above: list[_Open] = []
        waiting: dict[str, tuple[_Open, int]] = {}  # By its trace, a phrase's holder and head word.
        label, children, words = self._label("ROOT"), list[Features](), list[int]()
        for name, form, closing in pieces:
            if not form:
                above.append((label, children, words))
                label, children, words = self._label(name), [], []
                continue
            if name != EMPTY_ELEMENT:
                forms.append(form.strip() or form)  # UD lets no word end in a thin space.
                tags.append(name)
                leaves.append(leaf := self._word(name, form))
                children.append(leaf)
                words.append(len(heads))
                heads.append(0)
                relations.append("root")
            elif form in waiting:
                _move_to_gap(*waiting.pop(form), [*above, (label, children, words)])
            while closing and above:
                closing -= 1
                if words:
                    self._close(label, children, words, above, heads, relations)
                    if label.gap and self._moves(above[-1]):
                        waiting[label.gap] = above[-1], above[-1][2][-1]
                label, children, words = above.pop()
        upos = list(map(self._upos, tags, leaves, relations[1:]))
        return Labelled(forms, tags, _settled(heads)[1:], relations[1:], upos)

    def _close(
        self,
        label: _Label,
        children: list[Features],
        words: list[int],
        above: list[_Open],
        heads: list[int],
        relations: list[str],
    ) -> None:
        """Attach a phrase's children, and make it a child of the phrase above."""
        outside = _outside(label, above) if label.asked_outside and len(words) > 1 else _NOTHING
        (head, arcs), features = self._phrase(label.features, outside, *children)
        for dependent, governor, relation in arcs:
            # A raised word notes the head that it follows, whose own head is not yet known.
            heads[words[dependent]] = -words[head] if governor == RAISED else words[governor]
            relations[words[dependent]] = relation
        _, siblings, their_words = above[-1]
        siblings.append(features)
        their_words.append(words[head])

    def _new_phrase(
        self, label: Features, outside: Features, *children: Features
    ) -> tuple[Analysis, Features]:
        analysis = Analysis(0, ())
        if len(children) > 1:
            analysis = self._phrase_rules.analyse(Phrase(label, children, outside))
        inherited = [each for each in children[analysis.head] if _is_of_head_word(each)]
        inherited += [each for each in children[0] if each.startswith("^")]
        gained = [f">{name}" for _, governor, name in analysis.arcs if governor == analysis.head]
        return analysis, self._kept([*label, *inherited, *gained])

    def _new_label(self, label: str) -> _Label:
        own, index = category(label), _INDEX.search(label)
        features = self._kept([*_with_patterns(own), *(f"-{tag}" for tag in function_tags(label))])
        asked = self._phrase_rules.asked_outside(features)
        return _Label(features, own, asked, _GAP + index[1] if index else "")

    def _new_word(self, tag: str, form: str) -> Features:
        own, word = _with_patterns(tag), form.lower()
        return self._kept(["WORD", *own, *(f"/{each}" for each in own), f"={word}", f"^{word}"])

    def _new_upos(self, tag: str, word: Features, relation: str) -> str:
        ruled = first_that_fits(self._rules["upos"], {SELF: word, "as": frozenset([relation])})
        return ruled or upos_of_penn_tag(tag) or "X"

    def _moves(self, holder: _Open) -> bool:
        """Whether its newest child goes to its trace."""
        label, children, _ = holder
        nodes = {SELF: children[-1], "in": label.features}
        return bool(first_that_fits(self._rules["move"], nodes))

    def _kept(self, features: Iterable[str]) -> Features:
        kept = self._asked.intersection(features)
        return self._shared.setdefault(kept, kept)


def pieces_of(tree: Tree) -> Iterator[Piece]:
    pending = [(tree, 0)]
    while pending:
        node, closing = pending.pop()
        yield node.label, node.word or "", closing if node.word else 0
        last = len(node.children) - 1
        pending += [(node.children[at], (closing + 1) * (at == last)) for at in range(last, -1, -1)]


def _outside(label: _Label, above: list[_Open]) -> Features:
    """Of the earlier siblings of a phrase, and of those of its category right above it."""
    outside = _NOTHING
    for holder, siblings, _ in reversed(above):
        for sibling in siblings:
            outside |= sibling & label.asked_outside
        if holder.category != label.category:
            break
    return outside


def _move_to_gap(holder: _Open, word: int, still_open: list[_Open]) -> None:
    """Unless the phrase that holds it has closed, and so has attached it already."""
    (_, siblings, their_words), (_, children, words) = holder, still_open[-1]
    if any(each[2] is their_words for each in still_open) and word in their_words:
        at = their_words.index(word)
        children.append(siblings.pop(at))
        words.append(their_words.pop(at))


def _settled(heads: list[int]) -> list[int]:
    """A raised word takes the head of the word that it follows, or that word if it is the root."""
    for word in [word for word, head in enumerate(heads) if head < 0] if min(heads) < 0 else ():
        followed = word
        while heads[followed] < 0:
            followed = -heads[followed]
        heads[word] = heads[followed] or followed
    return heads


def _with_patterns(label: str) -> list[str]:
    """NNS also answers to NNS*, NN* and N*."""
    return [label, *(f"{label[:end]}*" for end in range(1, len(label) + 1))]


def _is_of_head_word(feature: str) -> bool:
    return len(feature) > 1 and feature[0] in "/=>"
