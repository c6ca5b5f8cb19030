from itertools import islice

import pytest

from regind.support import cluster, remote
from regind.support.errors import RegindError
from regind.support.parallel import parallel_map, stream_mapping, workers
from tests.clusters import local_cluster


@pytest.fixture
def local():
    with local_cluster(n_workers=1, threads_per_worker=1) as running:
        yield running


def answering(monkeypatch, *answers):
    """The scheduler gives the first answer about its code, and the worker the second."""
    probes = iter([lambda answer=answer: answer for answer in answers])
    monkeypatch.setattr(cluster, "_probe", lambda: next(probes))


@pytest.mark.parametrize(
    ("answers", "cause"),
    [
        ([None], "the scheduler cannot import regind"),
        ([cluster.source_digest(), None], "the worker .* cannot import regind"),
        ([cluster.source_digest(), "other"], "the worker .* has other regind code"),
    ],
)
def test_other_code_is_refused_before_any_work(local, monkeypatch, answers, cause):
    answering(monkeypatch, *answers)
    with pytest.raises(RegindError, match=cause), workers(scheduler=local.scheduler_address):
        pass


def test_a_worker_on_which_the_probe_fails_is_refused(local, monkeypatch):
    probes = iter([lambda: cluster.source_digest(), lambda: 1 / 0])
    monkeypatch.setattr(cluster, "_probe", lambda: next(probes))
    cause = "the code of the worker .* cannot be checked .ZeroDivisionError"
    with pytest.raises(RegindError, match=cause), workers(scheduler=local.scheduler_address):
        pass


def test_a_result_of_other_code_is_refused_even_if_no_probe_saw_its_worker(local, monkeypatch):
    with workers(scheduler=local.scheduler_address):
        monkeypatch.setattr(remote, "source_digest", lambda: "other")
        with pytest.raises(RegindError, match="a worker has other regind code"):
            parallel_map(str, [1], None)


def test_a_stream_is_read_only_a_little_ahead_and_its_function_is_sent_once(local, monkeypatch):
    def numbers():
        for number in range(40):
            read.append(number)
            yield number

    read, sent, held = [], [], remote._Held
    monkeypatch.setattr(remote, "_Held", lambda content: sent.append(content) or held(content))
    with workers(scheduler=local.scheduler_address), stream_mapping(str) as mapped:
        results = mapped(numbers())
        assert (next(results), len(read), len(sent)) == ("0", 4, 1)
        assert (list(islice(results, 19))[-1], len(sent)) == ("19", 1)
        remote._held.clear()  # As in a worker that has been started again.
        assert (list(results), len(sent)) == (list(map(str, range(20, 40))), 2)
    assert not remote._held


def test_waiting_for_workers_is_announced_and_ends(local, monkeypatch, caplog):
    local.scale(0)
    local.sync(local._correct_state)
    monkeypatch.setattr(cluster, "WAIT_FOR_WORKERS", 0)
    with pytest.raises(RegindError, match="no worker"), workers(scheduler=local.scheduler_address):
        pass
    assert "Waiting for one" in caplog.text


def test_a_scheduler_that_stops_is_one_message(local):
    with workers(scheduler=local.scheduler_address):
        assert parallel_map(str, [1, 2], None) == ["1", "2"]
        local.close()
        with pytest.raises(RegindError, match="stopped answering"):
            parallel_map(str, [1, 2], None)
