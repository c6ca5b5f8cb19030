"""The attributes of an arc in the context of a tree, for the rescorer and the labeller.

The roles, whose columns a template can read:

    head, dep                   the arc's two ends
    grand                       the head's head
    inner, outer                the dependent's siblings next to it: towards the head, and away
    leftmost, rightmost         the dependent's furthest children
    left, right                 its nearest children
    start, end                  the first and last words of its phrase
    marker, head_marker         its adposition, subordinator or particle; and the head's
    auxiliary, head_auxiliary   the same for auxiliaries
    conjunction                 its coordinating conjunction

The arc's own attributes:

    side, distance              its direction; and that together with its length
    verbs, marks, conjunctions  how many of each stand under it
    twin                        whether the head has another dependent with the same tag
    children, head_children     the set of the coarse tags of each end's dependents
    width                       the length of the dependent's phrase
    same_tag, same_shape, ...   whether the two ends agree in a column
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from regind.annotation.batch import ROOT, Batch
from regind.annotation.features.family import Family
from regind.annotation.features.templates import attributes_of, binned
from regind.annotation.tag_set import FEATURE_COLUMNS
from regind.numeric.arrays import Ints, offsets_of
from regind.numeric.hashed import ABSENT, Attributes

_HEAD_BEFORE, _HEAD_AFTER, _NO_HEAD = 1, 2, 3
_DISTANCE_BINS = (2, 3, 4, 5, 7, 10, 15, 25)
_WIDTH_BINS = (1, 2, 4, 8)
_MOST_COUNTED = 3
_MARKERS, _CONJUNCTIONS = ("ADP", "SCONJ", "PART"), ("CCONJ", "CONJ")
_COMPARED = ("tag", "shape", "suffix2", *(f"feature{rank}" for rank in range(FEATURE_COLUMNS)))


def arc_attributes(
    family: Family, heads: Ints, words: Ints, more: Mapping[str, NDArray[Any]] = {}
) -> Attributes:
    """The attributes of the arcs from `heads` to `words`, which need not be in the tree.

    `more` has further attributes of the caller's.
    """
    children = family.set_of_children("pos")
    own = {
        **_extent(family, heads, words),
        **_agreement(family.batch, heads, words),
        "twin": family.has_twin(heads, words, "tag") + 1,
        "children": children[words],
        "head_children": children[heads],
        "width": binned(family.phrase_ends[words] - family.phrase_starts[words], _WIDTH_BINS),
        **more,
    }
    return attributes_of(family.batch, _roles(family, heads, words), own)


def for_each_feature(line: str) -> str:
    """A line of templates, repeated with each morphological feature's column for `feature#`."""
    return "\n".join(line.replace("#", str(rank)) for rank in range(FEATURE_COLUMNS))


def _roles(family: Family, heads: Ints, words: Ints) -> dict[str, Ints]:
    inner, outer = family.siblings(heads, words)
    marker, auxiliary = family.child_among(*_MARKERS), family.child_among("AUX")
    return {
        "head": heads,
        "dep": words,
        "grand": family.heads[heads],
        "inner": inner,
        "outer": outer,
        "leftmost": family.leftmost[words],
        "rightmost": family.rightmost[words],
        "left": family.nearest_left[words],
        "right": family.nearest_right[words],
        "start": family.phrase_starts[words],
        "end": family.phrase_ends[words],
        "marker": marker[words],
        "head_marker": marker[heads],
        "auxiliary": auxiliary[words],
        "head_auxiliary": auxiliary[heads],
        "conjunction": family.child_among(*_CONJUNCTIONS)[words],
    }


def _extent(family: Family, heads: Ints, words: Ints) -> dict[str, Ints]:
    """The arc's direction and length, and what stands under it."""
    batch, is_root = family.batch, heads == ROOT
    side = np.where(is_root, _NO_HEAD, np.where(words < heads, _HEAD_AFTER, _HEAD_BEFORE))
    # The words under the arc are those from `low` up to `high`; for a root, all before it.
    low = np.where(is_root, batch.starts[words], np.minimum(heads, words) + 1)
    high = np.where(is_root, words, np.maximum(heads, words))

    def count_under(*coarse: str) -> Ints:
        before = offsets_of(family.tag_set.among(*coarse)[batch.tags])  # [place]
        return np.asarray(np.minimum(before[high] - before[low], _MOST_COUNTED) + 1)

    return {
        "side": side,
        "distance": binned(high - low + 1, _DISTANCE_BINS) * (_NO_HEAD + 1) + side,
        "verbs": count_under("VERB"),
        "marks": count_under("PUNCT"),
        "conjunctions": count_under(*_CONJUNCTIONS),
    }


def _agreement(batch: Batch, heads: Ints, words: Ints) -> dict[str, Ints]:
    """Whether the two ends have one value in a column. It is absent if either has none."""
    of_word = np.array([batch.columns[name][words] for name in _COMPARED])
    of_head = np.array([batch.columns[name][heads] for name in _COMPARED])
    agreement = (of_word == of_head) + np.uint8(1)
    agreement[(of_word == ABSENT) | (of_head == ABSENT)] = ABSENT
    return {f"same_{name}": own for name, own in zip(_COMPARED, agreement, strict=True)}
