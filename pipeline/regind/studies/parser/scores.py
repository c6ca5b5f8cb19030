"""Scoring the parses of the test part, with counts for each sentence so that intervals follow."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from regind.annotation.tokenising.imitation import has_text
from regind.corpora.reader import read_sentences
from regind.evaluation.attachment import score_attachment
from regind.evaluation.evalb import LabelledBrackets, score_labelled_brackets
from regind.evaluation.punctuation import Punctuation
from regind.evaluation.significance import Ratio
from regind.experiment.corpus_files import read_part
from regind.studies.parser.stages import DEPENDENCIES, TREES, Input
from regind.treebank.options import Reading
from regind.treebank.sentence import Sentence

BOUNDARY_METRICS = ("sentence_f1", "token_f1", "word_f1")
TAG_METRICS = ("upos", "xpos", "feats", "lemmas")
ARC_METRICS = ("uas", "las")


class Gold(NamedTuple):
    """The test part."""

    sentences: list[Sentence]
    trees: list[Sentence] | None
    has_text: bool  # If not, its raw text is only an imitation.

    @property
    def punctuation(self) -> Punctuation:
        """As published scores have it: punctuation counts on treebanks with raw text, like UD's."""
        return "none" if self.has_text else "auto"


class Scored(NamedTuple):
    """The parses from one kind of input, and their scores."""

    parses: list[Sentence]
    ratios: dict[str, Ratio]  # Only of what the treebank has and the parser was not given.
    signature: str
    brackets: LabelledBrackets | None


def read_gold(folder: Path, reading: Reading) -> Gold:
    """What `gold_stage` wrote."""
    sentences = list(read_part(folder / DEPENDENCIES, reading))
    return Gold(sentences, _read_trees(folder, reading), has_text(sentences))


def score_parses(gold: Gold, given: Input, folder: Path, reading: Reading) -> Scored:
    """The scores of what `parse_stage` wrote."""
    parses = list(read_part(folder / DEPENDENCIES, reading))
    attachment = score_attachment(gold.sentences, parses, False, gold.punctuation, in_full=True)
    ratios = {}
    if given == "text":
        # The scorer leaves the boundaries out when all of them are right.
        ones = np.ones(len(gold.sentences))
        ratios = {name: attachment.others.get(name, Ratio(ones, ones)) for name in BOUNDARY_METRICS}
    predicted = ARC_METRICS if given == "tags" else (*TAG_METRICS, *ARC_METRICS)
    ratios |= {name: attachment.others[name] for name in predicted if name in attachment.others}
    brackets = None
    # evalb needs the gold words, which the parses of raw text need not have.
    if given != "text" and gold.trees and (trees := _read_trees(folder, reading)):
        brackets = score_labelled_brackets(gold.trees, trees)
        ratios["f1"] = brackets.f1
    defined = {name: ratio for name, ratio in ratios.items() if ratio.defined_value is not None}
    return Scored(parses, defined, attachment.signature, brackets)


def _read_trees(folder: Path, reading: Reading) -> list[Sentence] | None:
    if not (folder / TREES).exists():
        return None
    as_trees = Reading("brackets", head_rules=reading.head_rules)
    return list(read_sentences([folder / TREES], as_trees, need="tree", quiet=True))
