"""Measuring a whole process, with its starting and loading."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path

from scripts.bench.harness import Measurement

# A child's peak memory starts at its parent's, so the parent must be a small one.
_METER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss)
"""


def python(
    *arguments: str | Path, stdin: str = "", variables: Mapping[str, str] = {}
) -> Measurement:
    return process(sys.executable, *arguments, stdin=stdin, variables=variables)


def process(
    *arguments: str | Path, stdin: str = "", variables: Mapping[str, str] = {}
) -> Measurement:
    """Run a program in a folder that is thrown away, with more `variables` in its environment."""
    with tempfile.TemporaryDirectory() as folder:
        done = subprocess.run(
            [sys.executable, "-c", _METER, *arguments],
            input=stdin.encode(),
            cwd=folder,
            env={**os.environ, **variables},
            capture_output=True,
        )
    if done.returncode:
        raise RuntimeError(f"{arguments} failed:\n{done.stderr.decode()}")
    seconds, peak = map(float, done.stdout.split())
    return Measurement(seconds, peak / (2**20 if sys.platform == "darwin" else 2**10), "")


def command(*arguments: str | Path, stdin: str = "") -> Measurement:
    output = [] if arguments == ("--help",) else ["-o", "out"]
    return python("-m", "regind", *arguments, *output, stdin=stdin)


def times(measurement: Measurement, factor: float) -> Measurement:
    return measurement._replace(seconds=factor * measurement.seconds)
