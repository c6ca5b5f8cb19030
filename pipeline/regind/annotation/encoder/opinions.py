"""The network's second opinions of a batch, and the step that asks for them."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from regind.annotation.batch import ROOT, Batch, Labels
from regind.annotation.encoder.network import Network, Sizes, spelling_buckets
from regind.annotation.encoder.vectors import Encoder, Vectors, one_thread
from regind.annotation.tag_set import TagSet
from regind.numeric.arrays import Floats, Ints, runs
from regind.numeric.symbols import symbol_count
from regind.treebank.component import layers

_WORDS_AT_ONCE = 4_000  # So that the encoder's vectors of a whole batch are never in memory.
_LEAST_SPAN = 0.02  # The probability that makes a span worth a label.


class Classes(NamedTuple):
    """What the network chooses among. It is trained apart from the parser, so it has its own."""

    tag_set: TagSet
    relations: Sequence[str]
    chains: Sequence[Labels]
    functions: Sequence[Labels]

    def network(self, encoder_size: int, width: int) -> Network:
        """An untrained network for them."""
        labels = self.tag_set.labels
        counts = symbol_count(labels), *map(len, self[1:])
        return Network(Sizes(encoder_size, width, *counts), labels)


class Spans(NamedTuple):
    """The spans that may be phrases. Each array has a row for each."""

    firsts: Ints  # Places in the batch.
    lasts: Ints
    chains: Floats  # [span, chain] the probability that it is a phrase with those labels.
    functions: Ints  # The likeliest function tags.


class NetworkOpinions:
    """The network's probabilities for one batch. Each kind is worked out when it is asked for."""

    def __init__(self, network: Network, classes: Classes, batch: Batch, states: Tensor) -> None:
        self.classes = classes
        self._network, self._offsets, self._states = network, batch.offsets, states

    def tags(self) -> Floats:
        """[word, class of its tag set] logarithms."""
        with one_thread(), torch.inference_mode():
            return self._network.tag_scores(self._states).log_softmax(dim=1).numpy()

    def arcs(self) -> list[Floats]:
        """For each sentence [dependent, head] logarithms, with the roots on the diagonal."""
        with one_thread(), torch.inference_mode():
            scores = (self._network.arc_scores(*each) for each in self._sentences())
            return [each[0].log_softmax(dim=1).numpy() for each in scores]

    def relations(self, heads: Ints) -> Floats:
        """[word, relation] logarithms, given each word's head as a place."""
        words = np.arange(len(heads))
        above = torch.from_numpy(np.where(heads == ROOT, words, heads))
        with one_thread(), torch.inference_mode():
            distances = above - torch.from_numpy(words)
            scores: Tensor = self._network.relations(self._states, self._states[above], distances)
            return scores.log_softmax(dim=1).numpy()

    def spans(self, wanted: Mapping[int, Sequence[tuple[int, int]]]) -> list[Spans]:
        """For each sentence its likely spans, and those `wanted` under its number."""
        network, chain_count, found = self._network, len(self.classes.chains), []
        with one_thread(), torch.inference_mode():
            for number, sentence in enumerate(self._sentences()):
                start, (lefts, rights) = int(self._offsets[number]), network.edges(*sentence)
                of_spans = network.spans(lefts, rights)[0].sigmoid().triu()
                of_spans[0, -1] = 1
                is_kept = of_spans >= _LEAST_SPAN
                for first, last in wanted.get(number, ()):
                    is_kept[first - start, last - start] = True
                firsts, lasts = is_kept.nonzero().T
                scores = network.chains(lefts[0, firsts], rights[0, lasts], lasts - firsts)
                chains = scores[:, :chain_count].softmax(dim=1) * of_spans[firsts, lasts, None]
                columns = firsts + start, lasts + start, chains, scores[:, chain_count:].argmax(1)
                found.append(Spans(*(column.numpy() for column in columns)))
        return found

    def _sentences(self) -> list[tuple[Tensor, Tensor]]:
        """Each sentence alone: its states [1, word, width], and that all of those are words."""
        alone = (self._states[None, start:end] for start, end in pairwise(self._offsets.tolist()))
        return [(states, torch.ones(states.shape[:2], dtype=torch.bool)) for states in alone]


@dataclass(frozen=True, eq=False, kw_only=True)
class EncodedBatch(Batch):
    """A batch that the network has read."""

    opinions: NetworkOpinions


@dataclass(frozen=True, eq=False)
class NetworkReader:
    """The step that runs the encoder and the network, ahead of all the others."""

    encoder: Encoder
    classes: Classes
    parameters: Mapping[str, Vectors]  # The network's, by torch's names for them.

    needs, provides = layers("words"), layers("opinions")

    def annotate(self, batch: Batch) -> Batch:
        """The batch with the network's opinions."""
        lengths, buckets = np.diff(batch.offsets), spelling_buckets(batch)
        states = torch.empty(len(batch.words), self.network.root.in_features)
        by_length = np.argsort(lengths, kind="stable")
        ends = np.cumsum(lengths[by_length]) // _WORDS_AT_ONCE
        for some in np.split(by_length, np.flatnonzero(np.diff(ends)) + 1):
            sentences = [batch.forms[batch.offsets[at] : batch.offsets[at + 1]] for at in some]
            places = runs(batch.offsets[some], lengths[some])
            vectors = self.encoder.vectors(sentences)
            states[places] = self._states(vectors, buckets[places], lengths[some])
        return EncodedBatch(
            **vars(batch), opinions=NetworkOpinions(self.network, self.classes, batch, states)
        )

    @cached_property
    def network(self) -> Network:
        """Raises ValueError if the parameters do not make one."""
        stored = {name: torch.tensor(values).float() for name, values in self.parameters.items()}
        with torch.random.fork_rng(devices=[]):  # A user's program keeps its own random numbers.
            sizes = stored["means"].shape[1], stored["root.weight"].shape[1]
            network = self.classes.network(*sizes)
        try:
            network.load_state_dict(stored)
        except RuntimeError as error:
            raise ValueError("the network's arrays do not fit together") from error
        if not all(values.isfinite().all() for values in stored.values()):
            raise ValueError("a weight is no number")
        return network.eval()

    def _states(self, vectors: Vectors, buckets: Ints, lengths: Ints) -> Tensor:
        """[word, width] for sentences in rising length. Only equals go together, unpadded."""
        found, done = [], 0
        with one_thread(), torch.no_grad():
            for length, count in Counter(lengths.tolist()).items():
                own = slice(done, done := done + length * count)
                given = torch.from_numpy(vectors[own]), torch.from_numpy(buckets[own])
                found.append(
                    self.network.states(*given, torch.full((count,), length)).flatten(0, 1)
                )
        return torch.cat(found)
