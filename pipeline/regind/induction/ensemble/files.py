"""An ensemble's file.

It has the `branching`, the `symbols` of words and shapes, and `members`, each with a class for
every symbol, its `chunkers` and its `grammar`.
"""

from pathlib import Path
from typing import Any, get_args

import numpy as np

from regind.induction.ensemble.chart import SimplePCFG
from regind.induction.ensemble.chunker import Chunker
from regind.induction.ensemble.model import Ensemble, Member
from regind.induction.ensemble.spelling import Branching, Speller
from regind.numeric.arrays import Floats
from regind.support.stored import Json, StoredFormat
from regind.support.validation import validated

ENSEMBLE_FORMAT = StoredFormat("regind-ensemble", 1, "regind induce ensemble")


def write_ensemble(path: Path, ensemble: Ensemble, settings: Json) -> None:
    members = [
        {
            "classes": classes.tolist(),
            "chunkers": list(map(_weights_json, chunkers)),
            "grammar": grammar and _weights_json(grammar),
        }
        for classes, chunkers, grammar in ensemble.members
    ]
    body = {
        "settings": settings,
        "branching": ensemble.branching,
        "hide_punctuation": ensemble.hide_punctuation,
        "grammars_share": ensemble.grammars_share,
        "symbols": list(ensemble.symbols),
        "shapes": [each for each in ensemble.symbols if each not in ensemble.speller.known],
        "usual_shape": ensemble.usual_shape,
        "capitals": sorted(ensemble.speller.capitals),
        "members": members,
    }
    ENSEMBLE_FORMAT.write(path, body)


def read_ensemble(path: Path, document: Json) -> Ensemble:
    with ENSEMBLE_FORMAT.reading(path, document) as body:
        symbols, shapes, capitals = (
            validated(list[str], body[key], key) for key in ("symbols", "shapes", "capitals")
        )
        usual, share = validated(int, body["usual_shape"]), float(body["grammars_share"])
        if body["branching"] not in get_args(Branching) or not (
            0 <= usual < len(symbols) and 0 <= share <= 1
        ):
            raise ValueError(
                "the branching, the usual shape or the grammars' share is out of range"
            )
        speller = Speller(frozenset(symbols) - frozenset(shapes), frozenset(capitals))
        members = [_member(each, len(symbols)) for each in body["members"]]
        return Ensemble(
            speller,
            symbols,
            usual,
            body["branching"],
            bool(body["hide_punctuation"]),
            members,
            share,
        )


def _weights_json(weights: Chunker | SimplePCFG) -> Json:
    """Flat, and with no more digits than each number needs to be read back."""
    return {
        name: [float(str(each)) for each in array.ravel()]
        for name, array in weights._asdict().items()
    }


def _member(body: Json, symbol_count: int) -> Member:
    """Kernels do not check their indices, so every shape is checked here."""
    classes = np.array(validated(list[int], body["classes"], "classes"), np.int64)
    if len(classes) != symbol_count or classes.min() < 0:
        raise ValueError("the symbols and their classes do not match")
    count, size = int(classes.max()) + 1, len(body["grammar"]["root"])
    chunkers = [
        Chunker(*_arrays(each, np.float64, first=(3,), step=(count, 3, 4)))
        for each in body["chunkers"]
    ]
    grammar = SimplePCFG(
        *_arrays(
            body["grammar"], np.float32, root=(size,), emit=(count, size), child=(size, 2 * size)
        )
    )
    if not size or min(each.min() for each in grammar) <= 0:
        raise ValueError("a grammar has a weight of 0")
    return Member(classes, chunkers, grammar)


def _arrays(body: Json, dtype: Any, **shapes: tuple[int, ...]) -> list[Floats]:
    arrays = [np.array(body[name], dtype).reshape(shape) for name, shape in shapes.items()]
    if not all(((each >= 0) & (each <= 1)).all() for each in arrays):
        raise ValueError("a weight is not a probability")
    return arrays
