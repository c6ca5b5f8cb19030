"""Components: the steps of a parser, each of which adds some layers of annotation."""

from collections.abc import Sequence
from typing import Literal, Protocol, get_args

from regind.treebank.sentence import Sentence

AnnotationLayer = Literal[
    "words", "tags", "features", "lemmas", "heads", "relations", "phrases", "main verb"
]
Layers = frozenset[AnnotationLayer]


def in_order(provided: Layers) -> str:
    """Layers as a list for a message, in the order in which they are found."""
    return ", ".join(layer for layer in get_args(AnnotationLayer) if layer in provided)


def layers(*names: AnnotationLayer) -> Layers:
    return frozenset(names)


class Component(Protocol):
    @property
    def needs(self) -> Layers: ...

    @property
    def provides(self) -> Layers: ...

    def annotate(self, sentences: Sequence[Sentence]) -> list[Sentence]:
        """The sentences with their new annotation. Several threads call this at once."""


MAX_PARSE_LENGTH = 1_500
