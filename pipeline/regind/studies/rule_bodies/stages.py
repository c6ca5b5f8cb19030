"""The stages from converted sentences to scores, each from files to files."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple, cast

import numpy as np

from regind.automata.automaton import Automaton
from regind.automata.learners.merging.sizing import learn_at_size
from regind.automata.learners.names import MergeChoice
from regind.automata.learners.own import is_users_code
from regind.automata.learners.table import Learner
from regind.automata.sample import Sample
from regind.corpora.parts import PARTS, fold_parts
from regind.corpora.reader import select
from regind.dependency.bodies import Bodies, Scheme, Side, split_by_head
from regind.dependency.grammar import RootWeights
from regind.dependency.grammar_files import (
    read_automata,
    read_samples,
    write_automata,
    write_grammar,
    write_samples,
)
from regind.dependency.parsing.decoders import DecodingRule, automaton_parser
from regind.dependency.training import sweeps_of
from regind.evaluation.attachment import Attachment, score_attachment
from regind.evaluation.punctuation import Punctuation
from regind.experiment.corpus_files import PartFiles, read_part
from regind.experiment.score_files import write_scores
from regind.experiment.settings import SelectSettings
from regind.experiment.sweeps import write_sweeps
from regind.models.formats import load_model
from regind.support.parallel import parallel_map
from regind.support.stored import StoredFormat
from regind.tasks.assemble import assemble
from regind.tasks.extract import extract
from regind.tasks.learn import learn
from regind.tasks.parse import parse_all
from regind.tasks.settings import ExtractSettings
from regind.treebank.options import Part, Reading
from regind.treebank.sentence import Sentence
from regind.treebank.writer import write_sentences

FOLDS_FORMAT = StoredFormat("regind-folds", 1, "regind run")

_UNIFORM: RootWeights = "uniform"


class Scoring(NamedTuple):
    strict: bool
    punctuation: Punctuation = "auto"


class Decoding(NamedTuple):
    decode: DecodingRule | None = None
    smooth: bool = False


SMOOTHED = Decoding("posterior", smooth=True)


class Scores(NamedTuple):
    as_asked: Attachment
    with_fallbacks: Attachment


class GrammarRecipe(NamedTuple):
    """How to get a grammar from sentences."""

    scheme: Scheme
    learner: Learner
    root: RootWeights
    # For MDI, sizes to aim at in place of an alpha, and which merge to take.
    sized: tuple[Mapping[Side, int], MergeChoice] | None = None

    def learn(self, samples: Bodies[Sample], dev: Bodies[Sample]) -> Bodies[Automaton]:
        if self.sized is None:
            return learn(self.learner, samples, dev)
        states, merge = self.sized
        return samples.with_parts(
            learn_at_size(sample, states[slot.side], merge)
            for slot, sample in samples.parts.items()
        )


def extract_stage(sentences: Path, reading: Reading, folders: Mapping[Scheme, Path]) -> None:
    shared = _shared_bodies(read_part(sentences, reading))
    for scheme, folder in folders.items():
        write_samples(folder, shared if scheme == "one" else split_by_head(shared))


def _shared_bodies(sentences: Iterable[Sentence]) -> Bodies[Sample]:
    """Those of scheme `one`, from which the other scheme's follow."""
    return cast(Bodies[Sample], extract(ExtractSettings(scheme="one"), sentences))


def learn_stage(
    recipe: GrammarRecipe, samples: Path, dev: Path, automata: Path, sweeps: Path
) -> None:
    learned = recipe.learn(read_samples(samples), read_samples(dev))
    write_automata(automata, learned)
    write_sweeps(sweeps, sweeps_of(learned))


def assemble_stage(automata: Path, root: RootWeights, grammar: Path) -> None:
    write_grammar(grammar, assemble(read_automata(automata), root))


def parse_stage(
    model: Path,
    decoding: Decoding,
    test: Path,
    reading: Reading,
    scoring: Scoring,
    parsed: Path,
    scores: Path,
    scores_with_fallbacks: Path,
) -> None:
    gold = list(read_part(test, reading))
    predicted = list(parse_all(load_model(model).parser(*decoding), gold))
    write_sentences(parsed, predicted)
    both = _scored(gold, predicted, scoring)
    write_scores(scores, both.as_asked)
    write_scores(scores_with_fallbacks, both.with_fallbacks)


