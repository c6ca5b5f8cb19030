"""The phrase builder: constituents on top of a projective dependency tree.

A head with a left and b right dependents has (a + 1)(b + 1) possible spans: itself with its i
nearest dependents on the left and its j nearest on the right. A classifier gives each span a chain
of labels, such as S above VP, or none. A path from (0, 0) to (a, b) then picks spans that nest.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

import numpy as np

from regind.annotation.batch import NOWHERE, ROOT, Batch, templates
from regind.annotation.features.family import Family
from regind.annotation.tag_set import TagSet
from regind.numeric.arrays import Flags, Floats, Ints, runs
from regind.numeric.compiled import kernel
from regind.numeric.hashed import (
    Attributes,
    HashedModel,
    Keys,
    feature_keys,
    text_keys,
    train_classes,
)
from regind.numeric.log_linear import Descent
from regind.numeric.symbols import Encoded, alphabet_of, encode, numbering
from regind.treebank.component import layers
from regind.treebank.tree import EMPTY_ELEMENT, Tree, category

Labels = tuple[str, ...]  # A unary chain, from the top down.

TEMPLATES = templates("""
    state head.tag, state head.word, state head.tag above.tag side
    state head.tag above.word side, state head.word above.tag side
    head.tag last_left.tag last_right.tag state, head.tag next_left.tag next_right.tag
    head.word next_left.tag next_right.tag
    head.tag last_left.tag next_left.tag rights, head.tag last_right.tag next_right.tag lefts
    head.tag last_left.word state, head.tag last_right.word state
    head.tag next_left.word state, head.tag next_right.word state
    head.word last_right.tag state, head.word last_left.tag state
    head.tag last_left.tag last_right.tag next_left.tag next_right.tag
    head.tag next_left.tag next_left_size last_left_size state
    head.tag next_right.tag next_right_size last_right_size state
    head.tag last_right.tag last_right_child.tag state
    head.tag next_right.tag next_right_child.tag state
    head.tag start.tag end.tag state, head.tag start.word state, head.tag end.word state
    head.tag start.tag-1 end.tag+1 state, head.tag start.word-1 state, head.tag end.word+1 state
    head.tag start.tag-1 start.tag state, head.tag end.tag end.tag+1 state, head.tag children state
    head.tag above.tag above_children side state, head.suffix3 head.tag state
    head.tag above.tag top.tag state, head.tag head.tag-1 head.tag+1 state
    head.word start.word state, head.word end.word state, head.word next_left.word
    head.word last_right.word state, head.word last_left.word state, head.word next_right.word state
    head.tag start.tag-1 start.tag end.tag end.tag+1
    head.tag start.tag end.tag+1 state, head.tag start.tag-1 end.tag state
    head.tag start.tag start.tag+1 state, head.tag end.tag-1 end.tag state
    head.tag end.tag+1 end.tag+2 state, head.tag start.tag-2 start.tag-1 state
    head.tag last_right.tag last_right_size next_right.tag
    head.tag last_left.tag last_left_size next_left.tag, head.tag last_left.tag last_right.tag
    head.tag last_left.tag, head.tag last_right.tag, head.tag next_right.tag, head.tag next_left.tag
""")
FUNCTION_TEMPLATES = templates("""
    chain, chain head.word, chain head.tag above.tag side
    chain above.word side, chain head.word above.word
    chain head.word last_right.word, chain last_right.word
    chain head.word last_right.shape, chain start.word
    chain start.word-1, chain end.word+1
    chain start.tag-1 end.tag+1, chain head.word above.tag side
    chain above_children side, chain start.tag-1 above.word
    chain state last_left.tag, chain end.word
