"""Labelling sentences whose main verb is marked, by any of a model's systems."""

from collections.abc import Sequence
from functools import cached_property
from typing import Literal

from regind.relations.best import BestDecoder
from regind.relations.clauses import Clause, clause_at
from regind.relations.features import chunk_head_features
from regind.relations.marks import chunk_heads_in, main_verb_of, marked, with_main_verbs
from regind.relations.model import KEPT, RelationModel
from regind.relations.strategies import Analysis, Strategies, Strategy
from regind.treebank.component import MAX_PARSE_LENGTH, layers
from regind.treebank.sentence import Sentence, TagColumn

# `best_whole` is `best` on the chunk heads that the model finds, whatever the input marks.
RelationSystem = Strategy | Literal["best", "best_whole"]


_LIMIT_OF_BEST = 400  # In words. With the root given, its grammar cannot skip long spans.


class MainVerbMarker:
    """Takes the main verb from a starred tag or from the tree, where MISC does not mark it."""

    needs, provides = layers("tags"), layers("main verb")

    def annotate(self, sentences: Sequence[Sentence]) -> list[Sentence]:
        return list(with_main_verbs(sentences, skip_bad=False))


class VerbLabeller:
    """With `reduced`, the input is taken to hold chunk heads only."""

    provides = layers("relations")
    tag_column: TagColumn = "xpos"

    def __init__(self, model: RelationModel, system: RelationSystem, reduced: bool = False) -> None:
        self.model, self.system, self.reduced = model, system, reduced
        is_best = system.startswith("best")
        self.max_length = _LIMIT_OF_BEST if is_best else MAX_PARSE_LENGTH
        self.needs = layers("tags", "main verb", *["words"] * is_best)
        self.known_tags = frozenset(model.tags)

    @cached_property
    def _strategies(self) -> Strategies:
        return Strategies(self.model.detection, self.model.labelling)

    @cached_property
    def _best(self) -> BestDecoder:
        return BestDecoder(self.model.best, self.model.labelling)

    def annotate(self, sentences: Sequence[Sentence]) -> list[Sentence]:
        return [self.label(self._clause(sentence)) for sentence in sentences]

    def label(self, clause: Clause) -> Sentence:
        if self.system == "best_whole":
            clause = self._reduce(clause.whole, clause.positions[clause.verb])
        if self.system == "best" or self.system == "best_whole":
            analysis = Analysis(self._best.analyse(clause))
        else:
            analysis = self._strategies.analyse(clause, self.system)
        return marked(clause, analysis.relations, analysis.fallback)

    def _clause(self, sentence: Sentence) -> Clause:
        verb = main_verb_of(sentence)
        given = range(len(sentence)) if self.reduced else chunk_heads_in(sentence)
        if given:
            return clause_at(sentence, sorted({*given, verb}), verb)
        return self._reduce(sentence, verb)

    def _reduce(self, sentence: Sentence, verb: int) -> Clause:
        finder = self.model.head_finder
        choices = finder.probabilities(chunk_head_features(sentence, verb)).argmax(axis=1).tolist()
        kept = [at for at, choice in enumerate(choices) if finder.labels[choice] == KEPT]
        return clause_at(sentence, sorted({*kept, verb}), verb)
