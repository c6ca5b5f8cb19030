"""Every feature through each interface, on GUM, with models from ptb-sample."""

import re
import time
from collections.abc import Iterator
from functools import cache, cached_property
from itertools import cycle, islice
from pathlib import Path
from random import Random
from typing import Any

from threadpoolctl import threadpool_limits

import regind
from regind.corpora.reader import read_sentences
from regind.report.results import Cell, Table
from regind.support.parallel import workers
from regind.support.remote import source_digest
from regind.treebank.writer import render_penn_tree
from scripts.bench.bench_whole_parser import trained_model
from scripts.bench.features import FEATURES, MODELS, Call, Feature
from scripts.bench.harness import Bench
from scripts.bench.phrase_grammars import penn_grammar
from scripts.bench.processes import python

_COLUMNS = ["Work", "Through", "Sentences", "Small", "Large", "Tenfold", "MB", "Against", "Ratio"]
_CAPTION = (
    "CPU seconds for a few sentences, for the large number given, and for ten times that. Past "
    "GUM's 2,510, sentences repeat. A command's time includes its start. The ratio is ten times "
    "the peer's time on the large input, over ours on the tenfold one."
)


class Files:
    """The inputs with so many sentences, and the models."""

    def __init__(self, folder: Path, count: int, models: dict[str, Path]) -> None:
        self.count = count
        vars(self).update(models)
        self.trees, self.conllu, self.parsed, self.words, self.tags = (
            folder / f"{count}.{suffix}" for suffix in ("mrg", "conllu", "parsed", "words", "tags")
        )
        gum = list(read_sentences([Path("gum-trees:all")], quiet=True))
        Random(0).shuffle(gum)  # So that every size has all the genres.
        sentences = list(islice(cycle(gum), count))
        self.trees.write_text("".join(map(render_penn_tree, sentences)), "utf-8")
        self.words.write_text("".join(" ".join(s.forms) + "\n" for s in sentences), "utf-8")
        self.tags.write_text("".join(" ".join(s.tags) + "\n" for s in sentences), "utf-8")
        python("-m", "regind", "convert", self.trees, "-o", self.conllu)
        python("-m", "regind", "parse", models["grammar"], self.trees, "-o", self.parsed)

    @cached_property
    def phrase_grammar(self) -> Any:
        return _loaded(regind.PhraseGrammar.read, vars(self)["penn"])

    @cached_property
    def whole_parser(self) -> Any:
        return _loaded(regind.load, vars(self)["whole"])


@cache
def _loaded(read: Any, path: Path) -> Any:
    return read(path)


def run(bench: Bench) -> Table:
    folder = bench.cache / f"features-{source_digest()[:12]}"
    models = _models(bench, folder)
    files = cache(lambda count: Files(folder, count, models))
    rows = [row for feature in FEATURES for row in _rows(feature, *map(files, feature.sizes))]
    title = (__doc__ or "").rstrip(".")
    digits = dict.fromkeys(("Small", "Large", "Tenfold"), 2)
    return Table(
        name="features", title=title, caption=_CAPTION, columns=_COLUMNS, rows=rows, digits=digits
    )


def _models(bench: Bench, folder: Path) -> dict[str, Path]:
    """They are kept for as long as the code stays the same."""
    folder.mkdir(exist_ok=True)
    models = {"whole": trained_model(bench, "default"), "penn": penn_grammar(bench)}
    for name, command in MODELS.items():
        models[name] = folder / name
        if not models[name].exists():
            python("-m", "regind", *_filled(command, models), "-o", models[name])
    return models


def _rows(feature: Feature, small: Files, large: Files, tenfold: Files) -> Iterator[list[Cell]]:
    peer = 10 * _peer_seconds(feature.peer, small, large)

    def row(interface: str, seconds: list[float], megabytes: int | None) -> list[Cell]:
        about = feature.name, interface, feature.sentences
        return [*about, *seconds, megabytes, feature.peer.__doc__, f"{peer / seconds[-1]:.2g}"]

    if feature.function:
        _seconds(feature.function, small)
    if not (warm := small.trees.with_name(re.sub(r"\W", "_", feature.command))).exists():
        python("-m", "regind", *_filled(feature.command, vars(small)))  # It compiles what it needs.
        warm.touch()
    runs = [
        python("-m", "regind", *_filled(feature.command, vars(files)))
        for files in (small, large, tenfold)
    ]
    yield row("command", [each.seconds for each in runs], round(runs[-1].megabytes))
    if feature.function:
        yield row(
            "Python", [_seconds(feature.function, each) for each in (small, large, tenfold)], None
        )


@cache
def _peer_seconds(peer: Call, small: Files, large: Files) -> float:
    _seconds(peer, small)  # So that importing and compiling are not timed.
    return _seconds(peer, large)


def _filled(command: str, fields: dict[str, Any]) -> list[str]:
    return [word.format_map(fields) for word in command.split()]


def _seconds(call: Call, files: Files) -> float:
    with workers(jobs=1), threadpool_limits(1):
        start = time.process_time()
        call(files)
        return time.process_time() - start
