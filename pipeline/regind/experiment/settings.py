"""The settings that every study shares, and the types from which each builds its own."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PrivateAttr,
    model_validator,
)

from regind.corpora.catalogue import DEMO
from regind.corpora.corpus import Corpus, corpus_at, corpus_of_parts
from regind.corpora.numbering import parse_ranges
from regind.corpora.parts import PARTS
from regind.evaluation.punctuation import Punctuation
from regind.experiment.layers import Key, Layer, Origin, bundled_configs, file_layer, resolve
from regind.support.errors import RegindError
from regind.tasks.settings import Count, Section, Seed, Several
from regind.treebank.conversion.converter import own_heads_error, rules_path
from regind.treebank.options import WSJ_SECTIONS, Draw, Format, Part, Reading, Selection, TagChoice


def _checked_ranges(text: str) -> str:
    try:
        parse_ranges(text)
    except RegindError as error:
        raise ValueError(error.remedy) from None
    return text


def _joined(value: Any) -> Any:
    return ",".join(map(str, value)) if isinstance(value, list) else value


Ranges = Annotated[str, BeforeValidator(_joined), AfterValidator(_checked_ranges)]
Folds = Annotated[int, Field(ge=3, le=1000)]


class Split(Section):
    train: Ranges
    dev: Ranges
    test: Ranges

    def by_part(self) -> dict[Part, str]:
        return {part: getattr(self, part) for part in PARTS}


class CorpusSettings(Section):
    path: str | None = None
    sections: Split | None = None
    files: Split | None = None
    train: Several[str] = []
    dev: Several[str] = []
    test: Several[str] = []
    head_rules: str | None = None  # `Config.load` keeps only a table that the user chose.
    marked_heads: bool = False
    relations: str = "none"
    format: Format = "auto"
    encoding: str | None = None
    tags: TagChoice = "auto"
    skip_bad: bool = False
    empty_lines: bool = False

    @model_validator(mode="after")
    def _one_way_to_split(self) -> Self:
        if self.sections and self.files:
            raise ValueError("Split by corpus.sections or by corpus.files, not by both")
        if self.train or self.dev or self.test:
            if self.path or self.sections or self.files:
                raise ValueError(
                    "Give corpus.path, split by corpus.sections or corpus.files if you like, or "
                    "else the files corpus.train, corpus.dev and corpus.test"
                )
            if not (self.train and self.test):
                raise ValueError("Give both corpus.train and corpus.test")
        return self

    def reading(self) -> Reading:
        return Reading(
            *(self.format, self.encoding, self.tags, self.skip_bad),
            *(self.head_rules, self.marked_heads, self.relations, self.empty_lines),
        )

    def open(self, wsj_sections: Mapping[Part, str] = WSJ_SECTIONS) -> Corpus:
        """`wsj_sections` is the split for the full Wall Street Journal, if none is set."""
        if self.train:
            named = {part: list(map(Path, getattr(self, part))) for part in PARTS}
            return corpus_of_parts({part: p for part, p in named.items() if p}, self.reading())
        sections = self.sections.by_part() if self.sections else None
        numbers = self.files.by_part() if self.files else None
        return corpus_at(
            Path(self.path) if self.path else DEMO, self.reading(), sections, numbers, wsj_sections
        )


class SelectSettings(Section):
    drop_tags: Several[str] = []
    max_length: Count | None = None
    test_max_length: Count | None = None
    train_size: Count | None = None
    train_seed: Seed | None = (
        None  # It draws those sentences. `Config.load` makes it the run's own.
    )
    # These two choose among the files of a treebank that a command names.
    sections: Ranges | None = None
    files: Ranges | None = None

    def selection(self, part: Part = "train") -> Selection:
        length = (self.test_max_length if part == "test" else None) or self.max_length
        draw = self.draw if part == "train" else None
        return Selection(self.sections, self.files, tuple(self.drop_tags), length, draw)

    @property
    def draw(self) -> Draw | None:
        return Draw(self.train_size, self.train_seed or 0) if self.train_size else None

    def undrawn(self) -> "SelectSettings":
        """For a study that draws its training sentences at a later stage."""
        return self.model_copy(update={"train_size": None, "train_seed": None})


class Config(Section):
    """The base of every study's schema."""

    study: str
    output: str
    seed: Seed = 0
    corpus: CorpusSettings = CorpusSettings()
    select: SelectSettings = SelectSettings()

    _origins: dict[Key, Origin] = PrivateAttr({})
    _repeated: frozenset[Key] = PrivateAttr(frozenset())

    @classmethod
    def load(cls, study: str, layers: Sequence[Layer] = ()) -> Self:
        """The study's bundled config, under whatever the user has given."""
        for layer in layers:
            if (named := layer.values.get("study", study)) != study:
                remedy = f"Give a config for {study}, or use `regind run` with this one."
                raise layer.origins["study",].error(f"the study is {named!r}, not {study}", remedy)
            if "vary" in layer.values:
                raise layer.origins["vary",].error("this is a grid", "Give it to `regind run`.")
        bundled = file_layer(bundled_configs()[study])
        # A single command passes over the keys that only its study has.
        of_study = bundled.values.keys() - cls.model_fields.keys()
        bundled, *layers = (layer.without(of_study) for layer in (bundled, *layers))
        config = resolve(cls, [bundled, *layers])
        if config.select.train_size and config.select.train_seed is None:
            select = config.select.model_copy(update={"train_seed": config.seed})
            config = config.model_copy(update={"select": select})
        last = {key: layer for layer in layers for key in layer.origins}
        config._origins = {key: layer.origins[key] for key, layer in last.items()}
        config._repeated = frozenset(
            key
            for key, layer in last.items()
            if layer.origins[key].line and layer.value_at(key) == bundled.value_at(key)
        )
        if not config.chosen("corpus.head_rules"):
            return config.with_corpus(head_rules=None)
        if config.corpus.head_rules and rules_path(config.corpus.relations):
            raise own_heads_error(config.corpus.relations)
        return config

    def with_corpus(self, **settings: Any) -> Self:
        return self.model_copy(update={"corpus": self.corpus.model_copy(update=settings)})

    @property
    def folder(self) -> Path:
        return Path(self.output).expanduser() if self.output.startswith("~/") else Path(self.output)

    def given(self, dotted_key: str) -> bool:
        """Whether the user set this key, or anything under it."""
        return tuple(dotted_key.split(".")) in self._origins

    def chosen(self, dotted_key: str) -> bool:
        """The same, unless a file only repeats the default, as a copy of a bundled config does."""
        return self.given(dotted_key) and tuple(dotted_key.split(".")) not in self._repeated

    @contextmanager
    def blaming(self, dotted_key: str) -> Iterator[None]:
        """An error from the block that names no file gets the place where this key was set."""
        try:
            yield
        except RegindError as error:
            origin = self._origins.get(tuple(dotted_key.split(".")))
            if error.path or origin is None:
                raise
            raise origin.error(error.cause, error.remedy) from error

    def named_selection(self, part: Part = "train") -> Selection:
        """For a treebank that a command names, which is whole unless the user says otherwise."""
        own = {name: value for name, value in self.select if self.given(f"select.{name}")}
        own["train_seed"] = self.select.train_seed
        return SelectSettings(**own).selection(part)


class EvaluateSettings(Section):
    punctuation: Punctuation
