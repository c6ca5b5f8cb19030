"""Where a single command finds its input when it is given no paths."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from regind.corpora.parts import PARTS, Part
from regind.corpora.reader import given_ids, read_bursts, read_sentences
from regind.corpora.reader import select as select_sentences
from regind.experiment.corpus_files import convert_corpus, refuse_overwriting
from regind.experiment.settings import Config, CorpusSettings, SelectSettings
from regind.support.errors import RegindError
from regind.support.stored import StoredFormat
from regind.treebank.options import Need, Reading, Selection
from regind.treebank.sentence import Input, Sentence, TagColumn

log = logging.getLogger(__name__)

CORPUS_FORMAT = StoredFormat("regind-corpus", 1, "regind convert")


class RunFolder:
    """The files that pass from each command to the next."""

    def __init__(self, config: Config) -> None:
        self.config = config
        self.path = config.folder
        self.parts = {part: self.path / f"{part}.conllu" for part in PARTS}
        self.corpus_record = self.path / "corpus.json"
        self.samples = self.path / "samples"
        self.dev_samples = self.path / "dev-samples"
        self.automata = self.path / "automata"
        self.grammar = self.path / "grammar.json"
        self.parsed = self.path / "parsed.conllu"
        self._converted = False

    def uses_split(self, paths: Sequence[Path]) -> bool:
        """Whether a command works on the run's parts, and not on files that the user chose."""
        return not (paths or self.config.select.sections or self.config.select.files)

    def sentences(
        self, paths: Sequence[Path], part: Part, need: Need, preferred_tags: TagColumn = "xpos"
    ) -> Iterator[Sentence]:
        """The treebank that a command names, or else the run's part."""
        if self.uses_split(paths):
            return self._part(*self._settings(), part, need, preferred_tags)
        return read_sentences(*self._named(paths, part, preferred_tags), need)

    def bursts(
        self, paths: Sequence[Path], part: Part, need: Need, preferred_tags: TagColumn = "xpos"
    ) -> Iterable[Iterable[Input]]:
        """The same as `read_bursts` gives it."""
        if self.uses_split(paths):
            return [
                self.sentences([], part, "anything" if need == "text" else need, preferred_tags)
            ]
        return read_bursts(*self._named(paths, part, preferred_tags), need)

    def _named(
        self, paths: Sequence[Path], part: Part, tags: TagColumn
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

    def gold(self, path: Path | None) -> Iterator[Sentence]:
        """The sentences to score against. An empty tree holds its place, as in the parses."""
        if path is None:
            return self.sentences([], "test", "heads")
        reading = replace(self.config.corpus.reading(), keep_failures=True)
        return read_sentences([path], reading, self.config.named_selection("test"), "heads")

    def predictions(self, path: Path, need: Need) -> Iterator[Sentence]:
        """A parser's output, selected by tag and length like the gold sentences."""
        reading = replace(
            self.config.corpus.reading(), format="auto", keep_failures=True, predicted=True
        )
        selection = replace(self.config.named_selection("test"), sections=None, files=None)
        return read_sentences([path], reading, selection, need)

    def convert(self, corpus: CorpusSettings, select: SelectSettings) -> None:
        opened = corpus.open()
        refuse_overwriting(opened, self.parts.values())
        log.info("Corpus: %s.", opened.caption)
        convert_corpus(opened, (select, self.parts))
        if self._recorded() != (corpus, select):  # Its date tells later stages what is stale.
            write_corpus_record(self.corpus_record, corpus, select)
        self._converted = True

    def earlier(self, path: Path, command: str) -> Path:
        """What the stage before wrote."""
        if not path.exists():
            remedy = f"Run `regind {command}` first, or name the input."
            raise RegindError("no earlier stage has written this", remedy, path)
        log.info("Reading %s.", path)
        written = path / "index.json" if (path / "index.json").exists() else path
        if self.corpus_record.exists() and _date(written) < _date(self.corpus_record):
            log.warning("%s is from before the corpus changed. Start again from extract.", path)
        return path

    def latest_grammar(self) -> Path:
        """The grammar, unless the automata have been learned again since it was assembled."""
        index = self.automata / "index.json"
        written = [path for path in (self.grammar, index) if path.exists()]
        latest = max(written, key=_date, default=index)
        return self.earlier(self.automata if latest == index else latest, "learn")

    def _part(
        self,
        corpus: CorpusSettings,
        select: SelectSettings,
        part: Part,
        need: Need,
        tags: TagColumn,
    ) -> Iterator[Sentence]:
        """Only the first stages may change the run's parts. A later one selects for itself."""
        recorded = self._recorded()
        differs = recorded != (corpus, select)
        if differs and recorded and part == "test":
            chosen = select_sentences(corpus.open().read(need)[part], select.selection(part), part)
            return iter(chosen)
        named = bool(self.config.corpus.path or self.config.corpus.train)
        if (differs or named) and not self._converted:  # A named corpus may have been edited.
            self.convert(corpus, select)
        log.info("Reading %s.", self.parts[part])
        reading = Reading("conllu", tags=corpus.tags, preferred_tags=tags)
        return read_sentences([self.parts[part]], reading, need=need, quiet=True)

    def _settings(self) -> tuple[CorpusSettings, SelectSettings]:
        """The corpus that the command names, or else the run's, with what the command changes."""
        corpus, recorded = self.config.corpus, self._recorded()
        if corpus.path or corpus.train or not recorded:
            return corpus, self.config.select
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

    def _given(self, section: str) -> dict[str, object]:
        values = dict(getattr(self.config, section))
        return {name: values[name] for name in values if self.config.given(f"{section}.{name}")}


def write_corpus_record(path: Path, corpus: CorpusSettings, select: SelectSettings) -> None:
    """Say what the parts were made from, so that later commands stay on that corpus."""
    CORPUS_FORMAT.write(path, {"corpus": corpus.model_dump(), "select": select.model_dump()})


def read_corpus_record(path: Path) -> tuple[CorpusSettings, SelectSettings]:
    with CORPUS_FORMAT.reading(path) as body:
        return CorpusSettings(**body["corpus"]), SelectSettings(**body["select"])


def _date(path: Path) -> int:
    return path.stat().st_mtime_ns
