"""Inside-outside for latent grammars, in O(n³ · states · (states + classes)).

The items are the complete and incomplete spans of `forest`. An automaton is read from its outermost
dependent inwards, so a complete span is a vector over the states that it may have started from.
`by_class` is such a span for each class of its head, with the start state summed out.

An incomplete span is a matrix [dependent's class, next state]: a sum of outer products, one for
each of its splits. After pruning most have a split or two. Such a span is kept *factored*, as a
list of *terms*, which is quicker than filling in the matrix.

An item is float32 numbers times a power of two of its own, so no sentence is long enough to
underflow. The outside pass is the gradient of the inside pass, and an item's posterior is its
value times its gradient. A *unique* item has just one derivation, so it needs no gradient: its
parts simply inherit its posterior.
"""

from regind.dependency.latent.model import Layout, Weights
from regind.dependency.parsing.forest import COMPLETE, INCOMPLETE, Forest, Search
from regind.dependency.parsing.latent_inside import inside
from regind.dependency.parsing.latent_items import LatentChart
from regind.dependency.parsing.latent_outside import outside, seed_roots
from regind.numeric.arrays import Floats, Ints
from regind.numeric.compiled import kernel, with_fixed_types
from regind.numeric.simd import clear, set_scaled


@with_fixed_types
@kernel
def add_posteriors(
    layout: Layout,
    weights: Weights,
    tag_shares: Floats,
    entries: Ints,
    evidence: Floats,
    forest: Forest,
    search: Search,
    chart: LatentChart,
    posteriors: Floats,
) -> None:
    """Add one member's posteriors [kind, head, other end]. A root is its own head.

    Each node has an entry of the lexicon, and perhaps evidence for its tag, which the entry's
    share of its category then multiplies.
    """
    for node in range(len(entries)):
        chart.category[node] = layout.category[entries[node]]
        factor = evidence[node] * tag_shares[entries[node]] if len(evidence) else 1.0
        set_scaled(chart.word[node], weights.word[entries[node]], factor)
    inside(layout, weights, forest, search, chart)
    clear(chart.complete_gradient[: forest.sizes[COMPLETE]])
    clear(chart.by_class_gradient[: forest.sizes[COMPLETE]])
    seed_roots(weights, forest, search.root, chart, posteriors[INCOMPLETE])
    outside(layout, weights, forest, search, chart, posteriors)
