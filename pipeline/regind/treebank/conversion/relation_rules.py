"""Converting a tree by relation rules, in one pass from left to right."""

import fnmatch
import re
from collections.abc import Iterable
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

from regind.treebank.conversion.fixed_expressions import Expression, FixedExpressions
from regind.treebank.conversion.phrase_rules import RAISED, Analysis, PhraseFeatures, PhraseRules
from regind.treebank.conversion.rule_file import (
    FIXED,
    SELF,
    Features,
    RuleFile,
    first_that_fits,
    with_patterns,
)
from regind.treebank.conversion.sieve import MEMO_SIZE
from regind.treebank.tree import EMPTY_ELEMENT, Piece, category, function_tags
from regind.treebank.universal_tags import upos_of_penn_tag

_INDEX = re.compile(r"-([0-9]+)(?:=[0-9]+)?$")
_GAP = "*T*-"
_NOTHING: Features = frozenset()


class Labelled(NamedTuple):
    forms: list[str]
    tags: list[str]
    heads: list[int]
    relations: list[str]
    upos: list[str]
    feats: list[str] | None = None


class _Label(NamedTuple):
    features: Features
    category: str
    asked_outside: Features  # What the rules for such a phrase ask of its earlier siblings.
    gap: str  # The trace that has its index, if it has one.
    empty: Features = _NOTHING  # Those of its features that name empty elements.


# A phrase whose closing bracket is still to come: its label, its children so far, and the head word
# of each, counted from 1. A plain tuple is quicker to make.
_Open = tuple[_Label, list[Features], list[int]]


