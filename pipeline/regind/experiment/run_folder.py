"""Where a single command finds its input when it is given no paths."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from regind.corpora.file_reader import uses_one_tag_set
from regind.corpora.parts import PARTS
from regind.corpora.reader import given_ids, read_bursts, read_gold, read_sentences
from regind.corpora.reader import select as select_sentences
from regind.corpora.tag_column import with_one_tag_column
from regind.experiment.corpus_files import convert_corpus, refuse_overwriting
from regind.experiment.provenance import Provenance
from regind.experiment.settings import Config, CorpusSettings, SelectSettings
from regind.support.errors import RegindError
from regind.support.files import digest
from regind.support.stored import StoredFormat, holds_phrases
from regind.treebank.conversion.heads import USUAL_TABLE
from regind.treebank.options import Need, Part, Reading, Selection
from regind.treebank.sentence import Input, Sentence, TagColumn
from regind.treebank.writer import render_penn_tree, write_sentences

log = logging.getLogger(__name__)

CORPUS_FORMAT = StoredFormat("regind-corpus", 1, "regind convert")


class RunFolder:
    """The files that pass from each command to the next."""

    def __init__(self, config: Config, of_phrases: bool | None = None) -> None:
        """A run of phrases keeps trees, and others dependencies. By default its samples tell."""
        self.config = config
        self.path = config.folder
        self.of_phrases = holds_phrases(self.path / "samples") if of_phrases is None else of_phrases
        suffix = "mrg" if self.of_phrases else "conllu"
        self.parts = {part: self.path / f"{part}.{suffix}" for part in PARTS}
        # The two kinds of run have a corpus in common, but each has its own parts and selection.
        records = [self.path / "corpus.json", self.path / "phrase-corpus.json"]
        self.corpus_record, self._other_record = reversed(records) if self.of_phrases else records
        self.samples = self.path / "samples"
        self.dev_samples = self.path / "dev-samples"
        self.automata = self.path / "automata"
        self.grammar = self.path / "grammar.json"
        self.parsed = self.path / f"parsed.{suffix}"
        self._converted = False
        # For each file, the command that writes it and the files that it follows from.
        self._chain = {
            self.samples: ("extract", [self.parts["train"], self.parts["dev"]]),
            self.automata: ("learn", [self.samples, self.dev_samples]),
            self.grammar: ("assemble", [self.automata]),
            self.parsed: ("parse", [self.automata, self.grammar, self.parts["test"]]),
        }

    @cached_property
    def _provenance(self) -> Provenance:
        return Provenance(self.path)

    def uses_split(self, paths: Sequence[Path]) -> bool:
        """Whether a command works on the run's parts, and not on files that the user chose."""
        return not (paths or self.config.select.sections or self.config.select.files)

    def sentences(
        self, paths: Sequence[Path], part: Part, need: Need, preferred_tags: TagColumn | None = None
    ) -> Iterator[Sentence]:
        """The treebank that a command names, or else the run's part."""
        if self.uses_split(paths):
            return self._part(*self._settings(), part, need, preferred_tags)
        return read_sentences(*self._named(paths, part, preferred_tags), need)

    def to_learn_from(self, paths: Sequence[Path]) -> Iterator[Sentence]:
        """The same, but of a corpus that has parts only the training part."""
        need: Need = "tree" if self.of_phrases else "heads"
        if self.uses_split(paths):
            return self.sentences([], "train", need)
        paths, reading, selection = self._named(paths, "train", None)
        return read_sentences(paths, reading, selection.for_learning("train"), need)

    def bursts(
        self, paths: Sequence[Path], part: Part, need: Need, preferred_tags: TagColumn | None = None
    ) -> Iterable[Iterable[Input]]:
        """The same as `read_bursts` gives it."""
        if self.uses_split(paths):
            need = "words" if self.of_phrases else "anything" if need == "text" else need
            return [self.sentences([], part, need, preferred_tags)]
        return read_bursts(*self._named(paths, part, preferred_tags), need)

    def _named(
        self, paths: Sequence[Path], part: Part, tags: TagColumn | None
    ) -> tuple[Sequence[Path], Reading, Selection]:
        """What to read and how. Without paths, a selection is of the whole corpus's files."""
        reading = self.config.corpus.reading()
        if not paths:
            opened = self._settings()[0].open()
            log.info("Corpus: %s.", opened.name)
            paths, reading = opened.files, opened.reading
        return paths, replace(reading, preferred_tags=tags), self.config.named_selection(part)

    def given_ids(self, paths: Sequence[Path], need: Need) -> Iterator[str]:
        """The `sent_id`s of what `sentences` reads, if that is files."""
        reading = replace(self.config.corpus.reading(), raw_text=need == "text")
        return given_ids(paths, reading, self.config.named_selection("dev")) if paths else iter(())

    def gold(self, path: Path | None, tags: TagColumn | None = None) -> Iterable[Sentence]:
        """The sentences to score against. `tags` is the column of the model that will read them."""
        if path is None:
            return self.sentences([], "test", "parses", tags)
        reading = replace(self.config.corpus.reading(), preferred_tags=tags)
        return read_gold([path], reading, self.config.named_selection("test"))

    def convert(self, corpus: CorpusSettings, select: SelectSettings) -> None:
        opened = corpus.open()
        refuse_overwriting(opened, self.parts.values())
        log.info("Corpus: %s.", opened.caption)
        before = {part: digest(part) for part in self.parts.values()}
        if self.of_phrases:  # Trees keep no note of what was left out, so they are selected later.
            for part, trees in opened.read("tree").items():
                write_sentences(self.parts[part], trees, render_penn_tree)
        else:
            convert_corpus(opened, (select, self.parts))
        write_corpus_record(self.corpus_record, corpus, select)
        self._provenance.note(self.corpus_record, _sources_of(corpus))
        if (other := self._other_corpus()) and not _have_same_sentences(corpus, other):
            self._other_record.unlink()
        for path in before:
            if digest(path) != before[path]:
                self._provenance.note(path)
        self._converted = True

    def earlier(self, path: Path) -> Path:
        """What the stage before wrote, unless that is stale."""
        if not path.exists():
            remedy = f"Run `regind {self._chain[path][0]}` first, or name the input."
            raise RegindError("no earlier stage has written this", remedy, path)
        self._update_parts()
        self._refuse_stale(path)
        log.info("Reading %s.", path)
        return path

    def earlier_samples(self, dev: Path | None, wants_dev: bool) -> tuple[Path, Path | None]:
        """The run's samples, and its dev samples unless others are named or none are wanted."""
        self.refuse_other_corpus()
        samples = self.earlier(self.samples)
        if not dev and wants_dev and (self.dev_samples / "index.json").exists():
            log.info("Reading %s.", dev := self.dev_samples)
        return samples, dev

    def _refuse_stale(self, path: Path) -> None:
        """Refuse the first file on the way to this one whose inputs have changed since."""
        command, inputs = self._chain[path]
        record = self._provenance.get(path)
        if not (record and record.named) and inputs[0] in self._chain and inputs[0].exists():
            self._refuse_stale(inputs[0])
        if changed := self._provenance.changed(path, inputs):
            cause = f"it is stale, since {changed.name} has changed after it was written"
            raise RegindError(
                cause, f"Run `regind {command}` again, and the stages after it.", path
            )

    def refuse_other_corpus(self) -> None:
        """For a stage that reads no corpus, and so cannot switch to one that it is given."""
        recorded = self._recorded()
        if recorded and self._settings()[0].path != recorded[0].path:
            cause = f"it holds the stages of another corpus, {recorded[0].path or 'demo'}"
            raise RegindError(cause, "Run `regind extract` on the new one first.", self.path)

    def _update_parts(self) -> None:
        """Convert the run's corpus anew, if the command names it or it has changed."""
        if self._converted:
            return
        settings, recorded = self._settings(), self._recorded()
        if not recorded and self.parts["train"].exists() and self._other_record.exists():
            self.convert(*settings)
        if settings != recorded:
            return
        is_named = self.config.corpus.path or self.config.corpus.train
        if is_named or self._provenance.changed(self.corpus_record, _sources_of(settings[0])):
            self.convert(*settings)

    def _refuse_other_test_part(self) -> None:
        """The run's test part is no test of what was learned from another treebank."""
        record, corpus = self._provenance.get(self.samples), self._settings()[0]
        if record and not (self.config.corpus.path or self.config.corpus.train):
            own = corpus.path or "demo"
            for name in record.named:
                if own not in (name, name.rpartition(":")[0]) and not self.holds(Path(name)):
                    raise RegindError(
                        f"the samples are from {name}, but the run's test part is from {own}",
                        f"Name the input, as in `regind parse {self.automata} TEST`, or start with "
                        "`regind extract --set corpus.path=TREEBANK`.",
                    )

    def note(self, written: Path, own: Path, named: Sequence[Path | None]) -> None:
        """Note what a stage has `written`, if that is the run's `own` file.

        `named` is what the user gave it in place of the files of the stage before.
        """
        if written.resolve() != own.resolve():
            return
        inputs, names = self._chain[own][1], [str(each) for each in named if each]
        if own == self.samples and not self.uses_split(list(map(Path, names))):
            inputs, names = [], names or [self._settings()[0].path or "demo"]
        self._provenance.note(own, inputs, names)

    def holds(self, path: Path) -> bool:
        return path.resolve().parent == self.path.resolve()

    def model(self, named: Path | None, for_test_part: bool) -> Path:
        """The model that a command names, or else the run's latest."""
        model = named or self._latest_grammar()
        if for_test_part and self.holds(model):
            self._refuse_other_test_part()
        return model

    def _latest_grammar(self) -> Path:
        """The grammar, unless the automata have been learned again since it was assembled."""
        is_outdated = self.automata.exists() and self._provenance.changed(
            self.grammar, [self.automata]
        )
        return self.earlier(
            self.grammar if self.grammar.exists() and not is_outdated else self.automata
        )

    def _part(
        self,
        corpus: CorpusSettings,
        select: SelectSettings,
        part: Part,
        need: Need,
        tags: TagColumn | None,
    ) -> Iterator[Sentence]:
        """Only the first stages may change the run's parts. A later one selects for itself."""
        recorded = self._recorded()
        differs = recorded != (corpus, select)
        if differs and recorded and part == "test":
            chosen = select_sentences(corpus.open().read(need)[part], select.selection(part), part)
            return iter(chosen)
        if differs and not self._converted:
            self.convert(corpus, select)
        self._update_parts()
        log.info("Reading %s.", self.parts[part])
        if self.of_phrases:
            trees = list(read_sentences([self.parts[part]], Reading("brackets"), need=need))
            return iter(select_sentences(trees, select.selection(part), part))
        reading = Reading("conllu", tags=corpus.tags, preferred_tags=tags)
        if uses_one_tag_set(reading, need):
            reading = with_one_tag_column(reading, list(self.parts.values()))
        return read_sentences([self.parts[part]], reading, need=need, quiet=True)

    def _settings(self) -> tuple[CorpusSettings, SelectSettings]:
        """The corpus that the command names, or else the run's, with what the command changes."""
        corpus, recorded = self.config.corpus, self._recorded()
        if not (corpus.path or corpus.train or recorded) and (other := self._other_corpus()):
            corpus = other.model_copy(update=self._given("corpus"))
        if corpus.path or corpus.train or not recorded:
            # The bundled selection is the dependency paper's.
            seed = {"train_seed": self.config.select.train_seed}
            given = SelectSettings.model_validate(self._given("select") | seed)
            return corpus, given if self.of_phrases else self.config.select
        select = self._given("select")
        if "train_size" in select:
            select["train_seed"] = self.config.select.train_seed
        return (
            recorded[0].model_copy(update=self._given("corpus")),
            recorded[1].model_copy(update=select),
        )

    def _recorded(self) -> tuple[CorpusSettings, SelectSettings] | None:
        if not all(path.exists() for path in (self.corpus_record, *self.parts.values())):
            return None
        return read_corpus_record(self.corpus_record)

    def _other_corpus(self) -> CorpusSettings | None:
        """That of any run of the other kind in this folder."""
        return read_corpus_record(self._other_record)[0] if self._other_record.exists() else None

    def _given(self, section: str) -> dict[str, object]:
        values = dict(getattr(self.config, section))
        return {name: values[name] for name in values if self.config.given(f"{section}.{name}")}


