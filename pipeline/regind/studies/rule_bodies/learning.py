"""Learning from a folder of samples or a file of strings, as `regind learn` is asked to."""

import logging
from pathlib import Path
from typing import NamedTuple

from regind.automata.automaton import Automaton, write_automaton
from regind.automata.learning import learn
from regind.automata.sample import read_sample
from regind.automata.tuning import Sweep
from regind.experiment.run_folder import RunFolder
from regind.grammar.grammar_files import INDEX_NAME, read_samples, write_automata
from regind.grammar.training import learn_bodies
from regind.studies.rule_bodies.config import LearnSettings, RuleBodiesConfig
from regind.support.errors import RegindError
from regind.support.files import check_writable
from regind.support.text import STANDARD_STREAM

log = logging.getLogger(__name__)


class Written(NamedTuple):
    path: Path
    automata: list[Automaton]
    sweeps: dict[str, Sweep]


def learn_from_path(
    config: RuleBodiesConfig,
    samples: Path | None,
    dev: Path | None,
    output: Path | None,
    wants_sweep: bool = False,
) -> Written:
    settings, run = implied_settings(config, bool(dev) or wants_sweep), RunFolder(config)
    if samples is None:
        samples = run.earlier(run.samples, "extract")
        if not dev and settings.alpha == "auto" and (run.dev_samples / INDEX_NAME).exists():
            dev = run.earlier(run.dev_samples, "extract")
    check_writable(output or (run.automata if samples.is_dir() else None), samples.is_dir())
    if samples.is_dir():
        bodies, held_out = read_samples(samples), read_samples(dev) if dev else None
        learner = settings.for_scheme(bodies.scheme, config.seed)
        automata, sweeps = learn_bodies(learner, bodies, held_out)
        write_automata(output or run.automata, automata)
        named = {str(slot): sweep for slot, sweep in sweeps.items()}
        return Written(output or run.automata, list(automata.parts.values()), named)
    reading = config.corpus.reading()
    strings, dev_strings = read_sample(samples, reading), read_sample(dev, reading) if dev else None
    automaton, sweep = learn(settings.for_scheme("one", config.seed), strings, dev_strings)
    if sweep:
        log.info("Chose alpha %g of %d tried.", automaton.settings["alpha"], len(sweep.trials))
    write_automaton(output or STANDARD_STREAM, automaton)
    return Written(output or STANDARD_STREAM, [automaton], {samples.name: sweep} if sweep else {})


def implied_settings(config: RuleBodiesConfig, tuning: bool) -> LearnSettings:
    """--context alone asks for n-grams, and --dev or --sweep alone for tuning."""
    settings = config.learn
    if config.given("learn.context") and not config.given("learn.learner"):
        if settings.alpha is not None:
            raise RegindError(
                "--alpha and --context are for different learners", "Give one of them."
            )
        settings = settings.model_copy(update={"learner": "ngram"})
    if tuning and settings.alpha is None:
        settings = settings.model_copy(update={"alpha": "auto"})
    counts_only = settings.learner in ("ngram", "overlap")
    if tuning and (settings.alpha != "auto" or counts_only):
        raise RegindError(
            "--dev and --sweep serve the tuning of alpha, and none is asked for",
            "Give --alpha auto with MDI or ALERGIA, or leave them out.",
        )
    if counts_only and settings.alpha is not None:
        log.warning("n-grams have no alpha, so it is not used.")
    if settings.learner == "overlap" and config.chosen("learn.context"):
        log.warning("The states of overlap are always pairs, so the context is not used.")
    elif settings.learner != "ngram" and config.chosen("learn.context"):
        log.warning("Only n-grams have a context, so it is not used.")
    return settings
