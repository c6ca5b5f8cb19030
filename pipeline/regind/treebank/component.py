"""Components: the steps of a parser, each of which adds some layers of annotation."""

from collections.abc import Sequence
from typing import Protocol

from regind.treebank.sentence import Sentence

Layers = frozenset[str]

_USUAL_ORDER = ("words", "tags", "features", "lemmas", "heads", "relations", "phrases")


def in_order(provided: Layers) -> str:
    """Layers as a list for a message, in the order in which they are found."""
    usual = [layer for layer in _USUAL_ORDER if layer in provided]
    return ", ".join([*usual, *sorted(provided.difference(usual))])


def layers(*names: str) -> Layers:
    return frozenset(names)


class Component(Protocol):
    @property
    def needs(self) -> Layers:
        """What the input must have. "words" is among it only if their forms are read."""

    @property
    def provides(self) -> Layers: ...

    def annotate(self, sentences: Sequence[Sentence]) -> list[Sentence]:
        """The sentences with their new annotation. Several threads call this at once."""


MAX_PARSE_LENGTH = 1_500
