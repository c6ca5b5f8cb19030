"""Training the network: each sentence is encoded once, and then read for several epochs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from regind.annotation.batch import ROOT, Batch
from regind.annotation.encoder.network import Network, spelling_buckets
from regind.annotation.encoder.opinions import Classes, NetworkReader
from regind.annotation.encoder.vector_file import VectorFile
from regind.annotation.encoder.vectors import Encoder, Vectors, one_thread
from regind.annotation.phrase_builder import bare_chains, function_tags
from regind.annotation.phrase_trees import written_chains
from regind.annotation.tag_set import EMPTY, TagSet, tags_of
from regind.numeric.arrays import Flags, Floats, Ints, runs
from regind.numeric.symbols import alphabet_of, encode, numbering
from regind.support.parallel import stream_map
from regind.support.progress import progress

_NO_ANSWER = -100  # torch leaves it out of the cross-entropy.
_WIDTH = 256
_WORDS_IN_STEP = 300
_RATE, _WEIGHT_DECAY, _WARM_UP = 0.003, 0.1, 0.05
_WORDS_TO_ENCODE = 2_000  # In one task.
# Epochs for a treebank of so many words. A larger one gets fewer, by the square root.
_EPOCHS, _AT_WORDS, _FEWEST_EPOCHS, _MOST_EPOCHS = 14, 20_000, 3, 30


@dataclass(frozen=True)
class _Answers:
    """The right answers for a training batch, as the network's classes."""

    offsets: Ints
    buckets: Ints  # [word, column]
    tags: Ints  # [word]
    heads: Ints  # [word] counted from 0 in its sentence. A root is its own head.
    relations: Ints  # [word], or empty.
    has_tree: Flags  # [sentence]
    phrases: list[Ints]  # For each sentence [phrase, (first, last, chain, function tags)].


def train_reader(encoder: Encoder, batch: Batch, stored: VectorFile, seed: int) -> NetworkReader:
    """A network learned from the parsed sentences of a batch, whose vectors go into `stored`."""
    classes, truth = _classes_and_answers(batch.with_given_heads())
    means, deviations = _encode_all(encoder, batch, stored)
    epochs = round(_EPOCHS * (_AT_WORDS / len(batch.words)) ** 0.5)
    generator = np.random.default_rng(seed)
    steps = [
        step
        for _ in range(min(max(epochs, _FEWEST_EPOCHS), _MOST_EPOCHS))
        for step in _epoch(np.diff(batch.offsets), generator)
    ]
    with one_thread(), torch.random.fork_rng(devices=[]):
        torch.manual_seed(seed)
        network = classes.network(encoder.size, _WIDTH)
        # Rounded as they will be stored.
        network.means = torch.from_numpy(means).half().float()
        network.scales = torch.from_numpy(1 / (deviations + 1e-3)).half().float()
        _descend(network, truth, stored, steps)
    parameters = {name: values.half().numpy() for name, values in network.state_dict().items()}
    return NetworkReader(encoder, classes, parameters)


def _classes_and_answers(gold: Batch) -> tuple[Classes, _Answers]:
    sentences = gold.sentences
    tags = [tag for sentence in sentences for tag in tags_of(sentence)]
    is_labelled = any(sentence.is_labelled for sentence in sentences)
    relations = gold.given_relations() if is_labelled else []
    written = written_chains(sentences)
    bare = bare_chains(written)
    functions = {extent: function_tags(chain) for extent, chain in written.items()}
    classes = Classes(
        TagSet.of(tags),
        alphabet_of([set(relations) - {EMPTY}]),
        sorted(set(bare.values())),
        sorted(set(functions.values())),
    )
    chain_numbers, function_numbers = ({c: n for n, c in enumerate(each)} for each in classes[2:])
    phrases: list[list[tuple[int, int, int, int]]] = [[] for _ in sentences]
    for (first, last), chain in bare.items():
        start = int(gold.starts[first])
        labels = chain_numbers[chain], function_numbers[functions[first, last]]
        phrases[np.searchsorted(gold.offsets, start)].append((first - start, last - start, *labels))
    return classes, _Answers(
        gold.offsets,
        spelling_buckets(gold),
        classes.tag_set.classes_of(tags),
        np.where(gold.heads == ROOT, gold.words, gold.heads) - gold.starts,
        encode([relations], numbering(classes.relations) | {EMPTY: _NO_ANSWER}).symbols,
        np.array([sentence.tree is not None for sentence in sentences]),
        [np.array(own, np.int64).reshape(-1, 4) for own in phrases] if bare else [],
    )


