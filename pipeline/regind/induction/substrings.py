"""All the spans of a corpus as one graph, in which a node leads to the two halves of each split.

An inside probability depends on the tags alone, so equal substrings can share a node.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from regind.induction.bracketing import Tags
from regind.numeric.arrays import Ints, offsets_of

# So many nodes keep a block's products in the processor's cache.
BLOCK_SIZE = 160


class Block(NamedTuple):
    """Some nodes of one width, with their halves at each split."""

    nodes: slice
    left: Ints  # [split, node]
    right: Ints


class SpanGraph(NamedTuple):
    """Nodes are numbered by width, so that halves come before wholes."""

    leaf_tags: Ints  # The tag of each node of one word.
    blocks: list[Block]
    roots: Ints  # The node of each sentence.
    size: int
    # Where each node's span lies, or one of them, when the sentences are laid end to end.
    starts: Ints
    ends: Ints


def tag_numbers(sentences: Sequence[Tags]) -> dict[str, int]:
    tags = sorted({tag for sentence in sentences for tag in sentence})
    return {tag: number for number, tag in enumerate(tags)}


def span_graph(sentences: Sequence[Tags], numbers: Mapping[str, int], shared: bool) -> SpanGraph:
    """Without `shared`, each span of each sentence is a node, and may get a weight of its own."""
    tags = np.array([numbers[tag] for sentence in sentences for tag in sentence], np.int64)
    offsets = offsets_of(map(len, sentences))
    lengths = np.diff(offsets)
    room = np.repeat(offsets[1:], lengths) - np.arange(len(tags))
    # The span of some width from some word is the node `node_of[row[word] + width]`.
    row = offsets_of(room)[:-1] - 1
    node_of = np.empty(room.sum(), np.int32)
    blocks, starts, ends = [], [], []
    words, size = np.arange(len(tags)), 0
    for width in range(1, lengths.max() + 1):
        words = words[room[words] >= width]
        keys = words
        if shared:
            prefixes = node_of[row[words] + width - 1].astype(np.int64) if width > 1 else 0
            keys = prefixes * len(numbers) + tags[words + width - 1]
        _, examples, kinds = np.unique(keys, return_index=True, return_inverse=True)
        node_of[row[words] + width] = size + kinds
        starts.append(words[examples])
        ends.append(words[examples] + width)
        splits = np.arange(1, width)[:, None]
        for first in range(0, len(examples) if width > 1 else 0, BLOCK_SIZE):
            at = starts[-1][first : first + BLOCK_SIZE]
            left, right = node_of[row[at] + splits], node_of[row[at + splits] + width - splits]
            blocks.append(Block(slice(size + first, size + first + len(at)), left, right))
        size += len(examples)
    roots = node_of[row[offsets[:-1]] + lengths]
    return SpanGraph(
        tags[starts[0]], blocks, roots, size, np.concatenate(starts), np.concatenate(ends)
    )