""")
DESCENT = Descent(epochs=4, rate=0.05, dropout=0.2, least_count=2, least_slope=5e-3)
COST = 0.42  # Of a phrase: one is worth building if it is right about half the time.

_FEWEST_USES = 3  # Of a chain. A rarer one is known by its top label.
_FUNCTION_TAG = re.compile(r"-[A-Za-z]\w*")


@dataclass(frozen=True, eq=False)
class PhraseBuilder:
    model: HashedModel
    tag_set: TagSet
    chains: Sequence[Labels]  # The first is empty: no phrase.
    function_model: HashedModel
    functions: Sequence[Labels]  # What follows each label of a chain, such as -SBJ.
    function_tags: bool = False

    needs, provides = layers("words", "tags", "heads"), layers("phrases")

    @cached_property
    def _labels(self) -> Encoded:
        return chain_labels(self.chains)

    def annotate(self, batch: Batch) -> Batch:
        spans = Spans(Family(batch, self.tag_set))
        best = self.model.classify(self.model.features(spans.attributes()), self._labels, 2)
        is_none = best.classes[:, 0] == 0
        chains = np.where(is_none, best.classes[:, -1], best.classes[:, 0])
        gains = np.where(is_none, best.probabilities[:, -1], best.probabilities[:, 0]) - COST
        # The root's whole span is a phrase in any case. Elsewhere the head may be wrong.
        gains[spans.offsets[1:][batch.heads == ROOT] - 1] = 1
        chains[(chains == 0) & (gains > 0)] = 1
        rows = np.flatnonzero(best_paths(spans.offsets, spans.columns, gains) & (chains > 0))
        labels = [self.chains[chain] for chain in chains[rows].tolist()]
        if self.function_tags:
            labels = self._with_functions(spans, rows, labels)
        phrases = zip(spans.start[rows].tolist(), spans.end[rows].tolist(), labels, strict=True)
        return batch.having(phrases=list(phrases))

    def _with_functions(self, spans: "Spans", rows: Ints, chains: list[Labels]) -> list[Labels]:
        features = self.function_model.features(_function_attributes(spans, rows, chains))
        best = self.function_model.classify(features, chain_labels(self.functions), 1).classes
        return [
            tuple(map("".join, zip_longest(chain, self.functions[at][: len(chain)], fillvalue="")))
            for chain, at in zip(chains, best[:, 0].tolist(), strict=True)
        ]


class Spans:
    """One row for each span: by head, then by i, then by j."""

    def __init__(self, family: Family) -> None:
        self._family, words = family, family.batch.words
        self.columns = family.right_count[words] + 1
        sizes = (family.left_count[words] + 1) * self.columns
        self.offsets = np.append(0, np.cumsum(sizes))
        self.head = head = np.repeat(words, sizes)
        self._taken = np.divmod(runs(np.zeros_like(sizes), sizes), self.columns[head])
        (lefts, rights), middle = self._taken, family.first[head] + family.left_count[head]
        dependents = np.append(family.dependents, NOWHERE)

        def dependent(exists: Flags, place: Ints) -> Ints:
            return dependents[np.where(exists, place, -1)]

        self._places = {
            "last_left": dependent(lefts > 0, middle - lefts),
            "next_left": dependent(lefts < family.left_count[head], middle - lefts - 1),
            "last_right": dependent(rights > 0, middle + rights - 1),
            "next_right": dependent(rights < family.right_count[head], middle + rights),
        }
        self.start = np.where(lefts > 0, family.edges[0, self._places["last_left"]], head)
        self.end = np.where(rights > 0, family.edges[1, self._places["last_right"]], head)

    def attributes(self) -> Attributes:
        family, places, head = self._family, self._places, self.head
        above, children = family.heads[head], family.bag("tag")
        lefts, rights = (
            1 + (taken > 0) + 2 * (places[f"next_{side}"] == NOWHERE)
            for side, taken in zip(("left", "right"), self._taken, strict=True)
        )
        sizes = 1 + (family.left_count > 0) + 2 * (family.right_count > 0)
        own = {
            "lefts": lefts,
            "rights": rights,
            "state": lefts * 8 + rights,
            "side": (head < above) + 1,
            "children": children[head],
            "above_children": children[above],
            **{f"{name}_size": sizes[place] for name, place in places.items()},
        }
        more = {
            f"{name}_child": family.rightmost[places[name]] for name in ("last_right", "next_right")
        }
        ends = {
            "head": head,
            "above": above,
            "top": family.heads[above],
            "start": self.start,
            "end": self.end,
        }
        return family.batch.attributes(places | more | ends, own)


def best_paths(offsets: Ints, columns: Ints, gains: Floats) -> Flags:
    """For each head's grid, the cells of positive gain on the best path from corner to corner."""
    chosen = np.zeros(len(gains), np.bool_)
    _find_paths(offsets, columns, gains, np.empty(len(gains)), chosen)
    return chosen


@kernel
def _find_paths(offsets: Ints, columns: Ints, gains: Floats, best: Floats, chosen: Flags) -> None:
    """best[i, j] = max(gain[i, j], 0) + max(best[i - 1, j], best[i, j - 1])"""
    for head, width in enumerate(columns):
        first = offsets[head]
        for cell in range(first, offsets[head + 1]):
            by_left = best[cell - width] if cell - width >= first else 0.0
            by_right = best[cell - 1] if (cell - first) % width else 0.0
            best[cell] = max(gains[cell], 0.0) + max(by_left, by_right)
        cell = offsets[head + 1] - 1
        while cell >= first:
            chosen[cell] = gains[cell] > 0
            has_left, has_right = cell - width >= first, (cell - first) % width > 0
            by_left = has_left and (not has_right or best[cell - width] > best[cell - 1])
            cell -= width if by_left else 1