def _encode_all(encoder: Encoder, batch: Batch, stored: VectorFile) -> tuple[Floats, Floats]:
    """Store every word's vectors, and give [layer, dimension] their mean and standard deviation."""
    lengths = np.diff(batch.offsets)
    tasks = _grouped(np.argsort(lengths, kind="stable"), lengths, _WORDS_TO_ENCODE)
    sums = squares = np.zeros(1)
    encoded = stream_map(partial(_encode, encoder, batch), tasks)
    for some, vectors in zip(tasks, progress(encoded, "encoding", len(tasks)), strict=True):
        stored.write(runs(batch.offsets[some], lengths[some]), vectors)
        values = vectors.astype(np.float32)
        sums, squares = sums + values.sum(axis=0), squares + np.square(values).sum(axis=0)
    means = sums / len(batch.words)
    return means, np.sqrt((squares / len(batch.words) - means**2).clip(0))


def _encode(encoder: Encoder, batch: Batch, some: Ints) -> Vectors:
    return encoder.vectors([batch.forms[batch.offsets[at] : batch.offsets[at + 1]] for at in some])


def _grouped(order: Ints, lengths: Ints, words: int) -> list[Ints]:
    """Sentences in this order, in groups of about so many words."""
    groups = np.cumsum(lengths[order]) // words
    return np.split(order, np.flatnonzero(np.diff(groups)) + 1)


def _epoch(lengths: Ints, generator: np.random.Generator) -> Iterator[Ints]:
    """Groups of sentences of nearly one length, which differ from epoch to epoch."""
    order = np.argsort(lengths + generator.uniform(0, 2, len(lengths)), kind="stable")
    groups = _grouped(order, lengths, _WORDS_IN_STEP)
    return (groups[at] for at in generator.permutation(len(groups)))


def _descend(network: Network, truth: _Answers, stored: VectorFile, steps: Sequence[Ints]) -> None:
    """AdamW, at a rate that rises briefly and then falls to nothing."""
    optimiser = torch.optim.AdamW(
        network.parameters(), _RATE, (0.9, 0.98), weight_decay=_WEIGHT_DECAY, fused=True
    )
    for number, sentences in enumerate(progress(steps, "network", len(steps))):
        done = (number + 0.5) / len(steps)
        optimiser.param_groups[0]["lr"] = _RATE * min(done / _WARM_UP, (1 - done) / (1 - _WARM_UP))
        optimiser.zero_grad()
        torch.autograd.backward(_loss(network, truth, stored, sentences) / _WORDS_IN_STEP)
        optimiser.step()


def _loss(network: Network, truth: _Answers, stored: VectorFile, sentences: Ints) -> Tensor:
    """The cross-entropy of every task, summed over these sentences."""
    sizes = np.diff(truth.offsets)[sentences]
    places, lengths = runs(truth.offsets[sentences], sizes), torch.from_numpy(sizes)
    vectors, buckets = map(torch.from_numpy, (stored.read(places), truth.buckets[places]))
    states = network.states(vectors, buckets, lengths)
    is_word = torch.arange(states.shape[1]) < lengths[:, None]
    words, heads = states[is_word], torch.from_numpy(truth.heads[places])
    loss = _cross_entropy(network.tag_scores(words), truth.tags[places])
    loss += _cross_entropy(network.arc_scores(states, is_word)[is_word], truth.heads[places])
    if truth.relations.size:
        rows, columns = is_word.nonzero().T
        scores = network.relations(words, states[rows, heads], heads - columns)
        loss += _cross_entropy(scores, truth.relations[places])
    if truth.phrases and (has_tree := truth.has_tree[sentences]).any():
        rows = torch.from_numpy(has_tree)
        phrases = [truth.phrases[at] for at in sentences[has_tree]]
        in_trees = (states, is_word) if has_tree.all() else (states[rows], is_word[rows])
        loss += _phrase_loss(network, *in_trees, phrases)
    return loss


def _phrase_loss(network: Network, states: Tensor, is_word: Tensor, phrases: list[Ints]) -> Tensor:
    """Whether each span is a phrase, and the labels of those that are."""
    rows = torch.from_numpy(np.repeat(np.arange(len(phrases)), list(map(len, phrases))))
    answers = np.concatenate(phrases)
    firsts, lasts = torch.from_numpy(answers[:, :2]).T
    lefts, rights = network.edges(states, is_word)
    scores = network.spans(lefts, rights)
    is_phrase = torch.zeros_like(scores).index_put_((rows, firsts, lasts), torch.ones(1))
    is_span = is_word[:, None, :].expand_as(scores).triu().float()
    loss = functional.binary_cross_entropy_with_logits(scores, is_phrase, is_span, reduction="sum")
    labels = network.chains(lefts[rows, firsts], rights[rows, lasts], lasts - firsts)
    of_chains, of_functions = labels.split(network.label_counts, dim=1)
    return (
        loss
        + _cross_entropy(of_chains, answers[:, 2])
        + _cross_entropy(of_functions, answers[:, 3])
    )


def _cross_entropy(scores: Tensor, answers: Ints) -> Tensor:
    return functional.cross_entropy(scores, torch.from_numpy(answers), reduction="sum")
