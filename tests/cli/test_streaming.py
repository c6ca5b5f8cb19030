"""`regind parse` on a slow pipe, and on a cluster."""

import os
import queue
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from regind.corpora.catalogue import DEMO
from tests.annotation.synthetic import as_conllu, universal_sentences
from tests.helpers import TREES, assert_valid_conllu, read_file, rebuilt_text

PATIENCE = 120  # Seconds, which only a failure uses up.


def conversation(model, turns, *flags):
    """Write each turn's text, and wait for its sentences before writing more. Gives the output."""
    command = [sys.executable, "-m", "regind", "parse", model, "-", *flags]
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}
    lines, said = queue.Queue(), []
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, env=environment, **pipes) as process:
        listener = threading.Thread(target=lambda: list(map(lines.put, process.stdout)))
        listener.start()
        try:
            for text, sentences in turns:
                process.stdin.write(text.encode())
                process.stdin.flush()
                for _ in range(sentences):
                    said += [*iter(lambda: lines.get(timeout=PATIENCE), b"\n"), b"\n"]
        finally:
            process.stdin.close()
            listener.join()
    assert process.returncode == 0
    return b"".join([*said, *lines.queue]).decode()


ROWS = [as_conllu([each]) for each in universal_sentences()[:3]]
PARAGRAPHS = [
    ("The baker slept. It saw\r\nthe mill.\r\n\r\n", 2),
    ("It slept.\n\n\nThe old\n", 1),  # A line end alone does not end the sentence.
    ("kettle sang.\n\n", 1),
    ("It ran.", 0),
]
CONVERSATIONS = {
    "text": (PARAGRAPHS, ["--offsets"]),
    "lines": ([("It slept\n", 1), ("It ran. It sang.\nThe mill\n", 2)], ["--format", "lines"]),
    "tagged": ([("It/PRP slept/VBD\n", 1), ("It/PRP ran/VBD ./.\n", 1)], []),
    "conllu": ([(ROWS[0] + ROWS[1][:30], 1), (ROWS[1][30:] + "\n", 1), (ROWS[2], 1)], []),
    "trees": ([(line, 1) for line in TREES.splitlines(keepends=True)], []),
}


@pytest.mark.parametrize("kind", CONVERSATIONS)
def test_a_pause_gets_an_answer_and_changes_nothing(regind, universal, kind):
    turns, flags = CONVERSATIONS[kind]
    at_once = regind("parse", universal, "-", *flags, stdin="".join(text for text, _ in turns))
    assert conversation(universal, turns, *flags) == at_once.stdout


def test_white_space_after_a_pause_is_kept(regind, penn):
    turns = [("It slept.\n", 1), ("\n  It ran.\n", 1)]
    parsed = conversation(penn, turns, "--format", "lines")
    assert_valid_conllu(parsed)
    assert (rebuilt_text(parsed), parsed.count("# newpar")) == ("It slept.\n\n  It ran.\n", 2)


def test_a_cluster_that_loses_a_worker_writes_the_bytes_of_one_core(regind, penn, monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr("regind.models.model._BATCH_SIZE", 20)
    lines = [" ".join(each.forms) for each in read_file(DEMO)[:600]]
    Path("text").write_text("\n".join([*lines, "mill " * 301]), encoding="utf-8")
    parse = "parse", penn, "text", "--format", "lines", "--confidence"
    alone = regind(*parse, "--jobs", "1")
    Path("elsewhere").mkdir()
    options = {"host": "127.0.0.1", "dashboard_address": None, "protocol": "tcp"}
    with distributed.LocalCluster(n_workers=0, processes=False, **options) as cluster:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        command += ["--host", "127.0.0.1", "--no-nanny", "--no-dashboard", "--nthreads", "1"]
        quiet = {"cwd": "elsewhere", "stderr": subprocess.DEVNULL}
        processes = [subprocess.Popen([*command, "--name", name], **quiet) for name in "ab"]

        class Killer(distributed.SchedulerPlugin):
            def transition(self, *_, **__):
                for worker in cluster.scheduler.workers.values():
                    if worker.name == "a" and worker.has_what and worker.processing:
                        processes[0].kill()

        try:
            cluster.wait_for_workers(2, timeout=PATIENCE)
            cluster.scheduler.add_plugin(Killer())
            shared = regind(*parse, "--scheduler", cluster.scheduler_address)
            assert processes[0].wait(timeout=5) == -signal.SIGKILL
        finally:
            for process in processes:
                process.kill()
                process.wait()
    assert shared.stdout == alone.stdout
    assert "300 words" in shared.stderr  # A worker's warning.
