"""Whole studies on ptb-sample: a first run, against a repeat that finds every stage done."""

import tempfile

from regind.studies import paper_studies
from scripts.bench.harness import Bench, Contest, Measurement
from scripts.bench.processes import python


def run(bench: Bench) -> list[Contest]:
    bench.corpus("ptb-sample")  # Downloaded, if need be.
    contests = []
    for study in paper_studies():
        with tempfile.TemporaryDirectory(dir=bench.cache) as folder:
            first, repeat = (_study(study, folder) for _ in range(2))
        contests.append(Contest(f"{study}, repeated", repeat, "The first run", first))
    return contests


def _study(name: str, folder: str) -> Measurement:
    flags = "--set", "corpus.path=ptb-sample", "--jobs", "1", "-o", folder
    return python("-m", "regind", "run", name, *flags)
