"""A language model's file.

It has `words`, `word_counts`, `sentences`, `lowercase`, `smoothing` and its `numbers`, `weights`
and `members`. Events number the words from 0, then the unknown word, then the end.

In version 1 a member has an `automaton`, each word's `classes`, `over_classes` and `reenter`. With
Kneser-Ney it also has `steps`: columns of state, previous event, event and count. A trigram has
`steps` alone, with the event before last as its state.

Version 2 has two more kinds of member, whose columns are strings of numbers. An n-gram has `order`,
and `steps` with the columns `earlier`, `previous`, `events` and `uses`. Under `class-kneser-ney`
the `automaton` has `arcs_per_state`, `symbols` and `targets`. Its `steps` have `events` and `uses`
in one run for each arc and a last one for the start, with their lengths in `per_arc`.
"""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np

from regind.language.columns import COUNT_END, read_column, require
from regind.language.member_file import member_json, read_member
from regind.language.model import LanguageModel, ranges_of
from regind.support.stored import Json, StoredFormat
from regind.words.text import Vocabulary

MODEL_FORMAT = StoredFormat("regind-language-model", 2, "regind lm train")


class StoredModel(NamedTuple):
    model: LanguageModel
    lowercase: bool  # Text must be put in lower case before the model reads it.


def write_model(path: Path, model: LanguageModel, lowercase: bool) -> None:
    vocabulary = model.vocabulary
    body = {
        "lowercase": lowercase,
        "smoothing": model.members[0].name,
        "numbers": dict(model.numbers),
        "weights": list(model.weights),
        "sentences": int(vocabulary.counts[vocabulary.end]),
        "words": vocabulary.words,
        "word_counts": vocabulary.counts[: vocabulary.unknown].tolist(),
        "members": [member_json(member) for member in model.members],
    }
    MODEL_FORMAT.write(path, body)


def read_model(path: Path, document: Json | None = None) -> StoredModel:
    with MODEL_FORMAT.reading(path, document) as body:
        vocabulary = _vocabulary(body)
        members = [read_member(each, vocabulary, body["smoothing"]) for each in body["members"]]
        weights = [float(weight) for weight in body["weights"]]
        require(len(weights) == len(members) > 0, "the weights do not match the members")
        require(min(weights) >= 0 and math.isclose(sum(weights), 1), "the weights do not sum to 1")
        numbers = {}
        for name, (low, _, high) in ranges_of(members).items():
            numbers[name] = float(body["numbers"][name])
            require(low <= numbers[name] <= high, f"{name} is not between {low} and {high}")
        return StoredModel(LanguageModel(members, weights, numbers), bool(body["lowercase"]))


def _vocabulary(body: Json) -> Vocabulary:
    words = tuple(body["words"])
    require(all(type(word) is str for word in words), "a word is not text")
    require(list(words) == sorted(set(words)), "the words are not sorted and distinct")
    counts = read_column([*body["word_counts"], body["sentences"]], 1, COUNT_END, "word counts")
    require(len(counts) == len(words) + 1 > 1, "the words and their counts do not match")
    return Vocabulary(words, np.insert(counts, len(words), 0))
