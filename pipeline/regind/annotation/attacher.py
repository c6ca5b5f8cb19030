"""The attacher: the latent grammar as a step, which finds heads and settles the tags.

Each word enters the chart with all of its likely tags, so that a tag which fits the tree can beat
the tagger's first guess.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from regind.annotation.batch import ROOT, Arcs, Batch
from regind.annotation.folds import Fold, folds_of, joined_guesses, outside
from regind.annotation.options import ParserOptions
from regind.annotation.step import LARGE_TREEBANK, Training
from regind.annotation.stored_parts import StoredParts
from regind.annotation.tag_set import EMPTY, TagSet, tags_of
from regind.annotation.tagger import with_guesses
from regind.dependency.latent.model import LatentGrammar
from regind.dependency.latent.training import LatentLearner, train_latent
from regind.dependency.parsing.forest import TagLattice
from regind.dependency.parsing.latent_parser import (
    Cutoffs,
    JointPosteriors,
    LatentParser,
    SentenceLattice,
)
from regind.dependency.parsing.minimum_risk import best_tree
from regind.dependency.refined_files import REFINED_FORMAT, latent_document, read_refined
from regind.numeric.arrays import Flags, Floats, Ints, offsets_of
from regind.numeric.descent import Best
from regind.numeric.symbols import encode
from regind.support.archive import ARRAYS
from regind.support.parallel import batches, parallel_map
from regind.treebank.component import layers
from regind.treebank.sentence import Sentence

LEAST_POSTERIOR = 0.002  # Of an arc that is passed on to the rescorer.
USUAL_BEAM = 12

_WIDE_BEAM = 20  # For a large treebank. On small ones it gained nothing.
_SMALL_TREEBANK = 50_000  # In words.
_SENTENCES_AT_ONCE = 40
_CUTOFFS = Cutoffs(
    negligible=1e-3,
    most_lost=0.9,
    scouts=2,
    least_of_scouts=0.0025,
    least_of_coarse=0.03,
    settling=0.7,
)
_SHARPENING = 1.25  # Of the tagger's probabilities, which dropout has left too modest.
_PRIOR_USES = 10  # Added to each tag's, so that a rare tag is not favoured without bound.


class Recipe(NamedTuple):
    """How the attacher is trained and run."""

    grammar: LatentLearner
    fold_grammar: LatentLearner  # A cheaper one, whose mistakes the later steps learn from.
    least_tag: float  # This and the beam are as in `Attacher`.
    beam: int


def recipe_for(words: int, options: ParserOptions) -> Recipe:
    """The recipe for a treebank of so many words. A large one needs less EM and fewer members."""
    is_large = words > LARGE_TREEBANK
    members, pruning = (0, 0.01) if options.fast else (4, 0.005) if is_large else (8, 0.002)
    grammar = LatentLearner(
        members=members if options.members is None else options.members,
        iterations=options.iterations or (20 if is_large else 60),
        warm_up=20 if is_large and options.iterations is None else 0,
        pruning=pruning if options.pruning is None else options.pruning,
        seed=options.seed,
    )
    beam = _WIDE_BEAM if is_large else USUAL_BEAM
    if options.fast:
        return Recipe(grammar, replace(grammar, members=0), least_tag=0.1, beam=beam)
    cheaper = replace(
        grammar,
        classes=16,
        states=16,
        members=min(grammar.members, 4 if words < _SMALL_TREEBANK else 2),
        iterations=max(grammar.iterations // 2, 1),
        warm_up=grammar.warm_up // 2,
    )
    return Recipe(grammar, cheaper, least_tag=0.03, beam=beam)


class Parses(NamedTuple):
    """What the grammar finds in a stretch of sentences."""

    guesses: Best  # [word, rank] the tagger's, with the probabilities that the trees give them.
    arcs: Arcs  # The likely ones. Here a root is its own head.
    head_numbers: Ints  # [word] in the best tree, as CoNLL-U numbers them.


class _Nodes(NamedTuple):
    """The tagger's guesses as the nodes of a lattice. All arrays are [word, rank].

    Guesses that differ only in what the grammar does not see, such as number, share one node.
    """

    tags: Ints  # The guess as a tag of the grammar.
    probabilities: Floats  # Of that tag: the sum over all the guesses that have it.
    leaders: Ints  # The rank of the first guess with that tag.
    is_node: Flags  # Whether the guess is a leader, and likely enough for the chart.


@dataclass(frozen=True, eq=False)
class Attacher:
    """The step that gives each sentence a projective tree, and each arc a probability."""

    grammar: LatentGrammar
    tag_set: TagSet
    least_tag: float  # The probability that gives a word's tag a node in the chart.
    beam: int = USUAL_BEAM  # As in `Search`.

    needs, provides = layers("words", "tags"), layers("heads")

    @classmethod
    def train(cls, training: Training) -> "Attacher":
        """It gives `training.guessed` the heads of jackknifing."""
        recipe, tag_set = recipe_for(training.words, training.options), training.tag_set
        batch, trees = training.guessed, grammar_sentences(training.guessed, tag_set)
        # EM does not stop early: the parses improved for as long as it was tried.
        grammar, folds = train_latent(recipe.grammar, trees), folds_of(batch.offsets)
        task = partial(_parse_fold, trees, batch.guesses, recipe, tag_set)
        of_folds = parallel_map(task, folds, "grammars of the folds")
        starts = np.array([fold.words.start for fold in folds])
        parses = Parses(
            joined_guesses(each.guesses for each in of_folds),
            _joined_arcs([each.arcs for each in of_folds], starts),
            np.concatenate([each.head_numbers for each in of_folds]),
        )
        training.guessed = _with_parses(batch, parses, tag_set)
        return cls(grammar, tag_set, recipe.least_tag, recipe.beam)

    def store(self, parts: StoredParts) -> None:
        body, arrays = latent_document(self.grammar)
        parts.add(least_tag=self.least_tag, beam=self.beam, grammar=REFINED_FORMAT.labelled(body))
        parts.add_arrays("grammar", arrays)

    @classmethod
    def load(cls, parts: StoredParts) -> "Attacher":
        document = parts.body["grammar"] | {ARRAYS: parts.arrays_of("grammar")}
        if not isinstance(grammar := read_refined(parts.path, document), LatentGrammar):
            raise ValueError("its grammar is not a latent one")
        least_tag, beam = parts.value("least_tag", float), parts.value("beam", int)
        if not (0 < least_tag <= 1 and 0 < beam <= 100):
            raise ValueError("least_tag or beam is out of range")
        return cls(grammar, parts.tag_set, least_tag, beam)

    def annotate(self, batch: Batch) -> Batch:
        """The batch with heads, the arcs that nearly won, and tags chosen again."""
        parses = self.parse(batch.sentences, batch.forms, batch.guesses)
        return _with_parses(batch, parses, self.tag_set)

    def parse(self, sentences: Sequence[Sentence], forms: Sequence[str], guesses: Best) -> Parses:
        """Build each sentence's lattice of tags, parse it, and reweigh the tags by the trees."""
        offsets = offsets_of(map(len, sentences))
        nodes = self._nodes_of(guesses)
        lattices = self._lattices(sentences, offsets, forms, nodes)
        of_nodes, arcs, head_numbers = [], [], []
        for posteriors in self._posteriors(lattices):
            of_nodes.append(posteriors.nodes)
            arcs.append(_likely_arcs(posteriors.arcs))
            head_numbers.append(best_tree(posteriors.arcs))
        return Parses(
            _reweighed(guesses, nodes, np.concatenate(of_nodes)),
            _joined_arcs(arcs, offsets[:-1]),
            np.concatenate(head_numbers),
        )

    def _nodes_of(self, guesses: Best) -> _Nodes:
        tags = self._grammar_tags[guesses.classes]
        same_tag = tags[:, :, None] == tags[:, None, :]  # [word, rank, other rank]
        probabilities = np.einsum("wab,wb->wa", same_tag, guesses.probabilities)
        leaders = same_tag.argmax(axis=2)
        is_leader = leaders == np.arange(tags.shape[1])
        is_node = is_leader & (probabilities >= self.least_tag)
        is_node[:, 0] = True  # Every word needs a node.
        return _Nodes(tags, probabilities, leaders, is_node)

    def _lattices(
        self, sentences: Sequence[Sentence], offsets: Ints, forms: Sequence[str], nodes: _Nodes
    ) -> Iterator[SentenceLattice]:
        """Each sentence as the chart takes it: its nodes, with their entries and evidence."""
        words = np.nonzero(nodes.is_node)[0]  # [node]
        tags = nodes.tags[nodes.is_node]  # [node]
        first_node = offsets_of(nodes.is_node.sum(axis=1))  # [word]
        lowered = list(map(str.lower, forms))
        tagged_forms = zip(tags.tolist(), map(lowered.__getitem__, words.tolist()), strict=True)
        entries = self.grammar.lexicon.entries_of(tagged_forms)
        # By Bayes's rule, P(word | tag) is proportional to P(tag | word) / P(tag).
        evidence = nodes.probabilities[nodes.is_node] ** _SHARPENING / self._tag_priors[tags]
        evidence /= np.maximum.reduceat(evidence, first_node[:-1])[words]
        for sentence, (start, end) in zip(sentences, pairwise(offsets.tolist()), strict=True):
            own = slice(first_node[start], first_node[end])
            lattice = TagLattice(words[own] - start, first_node[start : end + 1] - own.start)
            yield SentenceLattice(sentence, lattice, entries[own], evidence[own])

    def _posteriors(self, lattices: Iterator[SentenceLattice]) -> Iterator[JointPosteriors]:
        for some in batches(lattices, _SENTENCES_AT_ONCE):
            yield from self._parser.joint_posteriors(some)

    @cached_property
    def _parser(self) -> LatentParser:
        return LatentParser(self.grammar, cutoffs=_CUTOFFS._replace(beam=self.beam))

    @cached_property
    def _grammar_tags(self) -> Ints:
        """[class] the number of its tag in the grammar."""
        return encode([self.tag_set.grammar_tags], self.grammar.lexicon.tag_numbers).symbols

    @cached_property
    def _tag_priors(self) -> Floats:
        """[tag of the grammar] its smoothed count. The last is for a tag that it never saw."""
        uses = np.array([*(entry.uses for entry in self.grammar.lexicon.tags), 1.0])
        return np.asarray(uses + _PRIOR_USES)