def _scored(gold: Sequence[Sentence], predicted: Sequence[Sentence], scoring: Scoring) -> Scores:
    lenient = score_attachment(gold, predicted, False, scoring.punctuation)
    return Scores(
        score_attachment(gold, predicted, *scoring) if scoring.strict else lenient, lenient
    )


def cross_validate_stage(
    whole: PartFiles,
    reading: Reading,
    chosen: SelectSettings,
    recipes: Mapping[str, GrammarRecipe],
    scoring: Scoring,
    folds: int,
    smooth_too: bool,
    output: Path,
    pooled: Path,
) -> None:
    """Learn, tune and score every recipe on each fold of the whole corpus.

    `pooled` gets the counts for the sentences of all folds together, under uniform roots. With
    `smooth_too` it also gets those of the smoothed grammar.
    """
    sentences = [sentence for part in PARTS for sentence in read_part(whole[part], reading)]
    rounds = [
        {
            part: select(members, chosen.selection(part), f"fold {fold + 1}, {part} part")
            for part, members in fold_parts(sentences, folds, fold).items()
        }
        for fold in range(folds)
    ]
    in_processes = any(is_users_code(recipe.learner) for recipe in recipes.values())
    run_fold = partial(_run_fold, recipes, scoring, smooth_too)
    scores = parallel_map(run_fold, rounds, "folds", in_processes)
    summaries = [{name: own.summary() for name, (own, _) in fold.items()} for fold in scores]
    FOLDS_FORMAT.write(output, {"folds": summaries})
    for name in recipes:
        to_pool = zip(*(fold[name][1] for fold in scores), strict=True)
        for path, of_folds in zip(pooled_files(pooled, name), to_pool, strict=False):
            counts = np.concatenate([each.counts for each in of_folds])
            left_out = sum(each.left_out for each in of_folds)
            write_scores(path, Attachment(counts, of_folds[0].signature, left_out=left_out))


def pooled_files(folder: Path, name: str) -> list[Path]:
    """A row's scores on all folds, the same with fallbacks, and those of its smoothed grammar."""
    return [folder / f"{name}{kind}.json" for kind in ("", ".with-fallbacks", ".smoothed")]


def read_folds(paths: Iterable[Path]) -> dict[str, list[dict[str, float]]]:
    """For each recipe and fold, the scores that `evaluate --json` gives."""
    scores: dict[str, list[dict[str, float]]] = {}
    for path in paths:
        with FOLDS_FORMAT.reading(path) as body:
            scores |= {name: [fold[name] for fold in body["folds"]] for name in body["folds"][0]}
    return scores


def _run_fold(
    recipes: Mapping[str, GrammarRecipe],
    scoring: Scoring,
    smooth_too: bool,
    parts: Mapping[Part, Sequence[Sentence]],
) -> dict[str, tuple[Attachment, list[Attachment]]]:
    """Each recipe's scores with its own roots, and those that `pooled_files` lists."""
    shared = [_shared_bodies(parts[part]) for part in ("train", "dev")]
    samples = {"one": shared, "many": list(map(split_by_head, shared))}
    scores = {}
    for name, recipe in recipes.items():
        automata = recipe.learn(*samples[recipe.scheme])
        by_roots = {}
        for roots in dict.fromkeys((recipe.root, _UNIFORM)):
            parser = automaton_parser(assemble(automata, roots))
            predicted = list(parse_all(parser, parts["test"]))
            by_roots[roots] = _scored(parts["test"], predicted, scoring)
        to_pool = list(by_roots[_UNIFORM])
        if smooth_too:
            parser = automaton_parser(assemble(automata, recipe.root), *SMOOTHED)
            predicted = list(parse_all(parser, parts["test"]))
            to_pool.append(score_attachment(parts["test"], predicted, False, scoring.punctuation))
        scores[name] = by_roots[recipe.root].as_asked, to_pool
    return scores
