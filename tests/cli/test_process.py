"""What only a real process shows: signals, pipes, limits, start-up and installation."""

import os
import re
import resource
import shutil
import signal
import subprocess
import sys
import tracemalloc
import zipfile
from pathlib import Path

import click
import pytest

from regind.corpora.catalogue import DEMO
from regind_cli import options
from tests.helpers import TREES

ROOT = Path(__file__).parents[2]
COMMAND = [sys.executable, "-m", "regind"]
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}


def test_help_imports_nothing_heavy():
    result = subprocess.run([sys.executable, "-X", "importtime", *COMMAND[1:], "--help"], **PIPES)
    imported = {line.split("|")[-1].strip() for line in result.stderr.splitlines()}
    assert "click" in imported
    assert not imported & {"numpy", "numba", "nltk", "pydantic", "yaml", "matplotlib"}


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interruption_keeps_the_earlier_result(tmp_path, number):
    (tmp_path / "out").write_text("earlier")
    with subprocess.Popen(
        [*COMMAND, "convert", "-", "-o", tmp_path / "out"], stdin=subprocess.PIPE, **PIPES
    ) as process:
        process.stdin.write(DEMO.read_text())  # More than a pipe holds, so it is at work by now.
        process.stdin.flush()
        process.send_signal(number)
        assert process.wait(timeout=60) == 128 + number
        assert "Traceback" not in process.stderr.read()
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


LOST_IN_A_CALLBACK = """
import os, signal, sys, time
from regind_cli import main

class Interrupted:
    def __del__(self):
        raise KeyboardInterrupt

os.kill = lambda *_: os._exit(9)  # As on Windows.
signal.signal(signal.SIGINT, main._interrupt)
sys.unraisablehook = main._unraisable
try:
    Interrupted()
    for _ in range(3000):
        time.sleep(0.01)
except KeyboardInterrupt:
    print("cleared away")
"""


def test_a_lost_interruption_comes_again_as_an_exception():
    result = subprocess.run([sys.executable, "-c", LOST_IN_A_CALLBACK], **PIPES)
    assert (result.returncode, result.stdout) == (0, "cleared away\n")


def test_a_closed_pipe_is_silent():
    with subprocess.Popen([*COMMAND, "convert", "demo"], **PIPES) as process:
        process.stdout.readline()
        process.stdout.close()
        assert process.stderr.read() == ""


def test_a_full_disk_gets_a_message(tmp_path):
    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    (tmp_path / "out").write_text("earlier")
    command = [*COMMAND, "convert", "demo"]
    to_file = subprocess.run([*command, "-o", tmp_path / "out"], preexec_fn=limit_files, **PIPES)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]
    with (tmp_path / "redirected").open("w") as stream:
        redirected = subprocess.run(command, preexec_fn=limit_files, **{**PIPES, "stdout": stream})
    for result in (to_file, redirected):
        assert result.returncode == 1
        assert result.stderr.startswith("Error: ")
        assert result.stderr.count("\n") == 1


@pytest.mark.parametrize("stage", [["convert"], ["extract"], ["parse", "automata", "--jobs", "1"]])
def test_memory_does_not_grow_with_the_corpus(regind, stage):
    Path("small").write_text(TREES * 500, encoding="utf-8")
    Path("large").write_text(TREES * 2500, encoding="utf-8")
    regind("extract", "small", "-o", "samples")
    regind("learn", "samples", "-o", "automata")
    regind(*stage, "small", "-o", "out")
    peaks = []
    for corpus in ("small", "large"):
        tracemalloc.start()
        regind(*stage, corpus, "-o", "out")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 2 * peaks[0]


def test_the_wheel_is_whole_and_runs_where_nothing_can_be_cached(tmp_path):
    packages = ("cli", "configs", "data", "pipeline")
    source, site, work = (tmp_path / name for name in ("source", "site", "work"))
    for name in packages:
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    paths = [path.relative_to(source).as_posix() for path in source.rglob("*") if path.is_file()]
    wanted = {
        re.sub("^(cli|pipeline)/", "", re.sub("^(?=configs|data)", "regind/", p)) for p in paths
    }
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    build = "from hatchling.build import build_wheel; build_wheel('dist')"
    subprocess.run([sys.executable, "-c", build], cwd=source, check=True, **PIPES)
    with zipfile.ZipFile(next(source.glob("dist/*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info/" not in name} == wanted
        wheel.extractall(site)
    # A file in the way stops even root, whom permissions do not.
    for folder in [path for path in site.rglob("*") if path.is_dir()]:
        (folder / "__pycache__").touch()
    work.mkdir()
    homeless = {"PYTHONPATH": str(site), "HOME": os.devnull, "XDG_CACHE_HOME": os.devnull}
    script = (
        "from regind.automata.learners.merging import prefix_tree as module; "
        "print(module.__file__, len(module.build_prefix_tree({('a', 'b'): 1}).parents))"
    )
    result = subprocess.run([sys.executable, "-c", script], cwd=work, env=homeless, **PIPES)
    assert result.stdout.split() == [
        str(site / "regind/automata/learners/merging/prefix_tree.py"),
        "3",
    ]


@pytest.mark.parametrize(
    ("arguments", "unneeded"),
    [
        ("convert demo:test", {"numpy", "pydantic"}),
        ("convert demo:test --relations ud --max-length 9", set()),
        ("evaluate demo:test demo:test", {"pydantic"}),
        ("evaluate demo:test demo:test --punctuation none --errors", set()),
        ("compare demo:test demo:test demo:test", set()),
    ],
)
def test_light_commands_load_only_what_they_need(arguments, unneeded):
    command = [sys.executable, "-X", "importtime", "-m", "regind", *arguments.split()]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in report.splitlines()}
    assert "regind.corpora.reader" in imported
    assert not imported & {"numba", "nltk", *unneeded}


def test_named_input_has_the_defaults_of_the_bundled_config():
    with click.Context(click.Command("any")) as context:
        context.meta["regind.set"] = ["output=elsewhere"]
        assert options.has_settings()
        assert options.named_input("test") == options.named_input("train") == options.NamedInput()
