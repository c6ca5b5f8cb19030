"""The settings of `convert`, `evaluate` and `compare`, which need no learner."""

from regind.experiment.settings import Config, EvaluateSettings
from regind.tasks.settings import ExtractSettings


class TreebankConfig(Config):
    extract: ExtractSettings
    evaluate: EvaluateSettings
