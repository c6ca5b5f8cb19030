"""The rule-bodies study's files, and each grammar's outcome as read back from them."""

from pathlib import Path
from typing import NamedTuple

from regind.evaluation.attachment import Attachment, Metric
from regind.grammar.bodies import Scheme
from regind.grammar.grammar import Grammar, RootWeights
from regind.report.results import Cell
from regind.studies.rule_bodies import paper
from regind.studies.rule_bodies.config import GrammarSystem
from regind.studies.rule_bodies.stages import GrammarRecipe

ROOTS: dict[RootWeights, str] = {"frequency": "roots by frequency", "uniform": "uniform roots"}

LABELS: dict[GrammarSystem, str] = {
    "context1": "context 1",
    "context2": "context 2",
    "overlap": "overlap",
    "mdi": "MDI",
    "mdi_sized": "MDI at the paper's size",
    "mdi_tuned": "tuned MDI",
    "alergia": "tuned ALERGIA",
}


class GrammarFiles(NamedTuple):
    """One grammar's files."""

    system: GrammarSystem
    recipe: GrammarRecipe
    automata: Path
    sweeps: Path
    grammar: Path
    parsed: Path
    scores: Path

    @property
    def name(self) -> str:
        return f"{self.recipe.scheme}.{self.system}"


class RuleBodiesFiles(NamedTuple):
    rows: list[GrammarFiles]
    uniform_rows: list[GrammarFiles]  # The same automata, under the paper's roots.
    all_rows: list[GrammarFiles]  # Trained and tested without any selection.
    test: Path
    folds: Path | None
    pooled: Path | None  # A folder with each grammar's scores on all folds, under uniform roots.


class GrammarResult(NamedTuple):
    row: GrammarFiles
    grammar: Grammar
    scores: Attachment

    @property
    def scheme(self) -> Scheme:
        return self.row.recipe.scheme

    @property
    def label(self) -> str:
        return LABELS[self.row.system]

    @property
    def labels(self) -> list[Cell]:
        return [self.scheme, self.label]

    @property
    def description(self) -> str:
        return f"{self.label} in scheme {self.scheme}"

    @property
    def paper_scores(self) -> paper.Scores | None:
        return paper.SCORES.get((self.scheme, paper.READINGS.get(self.row.system)))

    def value(self, metric: Metric) -> float:
        return self.scores.ratio(metric).value
