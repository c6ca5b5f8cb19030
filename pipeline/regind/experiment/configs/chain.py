"""The settings of `extract`, `learn` and `assemble`, and the learner that they choose."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, Any, NamedTuple, Self

from pydantic import Field

from regind.automata.learners.names import Criterion, MergeChoice
from regind.automata.learners.own import Code, FromFile, FromFunction
from regind.automata.learners.own_params import typed_params
from regind.automata.learners.table import (
    LEARNERS,
    BuiltIn,
    Learner,
    no_such_learner,
    settings_of,
    takes_dev,
)
from regind.dependency.bodies import Scheme
from regind.dependency.grammar import RootWeights
from regind.experiment.configs.treebank import TreebankConfig
from regind.experiment.settings import Config
from regind.support.errors import RegindError, quoted
from regind.tasks.settings import Alpha, Section

PAPER_ALPHA: dict[Scheme, float] = {"one": 0.0001, "many": 0.0002}
USUAL_ALERGIA_ALPHA = 0.05

_LEARNER_WITH = {"alpha": "mdi", "context": "ngram", "states": "em"}


class AssembleSettings(Section):
    root: RootWeights = "frequency"


class LearnSettings(Section):
    """The fields that were set are those that the user chose. The rest hold their defaults."""

    learner: str = "mdi"
    alpha: Alpha | None = None
    merge: MergeChoice = "first"
    context: Annotated[int, Field(ge=0, le=1000)] = 2
    criterion: Criterion = "likelihood"
    states: Annotated[int, Field(ge=1)] | None = None
    params: dict[str, Any] = Field(default_factory=dict)  # Those of a user's own learner.

    def as_chosen_in(self, config: Config) -> "LearnSettings":
        """Without the keys that a config file only repeats, as a copy of a bundled one does."""
        keys = {key for key, _ in self if config.chosen(f"learn.{key}")}
        keys.update([key for key in ("learner", "context") if config.given(f"learn.{key}")][:1])
        return LearnSettings(**self.model_dump(include=keys))

    @property
    def chosen(self) -> dict[str, Any]:
        """The learner's settings that the user gave."""
        keys = self.model_fields_set & LearnSettings.model_fields.keys() - {"learner", "params"}
        return {key: value for key, value in self if key in keys and value is not None}

    def is_own(self, code: Code | None) -> bool:
        """Whether the learner is to be found in the user's file."""
        if code and self.learner in LEARNERS and self.learner in code.defined:
            cause = f"its function {quoted(self.learner)} has the name of a built-in learner"
            raise RegindError(cause, "Rename the function.", code.file)
        return bool(code and (self.learner in code.defined or self.learner.lower() not in LEARNERS))

    def check_name(self) -> None:
        if self.learner.lower() not in LEARNERS:
            raise no_such_learner(self.learner)

    def implied(
        self, has_dev: bool = False, wants_sweep: bool = False, of_words: bool = True
    ) -> Self:
        """For a built-in learner. A context alone asks for n-grams, and states alone for EM.

        Dev samples ask for tuning. So do any but words' bodies, for which the paper has alphas.
        """
        self.check_name()
        name, alpha = self.learner.lower(), self.alpha
        if "learner" not in self.model_fields_set:
            telling = [key for key in _LEARNER_WITH if key in self.chosen]
            if len(telling) > 1:
                cause = f"--{telling[0]} and --{telling[1]} are for different learners"
                raise RegindError(cause, "Give one of them.")
            name = _LEARNER_WITH[telling[0]] if telling else name
        for param in self.params:
            remedy = "Parameters are for a function of --code. Leave it out, or set it by its key."
            raise RegindError(f"the learner {name} has no parameter {quoted(param)}", remedy)
        takes = settings_of(LEARNERS[name])
        if has_dev and name == "em" and self.states:
            cause = "--dev serves the choice of EM's sizes, and --states fixes the size"
            raise RegindError(cause, "Give one of them.")
        if wants_sweep or (has_dev and name != "em"):
            alpha = "auto" if alpha is None else alpha
            if alpha != "auto" or "alpha" not in takes:
                raise RegindError(
                    "--dev and --sweep serve the tuning of alpha, and none is asked for",
                    "Give --alpha auto with MDI or ALERGIA, or leave them out.",
                )
        if alpha is None and not of_words and "alpha" in takes:
            alpha = "auto"
        for key in sorted(self.chosen.keys() - takes):
            raise RegindError(f"the learner {name} takes no {key}", f"Leave out --{key}.")
        if "criterion" in self.chosen and alpha != "auto":
            cause = "--criterion serves the tuning of alpha, and none is asked for"
            raise RegindError(cause, "Give --alpha auto, or leave it out.")
        return self.model_copy(update={"learner": name, "alpha": alpha})

    @property
    def wants_dev(self) -> bool:
        return not self.states if self.learner == "em" else self.alpha == "auto"

    def built_in(self, scheme: Scheme, seed: int) -> BuiltIn:
        usual = USUAL_ALERGIA_ALPHA if self.learner == "alergia" else PAPER_ALPHA[scheme]
        values = dict(self) | {"alpha": usual if self.alpha is None else self.alpha, "seed": seed}
        takes = settings_of(LEARNERS[self.learner])
        return BuiltIn(self.learner, {key: values[key] for key in sorted(takes)})

    def from_file(self, code: Code, seed: int) -> Learner:
        settings = self._for_own(code.function(self.learner), self.learner, seed)
        return FromFile(code, self.learner, settings, seed)

    def from_function(self, function: Callable[..., Any], seed: int) -> Learner:
        name = getattr(function, "__name__", "given")
        return FromFunction(function, self._for_own(function, name, seed))

    def _for_own(self, function: Callable[..., Any], name: str, seed: int) -> dict[str, Any]:
        """A user's function gets the settings that were chosen, and the seed if it takes one."""
        takes = settings_of(function)
        for key in sorted(self.chosen.keys() - takes):
            remedy = f"Leave it out, or give the function a parameter `{key}`."
            raise RegindError(f"the learner {quoted(name)} takes no {key}", remedy)
        for key in sorted(self.chosen.keys() & self.params.keys()):
            raise RegindError(f"{key} is given as a setting and as a parameter", "Give it once.")
        seeded = {"seed": seed} if "seed" in takes else {}
        return self.chosen | seeded | typed_params(function, name, self.params)


