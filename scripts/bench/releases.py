"""Running this regind and an earlier release in the same way."""

import io
import subprocess
import tarfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from scripts.bench.harness import Measurement
from scripts.bench.processes import python

_COMMITS = {"0.2.0": "3a6c554", "0.3.0": "9ee639b"}
_ROOT = Path(__file__).parents[2]

Regind = Callable[..., Measurement]


def regind_in(folder: Path, release: str | None = None) -> Regind:
    """The command of this checkout or of a release, with an empty cache of compiled code.

    A release runs on this environment's numba and numpy, as ours does.
    """
    folder.mkdir(exist_ok=True)
    if release:
        archive = subprocess.check_output(["git", "archive", _COMMITS[release]], cwd=_ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
    source = folder if release else _ROOT
    paths = f"{source / 'pipeline'}:{source / 'cli'}"
    variables = {"PYTHONPATH": paths, "NUMBA_CACHE_DIR": str(folder / "compiled")}
    return partial(python, "-m", "regind", variables=variables)
