"""Reading craft."""

import gc
from collections.abc import Callable
from pathlib import Path

from regind.corpora.reader import read_sentences
from regind.treebank.writer import ConlluWriter
from regind_cli.main import COLLECTOR_THRESHOLDS
from scripts.bench.harness import Bench, Contest, Work, in_turns


def run(bench: Bench) -> list[Contest]:
    craft = bench.corpus("craft")
    ours, peer = in_turns((converting, craft), (nltk_reading, craft))
    return [Contest("read, find heads, render CoNLL-U", ours, "NLTK, reading only", peer, target=2)]


def converting(folder: Path) -> Work:
    return _counting(lambda: sum(1 for _ in map(ConlluWriter(), read_sentences([folder]))))


def nltk_reading(folder: Path) -> Work:
    """The quickest way that NLTK has, which needs each tree on a line of its own."""
    from nltk import Tree

    def read() -> int:
        texts = (path.read_text(encoding="utf-8") for path in sorted(folder.glob("*.tree")))
        return sum(
            1 for text in texts for line in text.split("\n") if line and Tree.fromstring(line)
        )

    return _counting(read)


def _counting(read: Callable[[], int]) -> Work:
    gc.set_threshold(*COLLECTOR_THRESHOLDS)  # As the command line does, and for both sides.
    return Work(read, lambda trees: f"{trees:,} trees")
