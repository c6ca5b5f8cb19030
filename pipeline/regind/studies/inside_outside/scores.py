"""The inside-outside study's scores as read back from its run, and the published ones."""

from collections.abc import Sequence
from itertools import islice
from pathlib import Path
from statistics import mean, stdev
from typing import NamedTuple

from regind.corpora.reader import read_sentences
from regind.evaluation.bracket_runs import BracketRuns
from regind.evaluation.brackets import bracket_signature
from regind.experiment.phrase_files import read_phrases
from regind.report.bracket_cells import BASELINES
from regind.studies.inside_outside.config import InsideOutsideConfig
from regind.studies.inside_outside.stages import Condition, read_trial
from regind.support.errors import counted
from regind.treebank.options import Reading

# Quoted from the paper: F1 by the number of non-terminals.
PAPER_ATIS = {"io": {5: 27.45, 15: 38.56}, "hio": {5: 40.67, 15: 43.67}}
PAPER_PERSIAN = {"io": {5: 32.58, 15: 42.19}, "hio": {5: 39.88, 15: 51.37}}
PAPER_TABLES = {"ATIS": PAPER_ATIS, "Persian": PAPER_PERSIAN}
# Its Table 2, on the Penn Treebank's ATIS.
PAPER_F1 = {"left": 18.18, "right": 42.9, "ccm": 51.2, "io": 38.56, "hio": 43.67}
PAPER_TRANSFER = 43.32
QUOTED = {
    "EMILE": (51.59, 16.81, 25.35),
    "ABL": (43.64, 35.56, 39.19),
    "CDC-40": (53.4, 34.6, 42.0),
}
# Quoted from Klein and Manning (2004), for the full WSJ-10.
WSJ_10 = {"left": 28.7, "random": 34.7, "right": 61.7, "ccm": 71.9, "dmv": 77.6, "upper": 88.1}

METHODS = {
    "io": "IO",
    "hio": "HIO",
    "hio_em": "HIO with further EM",
    "hio_start": "HIO from the start",
}
READINGS = ("hio", "hio_em", "hio_start")
FROM_CCM = {"io_ccm": "IO from CCM", "hio_ccm": "HIO from CCM"}
STRONGEST = "agreed.hio_ccm"
NAMES = {
    **METHODS,
    **FROM_CCM,
    **BASELINES,
    "ccm": "CCM",
    "dmv": "DMV+CCM",
    "dep_pcfg": "DEP-PCFG",
    "sup_pcfg": "SUP-PCFG",
    STRONGEST: "HIO from CCM, agreed",
}

# Letters that Persian adds to the Arabic script, and some that its other borrowers add in turn.
_PERSIAN_LETTERS = frozenset("\u067e\u0686\u0698\u06a9\u06af\u06cc")
_NEIGHBOURS_LETTERS = frozenset("\u06d2\u06d5\u06cd\u067b")  # Urdu, Uyghur, Pashto, Sindhi.
_SENTENCES_LOOKED_AT = 50


class Arm(NamedTuple):
    """The files of one way to train and test."""

    setting: Condition
    by_size: dict[int, Path]
    others: list[Path]


class ArmScores(NamedTuple):
    name: str
    training: str
    how: str
    caption: str
    by_size: dict[int, dict[str, BracketRuns]]
    systems: dict[str, BracketRuns]  # With the main number of non-terminals.
    is_persian: bool

    @property
    def paper(self) -> dict[str, dict[int, float]]:
        return PAPER_PERSIAN if self.is_persian else PAPER_ATIS

    def paper_lead(self, size: int) -> float | None:
        """HIO's over IO."""
        io, hio = self.paper["io"], self.paper["hio"]
        return round(hio[size] - io[size], 2) if size in io else None


def is_persian(files: Sequence[Path], reading: Reading) -> bool:
    """By the letters of its first sentences."""
    sentences = islice(
        read_sentences(files, reading, need="words", quiet=True), _SENTENCES_LOOKED_AT
    )
    texts = [set("".join(sentence.forms)) for sentence in sentences]
    persian = [text & _PERSIAN_LETTERS and not text & _NEIGHBOURS_LETTERS for text in texts]
    return 2 * sum(map(bool, persian)) > len(texts)


def read_arm(arm: Arm, texts: Sequence[Path], config: InsideOutsideConfig) -> ArmScores:
    by_size = {size: read_trial(path).outcomes for size, path in arm.by_size.items()}
    others = [read_trial(path) for path in arm.others]
    systems = dict(by_size[config.io.nonterminals])
    for trial in others:
        systems |= trial.outcomes
    test, training = read_phrases(arm.setting.test), "the same"
    how = "trained on their own tags"
    if arm.setting.folds:
        training = f"{arm.setting.folds} folds"
        how = f"by {arm.setting.folds}-fold cross-validation"
    elif arm.setting.train != arm.setting.test:
        train = read_phrases(arm.setting.train)
        training = train.name
        how = f"trained on {counted(len(train.sentences), 'sentence')} of {train.name}"
        how += ", both mapped to universal tags" * others[0].mapped_tags
    if draw := arm.setting.draw:
        how += f", at most {draw.size:,} of them for training"
    limit = f" of at most {counted(config.max_words, 'word')}" if config.max_words else ""
    caption = (
        f"{counted(len(test.sentences), 'sentence')}{limit}, {how}."
        f"{test.gold_note} Signature: {bracket_signature(arm.setting.convention, config.max_words)}"
    )
    persian = is_persian(texts, config.corpus.reading())
    return ArmScores(test.name, training, how, caption, by_size, systems, persian)


def metrics_of(scores: ArmScores, suffix: str) -> dict[str, float]:
    metrics = {}
    for key, outcome in scores.systems.items():
        decoding, _, name = key.rpartition(".")
        ending = f"{'_' * bool(decoding)}{decoding}{suffix}.{name}"
        for kind in ("f1", "precision", "recall"):
            metrics[kind + ending] = mean(getattr(outcome, kind))
        if len(outcome.f1) > 1:
            metrics[f"f1_sd{ending}"] = stdev(outcome.f1)
    for size, outcomes in scores.by_size.items():
        metrics |= {f"f1_n{size}{suffix}.{name}": mean(outcomes[name].f1) for name in METHODS}
    return metrics
