"""Kermorvant, de la Higuera and Dupont (2003): typed automata and word classes."""

import logging
from dataclasses import replace
from pathlib import Path

from regind.corpora.corpus import Corpus
from regind.corpora.parts import PARTS
from regind.experiment.plan import Plan
from regind.experiment.runner import Study
from regind.language.learning import LanguageRecipe
from regind.report.results import Curves
from regind.studies.language_models import stages
from regind.studies.language_models.config import LanguageModelsConfig
from regind.studies.language_models.findings import write_language_findings

log = logging.getLogger(__name__)

Systems = dict[str, tuple[LanguageRecipe, Path | None]]  # With where their classes are.


def add_stages(plan: Plan, config: LanguageModelsConfig, corpus: Corpus) -> None:
    files = {part: plan.file(f"{part}.txt") for part in PARTS}
    texts = stages.Texts(files, config.lowercase, config.compare.vocabulary == "closed")
    tags = plan.file("tags.tsv") if stages.has_tags(corpus) else None
    if not tags:
        log.info("The corpus has no tags, so the models that need them are left out.")
    plan.add("prepare", stages.prepare_stage, corpus, config.select, texts, tags)
    own = None
    if config.compare.class_file:
        given, own = Path(config.compare.class_file).expanduser(), plan.file("own-classes.tsv")
        plan.add(
            "own classes", stages.own_classes_stage, texts, given, corpus.reading.encoding, own
        )
    clusters = plan.file("classes")
    plan.add(
        "cluster", stages.cluster_stage, texts, config.search.class_counts, config.seed, clusters
    )
    outcomes = {"unigram": plan.file("outcomes/unigram.json")}
    plan.add("model unigram", stages.unigram_stage, texts, outcomes["unigram"])
    for name, (recipe, classes) in _systems(config, tags, clusters, own).items():
        model, outcomes[name] = (
            plan.file(f"{kind}/{name}.json") for kind in ("models", "outcomes")
        )
        plan.add(f"model {name}", stages.model_stage, texts, recipe, classes, model, outcomes[name])
    about = texts.lowercase, texts.closed, config.seed
    plan.add("findings", write_language_findings, outcomes, *about, plan.findings)


def _systems(
    config: LanguageModelsConfig, tags: Path | None, clusters: Path, own: Path | None
) -> Systems:
    recipe = config.recipe
    systems: Systems = {"plain": (recipe("plain"), None)}
    for source, classes in (("pos", tags), ("own", own)):
        if classes:
            systems[f"{source}_typed"] = recipe("typed", statistical=False), classes
            systems[f"{source}_classes"] = recipe("classes", statistical=False), classes
    systems["class_typed"] = recipe("typed"), clusters
    systems["stat_classes"] = recipe("classes"), clusters
    if config.compare.mdi:
        systems["plain_mdi"] = recipe("plain", learner="mdi"), None
        if tags:
            systems["pos_typed_mdi"] = recipe("typed", learner="mdi", statistical=False), tags
        systems["class_typed_mdi"] = recipe("typed", learner="mdi"), clusters
    if config.compare.smoothings:
        systems["class_typed_reentry"] = replace(recipe("typed"), reenter=True), clusters
        systems["class_typed_back_off"] = recipe("typed", "back-off"), clusters
        systems["class_typed_kneser_ney"] = recipe("typed", "kneser-ney"), clusters
        systems["trigram_back_off"] = recipe("trigram", "back-off"), None
    systems["kneser_ney"] = recipe("trigram", "kneser-ney"), None
    systems["kneser_ney_5"] = replace(recipe("ngram", "kneser-ney"), order=5), None
    systems["best"] = recipe("best", "class-kneser-ney", "mdi"), None
    systems["hybrid"] = replace(recipe("hybrid", "class-kneser-ney", "mdi"), order=5), None
    return systems


_PLOTTED = {
    "plain": "plain ALERGIA",
    "pos_typed": "POS-typed",
    "class_typed": "class-typed",
    "kneser_ney": "Kneser-Ney trigram",
    "best": "best",
}
STUDY = Study(
    "Typed automata as language models",
    LanguageModelsConfig,
    add_stages,
    public={"corpus.path": "ud-atis"},
    curves=[Curves("", "perplexity", {f"perplexity.{name}": _PLOTTED[name] for name in _PLOTTED})],
)
