"""What a user can choose about a whole parser."""

from pathlib import Path
from typing import Literal, NamedTuple

# What may follow one: anything, and never a new sentence; only a number; or a new sentence too.
AbbreviationKind = Literal["titles", "before numbers", "others"]
Precision = Literal["auto", "float32", "bfloat16"]  # "auto" is bfloat16 where that is faster.


class EncoderUse(NamedTuple):
    """How to run a stored model's encoder."""

    folder: Path | None = None  # Where it has moved to.
    precision: Precision = "auto"


AS_STORED = EncoderUse()


class ParserOptions(NamedTuple):
    """What a user can choose. None leaves a setting of the grammar to the treebank's size."""

    fast: bool = False  # One small grammar, and no rescorer.
    seed: int = 0
    members: int | None = None
    iterations: int | None = None
    pruning: float | None = None
    abbreviations: tuple[tuple[str, AbbreviationKind], ...] = ()  # Besides the bundled ones.
    encoder: str | None = None  # A Hugging Face name, or a folder.
    precision: Precision = "auto"  # Of the encoder.