def grammar_sentences(batch: Batch, tag_set: TagSet) -> list[Sentence]:
    """A treebank as the grammar is trained on it: with the grammar's tags, and its own heads."""
    grammar_tags = dict(zip(tag_set.tags, tag_set.grammar_tags, strict=True))
    trees = []
    for sentence, start in zip(batch.sentences, batch.offsets.tolist(), strict=False):
        forms = list(batch.forms[start : start + len(sentence)])
        tags = [grammar_tags.get(tag, EMPTY) for tag in tags_of(sentence)]
        trees.append(Sentence(forms, tags, sentence.required_heads()))
    return trees


def _parse_fold(
    trees: Sequence[Sentence], guesses: Best, recipe: Recipe, tag_set: TagSet, fold: Fold
) -> Parses:
    """One fold's parses, by a grammar of the other folds."""
    others = [trees[number] for number in outside(fold.sentences, len(trees))]
    grammar = train_latent(recipe.fold_grammar, others)
    attacher = Attacher(grammar, tag_set, recipe.least_tag, recipe.beam)
    forms = [form for sentence in trees[fold.sentences] for form in sentence.forms]
    return attacher.parse(trees[fold.sentences], forms, guesses.at(fold.words))


def _likely_arcs(posteriors: Floats) -> Arcs:
    """The arcs worth passing on, from one sentence's matrix [dependent, head]."""
    dependents, heads = np.nonzero(posteriors >= LEAST_POSTERIOR)
    return Arcs(dependents, heads, posteriors[dependents, heads])


