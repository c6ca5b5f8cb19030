"""Coarse-to-fine parsing with a latent grammar."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from regind.dependency.latent.model import LatentGrammar, Layout, Weights, for_kernels
from regind.dependency.parsing.forest import (
    ANY_ROOT,
    INCOMPLETE,
    Forest,
    Search,
    TagLattice,
    by_word,
    forest_of,
    forest_within,
    pruned_forest,
    whole_forest,
)
from regind.dependency.parsing.latent_chart import add_posteriors
from regind.dependency.parsing.latent_items import LatentChart, new_chart
from regind.dependency.parsing.minimum_risk import best_tree
from regind.dependency.parsing.posterior import (
    MOST_CHART_BYTES,
    PosteriorParser,
    Posteriors,
    too_large,
)
from regind.numeric.arrays import Flags, Floats, Ints
from regind.support.parallel import PerThread
from regind.treebank.sentence import Sentence


class Cutoffs(NamedTuple):
    """Unless pruning is off, every member skips what is too small to change a parse."""

    beam: int = 18
    negligible: float = 1e-4
    most_lost: float = 0.1  # Of a word's posterior, even if all 2n² items were just negligible.
    # So many members go first. The others try only the items that are this likely by those, or by
    # the coarse model, and pass over a sentence in which each word has an arc above `settling`.
    scouts: int = 0
    least_of_scouts: float = 0.0
    least_of_coarse: float = math.inf
    settling: float = 1.0


_CAUTIOUS = Cutoffs()


class SentenceLattice(NamedTuple):
    """A sentence whose words may each have several tags."""

    sentence: Sentence
    lattice: TagLattice
    entries: Ints  # [node] in the lexicon.
    # [node] P(word | tag), but for a constant for each word. Empty where each has one tag.
    evidence: Floats = np.zeros(0)


class JointPosteriors(NamedTuple):
    arcs: Floats  # [dependent, head], as in `Posteriors`.
    nodes: Floats  # [node] the posterior of its tag.


class _Member(NamedTuple):
    """One grammar of the ensemble."""

    layout: Layout
    weights: Weights
    tag_shares: Floats  # [entry] P(its tag | its category)


class _Parsing(NamedTuple):
    """A sentence that is being parsed."""

    given: SentenceLattice
    forest: Forest
    search: Search
    sums: Floats  # [kind, head, other end] the posteriors of the members so far.
    favourites: Flags | bool = False  # [the same] the coarse model's, which no scout can prune.


class LatentParser(PosteriorParser):
    """A coarse grammar prunes the chart, and an ensemble's posteriors are summed over the rest."""

    def __init__(
        self, grammar: LatentGrammar, confidence: bool = False, cutoffs: Cutoffs = _CAUTIOUS
    ) -> None:
        super().__init__(frozenset(grammar.lexicon.tag_numbers), grammar.tag_column, confidence)
        self.grammar, self._cutoffs = grammar, cutoffs
        lexicon, members = grammar.lexicon, []
        for ensemble in (grammar.coarse, *grammar.ensembles):
            shares = lexicon.tag_shares(ensemble.layout.category)[lexicon.entry_tags]
            for weights in map(ensemble.member, range(len(ensemble))):
                members.append(_Member(ensemble.layout, for_kernels(weights), shares))
        self._coarse, *self._members = members
        self._local = PerThread()

    def posteriors(self, sentence: Sentence, root: int | None = None) -> Posteriors:
        """With `root`, a word's number counted from 1, only trees with that root are weighed."""
        if root is not None and not 1 <= root <= len(sentence):
            raise ValueError(f"the sentence has no word {root}")
        return self._posteriors_of([sentence], ANY_ROOT if root is None else root - 1)[0]

    def all_posteriors(self, sentences: Sequence[Sentence]) -> list[Posteriors]:
        return self._posteriors_of(sentences, ANY_ROOT)

    def joint_posteriors(
        self, sentences: Sequence[SentenceLattice], root: int = ANY_ROOT
    ) -> list[JointPosteriors]:
        """Of arcs and of tags. A member takes all sentences in turn, so that it stays in cache."""
        parsings = [self._coarse_pass(sentence, root) for sentence in sentences]
        if self._members and parsings:
            parsings = list(map(self._pruned, parsings))
            scouts = self._cutoffs.scouts if self.grammar.pruning else 0
            self._add_posteriors(self._members[:scouts], parsings)
            unsettled = parsings
            if 0 < scouts < len(self._members):
                unsettled = [self._scouted(each) for each in parsings if self._is_in_doubt(each)]
            self._add_posteriors(self._members[scouts:], unsettled)
        found = []
        for parsing in parsings:
            arcs, nodes, _ = by_word(parsing.sums, parsing.given.lattice)
            totals = arcs.sum(axis=1)
            found.append(
                JointPosteriors(arcs / totals[:, None], nodes / totals[parsing.forest.words])
            )
        return found

    def _posteriors_of(self, sentences: Sequence[Sentence], root: int) -> list[Posteriors]:
        entries = self.grammar.lexicon.entries
        given = [
            SentenceLattice(s, TagLattice.unambiguous(len(s)), entries([s])) for s in sentences
        ]
        return [Posteriors(each.arcs) for each in self.joint_posteriors(given, root)]

    def _coarse_pass(self, given: SentenceLattice, root: int) -> _Parsing:
        """The coarse grammar's posteriors, over spans of the usual lengths if that leaves a tree.

        A given root may be a most unusual one, so then all spans are tried.
        """
        search, size = Search(root), len(given.entries)
        if self.grammar.pruning:
            beam, negligible, most_lost, *_ = self._cutoffs
            search = Search(root, beam, min(negligible, most_lost / (2 * size**2)))
        if self.grammar.pruning and root == ANY_ROOT:
            categories = self._coarse.layout.category[given.entries]
            forest = forest_within(self.grammar.reach, categories, given.lattice)
            parsing = _Parsing(given, forest, search, np.zeros((2, size, size)))
            self._add_posteriors([self._coarse], [parsing])
            if parsing.sums[INCOMPLETE].trace() > 0:
                return parsing
        parsing = _Parsing(given, whole_forest(given.lattice), search, np.zeros((2, size, size)))
        self._add_posteriors([self._coarse], [parsing])
        return parsing

    def _is_in_doubt(self, parsing: _Parsing) -> bool:
        """Whether some word has no head and tag that the scouts are sure enough of."""
        sure = self._cutoffs.scouts * self._cutoffs.settling  # Over half: one arc a word at most.
        return int(np.count_nonzero(parsing.sums[INCOMPLETE] > sure)) < len(parsing.given.sentence)

    def _scouted(self, parsing: _Parsing) -> _Parsing:
        """The sentence with only the items that the scouts found likely.

        On the rest, they speak for all the members.
        """
        scouts, sums = self._cutoffs.scouts, parsing.sums
        is_kept = (sums >= scouts * self._cutoffs.least_of_scouts) | parsing.favourites
        np.multiply(sums, len(self._members) / scouts, out=sums, where=~is_kept)
        return parsing._replace(forest=forest_of(is_kept, parsing.given.lattice))

    def _pruned(self, parsing: _Parsing) -> _Parsing:
        """The sentence with only the items that the coarse pass found likely, and no sums yet."""
        lattice, root = parsing.given.lattice, parsing.search.root
        scores, _, nodes = by_word(parsing.sums, lattice)
        if root != ANY_ROOT:
            scores[root, root] = len(scores)  # So that the tree which is kept has this root.
        forest = pruned_forest(
            parsing.sums, self.grammar.pruning, best_tree(scores), nodes, lattice
        )
        # An incomplete span takes two float32 matrices of classes by states.
        bytes_of_span = 8 * self._members[0].weights.choice[0].size
        if bytes_of_span * forest.sizes[INCOMPLETE] > MOST_CHART_BYTES:
            raise too_large(parsing.given.sentence)
        favourites = parsing.sums >= self._cutoffs.least_of_coarse
        parsing.sums.fill(0)
        return parsing._replace(forest=forest, favourites=favourites)

    def _add_posteriors(self, members: Sequence[_Member], parsings: Sequence[_Parsing]) -> None:
        """Add the members' posteriors to each sentence's sums."""
        items = max([max(parsing.forest.sizes.tolist()) for parsing in parsings], default=0)
        length = max([len(parsing.given.entries) for parsing in parsings], default=0)
        for member in members:
            chart = self._chart(member, items, length)
            for (_, _, entries, evidence), forest, search, sums, _ in parsings:
                add_posteriors(*member, entries, evidence, forest, search, chart, sums)

    def _chart(self, member: _Member, items: int, length: int) -> LatentChart:
        """Each thread keeps one chart for each size of member."""
        size = member.weights.start.shape[-2:]
        charts: dict[tuple[int, ...], LatentChart] = vars(self._local).setdefault("charts", {})
        if size in charts:
            room = len(charts[size].complete), len(charts[size].category)
            if items <= room[0] and length <= room[1]:
                return charts[size]
            items, length = max(items, room[0]), max(length, room[1])
            del charts[size]  # Let the old one go before the new one is made.
        charts[size] = new_chart(items, length, *size)
        return charts[size]
