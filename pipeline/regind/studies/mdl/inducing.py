"""From sentences to rules by description length: what `regind induce mdl` does."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from regind.experiment.phrase_files import no_phrases, repeated_sentences
from regind.induction import mdl
from regind.induction.bracketing import word_tags
from regind.induction.induced_files import Induced
from regind.induction.seed_grammar import NamedRule, read_seed_grammar
from regind.induction.tag_record import TagRecord
from regind.induction.treebank_rules import Annotated, annotated
from regind.report.results import Cell, Table
from regind.studies.mdl.config import ClassifierSettings, MDLConfig
from regind.support.errors import counted


class Shares(NamedTuple):
    """Sentences of two words or more, divided for induction by description length."""

    shortest: list[Annotated]
    others: list[Annotated]  # In a seeded random order.


def induce_by_description(paths: Sequence[Path], config: MDLConfig) -> tuple[Induced, mdl.RuleList]:
    record, procedure = TagRecord(), config.mdl.procedure
    seed_rules = read_seed_grammar(config.ddc.seed_path())
    stream = record.watch(repeated_sentences(paths, config))
    if procedure in ("pseudo", "simulated"):
        sentences = list(map(annotated, stream))
    else:
        sentences = [Annotated(word_tags(sentence), ()) for sentence in stream]
    wanted = config.mdl.sentences if config.given("mdl.sentences") else len(sentences)
    shares = share_out(sentences, wanted, config.seed)
    if not shares.shortest:
        raise no_phrases(paths[0])
    others = shares.others
    if len(others) < config.ddc.sentences:
        # The classifier sees no trees, so the sentences to induce on can make up the number.
        others = others + share_out(shares.shortest, 0, config.seed).others
    rules = run_procedure(
        procedure, shares.shortest, others, config.ddc, seed_rules, config.mdl.max_rules
    )
    settings = {"procedure": procedure, "max_rules": config.mdl.max_rules}
    if procedure == "ddc":
        settings |= config.model_dump(mode="json", include={"ddc", "seed"})
    return Induced(rules, record.tagging(), settings), rules


def share_out(sentences: Iterable[Annotated], shortest: int, seed: int) -> Shares:
    ranked = sorted((each for each in sentences if len(each.tags) > 1), key=lambda s: len(s.tags))
    others = ranked[shortest:]
    order = np.random.default_rng(seed).permutation(len(others))
    return Shares(ranked[:shortest], [others[place] for place in order])


def run_procedure(
    procedure: mdl.Procedure,
    sentences: Sequence[Annotated],
    others: Sequence[Annotated],
    ddc: ClassifierSettings,
    seed_rules: Sequence[NamedRule],
    max_rules: int | None,
) -> mdl.RuleList:
    tags = [sentence.tags for sentence in sentences]
    if procedure == "basic":
        return mdl.induce_basic(tags, max_rules)
    if procedure == "ddc":
        examples = [sentence.tags for sentence in others[: ddc.sentences]]
        return mdl.induce_ddc(tags, seed_rules, examples, ddc.window, ddc.smoothing, max_rules)
    induce = mdl.induce_pseudo if procedure == "pseudo" else mdl.induce_simulated
    return induce(sentences, max_rules)


def rule_table(rules: mdl.RuleList) -> Table:
    rows: list[list[Cell]] = [
        [number, step.bits, step.gain, step.uses, f"{step.left} -> {' '.join(step.right)}"]
        for number, step in rules.numbered_steps()
    ]
    return Table(
        name="rules",
        title="",
        caption=(
            f"{counted(len(rules.rules), 'rule')} take {counted(rules.sentences, 'sentence')} from "
            f"{rules.start_bits:,.0f} to {rules.bits:,.0f} bits ({rules.lossless_bits:,.0f} "
            "without loss). Bits are counted after the rule; one that applies again keeps its "
            "number."
        ),
        columns=["No.", "Bits", "Gain", "Uses", "Rule"],
        rows=rows,
        digits={"Bits": 0, "Gain": 1},
    )
