"""Running this regind and the release before it in the same way."""

import io
import subprocess
import tarfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from scripts.bench.harness import Measurement
from scripts.bench.processes import python

RELEASE, _COMMIT = "0.3.0", "9ee639b"
_ROOT = Path(__file__).parents[2]

Regind = Callable[..., Measurement]


def regind_in(folder: Path, released: bool = False) -> Regind:
    """The command of this checkout or of `RELEASE`, with an empty cache of compiled code.

    A release runs on this environment's numba and numpy, as ours does.
    """
    folder.mkdir(exist_ok=True)
    if released:
        archive = subprocess.check_output(["git", "archive", _COMMIT], cwd=_ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
    source = folder if released else _ROOT
    paths = f"{source / 'pipeline'}:{source / 'cli'}"
    variables = {"PYTHONPATH": paths, "NUMBA_CACHE_DIR": str(folder / "compiled")}
    return partial(python, "-m", "regind", variables=variables)