def _have_same_sentences(first: CorpusSettings, second: CorpusSettings) -> bool:
    of_dependencies = {"head_rules", "marked_heads", "relations", "tags"}
    return first.model_dump(exclude=of_dependencies) == second.model_dump(exclude=of_dependencies)


def _sources_of(corpus: CorpusSettings) -> list[Path]:
    """The user's own files and folders behind a corpus, as far as they are still there."""
    names = (
        corpus.path,
        *corpus.train,
        *corpus.dev,
        *corpus.test,
        corpus.head_rules,
        corpus.relations,
    )
    return [Path(name) for name in names if name and Path(name).exists()]


def write_corpus_record(path: Path, corpus: CorpusSettings, select: SelectSettings) -> None:
    """Say what the parts were made from, so that later commands stay on that corpus."""
    CORPUS_FORMAT.write(path, {"corpus": corpus.model_dump(), "select": select.model_dump()})


def read_corpus_record(path: Path) -> tuple[CorpusSettings, SelectSettings]:
    with CORPUS_FORMAT.reading(path) as body:
        corpus = dict(body["corpus"])
        if corpus.get("head_rules") == USUAL_TABLE:  # The record may hold it as the default.
            del corpus["head_rules"]
        return CorpusSettings(**corpus), SelectSettings(**body["select"])
