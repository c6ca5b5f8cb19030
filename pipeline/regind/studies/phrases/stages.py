"""The stages from trees to parses, each from files to files."""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Literal, cast

from regind.automata.learners.own import is_users_code
from regind.automata.learners.table import Learner
from regind.automata.sample import Sample
from regind.constituency.bodies import PhraseBodies
from regind.constituency.files import (
    read_phrase_samples,
    write_phrase_grammar,
    write_phrase_samples,
)
from regind.corpora.parts import PARTS, fold_parts
from regind.corpora.reader import select
from regind.models.formats import load_model
from regind.models.kind import Model
from regind.models.phrase_grammar import PhraseModel
from regind.studies.phrases.recipes import Annotation, Recipe
from regind.studies.phrases.trees import Parts, SelectedTrees, read_trees
from regind.support.parallel import parallel_map
from regind.tasks.assemble import assemble
from regind.tasks.extract import extract
from regind.tasks.learn import learn
from regind.tasks.parse import parse_all
from regind.tasks.settings import ExtractSettings
from regind.treebank.options import Part
from regind.treebank.sentence import Sentence
from regind.treebank.writer import render_tree, write_sentences

# The parses that are scored, by what the parser is given, and those that only count failures.
Parsing = Literal["tags", "words", "unsmoothed"]

_OPTIONS: dict[Parsing, dict[str, object]] = {
    "tags": {"smooth": True},
    "words": {"smooth": True, "retag": True},
    "unsmoothed": {"decode": "viterbi"},  # One pass, which tells whether there is any tree.
}


def extract_stage(
    annotation: Annotation, trees: SelectedTrees, for_raw_text: bool, samples: Path
) -> None:
    write_phrase_samples(samples, _samples(annotation, trees.read(), for_raw_text))


def learn_stage(learner: Learner, samples: Path, dev: Path, grammar: Path) -> None:
    automata = learn(learner, read_phrase_samples(samples), read_phrase_samples(dev))
    write_phrase_grammar(grammar, assemble(automata))


def parse_stage(grammar: Path, parsing: Parsing, test: SelectedTrees, parsed: Path) -> None:
    write_sentences(parsed, _parses(load_model(grammar), parsing, test.read()), render_tree)


def cross_validate_stage(recipe: Recipe, parts: Parts, folds: int, parsed: Path) -> None:
    """Parse each fold of the whole corpus by its gold tags, with a grammar from the others."""
    sentences = _whole_corpus(parts)
    rounds = [
        {
            part: select(members, parts[part].selection, f"fold {fold + 1}, {part} part")
            for part, members in fold_parts(sentences, folds, fold).items()
        }
        for fold in range(folds)
    ]
    in_processes = is_users_code(recipe.learner)
    by_fold = parallel_map(partial(_parse_fold, recipe), rounds, "folds", in_processes)
    write_sentences(parsed, chain.from_iterable(by_fold), render_tree)


def gold_of_folds(parts: Parts) -> list[Sentence]:
    """The test sentences of all folds, which follow each other in the corpus."""
    return select(_whole_corpus(parts), parts["test"].selection, "the folds")


def _whole_corpus(parts: Parts) -> list[Sentence]:
    return [sentence for part in PARTS for sentence in read_trees(parts[part].path)]


def _parse_fold(recipe: Recipe, parts: Mapping[Part, Sequence[Sentence]]) -> list[Sentence]:
    train, dev = (_samples(recipe.annotation, parts[part], False) for part in ("train", "dev"))
    grammar = assemble(learn(recipe.learner, train, dev))
    return _parses(PhraseModel(grammar), "tags", parts["test"])


def _samples(
    annotation: Annotation, trees: Sequence[Sentence], for_raw_text: bool
) -> PhraseBodies[Sample]:
    settings = ExtractSettings(bodies="phrases", annotate=annotation.given)
    return cast(PhraseBodies[Sample], extract(settings, trees, for_raw_text))


def _parses(model: Model, parsing: Parsing, test: Sequence[Sentence]) -> list[Sentence]:
    return list(parse_all(model.parser(**_OPTIONS[parsing]), test))