class ChainConfig(TreebankConfig):
    """What the commands from `extract` to `evaluate` read of configs/rule-bodies.yaml."""

    learn: LearnSettings
    assemble: AssembleSettings

    def chosen_learner(
        self, code_file: Path | None, has_dev: bool, wants_sweep: bool, of_words: bool
    ) -> "LearnerChoice":
        """The learner that `regind learn` is asked for."""
        settings = self.learn.as_chosen_in(self)
        if code_file:
            own = self._own_learner(settings, Code.read(code_file), has_dev, wants_sweep)
            return LearnerChoice(lambda _: own, wants_dev=True)
        with self.blaming("learn.learner"):
            settings.check_name()
        settings = settings.implied(has_dev, wants_sweep, of_words)
        return LearnerChoice(partial(settings.built_in, seed=self.seed), settings.wants_dev)

    def _own_learner(
        self, settings: LearnSettings, code: Code, has_dev: bool, wants_sweep: bool
    ) -> Learner:
        if not self.chosen("learn.learner"):
            functions = ", ".join(code.defined) or "it has none"
            remedy = f"Give --learner one of its functions: {functions}."
            raise RegindError("no learner is chosen", remedy, code.file)
        if not settings.is_own(code):
            remedy = "Leave out --code, or give --learner one of its functions."
            cause = f"it is not used, since {settings.learner} is built in"
            raise RegindError(cause, remedy, code.file)
        if wants_sweep:
            raise RegindError("--sweep is for the built-in tuning of alpha", "Leave it out.")
        if has_dev and not takes_dev(code.function(settings.learner), settings.params):
            remedy = "Leave out --dev, or give the function a second parameter."
            raise RegindError(f"the learner {quoted(settings.learner)} takes no dev sample", remedy)
        return settings.from_file(code, self.seed)


class LearnerChoice(NamedTuple):
    for_scheme: Callable[[Scheme], Learner]  # The usual alpha depends on the samples' scheme.
    wants_dev: bool
