"""The settings of `regind induce`."""

from typing import Literal

from regind.evaluation.brackets import Convention
from regind.experiment.settings import Config
from regind.induction.ensemble.learning import EnsembleRecipe
from regind.tasks.induce import EMRecipe, LengthLimit
from regind.tasks.induce_rules import DescriptionRecipe
from regind.tasks.induction_settings import (
    CCMSettings,
    ClassifierSettings,
    HIOSettings,
    IOSettings,
    ProcedureSettings,
)
from regind.tasks.settings import Count, Section


class EnsembleSettings(Section):
    branching: Literal["auto", "right", "left"]
    hide_punctuation: bool


class EMConfig(Config):
    """What `induce io`, `hio`, `ccm` and `ensemble` read of configs/inside-outside.yaml."""

    max_words: Count | None
    io: IOSettings
    hio: HIOSettings
    ccm: CCMSettings
    ensemble: EnsembleSettings

    def ensemble_recipe(self) -> EnsembleRecipe:
        return EnsembleRecipe(self.ensemble.branching, self.ensemble.hide_punctuation, self.seed)

    def recipe(self) -> EMRecipe:
        return EMRecipe(self.seed, self.max_words, self.io, self.hio, self.ccm)

    def length_limit(self) -> LengthLimit:
        """The usual limit gives way to a selection by length."""
        if self.given("max_words"):
            return LengthLimit(self.max_words, is_firm=True)
        return LengthLimit(None if self.given("select.max_length") else self.max_words, False)


class DescriptionConfig(Config):
    """What `induce mdl` reads of configs/mdl.yaml."""

    mdl: ProcedureSettings
    ddc: ClassifierSettings

    def recipe(self) -> DescriptionRecipe:
        """The usual number of sentences is the study's. A command takes all, unless it is told."""
        shortest = self.mdl.sentences if self.given("mdl.sentences") else None
        return DescriptionRecipe(
            self.mdl.procedure, shortest, self.mdl.max_rules, self.ddc, self.seed
        )


class BracketSettings(Section):
    convention: Convention
