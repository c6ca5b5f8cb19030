"""A frozen pretrained encoder under the parser. Only this package imports torch or transformers.

`source.py` finds the encoder's files, `allowed.py` says what of them `loading.py` may show to
transformers, and `vectors.py` gives each word a vector. A small `network`
is trained on those by `learning.py`. It offers second `opinions` of tags, heads, relations and
phrases, which `joins.py` weighs against the parser's own, with the weights that `fitting.py` finds.
`training.py` does all of that in order.
"""

from importlib.util import find_spec
from pathlib import Path
from typing import Literal, NamedTuple

from regind.support.errors import RegindError

Precision = Literal["auto", "float32", "bfloat16"]  # "auto" is bfloat16 where that is faster.

_PACKAGES = ("huggingface_hub", "safetensors", "torch", "transformers")


class EncoderUse(NamedTuple):
    """How to run a stored model's encoder."""

    folder: Path | None = None  # Where it has moved to.
    precision: Precision = "auto"


AS_STORED = EncoderUse()


def require_extra() -> None:
    """Call this before importing any module here that needs those packages."""
    if not all(map(find_spec, _PACKAGES)):
        remedy = "Install regind with its `encoder` extra: pip install '.[encoder]'."
        raise RegindError("a pretrained encoder needs torch and transformers", remedy)
