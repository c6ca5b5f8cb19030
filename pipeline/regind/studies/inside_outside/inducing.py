"""From sentences to an induced model: what `regind induce` does, and the studies share."""

import logging
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Literal

import numpy as np

from regind.experiment.phrase_files import check_length, no_phrases, repeated_sentences
from regind.induction.bracketing import Tags, word_tags
from regind.induction.ccm import TrainedCCM, train_ccm
from regind.induction.induced_files import Induced, RestartEnsemble
from regind.induction.restarts import Method, map_restarts, prepare, run_restart
from regind.induction.tag_record import TagRecord
from regind.studies.inside_outside.config import CCMSettings, InsideOutsideConfig
from regind.support.errors import RegindError, counted
from regind.support.stored import Json
from regind.treebank.sentence import Sentence

log = logging.getLogger(__name__)

_READINGS: dict[str, Method] = {"once": "hio", "em": "hio_em", "start": "hio_start"}


def induce_brackets(
    system: Literal["io", "hio", "ccm"], paths: Sequence[Path], config: InsideOutsideConfig
) -> tuple[Induced, Json]:
    """The model, and figures about its training."""
    record = TagRecord()
    sentences = _short_enough(record.watch(repeated_sentences(paths, config)), config, paths[0])
    figures: Json = {"sentences": len(sentences), "words": sum(map(len, sentences))}
    used = {"max_words", "ccm"} if system == "ccm" else {"max_words", "seed", "io", system}
    used |= {"ccm"} if config.io.start == "ccm" else set()
    settings = {"system": system, **config.model_dump(mode="json", include=used), **figures}
    if system == "ccm":
        model, _, trace = ccm_of(sentences, config.ccm)
        figures |= {"iterations": len(trace), "objective": trace[-1]}
        return Induced(model, record.tagging(), settings), figures
    method: Method = _READINGS[config.hio.reading] if system == "hio" else system
    posteriors = ccm_of(sentences, config.ccm).posteriors if config.io.start == "ccm" else None
    alone, schedule = config.io.restarts == 1, config.schedule(config.io.nonterminals)
    task = partial(run_restart, schedule, [method], label="EM" if alone else None)
    training = prepare(sentences, posteriors)
    runs = map_restarts(task, training, config.io.restarts, None if alone else "restarts")
    ranked = sorted((run[method] for run in runs), key=lambda trained: -trained.log_likelihood)
    likelihoods = np.array([trained.log_likelihood for trained in ranked])
    figures |= {
        "restarts": len(ranked),
        "log_likelihood": ranked[0].log_likelihood,
        "mean_log_likelihood": float(likelihoods.mean()),
        "deviation": None if alone else float(likelihoods.std(ddof=1)),
        "iterations": len(ranked[0].trace),
        "rules": len(ranked[0].grammar.rules) + len(ranked[0].grammar.emissions),
    }
    members = ranked if config.io.decode == "agreement" else ranked[:1]
    return Induced(
        RestartEnsemble(members, config.io.agreement), record.tagging(), settings
    ), figures


def ccm_of(sentences: Sequence[Tags], settings: CCMSettings) -> TrainedCCM:
    return train_ccm(sentences, settings.smoothing(), settings.stopping())


def _short_enough(
    stream: Iterable[Sentence], config: InsideOutsideConfig, path: Path
) -> list[Tags]:
    """The usual limit gives way to one that the user sets, and to a text that is all longer."""
    sentences = [(sentence.path, sentence.line, word_tags(sentence)) for sentence in stream]
    lengths = [len(tags) for *_, tags in sentences if len(tags) > 1]
    if not lengths:
        raise no_phrases(path)
    limit = config.max_words or max(lengths)
    if not config.given("max_words") and (
        config.given("select.max_length") or limit < min(lengths)
    ):
        limit = max(lengths)
    if limit < min(lengths):
        cause = f"no sentence has at least 2 and at most {counted(limit, 'word')}"
        raise RegindError(cause, "Raise --max-words.", path)
    kept = []
    for file, line, tags in sentences:
        if 0 < len(tags) <= limit:
            check_length(len(tags), file, line)
            kept.append(tags)
    if longer := sum(length > limit for length in lengths):
        log.info(
            "Training on %s of at most %d words, and not on %s; --max-words sets the limit.",
            counted(len(kept), "sentence"),
            limit,
            counted(longer, "longer one"),
        )
    return kept
