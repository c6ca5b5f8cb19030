"""The public functions' arguments: settings, and treebanks in any of their forms."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

from regind.api import interchange
from regind.api.document import Document
from regind.api.given_sentences import sentences_in
from regind.corpora.reader import EVERYTHING, read_sentences
from regind.experiment.configs.chain import AssembleSettings, LearnSettings
from regind.experiment.layers import Layer, resolve, setting_layer
from regind.experiment.settings import CorpusSettings, EvaluateSettings, SelectSettings
from regind.tasks.settings import ExtractSettings, Section, Seed
from regind.treebank.options import Need, Part, Reading
from regind.treebank.sentence import Sentence

PathLike: TypeAlias = str | os.PathLike[str]
# A path or a corpus's name, several of them, a Document, or sentences of any kind.
Treebank: TypeAlias = PathLike | Iterable[interchange.Foreign] | Document


def layers_of(seed: int, **sections: dict[str, Any]) -> list[Layer]:
    """Arguments as the layers of a config, so that they pass the same checks as flags."""
    layers = [
        setting_layer(f"{section}.{name}", value, f"the argument {name}")
        for section, values in sections.items()
        for name, value in values.items()
        if value is not None
    ]
    return [*layers, setting_layer("seed", seed, "seed")]


class StageSettings(Section):
    """What the public functions' arguments must be. A field is set only if it was given."""

    seed: Seed = 0
    corpus: CorpusSettings = CorpusSettings()
    select: SelectSettings = SelectSettings()
    extract: ExtractSettings = ExtractSettings()
    learn: LearnSettings = LearnSettings()
    assemble: AssembleSettings = AssembleSettings()
    evaluate: EvaluateSettings = EvaluateSettings(punctuation="auto")


def stage_settings(seed: int = 0, **sections: dict[str, Any]) -> StageSettings:
    return resolve(StageSettings, layers_of(seed, **sections))


def paths_in(treebank: Treebank, strings_are_text: bool = False) -> list[Path]:
    """The paths or names that an argument gives, or none if it holds the sentences themselves."""
    kinds = (os.PathLike,) if strings_are_text else (os.PathLike, str)
    # A subclass of list, such as nltk.Tree, is no list of paths.
    items: Any = treebank if type(treebank) in (list, tuple) else [treebank]
    return list(map(Path, items)) if all(isinstance(item, kinds) for item in items) else []


def reading_of(head_rules: PathLike | None, relations: PathLike) -> Reading:
    table = None if head_rules is None else os.fspath(head_rules)
    return Reading(head_rules=table, relations=os.fspath(relations))


def to_learn_from(
    treebank: Treebank, reading: Reading, part: Part = "train", need: Need = "heads"
) -> Iterator[Sentence]:
    """A treebank's sentences with heads or trees. Of a corpus that has parts, only this part."""
    if paths := paths_in(treebank):
        return read_sentences(paths, reading, EVERYTHING.for_learning(part), need)
    return sentences_in(treebank, reading, find_heads=need == "heads")


def to_score(treebank: Treebank, reading: Reading) -> Iterator[Sentence]:
    """Gold sentences or parses. An empty tree holds the place of its sentence."""
    reading = replace(reading, keep_failures=True, finds_heads=False)
    if paths := paths_in(treebank):
        return read_sentences(paths, reading, need="parses")
    return sentences_in(treebank, reading, find_heads=False)
