"""Training a whole parser: each step learns whatever the treebank has for it."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from regind.annotation.attacher import Attacher, attach_by_folds, grammar_sentences
from regind.annotation.batch import Batch
from regind.annotation.labeller import train_labeller
from regind.annotation.parser import WholeParser
from regind.annotation.phrase_builder import train_phrase_builder
from regind.annotation.rescorer import train_rescorer
from regind.annotation.tag_set import tags_of
from regind.annotation.tagger import train_tagger, with_guesses
from regind.annotation.tokenising.tokeniser import MAX_LENGTH, train_tokeniser
from regind.grammar.latent.training import LatentLearner, train_latent
from regind.numeric.arrays import Ints
from regind.numeric.log_linear import Best
from regind.support.errors import RegindError, counted
from regind.treebank.penn_spelling import escaped_marks
from regind.treebank.projection import projectivised
from regind.treebank.sentence import DEPREL, Sentence

log = logging.getLogger(__name__)

_SMALL, _LARGE = 50_000, 300_000  # In words.
_RARE_CROSSING = 0.002  # Of the arcs. Fewer are not worth looking for.


class ParserOptions(NamedTuple):
    """What a user may choose. None leaves a choice to the size of the treebank."""

    fast: bool = False
    seed: int = 0
    members: int | None = None
    iterations: int | None = None
    pruning: float | None = None


class ParserRecipe(NamedTuple):
    grammar: LatentLearner
    fold_grammar: LatentLearner  # A cheaper one, whose mistakes the later steps learn from.
    least_tag: float


def recipe_for(words: int, options: ParserOptions) -> ParserRecipe:
    """A large treebank needs less EM and fewer members, and cannot afford more."""
    members, pruning = (0, 0.01) if options.fast else (4, 0.005) if words > _LARGE else (8, 0.002)
    grammar = LatentLearner(
        members=members if options.members is None else options.members,
        iterations=options.iterations or (30 if words > _LARGE else 60),
        pruning=pruning if options.pruning is None else options.pruning,
        seed=options.seed,
    )
    if options.fast:
        return ParserRecipe(grammar, replace(grammar, members=0), 0.1)
    few = min(4 if words < _SMALL else 2, grammar.members)
    iterations = max(grammar.iterations // 2, 1)
    cheaper = replace(grammar, classes=16, states=16, members=few, iterations=iterations)
    return ParserRecipe(grammar, cheaper, 0.03)


def train_parser(
    train: Sequence[Sentence],
    options: ParserOptions = ParserOptions(),  # noqa: B008
) -> WholeParser:
    fast, seed = options.fast, options.seed
    train = _short_enough(train)
    batch = Batch(train, forms=[form for sentence in train for form in sentence.forms])
    tags = [tag for sentence in train for tag in tags_of(sentence)]
    tagging, tagged = train_tagger(batch, tags, seed)
    tag_set, recipe = tagging.tag_set, recipe_for(len(tags), options)
    trees = grammar_sentences(train, tag_set)
    # No early stopping: the parses improve for as long as EM was tried.
    attacher = Attacher(train_latent(recipe.grammar, trees), tag_set, recipe.least_tag)
    guessed = attach_by_folds(tagged, trees, recipe.fold_grammar, attacher)
    numbers = np.fromiter(chain.from_iterable(each.required_heads() for each in train), np.int64)
    gold = guessed.having(heads=batch.places_of(numbers))
    rescorer = labeller = phrase_builder = None
    has_trees = _has_trees(train)
    if not fast:
        crossing = not has_trees and _crossing_share(train, numbers) > _RARE_CROSSING
        rescorer = train_rescorer(guessed, gold.heads, tag_set, crossing, seed)
    if any(sentence.is_labelled for sentence in train):
        labeller = train_labeller(gold.having(relations=_relations(train)), guessed, tag_set, seed)
    if has_trees:
        truth = np.array([tag_set.numbers[tag] for tag in tags])[:, None]
        given = with_guesses(gold, Best(truth, np.ones(truth.shape)), tag_set)
        rescored = rescorer.annotate(guessed) if rescorer else guessed
        phrase_builder = train_phrase_builder(given, rescored, tag_set, seed)
    settings = {"fast": fast, "seed": seed, "sentences": len(train), "words": len(tags)}
    steps = tagging, attacher, rescorer, labeller, phrase_builder
    return WholeParser(
        train_tokeniser(train, seed), escaped_marks(set(batch.forms)), *steps, settings
    )


def _short_enough(train: Sequence[Sentence]) -> list[Sentence]:
    kept = [sentence for sentence in train if len(sentence) <= MAX_LENGTH]
    if not kept:
        raise RegindError(
            f"every sentence has more than {MAX_LENGTH} words", "Split them.", train[0].path
        )
    if longer := len(train) - len(kept):
        log.warning(
            "Not training on %s of more than %d words.", counted(longer, "sentence"), MAX_LENGTH
        )
    return kept


def _has_trees(train: Sequence[Sentence]) -> bool:
    with_trees = sum(sentence.tree is not None for sentence in train)
    if 0 < with_trees < len(train):
        log.warning("Only some of the sentences are bracketed trees, so no phrases are learned.")
    return with_trees == len(train)


def _crossing_share(train: Sequence[Sentence], heads: Ints) -> float:
    lifted = np.concatenate([projectivised(each.required_heads()) for each in train])
    return float((lifted != heads).mean())


def _relations(train: Sequence[Sentence]) -> list[str]:
    return [row[DEPREL] for sentence in train for row in sentence.columns()]
