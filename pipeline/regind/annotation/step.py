"""What a step of the parser is, and what it is trained on.

`train_parser` and `read_parser` take a list of steps of your own as `kinds`. A step that needs a
layer other than tags and heads runs that layer's step from `training.steps`. Findings go in the
batch's `misc`, and from there into CoNLL-U's MISC.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Protocol, Self, TypeVar

from regind.annotation.batch import Batch
from regind.annotation.options import ParserOptions
from regind.annotation.standard_forms import StandardForms
from regind.annotation.stored_parts import StoredParts
from regind.annotation.tag_set import TagSet, tags_of
from regind.treebank.component import Layers, in_order, layers

LARGE_TREEBANK = 300_000  # In words. Above it, steps save time where that costs little.


class Annotator(Protocol):
    """Whatever adds to a batch: a step, or a part of the encoder."""

    needs: Layers  # What earlier steps must have added.

    @property
    def provides(self) -> Layers:
        """The layers that it adds, or improves."""

    def annotate(self, batch: Batch) -> Batch:
        """The batch with those layers. Several threads call this at once."""


class Step(Annotator, Protocol):
    """One step of the parser, such as the tagger."""

    @classmethod
    def train(cls, training: "Training") -> Self | None:
        """The step, or None if the treebank has nothing for it to learn."""

    def store(self, parts: StoredParts) -> None:
        """Add what it has learned to a model's file."""

    @classmethod
    def load(cls, parts: StoredParts) -> Self | None:
        """The step, or None if the file has none."""


@dataclass
class Training:
    """A training set, as the steps that have been trained so far leave it.

    A step that is jackknifed (see `folds.py`) replaces `guessed` by its own guesses. So the later
    steps learn from the mistakes that they will meet in new text.
    """

    options: ParserOptions
    spelling: StandardForms
    words: int  # In the sentences that have heads.
    tagged: Batch  # All the sentences, with the treebank's tags. Those with heads come first.
    guessed: Batch  # Those with heads, with the tags and heads of jackknifing.
    steps: list[Step] = field(default_factory=list)

    @cached_property
    def tag_set(self) -> TagSet:
        return TagSet.of(tag for each in self.tagged.sentences for tag in tags_of(each))

    @property
    def gold(self) -> Batch:
        """The sentences of `guessed`, with the treebank's tags and heads."""
        return self.tagged.first(len(self.guessed.sentences)).with_given_heads()


Wanted = TypeVar("Wanted")


def step_of(kind: type[Wanted], steps: Iterable[Annotator]) -> Wanted | None:
    """The step of this class, if there is one."""
    return next((step for step in steps if isinstance(step, kind)), None)


def provided_by(steps: Iterable[Annotator]) -> Layers:
    """The layers that a batch has after these steps."""
    return layers("words").union(*(step.provides for step in steps))


def check_order(steps: Sequence[Annotator]) -> None:
    """Raises ValueError if a step needs a layer that no earlier one provides."""
    for position, step in enumerate(steps):
        if lacking := in_order(step.needs - provided_by(steps[:position])):
            raise ValueError(f"{type(step).__name__} needs {lacking} from an earlier step")


def without(layer: str, steps: Iterable[Step]) -> list[Step]:
    """The steps but those that provide a layer, and those that then lack what they need."""
    kept: list[Step] = []
    for step in steps:
        if layer not in step.provides and step.needs <= provided_by(kept):
            kept.append(step)
    return kept
