"""A frozen pretrained encoder under the parser. Only this package imports torch or transformers.

`source.py` finds the encoder's files, `allowed.py` says what `loading.py` may see of them, and
`vectors.py` gives each word a vector. `learning.py` trains a small `network` on those. It offers
second `opinions` of tags, heads, relations and phrases, which `joins.py` weighs against the
parser's own, with the weights that `fitting.py` finds. `training.py` does all of that in order.
"""

from importlib.util import find_spec

from regind.support.errors import RegindError

_PACKAGES = ("huggingface_hub", "safetensors", "torch", "transformers")


def require_extra() -> None:
    """Call this before importing any module here that needs those packages."""
    if not all(map(find_spec, _PACKAGES)):
        remedy = "Install regind with its `encoder` extra: pip install '.[encoder]'."
        raise RegindError("a pretrained encoder needs torch and transformers", remedy)
