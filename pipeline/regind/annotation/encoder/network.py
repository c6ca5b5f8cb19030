"""The network over the encoder's vectors: two BiLSTM layers, and a small scorer for each task.

Arcs are scored by a biaffine product (Dozat and Manning 2017), and so are spans. Shapes are given
as [sentence, word, ...] for sentences side by side, padded to one length.
"""

from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from regind.annotation.batch import Batch
from regind.annotation.encoder.vectors import LAYERS
from regind.annotation.features.spelling import letters_of, spelling_columns
from regind.numeric.arrays import Ints
from regind.numeric.symbols import Encoded

# The encoder may not know the language, so the network also reads these columns of spelling.
_SPELLING = ("word", "suffix1", "suffix2", "suffix3", "suffix4", "prefix3", "shape")
_BUCKETS, _SPELLING_SIZE = 1 << 13, 48
_DEPTH, _PAIR_SIZE = 2, 128
_DISTANCES = (1, 2, 3, 4, 5, 7, 10, 15, 25)  # Where each bin starts.
_DISTANCE_BINS = 2 * len(_DISTANCES) + 1
_DROPOUT, _SPELLING_DROPOUT = 0.2, 0.3
_CONTEXT_GAIN = 4  # The BiLSTM's states start small beside the words' own.
_PAIR_SCALE = 0.25  # Products of two states would otherwise start large.
_NEVER = -1e4


class Sizes(NamedTuple):
    """All that a network's shape depends on."""

    encoder: int
    width: int
    tag_labels: int
    relations: int
    chains: int
    functions: int


def spelling_buckets(batch: Batch) -> Ints:
    """[word, column] the rows of the table of embeddings for each word's spelling."""
    columns = spelling_columns(batch.forms, letters_of(batch.forms))
    keys = np.column_stack([columns[name] for name in _SPELLING]).astype(np.int64)
    return np.asarray((keys + 1009 * np.arange(len(_SPELLING))) % _BUCKETS)