def chain_labels(chains: Sequence[Labels]) -> Encoded:
    """A chain also learns from each of its labels."""
    parts = [[*dict.fromkeys(chain), f"({' '.join(chain)})"] for chain in chains]
    return encode(parts, numbering(alphabet_of(parts)))


def train_phrase_builder(gold: Batch, guessed: Batch, tag_set: TagSet, seed: int) -> PhraseBuilder:
    """From the right heads and from the guessed ones, whose spans may be no phrase at all."""
    written = _written_chains(gold)
    bare = {span: tuple(map(category, chain)) for span, chain in written.items()}
    uses = Counter(bare.values())
    bare = {
        span: chain if uses[chain] >= _FEWEST_USES else chain[:1] for span, chain in bare.items()
    }
    chains = [(), *sorted(set(bare.values()) or {("X",)})]
    numbers = {chain: number for number, chain in enumerate(chains)}
    both = [Spans(Family(batch, tag_set)) for batch in (gold, guessed)]
    keys = [list(zip(spans.start.tolist(), spans.end.tolist(), strict=True)) for spans in both]
    truth = np.array([numbers[bare.get(key, ())] for key in keys[0] + keys[1]])
    model = train_classes(TEMPLATES, _features(both), truth, chain_labels(chains), DESCENT, seed)
    rows = np.flatnonzero(truth[: len(keys[0])])
    spans = [keys[0][row] for row in rows.tolist()]
    attributes = _function_attributes(both[0], rows, [bare[span] for span in spans])
    return PhraseBuilder(
        model,
        tag_set,
        chains,
        *_train_functions(attributes, [written[span] for span in spans], seed),
    )


def _features(batches: Sequence[Spans]) -> Keys:
    return np.concatenate([feature_keys(TEMPLATES, spans.attributes()) for spans in batches])


def _train_functions(
    attributes: Attributes, written: Sequence[Labels], seed: int
) -> tuple[HashedModel, list[Labels]]:
    endings = [
        tuple("".join(_FUNCTION_TAG.findall(label, len(category(label)))) for label in chain)
        for chain in written
    ]
    endings = [ending if any(ending) else () for ending in endings]
    functions = sorted({(), *endings})
    truth = np.array(
        list(map({each: at for at, each in enumerate(functions)}.get, endings)), np.int64
    )
    features, labels = feature_keys(FUNCTION_TEMPLATES, attributes), chain_labels(functions)
    return train_classes(FUNCTION_TEMPLATES, features, truth, labels, DESCENT, seed), functions


def _function_attributes(spans: Spans, rows: Ints, chains: Sequence[Labels]) -> Attributes:
    of_spans, keys = spans.attributes(), text_keys(map(" ".join, chains))
    return lambda name: keys if name == "chain" else of_spans(name)[rows]


def _written_chains(batch: Batch) -> dict[tuple[int, int], Labels]:
    """The labels over each span, by the places of its first and last words."""
    chains: dict[tuple[int, int], Labels] = defaultdict(tuple)
    words = 0

    def first_word(node: Tree, starts: list[int]) -> int:
        nonlocal words
        start = starts[0] if starts else words
        if node.word is not None:
            words += node.label != EMPTY_ELEMENT
        elif words > start:
            chains[start, words - 1] = (node.label, *chains[start, words - 1])
        return start

    for sentence in batch.sentences:
        sentence.required_tree().fold(first_word)
    return chains


def phrase_trees(batch: Batch, leaves: Sequence[Tree]) -> list[Tree]:
    """A tree for each sentence, over the given words."""
    waiting = sorted(batch.phrases, key=lambda phrase: (-phrase[0], phrase[1]))
    top = Tree("", [])
    opened = [(top.children, -1)]
    for place, leaf in enumerate(leaves):
        while waiting and waiting[-1][0] == place:
            _, end, chain = waiting.pop()
            children = opened[-1][0]
            for label in chain:
                children.append(Tree(label, []))
                children = children[-1].children
            opened.append((children, end))
        opened[-1][0].append(leaf)
        while opened[-1][1] == place:
            opened.pop()
    return top.children
