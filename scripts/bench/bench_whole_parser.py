"""The whole parser on ptb-sample, against spaCy and UDPipe. Loading is left out."""

from functools import partial
from pathlib import Path

import regind
from regind.annotation.options import Precision
from regind.models.formats import load_model
from regind.support.remote import source_digest
from regind.tasks.parse import parse_all
from regind.treebank.penn_spelling import unescaped
from regind.treebank.sentence import RawText, Sentence
from regind.treebank.writer import ConlluWriter
from scripts.bench import spacy_peer, udpipe_peer
from scripts.bench.harness import Bench, Contest, Measurement, Work, in_turns
from scripts.bench.processes import python, times

# A setting with an encoder is named by its precision, whose default differs between processors.
PRECISIONS: tuple[Precision, ...] = "float32", "bfloat16"
_FLAGS: dict[str, list[str]] = {"default": [], "fast": ["--fast"]} | {
    each: ["--encoder", "FacebookAI/roberta-base", "--precision", each] for each in PRECISIONS
}


def run(bench: Bench) -> list[Contest]:
    for setting in ("default", "fast"):
        trained_model(bench, setting)
    text = unescaped("\n".join(" ".join(each.forms) for each in bench.parts("ptb-sample")["test"]))
    spacy, default, fast, trees = in_turns(
        (spacy_peer.from_words, bench),
        (from_words, bench, "default", False),
        (from_words, bench, "fast", False),
        (from_words, bench, "default", True),
    )
    udpipe, raw, raw_fast = in_turns(
        (udpipe_peer.from_raw_text, bench, text),
        (from_raw_text, bench, "default", text),
        (from_raw_text, bench, "fast", text),
    )
    piped, as_one, one_by_one = in_turns(
        (through_pipe, bench, text.splitlines()),
        (through_pipe, bench, [text.replace("\n", "\n\n")]),
        (call_by_call, bench, text.splitlines()),
    )
    return [
        Contest("From words, default", default, "spaCy", spacy, 2.4),
        Contest("From words, fast", fast, "spaCy", spacy, 6),
        Contest("From raw text, default", raw, "UDPipe", udpipe),
        Contest("From raw text, fast", raw_fast, "UDPipe", udpipe, 1),
        Contest("Trees from words, default", trees, "1.25 x dependencies", times(default, 1.25), 1),
        Contest("A text for each sentence through pipe, fast", piped, "as one text", as_one, 0.9),
        Contest("A call for each sentence, fast", one_by_one, "through pipe", piped, 1 / 3),
    ]


def trained_model(bench: Bench, setting: str) -> Path:
    """Kept for as long as the code stays the same."""
    if not _model_path(bench, setting).exists():
        training(bench, setting)
    return _model_path(bench, setting)


def training(bench: Bench, setting: str) -> Measurement:
    """The whole command on one core, with its scoring of dev."""
    flags = *_FLAGS[setting], "--jobs", "1", "-o", str(_model_path(bench, setting))
    return python("-m", "regind", "train", "ptb-sample", *flags)


def _model_path(bench: Bench, setting: str) -> Path:
    return bench.cache / f"parser-{setting}-{source_digest()[:12]}"


def from_words(bench: Bench, setting: str, phrases: bool, precision: Precision = "auto") -> Work:
    gold = bench.parts("ptb-sample")["test"]
    words = [Sentence(each.forms, ["_"] * len(each)) for each in gold]
    parser = load_model(trained_model(bench, setting), precision=precision).parser(phrases=phrases)
    quality, repeats = partial(udpipe_peer.uas_of, gold), 2 if setting in PRECISIONS else 5
    return Work(lambda: list(parse_all(parser, words)), quality, repeats)


def from_raw_text(bench: Bench, setting: str, text: str) -> Work:
    parser = load_model(trained_model(bench, setting)).parser()
    lines = [RawText(text)]
    return Work(lambda: "".join(map(ConlluWriter(False), parse_all(parser, lines))))


def through_pipe(bench: Bench, texts: list[str]) -> Work:
    model = regind.load(trained_model(bench, "fast"))
    return Work(lambda: list(model.pipe(texts, jobs=1)), repeats=5)


def call_by_call(bench: Bench, texts: list[str]) -> Work:
    model = regind.load(trained_model(bench, "fast"))
    return Work(lambda: [model(text, jobs=1) for text in texts])
