"""Training and first use, against release 0.2.0."""

import io
import json
import subprocess
import tarfile
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from regind.corpora.catalogue import DEMO
from scripts.bench.harness import Bench, Contest, Measurement
from scripts.bench.processes import python

_RELEASE = "3a6c554"
_ROOT = Path(__file__).parents[2]
_FEW_TREES = 120

_Regind = Callable[..., Measurement]


def run(bench: Bench) -> list[Contest]:
    with tempfile.TemporaryDirectory(dir=bench.cache) as name:
        folders = Path(name, "now"), Path(name, "then")
        both = _command(_ROOT, folders[0]), _command(_checkout(folders[1]), folders[1])
        compiling = list(map(_compiling, both, folders))
        training = [_training(bench, *each) for each in zip(both, folders, strict=True)]
    return [
        Contest("train on craft", training[0], "0.2.0", training[1], 1.5),
        Contest("Compiling for train and parse", compiling[0], "0.2.0", compiling[1], 2),
    ]


def _checkout(folder: Path) -> Path:
    """The release's source. It runs on this environment's numba and numpy, as ours does."""
    archive = subprocess.check_output(["git", "archive", _RELEASE], cwd=_ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    return folder


def _command(source: Path, folder: Path) -> _Regind:
    """The regind of a source tree, with an empty cache of compiled code in the folder."""
    folder.mkdir(exist_ok=True)
    paths = f"{source / 'pipeline'}:{source / 'cli'}"
    variables = {"PYTHONPATH": paths, "NUMBA_CACHE_DIR": str(folder / "compiled")}
    return partial(python, "-m", "regind", variables=variables)


def _compiling(regind: _Regind, folder: Path) -> Measurement:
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


def _training(bench: Bench, regind: _Regind, folder: Path) -> Measurement:
    """On both cores, as a user would, since that takes the most memory."""
    bench.corpus("craft")  # Downloaded, if need be.
    model, parsed, scores = folder / "model", folder / "parsed", folder / "scores"
    measured = regind("train", "craft", "--jobs", "2", "-o", model)
    regind("parse", model, "craft:test", "--retag", "--to", "trees", "-o", parsed)
    regind("evaluate", "craft:test", parsed, "--convention", "evalb", "--json", output=scores)
    return measured._replace(quality=f"F1 {json.loads(scores.read_bytes())['f1']:.3f}")
