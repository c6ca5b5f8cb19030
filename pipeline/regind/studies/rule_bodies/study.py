"""Infante-Lopez and de Rijke (2004): rule bodies from n-grams and from MDI, and their parsers."""

from dataclasses import replace
from pathlib import Path

from regind.automata.learning import Learner
from regind.corpora.corpus import Corpus
from regind.experiment.corpus_files import PartFiles, convert_corpus, part_files
from regind.experiment.plan import Plan
from regind.experiment.run_folder import write_corpus_record
from regind.experiment.runner import Study
from regind.experiment.settings import SelectSettings
from regind.grammar.bodies import Scheme
from regind.report.results import Curves
from regind.studies.rule_bodies import paper, stages
from regind.studies.rule_bodies.config import GrammarSystem, RuleBodiesConfig
from regind.studies.rule_bodies.findings import write_rule_bodies_findings
from regind.studies.rule_bodies.outcomes import LABELS, GrammarFiles, RuleBodiesFiles
from regind.support.errors import RegindError
from regind.treebank.options import Reading

_PARSER = ("grammar.json", "parsed.conllu", "scores.json")


def add_stages(plan: Plan, config: RuleBodiesConfig, corpus: Corpus) -> None:
    reading, punctuation = corpus.reading, config.evaluate.punctuation
    selected, whole = part_files(plan), part_files(plan, "all")
    size, seed = config.select.train_size, config.select.train_seed
    copies = [(config.select, selected), (SelectSettings(train_size=size, train_seed=seed), whole)]
    if config.folds and size:  # Each fold draws its own training sentences.
        copies.append((SelectSettings(), part_files(plan, "undrawn")))
    plan.add("convert", convert_corpus, corpus, *copies)
    plan.add("record", write_corpus_record, plan.file("corpus.json"), config.corpus, config.select)
    strict = stages.Scoring(True, punctuation)
    rows = _add_chain(plan, config, "", selected, strict)
    if not rows:
        raise RegindError(
            "mdi_sized is for scheme one only", "Add one to compare.schemes, or another system."
        )
    test = selected["test"], reading, strict
    uniform = [_add_uniform_roots(plan, row, *test) for row in rows]
    all_rows = []
    if config.compare.all_sentences:
        all_rows = _add_chain(plan, config, "all/", whole, stages.Scoring(False, punctuation))
    folds = pooled = None
    if config.folds:
        folds, pooled = plan.file("folds.json"), plan.file("pooled")
        recipes = {row.name: row.recipe for row in rows}
        settings = (copies[-1][1], reading, config.select, recipes, strict, config.folds)
        plan.add("cross-validate", stages.cross_validate_stage, *settings, folds, pooled)
    files = RuleBodiesFiles(rows, uniform, all_rows, selected["test"], folds, pooled)
    plan.add("findings", write_rule_bodies_findings, files, config, plan.findings)


def _add_chain(
    plan: Plan, config: RuleBodiesConfig, prefix: str, parts: PartFiles, scoring: stages.Scoring
) -> list[GrammarFiles]:
    """Extract, learn, assemble and parse for every scheme and system, under `prefix`."""
    reading, schemes = config.corpus.reading(), dict.fromkeys(config.compare.schemes)
    samples = {scheme: plan.file(f"{prefix}{scheme}/samples") for scheme in schemes}
    dev = {scheme: plan.file(f"{prefix}{scheme}/dev-samples") for scheme in schemes}
    plan.add(f"extract {prefix}train", stages.extract_stage, parts["train"], reading, samples)
    plan.add(f"extract {prefix}dev", stages.extract_stage, parts["dev"], reading, dev)
    rows = []
    for scheme in schemes:
        for system in dict.fromkeys(config.compare.systems):
            if system == "mdi_sized" and scheme != "one":
                continue
            place = f"{prefix}{scheme}/{system}"
            states = paper.MDI_STATES if system == "mdi_sized" else None
            learner = _learner(config, scheme, system)
            recipe = stages.GrammarRecipe(scheme, learner, config.assemble.root, states)
            files = (plan.file(f"{place}/{name}") for name in ("automata", "sweeps.json", *_PARSER))
            row = GrammarFiles(system, recipe, *files)
            inputs = samples[scheme], dev[scheme]
            plan.add(
                f"learn {place}", stages.learn_stage, recipe, *inputs, row.automata, row.sweeps
            )
            _add_parser(plan, place, row, parts["test"], reading, scoring)
            rows.append(row)
    return rows


def _add_uniform_roots(
    plan: Plan, row: GrammarFiles, test: Path, reading: Reading, scoring: stages.Scoring
) -> GrammarFiles:
    if row.recipe.root == "uniform":
        return row
    place = f"{row.recipe.scheme}/{row.system}/uniform"
    grammar, parsed, scores = (plan.file(f"{place}/{name}") for name in _PARSER)
    recipe = row.recipe._replace(root="uniform")
    uniform = row._replace(recipe=recipe, grammar=grammar, parsed=parsed, scores=scores)
    _add_parser(plan, place, uniform, test, reading, scoring)
    return uniform


def _add_parser(
    plan: Plan, place: str, row: GrammarFiles, test: Path, reading: Reading, scoring: stages.Scoring
) -> None:
    plan.add(f"assemble {place}", stages.assemble_stage, row.automata, row.recipe.root, row.grammar)
    inputs = row.grammar, test, reading, scoring
    plan.add(f"parse {place}", stages.parse_stage, *inputs, row.parsed, row.scores)


def _learner(config: RuleBodiesConfig, scheme: Scheme, system: GrammarSystem) -> Learner:
    if system in ("context1", "context2"):
        return Learner("ngram", context=int(system[-1]))
    if system == "overlap":
        return Learner("overlap")
    mdi = config.learn.model_copy(update={"learner": "mdi"}).for_scheme(scheme, config.seed)
    if system in ("mdi", "mdi_sized"):
        return mdi
    return replace(mdi, name="alergia" if system == "alergia" else "mdi", alpha="auto")


_COMPARED: tuple[GrammarSystem, ...] = ("mdi", "context2", "overlap", "mdi_sized")
_CURVES = [
    Curves(
        f"scheme {scheme}, uniform roots",
        "%Words",
        {f"words_uniform.{scheme}.{system}": LABELS[system] for system in _COMPARED},
    )
    for scheme in ("one", "many")
]
STUDY = Study("Rule bodies from automata", RuleBodiesConfig, add_stages, curves=_CURVES)
