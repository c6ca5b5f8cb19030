"""Grammar induction by description length, with dynamic distributional classification."""

from regind.corpora.corpus import Corpus
from regind.experiment.phrase_files import PhraseSource, write_phrases
from regind.experiment.plan import Plan
from regind.experiment.runner import Study
from regind.induction.mdl import PROCEDURES
from regind.report.results import Curves
from regind.studies.mdl import stages
from regind.studies.mdl.config import MDLConfig
from regind.studies.mdl.findings import MDLFiles, write_mdl_findings


def add_stages(plan: Plan, config: MDLConfig, corpus: Corpus) -> None:
    files = MDLFiles(*map(plan.file, ("phrases.json", "models", "sizes.json")))
    source = PhraseSource(
        corpus.name, corpus.files, corpus.reading, config.select, for_charts=False
    )
    division = stages.Division(
        config.mdl.sentences,
        config.ddc.sentences,
        config.compare.held_out,
        config.seed,
        config.select.draw,
    )
    ddc, limit = (config.ddc, config.ddc.seed_path()), config.mdl.max_rules
    plan.add("read", write_phrases, source, files.corpus)
    plan.add("induce", stages.procedures_stage, files.corpus, division, *ddc, limit, files.models)
    plan.add("sizes", stages.sizes_stage, files.corpus, config.compare.sizes, limit, files.sizes)
    convention = config.evaluate.convention
    plan.add("findings", write_mdl_findings, files, division, convention, plan.findings)


_CURVES = [
    Curves(title, measure, {f"{metric}.{name}": name for name in PROCEDURES})
    for metric, title, measure in (
        ("bits", "the paper's length at the end", "bits"),
        ("bits_lowest", "the lowest lossless length", "bits"),
        ("f1", "held-out brackets", "F1"),
    )
]
STUDY = Study(
    "Grammar induction by description length", MDLConfig, add_stages, curves=_CURVES, splits=False
)
