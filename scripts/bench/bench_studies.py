"""Whole studies on ptb-sample: a first run, against a repeat that finds every stage done."""

import tempfile

from scripts.bench.harness import Bench, Contest, Measurement
from scripts.bench.processes import python

# The parser study is `train`, which has rows of its own.
_STUDIES = "rule-bodies", "splitting", "language-models", "relations", "inside-outside", "mdl"


def run(bench: Bench) -> list[Contest]:
    bench.corpus("ptb-sample")  # Downloaded, if need be.
    contests = []
    for study in _STUDIES:
        with tempfile.TemporaryDirectory(dir=bench.cache) as folder:
            first, repeat = (_study(study, folder) for _ in range(2))
        contests.append(Contest(f"{study}, repeated", repeat, "The first run", first))
    return contests


def _study(name: str, folder: str) -> Measurement:
    flags = "--set", "corpus.path=ptb-sample", "--jobs", "1", "-o", folder
    return python("-m", "regind", "run", name, *flags)
