"""The file of a relations model: one archive, which holds its refined grammar too.

Its `document.json` has the automata, the counts of relations and tags, and the classifiers'
weights. The refined grammar's arrays are `.npy` members.
"""

from collections import Counter
from pathlib import Path

from regind.automata.formats.stored import counted_from_json
from regind.dependency.bodies import SIDES, Slot
from regind.dependency.grammar import Grammar
from regind.dependency.grammar_files import grammar_from_json, grammar_to_json
from regind.dependency.latent.model import LatentGrammar
from regind.dependency.refined_files import REFINED_FORMAT, latent_document, read_refined
from regind.relations.best import GREATEST_BALANCE, Balance, BestParts
from regind.relations.classifier import Classifier
from regind.relations.grammars import ANY_VERB, LabelGrammar
from regind.relations.model import RelationModel
from regind.support.archive import ARRAYS, read_any_document, write_archive
from regind.support.errors import RegindError
from regind.support.stored import Json, StoredFormat

MODEL_FORMAT = StoredFormat("regind-relations", 1, "regind relations train")


def write_model(path: Path, model: RelationModel) -> None:
    refined, arrays = latent_document(model.best.refined)
    labelling = grammar_to_json(Grammar(model.labelling.automata))
    body = {
        "tags": model.tags,
        "balance": model.best.balance._asdict(),
        "detection": grammar_to_json(model.detection),
        "labelling": {key: value for key, value in labelling.items() if "_rules" not in key},
        "pairs": [[*pair, count] for pair, count in sorted(model.labelling.pairs.items())],
        "classifier": model.best.classifier.to_json(),
        "head_finder": model.head_finder.to_json(),
        "refined": REFINED_FORMAT.labelled(refined),
    }
    write_archive(path, MODEL_FORMAT, body, arrays)


def read_model(path: Path, document: Json | None = None) -> RelationModel:
    with MODEL_FORMAT.reading(path, document or read_any_document(path)) as body:
        detection = grammar_from_json(body["detection"], counted_from_json)
        labelling = _labelling(body)
        if detection.automata.scheme != "many":
            raise ValueError("the tags do not have automata of their own")
        tags = tuple(map(str, body["tags"]))
        finder = Classifier.from_json(body["head_finder"])
        return RelationModel(detection, labelling, _best_parts(path, body, labelling), finder, tags)


def _labelling(body: Json) -> LabelGrammar:
    automata = grammar_from_json(body["labelling"], counted_from_json).automata
    pairs = Counter({(relation, tag): count for relation, tag, count in body["pairs"]})
    for (relation, tag), count in pairs.items():
        if not (type(relation) is type(tag) is str and type(count) is int and count > 0):
            raise ValueError("a relation has a bad name, tag or count")
    if not pairs or not all(Slot(ANY_VERB, side) in automata.parts for side in SIDES):
        raise ValueError("the relations or their pooled automata are missing")
    return LabelGrammar(automata, pairs)


def _best_parts(path: Path, body: Json, labelling: LabelGrammar) -> BestParts:
    try:
        refined = read_refined(path, {**body["refined"], ARRAYS: body[ARRAYS]})
    except RegindError as error:  # Its remedy would name the wrong command.
        raise ValueError(f"in its refined grammar, {error.cause}") from error
    classifier, balance = Classifier.from_json(body["classifier"]), Balance(**body["balance"])
    if not isinstance(refined, LatentGrammar) or classifier.labels != labelling.relations:
        raise ValueError("its parts do not belong together")
    if not all(abs(value) <= GREATEST_BALANCE for value in balance):
        raise ValueError("a weight of the best system is out of range")
    return BestParts(refined, classifier, balance)
