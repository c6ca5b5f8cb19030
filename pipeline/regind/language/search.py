"""Choosing alpha and the number of classes by the perplexity of held-out text.

The two vary in turn until neither improves it. A walk through the alphas goes from few states to
many, and ends when the states multiply without gain or merging exceeds a budget of steps. A
mixture's walk ends at the first alpha that does worse.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from regind.automata.learners.merging.alpha_search import alphas_for_bits, walk_alphas
from regind.automata.learners.merging.states import OverBudgetError
from regind.automata.sample import String
from regind.language.fitting import fit
from regind.language.learning import (
    MIXTURES,
    Hyperparameters,
    LanguageRecipe,
    TrainingText,
    build,
    clusterings_of,
)
from regind.language.model import LanguageModel, Size, TextScores
from regind.language.smoothing import Numbers
from regind.support.parallel import batches, job_count, parallel_map
from regind.support.progress import progress
from regind.words.text import Text

_FEW_STATES = 500


class ModelTrial(NamedTuple):
    setting: Hyperparameters
    size: Size
    weights: Sequence[float]
    numbers: Numbers
    perplexity: float
    # Without smoothing: the share of sentences with a path, and their perplexity.
    parsed: float | None = None
    parsed_perplexity: float | None = None

    @property
    def states(self) -> int:
        return self.size.states


class TunedModel(NamedTuple):
    model: LanguageModel
    chosen: ModelTrial
    trials: list[ModelTrial]


def train(
    recipe: LanguageRecipe, training: TrainingText, dev: Sequence[String], unseen: int = 1
) -> TunedModel:
    chosen, trials = tune(recipe, training, dev, unseen)
    return TunedModel(rebuild(recipe, training, chosen), chosen, trials)


def tune(
    recipe: LanguageRecipe, training: TrainingText, dev: Sequence[String], unseen: int = 1
) -> tuple[ModelTrial, list[ModelTrial]]:
    """Vary alpha and the number of classes in turn. Gives the best trial, and all of them."""
    search = _GridSearch(recipe, training, training.vocabulary.encode(dev), unseen)
    best = None
    counts = search.class_counts[len(search.class_counts) // 2]
    while True:
        search.vary_alpha(counts)
        search.attempt(
            [Hyperparameters(search.best.setting.alpha, each) for each in search.class_counts]
        )
        if search.best is best:
            break
        best = search.best
        counts = best.setting.class_counts
    return best, [trial for trial in search.trials.values() if trial]


def rebuild(recipe: LanguageRecipe, training: TrainingText, trial: ModelTrial) -> LanguageModel:
    """The model with a trial's settings, from the same text or from more."""
    model = build(recipe, training, trial.setting)
    return replace(model, weights=trial.weights, numbers=trial.numbers)


class _GridSearch:
    def __init__(
        self, recipe: LanguageRecipe, training: TrainingText, dev: Text, unseen: int
    ) -> None:
        self.recipe, self.training = recipe, training
        self.trials: dict[
            Hyperparameters, ModelTrial | None
        ] = {}  # None where the states exploded.
        self.try_one = partial(_try, recipe, training, dev, unseen)
        self.alphas = list(recipe.alphas) or [0.0]
        if recipe.in_bits:
            self.alphas = alphas_for_bits(self.alphas, len(training.strings))
        counts = [min(count, len(training.vocabulary.words)) for count in recipe.class_counts]
        self.class_counts: list[tuple[int, ...]] = [(each,) for each in sorted(set(counts))]
        if recipe.kind in MIXTURES or not counts:
            self.class_counts = [tuple(dict.fromkeys(counts))]

    @property
    def best(self) -> ModelTrial:
        return min(filter(None, self.trials.values()), key=_cost)

    def vary_alpha(self, counts: tuple[int, ...]) -> None:
        """From few states to many. What is kept does not depend on how many run at once."""
        settings = [Hyperparameters(alpha, counts) for alpha in self.alphas]
        if not self.trials:  # The first may take any time, so that there is always a result.
            self.trials[settings[0]] = self.try_one(settings[0], limited=False)
        is_mixture = self.recipe.kind in MIXTURES
        at_once = 1 if is_mixture else job_count()  # Members already keep the cores busy.

        def attempts() -> Iterator[ModelTrial | None]:
            for batch in progress(list(batches(settings, at_once)), "alphas"):
                for setting, trial in zip(batch, self._outcomes(batch), strict=True):
                    self.trials[setting] = trial
                    yield trial
                    # Averaging evens out the ups and downs, and each further alpha costs more.
                    if is_mixture and trial and _cost(trial)[0] > _cost(self.best)[0]:
                        return

        walk_alphas(attempts(), _cost, _FEW_STATES)

    def attempt(self, settings: Sequence[Hyperparameters]) -> None:
        self.trials.update(zip(settings, self._outcomes(settings), strict=True))

    def _outcomes(self, settings: Sequence[Hyperparameters]) -> list[ModelTrial | None]:
        new = [setting for setting in settings if setting not in self.trials]
        self.training.cluster([each for one in new for each in clusterings_of(self.recipe, one)])
        known = self.trials | dict(zip(new, parallel_map(self.try_one, new, None), strict=True))
        return [known[setting] for setting in settings]


def _cost(trial: ModelTrial) -> tuple[float, int]:
    return round(trial.perplexity, 9), trial.size.parameters


def _try(
    recipe: LanguageRecipe,
    training: TrainingText,
    dev: Text,
    unseen: int,
    setting: Hyperparameters,
    limited: bool = True,
) -> ModelTrial | None:
    try:
        model = build(recipe, training, setting, limited)
    except OverBudgetError:
        return None
    model = fit(model, dev, {} if recipe.beta is None else {"beta": recipe.beta})
    perplexity = TextScores.of(model.probabilities(dev), dev, model.vocabulary, unseen).perplexity
    trial = ModelTrial(setting, model.size, model.weights, model.numbers, perplexity)
    if recipe.smoothing != "interpolation":
        return trial
    bare = replace(model, numbers={"beta": 1.0}).probabilities(dev)
    scores = TextScores.of(bare, dev, model.vocabulary)
    parsed = np.flatnonzero(np.isfinite(scores.bits))
    return trial._replace(
        parsed=len(parsed) / len(scores.bits),
        parsed_perplexity=scores.at(parsed).perplexity if parsed.size else None,
    )