def _reweighed(guesses: Best, nodes: _Nodes, posteriors: Floats) -> Best:
    """The guesses with each node's posterior shared among them, in the tagger's proportions."""
    gains = np.zeros(nodes.tags.shape)  # [word, rank] what the trees multiplied its node by.
    gains[nodes.is_node] = posteriors / nodes.probabilities[nodes.is_node]
    of_leaders = np.take_along_axis(gains, nodes.leaders, axis=1)
    return Best(guesses.classes, guesses.probabilities * of_leaders)


def _joined_arcs(parts: Sequence[Arcs], starts: Ints) -> Arcs:
    """The arcs of several stretches, each of which counts its words from its own start."""
    dependents, heads, probabilities = map(np.concatenate, zip(*parts, strict=True))
    shifts = np.repeat(starts, [len(part.heads) for part in parts])  # [arc]
    return Arcs(dependents + shifts, heads + shifts, probabilities)


def _with_parses(batch: Batch, parses: Parses, tag_set: TagSet) -> Batch:
    """The batch with the trees' heads, arcs and confidences, and with the tags they favour."""
    arcs = parses.arcs
    arcs = arcs._replace(heads=np.where(arcs.heads == arcs.dependents, ROOT, arcs.heads))
    heads = batch.places_of(parses.head_numbers)
    is_in_tree = arcs.heads == heads[arcs.dependents]
    confidences = np.zeros(len(heads))
    confidences[arcs.dependents[is_in_tree]] = arcs.probabilities[is_in_tree]
    retagged = with_guesses(batch, parses.guesses, tag_set)
    return replace(retagged, arcs=arcs, heads=heads, confidences=confidences)
