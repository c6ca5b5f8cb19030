"""What can be said of an arc, given the rest of a tree. The rescorer and the labeller share it."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from regind.annotation.batch import ROOT, binned
from regind.annotation.features.family import Family
from regind.annotation.tag_set import FEATURE_COLUMNS, TagSet
from regind.numeric.arrays import Flags, Ints
from regind.numeric.hashed import ABSENT, Attributes

_DISTANCES = (2, 3, 4, 5, 7, 10, 15, 25)


def arc_attributes(
    family: Family, tag_set: TagSet, heads: Ints, words: Ints, more: Mapping[str, NDArray[Any]] = {}
) -> Attributes:
    batch, is_root = family.batch, heads == ROOT
    side = np.where(is_root, 3, (words < heads) + 1)
    # Between a root and its head lie all the words before it.
    low = np.where(is_root, batch.starts[words], np.minimum(heads, words) + 1)
    high = np.where(is_root, words, np.maximum(heads, words))

    def between(flags: Flags) -> Ints:
        counts = np.append(0, np.cumsum(flags))
        return np.asarray(np.minimum(counts[high] - counts[low], 3) + 1)

    inner, outer = family.siblings(heads, words)
    marker = family.child_among("ADP", "SCONJ", "PART")
    places = {
        "head": heads,
        "dep": words,
        "inner": inner,
        "outer": outer,
        "grand": family.heads[heads],
        "marker": marker[words],
        "head_marker": marker[heads],
        "conjunction": family.child_among("CCONJ", "CONJ")[words],
        "auxiliary": family.child_among("AUX")[words],
        "head_auxiliary": family.child_among("AUX")[heads],
        "leftmost": family.leftmost[words],
        "rightmost": family.rightmost[words],
        "left": family.nearest_left[words],
        "right": family.nearest_right[words],
        "start": family.edges[0, words],
        "end": family.edges[1, words],
    }
    children = family.bag("pos")
    own = {
        "side": side,
        "distance": binned(high - low + 1, _DISTANCES) * 4 + side,
        "verbs": between(tag_set.among("VERB")[batch.tags]),
        "marks": between(tag_set.among("PUNCT")[batch.tags]),
        "conjunctions": between(tag_set.among("CCONJ", "CONJ")[batch.tags]),
        "twin": family.has_other(heads, words, "tag") + 1,
        "children": children[words],
        "head_children": children[heads],
        "width": binned(family.edges[1, words] - family.edges[0, words], (1, 2, 4, 8)),
        **more,
    }
    for name in ("tag", "shape", "suffix2", *(f"feature{at}" for at in range(FEATURE_COLUMNS))):
        ours, theirs = batch.columns[name][words], batch.columns[name][heads]
        own[f"same_{name}"] = np.where(
            (ours == ABSENT) | (theirs == ABSENT), ABSENT, (ours == theirs) + 1
        )
    return batch.attributes(places, own)


def for_each_feature(template: str) -> str:
    """A line of templates, with each feature's column in place of `feature#`."""
    return "\n".join(template.replace("#", str(at)) for at in range(FEATURE_COLUMNS))
