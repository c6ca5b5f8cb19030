"""DEP-PCFG: EM for a PCFG in which a phrase is named by its head's tag (Carroll and Charniak 1992).

The rules are X → X Y, X → Y X and X → x, for tags x and y. Charts are [sentence, start, width,
tag]. Each span's inside values sum to 1, with their true size kept as a logarithm.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from regind.induction.binary_grammar import BinaryGrammar
from regind.induction.bracketing import Tags
from regind.induction.inside_outside import Stopping, iterate
from regind.induction.substrings import tag_numbers
from regind.numeric.arrays import Floats, Ints

_CELLS_AT_ONCE = 1_000_000
# Added to each count, so that every sentence keeps a parse and nothing becomes subnormal.
_LEAST_COUNT = 1e-30
_LEAST_PROBABILITY = 1e-12


class DependencyRules(NamedTuple):
    """Probabilities or counts."""

    root: Floats  # [tag]
    left: Floats  # [head, dependent]
    right: Floats
    stop: Floats  # [head]


def train_dependency_pcfg(sentences: Sequence[Tags], stopping: Stopping) -> BinaryGrammar:
    """EM starts with all of a tag's rules equally likely."""
    numbers = tag_numbers(sentences)
    size = len(numbers)
    batches = list(_batches([[numbers[tag] for tag in tags] for tags in sentences], size))

    def step(rules: DependencyRules) -> tuple[DependencyRules, float]:
        likelihoods, counts = zip(*(expected_counts(rules, each) for each in batches), strict=True)
        totals = (np.sum(tables, axis=0) for tables in zip(*counts, strict=True))
        return _normalised(*totals), sum(likelihoods)

    ones = np.ones((size, size))
    rules, _ = iterate(step, _normalised(ones[0], ones, ones, ones[0]), stopping)
    return _as_grammar(rules, list(numbers))


def expected_counts(rules: DependencyRules, tags: Ints) -> tuple[float, DependencyRules]:
    """The log-likelihood of sentences of one length, and the expected uses of each rule.

    inside[h] = Σ over splits first[h] · Σ right[h, d] second[d] + second[h] · Σ left[h, d] first[d]
    """
    count, length = tags.shape
    inside, as_left, as_right, outside, to_left, to_right = np.zeros(
        (6, count, length, length + 1, len(rules.stop))
    )
    scales, sums = np.zeros((2, count, length, length + 1))
    shares = {}
    for width in range(1, length + 1):
        spans = np.s_[:, : length - width + 1, width]
        if width == 1:
            values, largest = np.diag(rules.stop)[tags], 0.0
        else:
            first, second = _halves(length, width)
            both = scales[first] + scales[second]
            largest = both.max(axis=2)
            shares[width] = np.exp(both - largest[..., None])[..., None]
            joined = inside[first] * as_right[second] + as_left[first] * inside[second]
            values = (shares[width] * joined).sum(axis=2)
        sums[spans] = values.sum(axis=2)
        scales[spans] = largest + np.log(sums[spans])
        inside[spans] = values / sums[spans][..., None]
        as_left[spans], as_right[spans] = (inside[spans] @ each.T for each in rules[1:3])
    totals = inside[:, 0, length] @ rules.root
    # Outside values are derivatives of the log-likelihood, by `inside`, `as_left` and `as_right`.
    outside[:, 0, length] = rules.root / totals[:, None]
    root = (outside[:, 0, length] * inside[:, 0, length]).sum(axis=0)
    for width in range(length, 0, -1):
        spans = np.s_[:, : length - width + 1, width]
        outside[spans] += to_left[spans] @ rules.left + to_right[spans] @ rules.right
        if width > 1:
            first, second = _halves(length, width)
            above = shares[width] * (outside[spans] / sums[spans][..., None])[:, :, None]
            outside[first] += above * as_right[second]
            outside[second] += above * as_left[first]
            to_left[first] += above * inside[second]
            to_right[second] += above * inside[first]
    left, right = (np.tensordot(each, inside, ([0, 1, 2],) * 2) for each in (to_left, to_right))
    stop = (outside[:, :, 1] * inside[:, :, 1]).sum(axis=(0, 1))
    likelihood = float((np.log(totals) + scales[:, 0, length]).sum())
    return likelihood, DependencyRules(root, left * rules.left, right * rules.right, stop)


def _halves(length: int, width: int) -> list[tuple[slice, Ints, Ints]]:
    """Indices of the first and the second half of each span, as [sentence, start, split]."""
    starts, splits = np.arange(length - width + 1)[:, None], np.arange(1, width)
    return [(slice(None), starts, splits), (slice(None), starts + splits, width - splits)]


def _batches(sentences: list[list[int]], tags: int) -> Iterator[Ints]:
    by_length = defaultdict(list)
    for sentence in sentences:
        by_length[len(sentence)].append(sentence)
    for length, members in sorted(by_length.items()):
        step = max(1, _CELLS_AT_ONCE // (length * length * tags))
        for first in range(0, len(members), step):
            yield np.array(members[first : first + step])


def _normalised(*counts: Floats) -> DependencyRules:
    root, left, right, stop = (each + _LEAST_COUNT for each in counts)
    totals = left.sum(axis=1) + right.sum(axis=1) + stop
    return DependencyRules(
        root / root.sum(), left / totals[:, None], right / totals[:, None], stop / totals
    )


def _as_grammar(rules: DependencyRules, tags: Sequence[str]) -> BinaryGrammar:
    """The order in which a head takes its two sides leaves a tree's probability as it is.

    So that rounding does not choose, it takes the right first: `Rn` has no left dependent yet.
    """
    binary, emissions = [], []
    for head, tag in enumerate(tags):
        whole, part = f"X{head}", f"R{head}"
        for name, weight in ((whole, 1.0), (part, 1.0), ("ROOT", float(rules.root[head]))):
            emissions.append((name, tag, weight * float(rules.stop[head])))
            for other in range(len(tags)):
                binary.append((name, part, f"X{other}", weight * float(rules.right[head, other])))
                if name != part:
                    binary.append(
                        (name, f"X{other}", whole, weight * float(rules.left[head, other]))
                    )
    return BinaryGrammar(
        "ROOT", [rule for rule in binary if rule[3] > _LEAST_PROBABILITY], emissions
    )
