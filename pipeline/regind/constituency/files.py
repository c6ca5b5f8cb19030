"""Folders of phrases' samples and automata, and the file of a phrase grammar.

Each has the `annotation` with its `annotation_rules`, the `start`, and `parts` with a `label` and
its `uses`; also each symbol's `plain` label, the counts of `words`, and the `tokeniser`.
"""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from regind.automata.automaton import Automaton
from regind.automata.folders import (
    FST_SUFFIX,
    file_of,
    index_of_exports,
    read_automaton_part,
    read_sample_part,
    reading_index,
    render_automaton,
    write_parts,
)
from regind.automata.formats.stored import automaton_from_json, automaton_to_json
from regind.automata.sample import Sample
from regind.constituency.bodies import Inventory, PhraseBodies
from regind.constituency.grammar import PhraseGrammar
from regind.support.errors import quoted, within
from regind.support.files import portable_names
from regind.support.stored import Json, StoredFormat
from regind.support.validation import validated
from regind.treebank.formats.strings import render_samples

PHRASE_SAMPLES_INDEX = StoredFormat("regind-phrase-samples-index", 1, "regind extract")
PHRASE_AUTOMATA_INDEX = StoredFormat("regind-phrase-automata-index", 1, "regind learn")
PHRASE_GRAMMAR_FORMAT = StoredFormat("regind-phrase-grammar", 1, "regind assemble")

Content = TypeVar("Content")


def write_phrase_samples(folder: Path, samples: PhraseBodies[Sample]) -> None:
    _write_folder(folder, PHRASE_SAMPLES_INDEX, samples, ".txt", render_samples)


def read_phrase_samples(folder: Path) -> PhraseBodies[Sample]:
    with reading_index(folder, PHRASE_SAMPLES_INDEX) as body:
        return _from_json(body, lambda part: read_sample_part(file_of(folder, part)))


def write_phrase_automata(folder: Path, automata: PhraseBodies[Automaton]) -> None:
    _write_folder(folder, PHRASE_AUTOMATA_INDEX, automata, ".json", render_automaton)


def read_phrase_automata(folder: Path) -> PhraseBodies[Automaton]:
    with reading_index(folder, PHRASE_AUTOMATA_INDEX) as body:
        return _from_json(body, lambda part: read_automaton_part(file_of(folder, part)))


def phrase_fst_index(automata: PhraseBodies[Automaton], folder: Path) -> dict[str, str]:
    parts = [{"file": stem + FST_SUFFIX} for stem in file_stems(automata).values()]
    return index_of_exports(folder, PHRASE_AUTOMATA_INDEX, _to_json(automata, parts))


def write_phrase_grammar(path: Path, grammar: PhraseGrammar) -> None:
    parts = list(map(automaton_to_json, grammar.automata.values()))
    PHRASE_GRAMMAR_FORMAT.write(path, _to_json(grammar.automata, parts))


def read_phrase_grammar(path: Path, document: Json) -> PhraseGrammar:
    with PHRASE_GRAMMAR_FORMAT.reading(path, document) as body:
        automata = _from_json(body, automaton_from_json)
    with within(path=path):
        return PhraseGrammar(automata).checked()


def file_stems(bodies: PhraseBodies[Any]) -> dict[str, str]:
    """For each label. With the prefix, none can be the index's name."""
    return {label: f"of-{stem}" for label, stem in portable_names(bodies).items()}


def _write_folder(
    folder: Path,
    index: StoredFormat,
    bodies: PhraseBodies[Content],
    suffix: str,
    render: Callable[[Content], str],
) -> None:
    names = [stem + suffix for stem in file_stems(bodies).values()]
    files = dict(zip(names, map(render, bodies.values()), strict=True))
    write_parts(folder, index, _to_json(bodies, [{"file": name} for name in names]), files)


def _to_json(bodies: PhraseBodies[Any], parts: list[Json]) -> Json:
    """The lexicon's probabilities follow from its counts, so those are what is stored."""
    inventory = bodies.inventory
    return {
        "annotation": inventory.annotation,
        "annotation_rules": list(inventory.annotation_rules),
        "start": inventory.start,
        "parts": [
            {"label": label, "uses": inventory.phrase_uses[label], **part}
            for label, part in zip(bodies, parts, strict=True)
        ],
        "plain": inventory.plain,
        "words": inventory.word_uses,
        "tokeniser": inventory.tokeniser,
    }


def _from_json(body: Json, read: Callable[[Json], Content]) -> PhraseBodies[Content]:
    parts: dict[str, Content] = {}
    for part in body["parts"]:
        with within(f"for the label {quoted(part['label'])}"):
            parts[part["label"]] = read(part)
    uses = {part["label"]: part["uses"] for part in body["parts"]}
    inventory = Inventory(
        start=validated(str, body["start"], "start"),
        plain=validated(dict[str, str], body["plain"], "plain"),
        phrase_uses=uses,
        word_uses=body["words"],
        annotation=None if body["annotation"] is None else str(body["annotation"]),
        tokeniser=body["tokeniser"],
        annotation_rules=validated(list[str], body["annotation_rules"], "annotation_rules"),
    )
    counts = [*uses.values(), *(n for own in inventory.word_uses.values() for n in own.values())]
    if not all(type(count) in (int, float) and 0 < count < math.inf for count in counts):
        raise ValueError("a number of uses is not above 0")
    tags = {symbol for own in inventory.word_uses.values() for symbol in own}
    if (
        len(parts) < len(body["parts"])
        or not {inventory.start, *parts, *tags} <= inventory.plain.keys()
    ):
        raise ValueError("a label is repeated, or a symbol has no plain label")
    if not tags or not all(inventory.word_uses.values()):
        raise ValueError("there are no words, or a word has no tag")
    return PhraseBodies(parts, inventory)
