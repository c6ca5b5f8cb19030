"""Training a whole parser. Each step learns whatever the treebank has for it.

Two batches of the training set run through this module. `guessed` has what the earlier steps make
of it under jackknifing (see `folds.py`), and `gold` has the treebank's own heads.
"""

import logging
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from regind.annotation.attacher import USUAL_BEAM, Attacher, attach_by_folds, grammar_sentences
from regind.annotation.augmenting import augmented
from regind.annotation.encoder import Precision, require_extra
from regind.annotation.labeller import train_labeller
from regind.annotation.lemmatiser import train_lemmatiser
from regind.annotation.long_sentences import MAX_LENGTH
from regind.annotation.parser import WholeParser
from regind.annotation.partial_treebanks import completed
from regind.annotation.phrase_builder import train_phrase_builder
from regind.annotation.rescorer import train_rescorer
from regind.annotation.standard_forms import StandardForms
from regind.annotation.tag_set import tags_of
from regind.annotation.tagger import train_tagger, with_true_tags
from regind.annotation.tokenising.abbreviations import Kind
from regind.annotation.tokenising.training import train_tokeniser
from regind.annotation.unseen_marks import UnseenMarks
from regind.grammar.latent.training import LatentLearner, train_latent
from regind.support.errors import RegindError, counted
from regind.treebank.conversion.converter import Converter
from regind.treebank.masking import is_masked, require_words
from regind.treebank.options import Reading
from regind.treebank.penn_spelling import escaped_marks
from regind.treebank.projection import projectivised
from regind.treebank.sentence import Sentence

log = logging.getLogger(__name__)

_SMALL_TREEBANK, _LARGE_TREEBANK = 50_000, 300_000  # In words.
_WIDE_BEAM = 20  # For a large treebank. On small ones it gained nothing.
_RARE_CROSSING = 0.002  # Of the arcs. Fewer crossing arcs are not worth looking for.


class ParserOptions(NamedTuple):
    """What a user can choose. None leaves a setting of the grammar to the treebank's size."""

    fast: bool = False  # One small grammar, and no rescorer.
    seed: int = 0
    members: int | None = None
    iterations: int | None = None
    pruning: float | None = None
    abbreviations: tuple[tuple[str, Kind], ...] = ()  # Besides the bundled ones.
    encoder: str | None = None  # A Hugging Face name, or a folder.
    precision: Precision = "auto"  # Of the encoder.


_USUAL_OPTIONS = ParserOptions()


class ParserRecipe(NamedTuple):
    """How the attacher is trained and run."""

    grammar: LatentLearner
    fold_grammar: LatentLearner  # A cheaper one, whose mistakes the later steps learn from.
    least_tag: float  # This and the beam are as in `Attacher`.
    beam: int


