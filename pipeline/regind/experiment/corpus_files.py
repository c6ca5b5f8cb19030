"""A corpus's parts as CoNLL-U files in a run folder: the first stage of most studies."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from regind.corpora.corpus import Corpus
from regind.corpora.parts import PARTS
from regind.corpora.reader import note_unseen_tags, read_sentences, select
from regind.experiment.settings import SelectSettings
from regind.support.errors import RegindError
from regind.treebank.options import Need, Part, Reading
from regind.treebank.sentence import Sentence
from regind.treebank.writer import write_sentences

if TYPE_CHECKING:  # It knows of learners, which `convert` need not wait for.
    from regind.experiment.plan import Plan

PartFiles = Mapping[Part, Path]


def part_files(plan: "Plan", subfolder: str = "") -> dict[Part, Path]:
    return {part: plan.file(f"{subfolder}/{part}.conllu".lstrip("/")) for part in PARTS}


def selected_parts(
    corpus: Corpus, chosen: SelectSettings, need: Need = "heads"
) -> dict[Part, list[Sentence]]:
    return _select_from(corpus.read(need), corpus, chosen)


def _select_from(
    parts: Mapping[Part, list[Sentence]], corpus: Corpus, chosen: SelectSettings
) -> dict[Part, list[Sentence]]:
    return {
        part: select(parts[part], chosen.selection(part), f"{corpus.name}, {part} part")
        for part in PARTS
    }


def convert_corpus(corpus: Corpus, *copies: tuple[SelectSettings, PartFiles]) -> None:
    """Write the parts once for each selection, or nothing if any of them would be empty."""
    parts = corpus.read()
    selected = {
        files[part]: sentences
        for chosen, files in copies
        for part, sentences in _select_from(parts, corpus, chosen).items()
    }
    seen = {tag for part in parts.values() for sentence in part for tag in sentence.tags}
    note_unseen_tags({tag for chosen, _ in copies for tag in chosen.drop_tags} - seen, corpus.name)
    for path, sentences in selected.items():
        write_sentences(path, sentences)


def read_part(path: Path, reading: Reading) -> Iterator[Sentence]:
    """Read back a file of the run, with the tag column that the corpus was read by."""
    return read_sentences([path], Reading("conllu", tags=reading.tags), need="heads", quiet=True)


def refuse_overwriting(corpus: Corpus, outputs: Iterable[Path]) -> None:
    written = {path.resolve() for path in outputs}
    for file in corpus.files:
        if file.resolve() in written:
            raise RegindError(
                "the run would overwrite its own input", "Choose another output.", file
            )
