"""The strongest system: the refined grammar detects, words label, and one lattice decides both.

The refined grammar has its root fixed. The maximum-entropy classifier reads a dependent's word, the
verb, its neighbours and its place in the refined grammar's tree, such as a preposition's object.
The automata over relations pool all verb tags, because the data is sparse.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from regind.dependency.bodies import SIDES
from regind.dependency.latent.model import LatentGrammar
from regind.dependency.latent.training import LatentLearner, train_latent
from regind.dependency.parsing.latent_parser import LatentParser
from regind.dependency.parsing.minimum_risk import best_tree
from regind.dependency.parsing.score_tables import to_scores
from regind.numeric.arrays import Floats, Ints
from regind.numeric.derivations import UNITS_PER_BIT
from regind.numeric.log_linear import Descent
from regind.relations.classifier import Classifier, train_classifier
from regind.relations.clauses import Clause, Relations
from regind.relations.features import relation_features
from regind.relations.grammars import ANY_VERB, LabelGrammar
from regind.relations.lattice import DenseAutomaton, Lattice, best_row, indifferent, named_row

GREATEST_BALANCE = 20  # Far beyond any useful value, and far from overflowing a score.

_DESCENT = Descent(epochs=20, rate=0.2, dropout=0.4, least_count=2)
_LEAST_POSTERIOR = 1e-3  # A word with less is no candidate, and none is surer than 1 minus this.


class Balance(NamedTuple):
    automaton_weight: float  # The exponent of the automata over relations.
    dependent_cost: float  # In bits. It trades recall for precision.


@dataclass(frozen=True, eq=False)
class BestParts:
    refined: LatentGrammar
    classifier: Classifier
    balance: Balance


def train_best(
    learner: LatentLearner, balance: Balance, train: Sequence[Clause], dev: Sequence[Clause]
) -> BestParts:
    refined = train_latent(learner, *([each.words for each in part] for part in (train, dev)))
    examples = (
        features
        for clause in train
        for features in relation_features(
            clause, clause.words.required_heads(), list(clause.relations)
        )
    )
    answers = [relation for clause in train for relation in clause.relations.values()]
    return BestParts(refined, train_classifier(examples, answers, _DESCENT, learner.seed), balance)


class BestDecoder:
    """Each dependent scores its odds, P(relation | words), and its arc in a smoothed automaton.

    The classifier already knows how common each relation is, so the automaton counts only by
    how far it departs from that.
    """

    def __init__(self, parts: BestParts, labelling: LabelGrammar) -> None:
        self._parser, self._classifier = LatentParser(parts.refined), parts.classifier
        weight, cost = parts.balance
        prior = to_scores(labelling.frequencies / labelling.frequencies.sum())
        self._automata = [
            DenseAutomaton(
                _scaled(automaton.weight - prior, weight) - round(cost * UNITS_PER_BIT),
                automaton.target,
                _scaled(automaton.stop, weight),
            )
            for automaton in (labelling.dense(ANY_VERB, side, smooth=True) for side in SIDES)
        ]

    def analyse(self, clause: Clause) -> Relations:
        arcs = self._parser.posteriors(clause.words, clause.verb + 1).arcs
        chances = np.minimum(arcs[:, clause.verb], 1 - _LEAST_POSTERIOR)
        arcs[clause.verb, clause.verb] += len(arcs)  # So that the best tree has this root.
        heads = best_tree(arcs).tolist()
        relations: Relations = {}
        for side, automaton in zip(SIDES, self._automata, strict=True):
            candidates = [at for at in clause.outward(side) if chances[at] > _LEAST_POSTERIOR]
            labels = self._classifier.probabilities(relation_features(clause, heads, candidates))
            row = _best_choice(chances[candidates], labels, automaton)
            relations |= named_row(row, candidates, self._classifier.labels)
        return dict(sorted(relations.items()))


def _best_choice(chances: Floats, labels: Floats, automaton: DenseAutomaton) -> Ints:
    """Any word may be passed over at no cost, since taking it is scored by its odds."""
    size = len(chances)
    emissions = to_scores(labels * (chances / (1 - chances))[:, None])
    free, no_tags = np.zeros((size + 2, size + 2), np.int64), np.zeros(size, np.int64)
    return best_row(Lattice(free, no_tags, emissions, indifferent(1), automaton))[1]


def _scaled(scores: Ints, factor: float) -> Ints:
    return np.asarray(np.round(scores * factor).astype(np.int64))
