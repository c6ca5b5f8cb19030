"""Induced models as JSON.

Each has the `settings` that made it, and the `tags` of words and of punctuation.

- `regind-io`: `agreement` and `grammars`, the likeliest first. Each has `start`, `rules`,
  `emissions`, `log_likelihood`, and the `trace` of EM. HIO writes `X3^X7` for `X3` under `X7`.
- `regind-ccm`: the log-ratios of `strings` and `contexts`, seen and unseen.
- `regind-mdl`: `sentences`, `start_bits`, the `steps` in order (`left`, `right`, `uses`, `gain`,
  `bits`, `lossless_bits`), and the counts of the symbols `remaining` in the corpus.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from pydantic import BeforeValidator, Field, StrictFloat, StrictInt, StrictStr

from regind.induction.binary_grammar import BinaryGrammar
from regind.induction.ccm import CCM, Ratios
from regind.induction.description import Step
from regind.induction.mdl import RuleList
from regind.induction.restarts import TrainedGrammar
from regind.support.files import write_text
from regind.support.stored import Json, StoredFormat
from regind.support.validation import Checked, validated
from regind.treebank.sentence import TagColumn

IO_FORMAT = StoredFormat("regind-io", 1, "regind induce io")
CCM_FORMAT = StoredFormat("regind-ccm", 1, "regind induce ccm")
MDL_FORMAT = StoredFormat("regind-mdl", 1, "regind induce mdl")


class Tagging(NamedTuple):
    """The tags that a model was induced from."""

    column: TagColumn
    words: Sequence[str]
    punctuation: Sequence[str]


class RestartEnsemble(NamedTuple):
    """Grammars, the likeliest first. A span needs a share of them above `agreement`."""

    members: Sequence[TrainedGrammar]
    agreement: float


class Induced(NamedTuple):
    model: RestartEnsemble | CCM | RuleList
    tagging: Tagging
    settings: Json


def write_induced(path: Path, induced: Induced) -> None:
    write_text(path, render_induced(induced))


def render_induced(induced: Induced) -> str:
    model, tagging, settings = induced
    header = {"settings": settings, "tags": tagging._asdict()}
    if isinstance(model, RestartEnsemble):
        grammars = [_grammar_body(member) for member in model.members]
        return IO_FORMAT.render({**header, "agreement": model.agreement, "grammars": grammars})
    if isinstance(model, CCM):
        ratios = {"strings": _ratios_body(model.strings), "contexts": _ratios_body(model.contexts)}
        return CCM_FORMAT.render(header | ratios)
    corpus = {"sentences": model.sentences, "start_bits": model.start_bits}
    steps = [step._asdict() for step in model.steps]
    return MDL_FORMAT.render({**header, **corpus, "steps": steps, "remaining": model.remaining})


def read_induced(path: Path, document: Json) -> Induced:
    stored, schema = _SCHEMAS[document["format"]]
    with stored.reading(path, document) as body:
        checked = validated(schema, body)
        tagging = Tagging(checked.tags.column, checked.tags.words, checked.tags.punctuation)
        return Induced(checked.model(), tagging, checked.settings)


def read_rule_list(path: Path) -> RuleList:
    with MDL_FORMAT.reading(path) as body:
        return validated(_RuleListFile, body).model()


def _grammar_body(trained: TrainedGrammar) -> Json:
    return {"log_likelihood": trained.log_likelihood, "trace": trained.trace} | vars(
        trained.grammar
    )


def _ratios_body(ratios: Ratios) -> Json:
    return {
        "unseen": ratios.unseen,
        "seen": [[*tags, value] for tags, value in ratios.seen.items()],
    }


_Name = Annotated[StrictStr, Field(min_length=1)]
_Count = Annotated[StrictInt, Field(ge=1)]
_Probability = Annotated[StrictFloat, Field(gt=0, le=1)]


class _Tags(Checked):
    column: TagColumn
    words: tuple[StrictStr, ...]
    punctuation: tuple[StrictStr, ...]


class _File(Checked):
    settings: Json
    tags: _Tags


class _Grammar(Checked):
    log_likelihood: StrictFloat
    trace: list[float]
    start: StrictStr
    rules: list[tuple[StrictStr, StrictStr, StrictStr, _Probability]]
    emissions: list[tuple[StrictStr, StrictStr, _Probability]]

    def trained(self) -> TrainedGrammar:
        grammar = BinaryGrammar(self.start, self.rules, self.emissions)
        return TrainedGrammar(grammar, self.log_likelihood, self.trace)


class _EnsembleFile(_File):
    agreement: Annotated[StrictFloat, Field(ge=0.5, le=1)]
    grammars: Annotated[list[_Grammar], Field(min_length=1)]

    def model(self) -> RestartEnsemble:
        return RestartEnsemble([each.trained() for each in self.grammars], self.agreement)


def _by_tags(rows: list[list[Any]]) -> dict[tuple[Any, ...], Any]:
    return {tuple(row[:-1]): row[-1] for row in rows}


class _Ratios(Checked):
    unseen: StrictFloat
    seen: Annotated[
        dict[tuple[StrictStr, ...], StrictFloat], Field(min_length=1), BeforeValidator(_by_tags)
    ]


class _CCMFile(_File):
    strings: _Ratios
    contexts: _Ratios

    def model(self) -> CCM:
        return CCM(*(Ratios(each.seen, each.unseen) for each in (self.strings, self.contexts)))


class _Step(Checked):
    left: _Name
    right: Annotated[tuple[_Name, ...], Field(min_length=1)]
    uses: _Count
    gain: StrictFloat
    bits: StrictFloat
    lossless_bits: StrictFloat


class _RuleListFile(_File):
    sentences: _Count
    start_bits: StrictFloat
    steps: list[_Step]
    remaining: dict[str, _Count]

    def model(self) -> RuleList:
        if sum(self.remaining.values()) < self.sentences:
            raise ValueError("fewer symbols remain than there are sentences")
        steps = [Step(**dict(step)) for step in self.steps]
        return RuleList(self.start_bits, steps, self.sentences, self.remaining)


_SCHEMAS: dict[str, tuple[StoredFormat, type[_EnsembleFile | _CCMFile | _RuleListFile]]] = {
    IO_FORMAT.name: (IO_FORMAT, _EnsembleFile),
    CCM_FORMAT.name: (CCM_FORMAT, _CCMFile),
    MDL_FORMAT.name: (MDL_FORMAT, _RuleListFile),
}
