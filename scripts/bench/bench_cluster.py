"""Parsing on a cluster of this machine's cores, by the clock on the wall."""

import time
from pathlib import Path

from regind.corpora.reader import read_sentences
from scripts.bench.bench_whole_parser import trained_model
from scripts.bench.harness import Bench, Contest, Measurement
from scripts.bench.processes import command

_COPIES = 3


def run(bench: Bench) -> list[Contest]:
    sample = read_sentences([bench.corpus("ptb-sample")], quiet=True)
    text = "".join(" ".join(each.forms) + "\n" for each in sample) * _COPIES
    model = trained_model(bench, "default")
    alone = _timed(model, text, "--jobs", "1")
    one, two = (_on_cluster(model, text, workers) for workers in (1, 2))
    return [
        Contest("parse, 1 worker (wall)", one, "1 core, no cluster (wall)", alone),
        Contest("parse, 2 workers (wall)", two, "1 worker (wall)", one),
    ]


def _on_cluster(model: Path, text: str, workers: int) -> Measurement:
    """The memory is that of the command alone."""
    from distributed import LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=workers, **options) as cluster:
        return min(_timed(model, text, "--scheduler", cluster.scheduler_address) for _ in range(2))


def _timed(model: Path, text: str, *flags: str) -> Measurement:
    start = time.perf_counter()
    measured = command("parse", model, "-", *flags, stdin=text)
    return measured._replace(seconds=time.perf_counter() - start)
