"""`regind train` on files: choosing the sentences, and scoring the parser on dev."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from regind.annotation.parser import WholeParser
from regind.annotation.tokenising.learned_boundaries import LearnedBoundaries
from regind.annotation.tokenising.tokeniser import written_tokens
from regind.corpora.corpus import Corpus, corpus_at
from regind.corpora.parts import Part, warn_of_overlap
from regind.corpora.reader import read_sentences
from regind.corpora.splits import as_named
from regind.evaluation.attachment import score_attachment
from regind.evaluation.evalb import score_labelled_brackets
from regind.evaluation.punctuation import Punctuation
from regind.experiment.corpus_files import selected_parts
from regind.experiment.settings import Config
from regind.models.loading import ParseOptions, chain_of
from regind.models.model import annotate_all
from regind.support.errors import RegindError
from regind.support.stored import Json
from regind.treebank.options import Selection
from regind.treebank.sentence import Sentence, spelt_out

log = logging.getLogger(__name__)

PARSING_SECTIONS: dict[Part, str] = {"train": "02-21", "dev": "22", "test": "23"}


class TrainingData(NamedTuple):
    train: list[Sentence]
    dev: list[Sentence]
    archives: dict[str, str]  # The SHA-256 of each download that has no known one.


def training_data(
    config: Config, train: Sequence[Path], dev: Sequence[Path], dev_selection: Selection
) -> TrainingData:
    """A corpus that has a split of its own gives its train and dev parts, and never its test."""
    reading, selection = replace(config.corpus.reading(), all_tags=True), config.select.selection()
    has_dev, data = bool(dev) or dev_selection != Selection(), TrainingData([], [], {})
    paths = list(train or config.corpus.open(PARSING_SECTIONS).files)
    corpora = _split_corpora(config, train)
    for corpus in filter(None, corpora):
        log.info("Corpus: %s. Its test part is not used.", corpus.caption)
        parts = selected_parts(replace(corpus, reading=reading, keeps_trees=True), config.select)
        data.train.extend(parts["train"])
        is_spare = has_dev and bool(corpus.parts) and "dev" not in corpus.parts
        (data.train if is_spare else data.dev).extend(parts["dev"])
        data.archives.update({corpus.name: corpus.archive_sha256} if corpus.archive_sha256 else {})
    if not all(corpora):
        whole = (
            [path for path, corpus in zip(train, corpora, strict=True) if not corpus]
            if train
            else paths
        )
        data.train.extend(read_sentences(whole, reading, selection, "heads"))
    if has_dev:
        chosen = replace(selection, sections=dev_selection.sections, files=dev_selection.files)
        data.dev[:] = read_sentences(dev or paths, reading, chosen, "heads")
        warn_of_overlap(data.train, data.dev, "dev")
    return data


def _split_corpora(config: Config, train: Sequence[Path]) -> list[Corpus | None]:
    """For each path its corpus, or None if the path is to be taken whole."""
    if config.select.sections or config.select.files:
        return [None] * max(len(train), 1)
    if not train:
        return [config.corpus.open(PARSING_SECTIONS)]
    corpora: list[Corpus | None] = []
    for path in train:
        corpus = corpus_at(path, config.corpus.reading(), wsj_sections=PARSING_SECTIONS, quiet=True)
        if corpus.is_standard and not corpus.parts and str(path).startswith("ud:"):
            remedy = "To train on its test sentences after all, add :test to its name."
            raise RegindError("this treebank has no train part", remedy, path)
        if not corpus.is_standard and (tests := as_named(list(corpus.files), ["test"])):
            log.warning("Training on %s, which is named as a test file.", tests["test"][0])
        corpora.append(corpus if corpus.is_standard else None)
    return corpora


def dev_scores(parser: WholeParser, dev: Sequence[Sentence]) -> Json:
    """From raw text by the CoNLL 2018 rules if the treebank has it, and else from its words."""
    is_raw = isinstance(parser.tokeniser.boundaries, LearnedBoundaries)
    given = list(dev)
    if is_raw:
        text = spelt_out([token for sentence in dev for token in written_tokens(sentence)])
        given = [Sentence([], [], text=text)]
    has_phrases = parser.phrase_builder and not is_raw and all(each.tree for each in dev)
    options = ParseOptions(retag=True, phrases=bool(has_phrases))
    parsed = list(annotate_all(chain_of(parser, options), given))
    punctuation: Punctuation = "none" if is_raw else "auto"
    figures = score_attachment(dev, parsed, False, punctuation, in_full=True).summary()
    signature = figures.pop("signature")
    if has_phrases:
        figures["f1"] = score_labelled_brackets(dev, parsed).f1.value
    shown = {key: figures[key] for key in figures if key not in ("words", "pos", "fallbacks")}
    return {"input": "raw text" if is_raw else "words", **shown, "signature": signature}
