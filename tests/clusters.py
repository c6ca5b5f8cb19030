"""dask clusters on this machine."""

import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import distributed


def local_cluster(**options):
    """A dask scheduler in this process. It takes free ports, since tests run side by side."""
    status_page = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    return distributed.LocalCluster(
        host="127.0.0.1", protocol="tcp", processes=False, scheduler_kwargs=status_page, **options
    )


@contextmanager
def cluster_that_loses_a_worker():
    """The address of two workers. One is killed when it has both results and work in hand."""
    # The workers start in another folder, where the test's relative paths lead nowhere.
    Path("elsewhere").mkdir()
    with local_cluster(n_workers=0) as cluster:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        command += ["--host", "127.0.0.1", "--no-nanny", "--no-dashboard", "--nthreads", "1"]
        doomed, survivor = (
            subprocess.Popen([*command, "--name", name], cwd="elsewhere", stderr=subprocess.DEVNULL)
            for name in ("doomed", "survivor")
        )

        class Killer(distributed.SchedulerPlugin):
            def transition(self, *_, **__):
                for worker in cluster.scheduler.workers.values():
                    if worker.name == "doomed" and worker.has_what and worker.processing:
                        doomed.kill()

        try:
            cluster.wait_for_workers(2, timeout=120)
            cluster.scheduler.add_plugin(Killer())
            yield cluster.scheduler_address
            assert doomed.wait(timeout=5) == -signal.SIGKILL
        finally:
            for process in (doomed, survivor):
                process.kill()
                process.wait()