def recipe_for(words: int, options: ParserOptions) -> ParserRecipe:
    """The recipe for a treebank of so many words. A large one needs less EM and fewer members."""
    is_large = words > _LARGE_TREEBANK
    members, pruning = (0, 0.01) if options.fast else (4, 0.005) if is_large else (8, 0.002)
    grammar = LatentLearner(
        members=members if options.members is None else options.members,
        iterations=options.iterations or (20 if is_large else 60),
        warm_up=20 if is_large and options.iterations is None else 0,
        pruning=pruning if options.pruning is None else options.pruning,
        seed=options.seed,
    )
    beam = _WIDE_BEAM if is_large else USUAL_BEAM
    if options.fast:
        return ParserRecipe(grammar, replace(grammar, members=0), least_tag=0.1, beam=beam)
    cheaper = replace(
        grammar,
        classes=16,
        states=16,
        members=min(grammar.members, 4 if words < _SMALL_TREEBANK else 2),
        iterations=max(grammar.iterations // 2, 1),
        warm_up=grammar.warm_up // 2,
    )
    return ParserRecipe(grammar, cheaper, least_tag=0.03, beam=beam)


def train_parser(
    train: Sequence[Sentence], options: ParserOptions = _USUAL_OPTIONS, dev: Sequence[Sentence] = ()
) -> WholeParser:
    """A parser learned from what the sentences have. One seed always gives the same one.

    `dev` serves only to weigh an encoder against the parser's own steps.
    """
    train = _short_enough(_unmasked(train))
    if not any(sentence.ruled_upos and sentence.tree for sentence in train):
        return _train_one(options, train, dev)
    # Relation rules gave the heads. Phrases built on UD's heads lose over two points of F1.
    parser = _train_one(options, [replace(each, tree=None) for each in train], dev)
    by_collins = Converter(Reading())
    trees, dev_trees = (
        [by_collins.sentence(each.tree) for each in part if each.tree] for part in (train, dev)
    )
    return replace(parser, phrase_parser=_train_one(options, trees, dev_trees))


def _train_one(
    options: ParserOptions, train: Sequence[Sentence], dev: Sequence[Sentence]
) -> WholeParser:
    train, dev = ([sentence.with_rows() for sentence in part] for part in (train, dev))
    train = completed(train, options.seed)
    if options.encoder is None:
        return _train_own_steps(options, train)
    require_extra()
    from regind.annotation.encoder.training import train_with_encoder

    own_steps = partial(_train_own_steps, options)
    return train_with_encoder(
        options.encoder, options.precision, train, dev, own_steps, options.seed
    )


def _train_own_steps(options: ParserOptions, as_given: Sequence[Sentence]) -> WholeParser:
    seed = options.seed
    annotated = [each for each in as_given if each.is_tagged]
    parsed = [each for each in annotated if each.heads]
    has_trees, spelling = any(each.tree for each in parsed), StandardForms.of(annotated)
    train, caseless = augmented(annotated, seed)
    batch = spelling.batch_of(train, caseless)
    tags = [tag for sentence in train for tag in tags_of(sentence)]
    words = sum(map(len, parsed))
    tokeniser = train_tokeniser(as_given, seed)
    abbreviations = tokeniser.abbreviations.with_list(dict(options.abbreviations))

    tagger, guessed = train_tagger(batch, tags, seed)
    tag_set = tagger.tag_set
    truly_tagged, guessed = with_true_tags(guessed, tags, tag_set), guessed.first(len(parsed))

    recipe, trees = recipe_for(words, options), grammar_sentences(guessed, tag_set)
    # EM does not stop early: the parses improved for as long as it was tried.
    attacher = Attacher(train_latent(recipe.grammar, trees), tag_set, recipe.least_tag, recipe.beam)
    guessed = attach_by_folds(guessed, trees, recipe.fold_grammar, attacher)
    gold = guessed.with_given_heads()
    all_gold = truly_tagged.first(len(parsed)).with_given_heads()

    rescorer = labeller = phrase_builder = None
    if not options.fast:
        crossing = not has_trees and _crossing_share(gold.sentences) > _RARE_CROSSING
        rescorer = train_rescorer(guessed, gold.heads, tag_set, crossing, seed)
    if any(sentence.is_labelled for sentence in gold.sentences):
        labeller = train_labeller(gold, guessed, tag_set, seed)
    if has_trees:
        rescored = rescorer.annotate(guessed) if rescorer else guessed
        phrase_builder = train_phrase_builder(all_gold, rescored, tag_set, seed)

    return WholeParser(
        tokeniser=replace(tokeniser, abbreviations=abbreviations),
        escaped_marks=escaped_marks({form for sentence in as_given for form in sentence.forms}),
        spelling=spelling,
        unseen_marks=UnseenMarks.of(batch.forms, tags, tag_set),
        tagger=tagger,
        attacher=attacher,
        lemmatiser=train_lemmatiser(truly_tagged, guessed, tag_set, seed),
        rescorer=rescorer,
        labeller=labeller,
        phrase_builder=phrase_builder,
        settings={"fast": options.fast, "seed": seed, "sentences": len(train), "words": words},
    )


def _unmasked(sentences: Sequence[Sentence]) -> Sequence[Sentence]:
    """The sentences that have their words. It is an error if none does."""
    require_words(sentences, "a whole parser", "`regind refine --no-words` needs only the tags.")
    kept = [sentence for sentence in sentences if not is_masked(sentence)]
    if len(kept) < len(sentences):
        log.info("Left out %s.", counted(len(sentences) - len(kept), "masked sentence"))
    return kept


def _short_enough(train: Sequence[Sentence]) -> list[Sentence]:
    kept = [sentence for sentence in train if len(sentence) <= MAX_LENGTH]
    if not kept:
        cause = f"every sentence has more than {MAX_LENGTH} words"
        raise RegindError(cause, "Split them.", train[0].path)
    if too_long := len(train) - len(kept):
        sentences = counted(too_long, "sentence")
        log.warning("Not training on %s of more than %d words.", sentences, MAX_LENGTH)
    return kept


def _crossing_share(train: Sequence[Sentence]) -> float:
    """The share of the words that must be lifted to a higher head for no arcs to cross."""
    lifted = 0
    for sentence in train:
        heads = sentence.required_heads()
        lifted += sum(old != new for old, new in zip(heads, projectivised(heads), strict=True))
    return lifted / sum(map(len, train))
