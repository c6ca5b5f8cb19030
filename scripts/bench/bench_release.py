"""Training and first use, against the release before."""

import json
import tempfile
from pathlib import Path

from regind.corpora.catalogue import DEMO
from scripts.bench.harness import Bench, Contest, Measurement
from scripts.bench.releases import RELEASE, Regind, regind_in

_FEW_TREES = 120


def run(bench: Bench) -> list[Contest]:
    with tempfile.TemporaryDirectory(dir=bench.cache) as name:
        folders = Path(name, "now"), Path(name, "then")
        both = regind_in(folders[0]), regind_in(folders[1], released=True)
        compiling = list(map(_compiling, both, folders))
        training = [_training(bench, *each) for each in zip(both, folders, strict=True)]
    return [
        Contest("train on craft", training[0], RELEASE, training[1], 0.95),
        Contest("Compiling for train and parse", compiling[0], RELEASE, compiling[1]),
    ]


def _compiling(regind: Regind, folder: Path) -> Measurement:
    """What the first `train` and `parse` take beyond the second."""
    trees = "".join(DEMO.read_text(encoding="utf-8").splitlines(keepends=True)[:_FEW_TREES])
    train = "train", "-", "--jobs", "1", "-o", folder / "small"
    regind("--help")  # So that Python has its own bytecode.
    first, second = (
        (regind(*train, stdin=trees), regind("parse", folder / "small", "-", stdin="It slept."))
        for _ in range(2)
    )
    seconds = sum(cold.seconds - warm.seconds for cold, warm in zip(first, second, strict=True))
    return first[0]._replace(seconds=seconds)


def _training(bench: Bench, regind: Regind, folder: Path) -> Measurement:
    """On both cores, as a user would, since that takes the most memory."""
    bench.corpus("craft")  # Downloaded, if need be.
    model, parsed, scores = folder / "model", folder / "parsed", folder / "scores"
    measured = regind("train", "craft", "--jobs", "2", "-o", model)
    regind("parse", model, "craft:test", "--retag", "--to", "trees", "-o", parsed)
    regind("evaluate", "craft:test", parsed, "--convention", "evalb", "--json", output=scores)
    return measured._replace(quality=f"F1 {json.loads(scores.read_bytes())['f1']:.3f}")
