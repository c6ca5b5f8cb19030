"""The constituent-context model (Klein and Manning 2002).

Every span, empty ones included, emits its tags and its context, each from one distribution for
constituents and another for the rest. A binary tree is scored by its spans' likelihood ratios.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from regind.induction.bracketing import Span, Tags
from regind.induction.expectation import RuleGroup, RuleWeights, SubstringChart
from regind.induction.inside_outside import Stopping, iterate
from regind.induction.substrings import SpanGraph, span_graph, tag_numbers
from regind.numeric.arrays import Floats, Ints, offsets_of

EDGE = ""  # The context at either end of a sentence.


class AddedCounts(NamedTuple):
    """Counts added to every string and every context."""

    constituent: float
    other: float


class Ratios(NamedTuple):
    """log P(event | constituent) - log P(event | other), for strings or for contexts."""

    seen: Mapping[Tags, float]
    unseen: float


@dataclass(frozen=True)
class CCM:
    strings: Ratios
    contexts: Ratios

    @cached_property
    def _longest(self) -> int:
        return max(map(len, self.strings.seen))

    def span_scores(self, tags: Tags) -> Floats:
        """[start, end]"""
        scores = np.zeros((len(tags), len(tags) + 1))
        padded = (EDGE, *tags, EDGE)
        for start in range(len(tags)):
            row = scores[start]
            row[start + 1 :] = [
                self.contexts.seen.get((padded[start], after), self.contexts.unseen)
                for after in padded[start + 2 :]
            ]
            last = min(start + self._longest, len(tags))
            row[start + 1 : last + 1] += [
                self.strings.seen.get(tags[start:end], self.strings.unseen)
                for end in range(start + 1, last + 1)
            ]
            row[last + 1 :] += self.strings.unseen
        return scores


class TrainedCCM(NamedTuple):
    model: CCM
    posteriors: Floats  # For each node of the unshared span graph.
    trace: list[float]  # The log-likelihood with the smoothing's prior, up to a constant.


class _Events:
    """The strings or the contexts of all spans, the empty ones last."""

    def __init__(self, events: Iterator[Tags], smoothing: AddedCounts) -> None:
        self.numbers: dict[Tags, int] = {}
        self.of_span: Ints = np.fromiter(
            (self.numbers.setdefault(event, len(self.numbers)) for event in events), np.int64
        )
        self.totals = np.bincount(self.of_span)
        self.smoothing = smoothing

    def estimate(self, posteriors: Floats) -> tuple[Floats, float, float]:
        """The M-step: each event's log-ratio, that of an unseen event, and the part of the
        objective that is the same for all trees.
        """
        added, other = self.smoothing
        inside = np.bincount(self.of_span[: len(posteriors)], posteriors, len(self.totals))
        counts = inside + added, np.maximum(self.totals - inside, 0) + other
        constituent, rest = (np.log(each / each.sum()) for each in counts)
        unseen = np.log(added / counts[0].sum()) - np.log(other / counts[1].sum())
        fixed = added * constituent.sum() + ((self.totals + other) * rest).sum()
        return constituent - rest, float(unseen), float(fixed)

    def ratios(self, posteriors: Floats) -> Ratios:
        seen, unseen, _ = self.estimate(posteriors)
        return Ratios(dict(zip(self.numbers, seen.tolist(), strict=True)), unseen)


def train_ccm(sentences: Sequence[Tags], smoothing: AddedCounts, stopping: Stopping) -> TrainedCCM:
    numbers = tag_numbers(sentences)
    graph = span_graph(sentences, numbers, shared=False)
    spans = list(_spans(sentences, graph))
    strings = _Events((tags[start:end] for tags, (start, end) in spans), smoothing)
    contexts = _Events((_context(tags, *span) for tags, span in spans), smoothing)
    chart = SubstringChart(graph, 1, 1)
    any_tree = RuleWeights(
        np.ones(1),
        [RuleGroup(slice(None), np.arange(1), np.ones((1, 1)))],
        np.ones((1, len(numbers))),
    )

    def step(posteriors: Floats) -> tuple[Floats, float]:
        scores, objective = np.zeros(graph.size), 0.0
        for events in (strings, contexts):
            ratios, _, fixed = events.estimate(posteriors)
            scores += ratios[events.of_span[: graph.size]]
            objective += fixed
        found = chart.expect(any_tree, scores)
        return found.spans, objective + float(found.log_probabilities.sum())

    first = np.array([split_probability(len(tags), *span) for tags, span in spans[: graph.size]])
    posteriors, trace = iterate(step, first, stopping, "CCM")
    model = CCM(strings.ratios(posteriors), contexts.ratios(posteriors))
    return TrainedCCM(model, posteriors, trace)


def split_probability(length: int, start: int, end: int) -> float:
    """The chance of a span when a sentence is split at a random point, and so are its halves.

    Each of the span's ends inside the sentence must be cut before any point within the span.
    """
    width, inner_ends = end - start, (start > 0) + (end < length)
    return (1.0, 1 / width, 2 / (width * (width + 1)))[inner_ends]


def _context(tags: Tags, start: int, end: int) -> Tags:
    return tags[start - 1] if start else EDGE, tags[end] if end < len(tags) else EDGE


def _spans(sentences: Sequence[Tags], graph: SpanGraph) -> Iterator[tuple[Tags, Span]]:
    """The graph's nodes in order, and then the empty spans."""
    offsets = offsets_of(map(len, sentences))
    owners = np.searchsorted(offsets, graph.starts, side="right") - 1
    starts = (graph.starts - offsets[owners]).tolist()
    ends = (graph.ends - offsets[owners]).tolist()
    for owner, start, end in zip(owners.tolist(), starts, ends, strict=True):
        yield sentences[owner], (start, end)
    for tags in sentences:
        yield from ((tags, (place, place)) for place in range(len(tags) + 1))
