"""The settings of the mdl study."""

from regind.experiment.configs.induction import BracketSettings, DescriptionConfig
from regind.tasks.settings import Count, Section, Several


class CurveSettings(Section):
    held_out: Count
    sizes: Several[Count]


class MDLConfig(DescriptionConfig):
    evaluate: BracketSettings
    compare: CurveSettings
