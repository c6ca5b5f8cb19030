"""The file of a refined grammar: JSON for an annotated one, and an archive for a latent one.

The JSON is like a plain grammar's, with `split`. A tab joins a tag to its word or to its head's
tag.

In the archive, `document.json` has the settings and the lexicon. `N.layout.*` and `N.weights.*` are
the arrays of the Nth group of members, in half precision; group 0 is the coarse model. `reach` has
the length limits.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, get_args

import numpy as np

from regind.automata.formats.stored import counted_from_json
from regind.dependency.annotated import AnnotatedGrammar, ObservedSplit
from regind.dependency.grammar_files import grammar_from_json, grammar_to_json
from regind.dependency.latent.lexicon import Entry, Lexicon
from regind.dependency.latent.model import Ensemble, LatentGrammar, Layout, Weights, weight_shapes
from regind.dependency.refining import RefinedGrammar
from regind.support.archive import ARRAYS, read_any_document, write_archive
from regind.support.stored import Json, StoredFormat
from regind.treebank.sentence import TagColumn

REFINED_FORMAT = StoredFormat("regind-refined", 1, "regind refine")

_LEXICON_PARTS = ("tags", "shapes", "forms")
_INFINITY_BITS = np.float16(np.inf).view(np.uint16)


def write_refined(path: Path, grammar: RefinedGrammar) -> None:
    if isinstance(grammar, AnnotatedGrammar):
        REFINED_FORMAT.write(
            path, {"split": grammar.annotation, **grammar_to_json(grammar.grammar)}
        )
    else:
        write_archive(path, REFINED_FORMAT, *latent_document(grammar))


def latent_document(grammar: LatentGrammar) -> tuple[Json, dict[str, Any]]:
    """The JSON body and the arrays."""
    ensembles = [grammar.coarse, *grammar.ensembles]
    body = {
        "split": "latent",
        "settings": grammar.settings,
        "tag_column": grammar.tag_column,
        "pruning": grammar.pruning,
        "committees": len(ensembles),
        **{part: getattr(grammar.lexicon, part) for part in _LEXICON_PARTS},
    }
    arrays = {
        f"{number}.{kind}.{name}": array
        for number, ensemble in enumerate(ensembles)
        for kind in ("layout", "weights")
        for name, array in getattr(ensemble, kind)._asdict().items()
    }
    return body, {"reach": grammar.reach, **arrays}


def read_refined(path: Path, document: Json | None = None) -> RefinedGrammar:
    with REFINED_FORMAT.reading(path, document or read_any_document(path)) as body:
        if body["split"] in get_args(ObservedSplit):
            return AnnotatedGrammar(body["split"], grammar_from_json(body, counted_from_json))
        if body["split"] != "latent" or body["tag_column"] not in get_args(TagColumn):
            raise ValueError("the split or the tag column is not known")
        if not 0 <= body["pruning"] <= 1:
            raise ValueError("the pruning threshold is not a probability")
        lexicon = _lexicon(body)
        coarse, *others = (_ensemble(body[ARRAYS], n, lexicon) for n in range(body["committees"]))
        reach, size = body[ARRAYS]["reach"], coarse.layout.move.shape[1]
        if reach.shape != (2, size, size + 1) or reach.dtype != np.int64:
            raise ValueError("an array has the wrong shape")
        rest = body["pruning"], reach, body["tag_column"], dict(body["settings"])
        return LatentGrammar(lexicon, coarse, others, *rest)


def _lexicon(body: Json) -> Lexicon:
    parts = [[Entry(*entry) for entry in body[part]] for part in _LEXICON_PARTS]
    tag_count = len(parts[0])
    for tag, text, uses in (entry for part in parts for entry in part):
        typed = type(tag) is int and type(text) is str and type(uses) is int
        if not (typed and 0 <= tag < tag_count and uses > 0):
            raise ValueError("an entry of the lexicon has a bad tag, text or count")
    if len({entry.text for entry in parts[0]}) != tag_count:
        raise ValueError("a tag is listed twice")
    return Lexicon(*parts)


def _ensemble(arrays: Mapping[str, Any], number: int, lexicon: Lexicon) -> Ensemble:
    """Kernels do not check their indices, so every shape and every index is checked here."""
    stored = [arrays[f"{number}.layout.{name}"] for name in Layout._fields]
    if [array.dtype.kind for array in stored] != list("iiif"):
        raise ValueError("an array has the wrong type")
    layout = Layout(*(np.ascontiguousarray(array, array.dtype.kind + "8") for array in stored))
    categories = layout.move.shape[-1]
    pairs = [(2, categories, categories)] * 3
    if [array.shape for array in layout] != [(len(lexicon),), *pairs]:
        raise ValueError("an array has the wrong shape")
    if min(array.min() for array in layout) < 0 or layout.category.max() >= categories:
        raise ValueError("an index is out of range")
    weights = Weights(*(arrays[f"{number}.weights.{name}"] for name in Weights._fields))
    members, _, _, states, classes = weights.start.shape
    shapes = [(members, *shape) for shape in weight_shapes(layout, classes, states)]
    if [array.shape for array in weights] != shapes or not weights.start.size:
        raise ValueError("an array has the wrong shape")
    if not (all(map(_is_positive, weights)) and 0 < layout.share.min() <= layout.share.max() <= 1):
        raise ValueError("a weight is not a positive number")
    return Ensemble(layout, weights)


def _is_positive(array: Any) -> bool:
    """Read from the bits, which is many times faster than arithmetic in half precision."""
    bits = array.view(np.uint16)
    return bool(array.dtype == np.float16 and bits.min() > 0 and bits.max() < _INFINITY_BITS)