class Network(nn.Module):
    """`states` reads sentences. The other methods give scores before any softmax."""

    means: Tensor
    scales: Tensor
    tag_parts: Tensor

    def __init__(self, sizes: Sizes, tag_labels: Encoded) -> None:
        super().__init__()
        width = sizes.width
        # [layer, dimension] these standardise the encoder's vectors.
        self.register_buffer("means", torch.zeros(LAYERS, sizes.encoder))
        self.register_buffer("scales", torch.ones(LAYERS, sizes.encoder))
        self.register_buffer("tag_parts", _incidence(tag_labels, sizes.tag_labels), False)
        self.mix = nn.Parameter(torch.zeros(LAYERS, sizes.encoder))
        self.spelling = nn.EmbeddingBag(_BUCKETS, _SPELLING_SIZE, mode="sum")
        nn.init.normal_(self.spelling.weight, std=0.05)
        self.projection = nn.Linear(sizes.encoder + _SPELLING_SIZE, width)
        self.lstms = nn.ModuleList(
            nn.LSTM(width, width // 2, batch_first=True, bidirectional=True) for _ in range(_DEPTH)
        )
        self.norms = nn.ModuleList(nn.LayerNorm(width) for _ in range(_DEPTH))
        self.tagging = nn.Linear(width, sizes.tag_labels)
        self.arcs = _Biaffine(width)
        self.root = nn.Linear(width, 1)
        self.relations = _PairClassifier(width, sizes.relations)
        self.label_counts = [sizes.chains, sizes.functions]
        if sizes.chains:
            self.spans = _Biaffine(2 * width)
            self.chains = _PairClassifier(2 * width, sizes.chains + sizes.functions)

    def states(self, vectors: Tensor, buckets: Tensor, lengths: Tensor) -> Tensor:
        """[sentence, word, width], from the rows of all the sentences' words end to end."""
        weights = self.mix.softmax(dim=0) * self.scales
        mixed = (vectors.float() * weights).sum(dim=1) - (self.means * weights).sum(dim=0)
        kept = self._dropped(torch.ones(buckets.shape), _SPELLING_DROPOUT)
        spelt = self.spelling(buckets, per_sample_weights=kept)
        words = functional.gelu(self.projection(torch.cat((self._dropped(mixed), spelt), dim=1)))
        sentences = list(torch.split(words, lengths.tolist()))
        # Sentences side by side are of nearly one length, and in parsing of just one.
        states = nn.utils.rnn.pad_sequence(sentences, batch_first=True)
        dropped = self._dropped(states)
        for lstm, norm in zip(self.lstms, self.norms, strict=True):
            in_context, _ = lstm(dropped)
            states = dropped = self._dropped(norm(states + _CONTEXT_GAIN * in_context))
        return states

    def tag_scores(self, states: Tensor) -> Tensor:
        """[..., class] the sum of the scores of each class's labels, as in the tagger."""
        scores: Tensor = self.tagging(states) @ self.tag_parts
        return scores

    def arc_scores(self, states: Tensor, is_word: Tensor) -> Tensor:
        """[sentence, dependent, head], with each word's score as the root on the diagonal."""
        scores = self.arcs(states, states).diagonal_scatter(self.root(states)[..., 0], 0, 1, 2)
        masked: Tensor = scores.masked_fill(~is_word[:, None, :], _NEVER)
        return masked

    def edges(self, states: Tensor, is_word: Tensor) -> tuple[Tensor, Tensor]:
        """[sentence, word, 2 width] each word with the one before it, and with the one after."""
        words = states * is_word[..., None]
        padded = functional.pad(words, (0, 0, 1, 1))
        return torch.cat((padded[:, :-2], words), dim=2), torch.cat((words, padded[:, 2:]), dim=2)

    def _dropped(self, values: Tensor, share: float = _DROPOUT) -> Tensor:
        """Dropout, by a way of drawing that is several times as fast as torch's on a CPU."""
        if not self.training:
            return values
        return values * (torch.rand_like(values) >= share).float().div_(1 - share)


class _Biaffine(nn.Module):
    """A score for each pair of words in a sentence, with a bias by their distance."""

    def __init__(self, size: int) -> None:
        super().__init__()
        self.first = nn.Linear(size, _PAIR_SIZE + _DISTANCE_BINS)
        self.second = nn.Linear(size, _PAIR_SIZE)
        self.product = nn.Linear(_PAIR_SIZE, _PAIR_SIZE)

    def forward(self, firsts: Tensor, seconds: Tensor) -> Tensor:
        """[sentence, first, second]"""
        own, by_distance = self.first(firsts).split((_PAIR_SIZE, _DISTANCE_BINS), dim=2)
        products = self.product(functional.gelu(own)) @ functional.gelu(self.second(seconds)).mT
        places = torch.arange(firsts.shape[1])
        bins = _distance_bins(places - places[:, None]).expand(len(firsts), -1, -1)
        scores: Tensor = products * _PAIR_SCALE + by_distance.gather(2, bins)
        return scores


class _PairClassifier(nn.Module):
    """Scores of classes for some chosen pairs of words."""

    def __init__(self, size: int, classes: int) -> None:
        super().__init__()
        self.hidden = nn.Linear(2 * size, _PAIR_SIZE)
        self.distance = nn.Embedding(_DISTANCE_BINS, _PAIR_SIZE)
        nn.init.zeros_(self.distance.weight)
        self.output = nn.Linear(_PAIR_SIZE, max(classes, 1))

    def forward(self, firsts: Tensor, seconds: Tensor, distances: Tensor) -> Tensor:
        """[pair, class]"""
        hidden = self.hidden(torch.cat((firsts, seconds), dim=1))
        scores: Tensor = self.output(
            functional.gelu(hidden + self.distance(_distance_bins(distances)))
        )
        return scores


def _distance_bins(distances: Tensor) -> Tensor:
    sizes = torch.bucketize(distances.abs(), torch.tensor(_DISTANCES), right=True)
    return len(_DISTANCES) + distances.sign() * sizes


def _incidence(labels: Encoded, count: int) -> Tensor:
    """[label, class] 1 where the class has the label."""
    classes = np.repeat(np.arange(len(labels.offsets) - 1), np.diff(labels.offsets))
    matrix = torch.zeros(count, len(labels.offsets) - 1)
    matrix[labels.symbols.tolist(), classes.tolist()] = 1
    return matrix
