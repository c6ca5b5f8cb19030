"""The whole parser on ptb-sample, against spaCy and UDPipe. Loading is left out."""

from functools import partial
from pathlib import Path

import regind
from regind.annotation.parser_file import write_parser
from regind.annotation.training import ParserOptions, train_parser
from regind.corpora.reader import read_sentences
from regind.models.formats import load_parser
from regind.models.loading import ParseOptions
from regind.models.model import annotate_all
from regind.support.cluster import source_digest
from regind.treebank.penn_spelling import unescaped
from regind.treebank.sentence import Sentence, raw_document
from regind.treebank.writer import ConlluWriter
from scripts.bench import spacy_peer, udpipe_peer
from scripts.bench.harness import Bench, Contest, Work, measure
from scripts.bench.processes import times

_TARGETS = {"default": 2, "fast": 6}


def run(bench: Bench) -> list[Contest]:
    for setting in _TARGETS:
        trained_model(bench, setting)
    peer = measure(spacy_peer.from_words, bench)
    ours = {setting: measure(from_words, bench, setting, False) for setting in _TARGETS}
    text = unescaped("\n".join(" ".join(each.forms) for each in bench.parts("ptb-sample")["test"]))
    raw = measure(udpipe_peer.from_raw_text, bench, text)
    trees = measure(from_words, bench, "default", True)
    return [
        *(
            Contest(f"From words, {name}", ours[name], "spaCy", peer, goal)
            for name, goal in _TARGETS.items()
        ),
        *(
            Contest(
                f"From raw text, {name}",
                measure(from_raw_text, bench, name, text),
                "UDPipe",
                raw,
                1 if name == "fast" else None,
            )
            for name in _TARGETS
        ),
        Contest(
            "Trees from words, default",
            trees,
            "1.25 x dependencies",
            times(ours["default"], 1.25),
            1,
        ),
        Contest(
            "A text for each sentence through pipe, fast",
            measure(through_pipe, bench, text.splitlines()),
            "all as one text",
            measure(through_pipe, bench, [text.replace("\n", "\n\n")]),
            0.9,
        ),
        Contest(
            "The same",
            measure(through_pipe, bench, text.splitlines()),
            "a call for each",
            measure(call_by_call, bench, text.splitlines()),
        ),
    ]


def trained_model(bench: Bench, setting: str) -> Path:
    """Kept for as long as the code stays the same."""
    path = bench.cache / f"parser-{setting}-{source_digest()[:12]}"
    if not path.exists():
        train = list(read_sentences([Path("ptb-sample:train")], need="heads"))
        write_parser(path, train_parser(train, ParserOptions(fast=setting == "fast")))
    return path


def from_words(bench: Bench, setting: str, phrases: bool) -> Work:
    gold = bench.parts("ptb-sample")["test"]
    words = [Sentence(each.forms, ["_"] * len(each)) for each in gold]
    parser = load_parser(trained_model(bench, setting), ParseOptions(phrases=phrases))
    return Work(lambda: list(annotate_all(parser, words)), partial(udpipe_peer.uas_of, gold), 5)


def from_raw_text(bench: Bench, setting: str, text: str) -> Work:
    parser = load_parser(trained_model(bench, setting), ParseOptions())
    lines = raw_document(text)
    return Work(lambda: "".join(map(ConlluWriter(False), annotate_all(parser, lines))))


def through_pipe(bench: Bench, texts: list[str]) -> Work:
    model = regind.load(trained_model(bench, "fast"))
    return Work(lambda: list(model.pipe(texts, jobs=1)), repeats=5)


def call_by_call(bench: Bench, texts: list[str]) -> Work:
    model = regind.load(trained_model(bench, "fast"))
    return Work(lambda: [model(text, jobs=1) for text in texts])
