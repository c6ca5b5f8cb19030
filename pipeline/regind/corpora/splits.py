"""Dividing a corpus into training, development and test parts."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from regind.corpora.catalogue import DEMO
from regind.corpora.listing import (
    FEWEST_FILES_TO_DIVIDE,
    OUTSIDE_WSJ,
    SAMPLE_FILES,
    as_named,
    in_order,
    list_files,
    select_files,
    wsj_number,
)
from regind.corpora.named import PARTS, Part, corpus_name, locate
from regind.corpora.reader import read_sentences
from regind.support.errors import RegindError, counted
from regind.support.files import digest
from regind.treebank.formats.source import Skipped
from regind.treebank.options import Need, Reading, Selection
from regind.treebank.sentence import Sentence

log = logging.getLogger(__name__)

Item = TypeVar("Item")


WSJ_SECTIONS: dict[Part, str] = {"train": "02-22", "dev": "00", "test": "23"}
_USUAL_OVERLAP = 0.1  # Headlines and formulas recur in any corpus.


@dataclass(frozen=True)
class Corpus:
    """A treebank with its split. Nothing is read until it is asked for."""

    name: str
    split: str  # In words, for captions.
    files: tuple[Path, ...]
    parts: Mapping[Part, tuple[Path, ...]]  # A part that is absent is a share of the sentences.
    reading: Reading
    is_standard: bool = False  # Whether the split is the corpus's own, and not just a share.
    keeps_trees: bool = False
    archive_sha256: str | None = None  # Of a download whose checksum was not known beforehand.

    @property
    def caption(self) -> str:
        return f"{self.name} ({self.split})"

    def read_all(self, need: Need = "heads") -> Iterator[Sentence]:
        return read_sentences(self.files, self.reading, need=need)

    def read(self, need: Need = "heads") -> dict[Part, list[Sentence]]:
        """The sentences of all three parts, with their trees only if those are needed."""
        if shared := set(self.parts.get("train", ())) & set(self.parts.get("test", ())):
            log.warning("%s is in both train and test, so scores are not held out.", min(shared))
        parts = {part: self._load(files, need) for part, files in self.parts.items()}
        if not parts:
            parts = in_order(self._load(self.files, need))
        elif "dev" not in parts:
            cut = len(parts["train"]) * 9 // 10
            parts["train"], parts["dev"] = parts["train"][:cut], parts["train"][cut:]
        if not all(parts.values()):
            raise RegindError(
                f"{counted(sum(map(len, parts.values())), 'sentence')} cannot fill three parts",
                "Give a larger corpus, or name corpus.train, corpus.dev and corpus.test.",
                self.name,
            )
        warn_of_overlap(parts["train"], parts["test"], "test")
        return {part: parts[part] for part in PARTS}

    def _load(self, files: Sequence[Path], need: Need) -> list[Sentence]:
        sentences = []
        for sentence in read_sentences(files, self.reading, need=need):
            if (
                need != "tree" and not self.keeps_trees
            ):  # Trees take several times the memory of all the rest.
                sentence.tree = None
            sentences.append(sentence)
        return sentences


def corpus_of_parts(paths: Mapping[Part, Sequence[Path]], reading: Reading) -> Corpus:
    """A corpus whose parts the user named. Without dev, training gives up its last tenth."""
    skipped = Skipped()
    parts = {part: tuple(list_files(names, skipped, reading)) for part, names in paths.items()}
    skipped.report()
    names = {part: ", ".join(path.name for path in paths[part]) for part in paths}
    split = _describe({"dev": "the last tenth of train", **names})
    files = tuple(dict.fromkeys(file for part in parts.values() for file in part))
    return Corpus(_name(paths["train"][0], files), split, files, parts, reading)


def corpus_at(
    path: Path,
    reading: Reading,
    sections: Mapping[Part, str] | None = None,
    numbers: Mapping[Part, str] | None = None,
    wsj_sections: Mapping[Part, str] = WSJ_SECTIONS,
    quiet: bool = False,
) -> Corpus:
    """A corpus split as asked, or else as is usual for what the path holds."""
    skipped = Skipped()
    files = list_files([path], skipped, reading)
    name = _name(path, files)
    wsj = [file for file in files if wsj_number(file)]
    present = {wsj_number(file) or 0 for file in wsj}
    if {2, 23} <= {number // 100 for number in present}:
        for other in sorted(set(files) - set(wsj)):
            skipped.add(OUTSIDE_WSJ, str(other))
        name, files = "the Wall Street Journal treebank", wsj
        sections = sections or (None if numbers else wsj_sections)
    elif present == set(range(1, 200)) and wsj == files:
        name = "ptb-sample"
        numbers = numbers or (None if sections else SAMPLE_FILES)
    elif not (sections or numbers) and (named := as_named(files)):
        for other in sorted(set(files).difference(*named.values())):
            skipped.add("file beside those named train, dev and test", str(other))
        files = [file for file in files if any(file in part for part in named.values())]
    if not quiet:
        skipped.report()
    split, parts = _divide(files, sections, numbers)
    given = corpus_name(path)
    is_standard = bool(
        sections or numbers or as_named(files) or (given and not (given.part or given.file))
    )
    archive = digest(located) if given and (located := locate(path)).suffix == ".gz" else None
    return Corpus(name, split, tuple(files), parts, reading, is_standard, archive_sha256=archive)


def warn_of_overlap(train: Sequence[Sentence], held_out: Sequence[Sentence], part: str) -> None:
    seen = {tuple(sentence.forms) for sentence in train}
    repeated = sum(tuple(sentence.forms) in seen for sentence in held_out)
    if repeated > _USUAL_OVERLAP * len(held_out):
        log.warning(
            "%s of the %s also in train, so the scores flatter. Check for copies of the corpus.",
            f"{repeated:,}",
            f"{counted(len(held_out), f'{part} sentence')} {'is' if repeated == 1 else 'are'}",
        )


def fold_parts(items: Sequence[Item], folds: int, fold: int) -> dict[Part, list[Item]]:
    """One round of cross-validation: a block to test on, the next for dev, the rest to train."""
    if not 3 <= folds <= len(items):
        raise RegindError(
            f"{counted(len(items), 'sentence')} cannot be cut into {counted(folds, 'fold')}",
            "Set `folds` to at least 3 and at most the number of sentences.",
        )
    parts: dict[Part, list[Item]] = {part: [] for part in PARTS}
    roles: dict[int, Part] = {fold: "test", (fold + 1) % folds: "dev"}
    for position, item in enumerate(items):
        parts[roles.get(position * folds // len(items), "train")].append(item)
    return parts


def _divide(
    files: list[Path], sections: Mapping[Part, str] | None, numbers: Mapping[Part, str] | None
) -> tuple[str, dict[Part, tuple[Path, ...]]]:
    if ranges := sections or numbers:
        parts = {
            part: select_files(
                files, Selection(sections=text) if sections else Selection(files=text), Skipped()
            )
            for part, text in ranges.items()
        }
        split = f"{'sections' if sections else 'files'}: {_describe(ranges)}"
    elif parts := as_named(files):
        split = "train, dev and test files as named"
        if "dev" not in parts:
            split = "train and test files as named, dev the last tenth of train"
    elif len(files) >= FEWEST_FILES_TO_DIVIDE:
        parts = in_order(files)
        sizes = "/".join(str(len(part)) for part in parts.values())
        split = f"80/10/10 in order, by file: {sizes}"
    else:
        split = "80/10/10 in order, by sentence"
    return split, {part: tuple(chosen) for part, chosen in parts.items()}


def _describe(parts: Mapping[Part, str]) -> str:
    return ", ".join(f"{part} {parts[part]}" for part in PARTS)


def _name(path: Path, files: Sequence[Path]) -> str:
    if DEMO in map(Path.resolve, files[:1]) or DEMO in files:
        return "the synthetic demo treebank"
    return path.absolute().name or str(path)
