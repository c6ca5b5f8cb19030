"""The settings of the inside-outside study."""

from regind.experiment.configs.induction import BracketSettings, EMConfig
from regind.experiment.settings import Folds
from regind.tasks.induction_settings import Nonterminals
from regind.tasks.settings import Section, Several


class TrialSettings(Section):
    other_sizes: Several[Nonterminals]
    from_ccm: bool
    from_words: bool
    train_on: str | None
    second_corpus: str | None


class InsideOutsideConfig(EMConfig):
    evaluate: BracketSettings
    compare: TrialSettings
    folds: Folds | None