class RelationRules:
    """A node's features are those of its label, of its first word, and of its head word.

    Only those that some rule asks about are kept, and one stands for all that no rule tells apart.
    So many phrases look alike, and each kind is analysed once.
    """

    def __init__(self, file: RuleFile) -> None:
        self._asked, self._rules = file.representatives, file.rules
        self._of_head_word = frozenset(each for each in self._asked if re.match("[/=>].", each))
        self._of_first_word = frozenset(each for each in self._asked if each.startswith("^"))
        self._gained = {each[1:]: self._asked[each] for each in self._asked if each.startswith(">")}
        self._phrase_rules = PhraseRules(file)
        self._shared: dict[Features, Features] = {}  # Equal sets are one object, which is quicker.
        remembering = lru_cache(MEMO_SIZE)
        self._label, self._word = remembering(self._new_label), remembering(self._new_word)
        self._phrase, self._upos = remembering(self._new_phrase), remembering(self._new_upos)
        self._holding = remembering(self._new_holding)
        self._expressions = FixedExpressions(
            file.rules[FIXED], self._word, lambda label: self._label(label).features
        )
        self._patterns = {
            each: re.compile(fnmatch.translate(each))
            for each in self._asked
            if each[0] in "=~" and re.search("[*?]", each) and each.strip("=~*?")
        }
        self._any_pattern = re.compile("|".join(each.pattern for each in self._patterns.values()))

    def convert(self, pieces: Iterable[Piece]) -> Labelled:
        joined, expressions = self._expressions.joined(list(pieces))
        labelled = self._labelled(joined)
        return self._spelt_out(labelled, expressions) if expressions else labelled

    def _labelled(self, pieces: Iterable[Piece]) -> Labelled:
        """Empty elements are dropped, but a phrase may first move to its trace."""
        forms, tags, leaves = list[str](), list[str](), list[Features]()
        heads, relations = [0], ["root"]  # With a spare place 0.
        above, handing_over = list[_Open](), set[int]()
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
            else:
                label = self._holding(label, form.partition("-")[0])
            while closing and above:
                closing -= 1
                if words:
                    self._close(label, children, words, above, heads, relations, handing_over)
                    if label.gap and self._moves(above[-1]):
                        waiting[label.gap] = above[-1], above[-1][2][-1]
                    label, children, words = above.pop()
                else:
                    empty, (label, children, words) = label.empty, above.pop()
                    label = self._holding(label, *empty)
        upos = list(map(self._upos, tags, leaves, relations[1:]))
        return Labelled(forms, tags, _settled(heads, handing_over)[1:], relations[1:], upos)

    def _spelt_out(self, joined: Labelled, expressions: list[Expression]) -> Labelled:
        """Each fixed expression as its words again. The first has the whole one's tag as ExtPos."""
        forms, tags, heads, relations, upos, _ = joined
        feats, is_later = ["_"] * len(forms), [False] * len(forms)
        for start, words in expressions:
            whole, later = slice(start, start + 1), len(words) - 1
            feats[whole] = [f"ExtPos={upos[start]}", *["_"] * later]
            tags[whole], forms[whole] = zip(*words, strict=True)
            upos[whole] = [self._upos(tag, self._word(tag, form), FIXED) for tag, form in words]
            relations[whole] = [relations[start], *[FIXED] * later]
            is_later[whole] = [False, *[True] * later]
        numbers = [0, *(number for number, later in enumerate(is_later, 1) if not later)]
        joined_numbers = accumulate(not later for later in is_later)
        heads = [
            numbers[word if later else heads[word - 1]]
            for word, later in zip(joined_numbers, is_later, strict=True)
        ]
        return Labelled(forms, tags, heads, relations, upos, feats)

    def _close(
        self,
        label: _Label,
        children: list[Features],
        words: list[int],
        above: list[_Open],
        heads: list[int],
        relations: list[str],
        handing_over: set[int],
    ) -> None:
        """Attach a phrase's children, and make it a child of the phrase above."""
        outside = _outside(label, above) if label.asked_outside and len(words) > 1 else _NOTHING
        (head, arcs, handing), features = self._phrase(label.features, outside, *children)
        for dependent, governor, relation in arcs:
            # A raised word notes the head that it follows, whose own head is not yet known.
            heads[words[dependent]] = -words[head] if governor == RAISED else words[governor]
            relations[words[dependent]] = relation
        if handing:
            handing_over.update(words[at] for at in handing)
        _, siblings, their_words = above[-1]
        siblings.append(features)
        their_words.append(words[head])

    def _new_phrase(
        self, label: Features, outside: Features, *children: Features
    ) -> tuple[Analysis, Features]:
        analysis = Analysis(0, ())
        if len(children) > 1:
            analysis = self._phrase_rules.analyse(PhraseFeatures(label, children, outside))
        gained = [name for _, governor, name in analysis.arcs if governor == analysis.head]
        features = label.union(
            children[analysis.head] & self._of_head_word,
            children[0] & self._of_first_word,
            filter(None, map(self._gained.get, gained)),
        )
        return analysis, self._shared.setdefault(features, features)

    def _new_label(self, label: str) -> _Label:
        own, index = category(label), _INDEX.search(label)
        functions = (f"{of}-{tag}" for tag in function_tags(label) for of in ("", "/"))
        features = self._kept([*with_patterns(own), *functions])
        asked = self._phrase_rules.asked_outside(features)
        return _Label(features, own, asked, _GAP + index[1] if index else "")

    def _new_holding(self, label: _Label, *elements: str) -> _Label:
        """The label of a phrase that has lost these empty elements."""
        empty = self._kept([*label.empty, *(each for each in elements if each.startswith("*"))])
        return label._replace(features=self._kept(label.features | empty), empty=empty)

    def _new_word(self, tag: str, form: str) -> Features:
        word = form.lower()
        spellings = [f"={word}", f"~{word}"] if tag.startswith("NNP") else [f"={word}"]
        features = [*_of_tag(tag), *spellings, f"^{word}"]
        for spelling in filter(self._any_pattern.fullmatch, spellings):
            features += [name for name, each in self._patterns.items() if each.fullmatch(spelling)]
        return self._kept(features)

    def _new_upos(self, tag: str, word: Features, relation: str) -> str:
        ruled = first_that_fits(self._rules["upos"], {SELF: word, "as": frozenset([relation])})
        return ruled or upos_of_penn_tag(tag) or "X"

    def _moves(self, holder: _Open) -> bool:
        """Whether its newest child goes to its trace."""
        label, children, _ = holder
        nodes = {SELF: children[-1], "in": label.features}
        return bool(first_that_fits(self._rules["move"], nodes))

    def _kept(self, features: Iterable[str]) -> Features:
        kept = frozenset(filter(None, map(self._asked.get, features)))
        return self._shared.setdefault(kept, kept)


def _outside(label: _Label, above: list[_Open]) -> Features:
    """Of the earlier siblings of a phrase, and so on up through its category or a first child."""
    outside = _NOTHING
    for holder, siblings, _ in reversed(above):
        for sibling in siblings:
            outside |= sibling & label.asked_outside
        if siblings and holder.category != label.category:
            break
    return outside


def _move_to_gap(holder: _Open, word: int, still_open: list[_Open]) -> None:
    """Unless the phrase that holds it has closed, and so has attached it already."""
    (_, siblings, their_words), (_, children, words) = holder, still_open[-1]
    if any(each[2] is their_words for each in still_open) and word in their_words:
        at = their_words.index(word)
        children.append(siblings.pop(at))
        words.append(their_words.pop(at))


def _settled(heads: list[int], handing_over: set[int]) -> list[int]:
    """A raised word takes the head of the word that it follows, or that word if it is the root."""
    for word in [word for word, head in enumerate(heads) if head < 0] if min(heads) < 0 else ():
        followed = word
        while heads[followed] < 0:
            followed = -heads[followed]
        heads[word] = heads[followed] or followed
    for word in range(len(heads)) if handing_over else ():
        while heads[word] in handing_over:
            heads[word] = heads[heads[word]]
    return heads


@lru_cache(MEMO_SIZE)
def _of_tag(tag: str) -> tuple[str, ...]:
    own = with_patterns(tag)
    return "WORD", *own, *(f"/{each}" for each in own)
