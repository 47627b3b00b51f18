"""A client of workers that run as Slurm, PBS or SGE jobs, and talk to this process over TLS."""

from __future__ import annotations

import contextlib
import logging
import socket
import sys
import threading
import time
from collections.abc import Iterator
from typing import Any

import dask
from distributed import Client, LocalCluster, Security
from distributed.utils import get_ip_interface

from workbench.errors import InputError, RunError
from workbench.inputs.schema.cluster import ClusterSection
from workbench.run.batch_jobs import BatchJobs
from workbench.run.clusters import SCHEDULER_SETTINGS

_FIRST_LOOK, _LONGEST_PAUSE = 2.0, 60.0  # s between looks at the queue, whose server others share
_STRAGGLER_SECONDS = 5  # to wait for the other workers once one has joined; later ones join the run

_log = logging.getLogger("workbench")


@contextlib.contextmanager
def queue_client(settings: dict[str, Any]) -> Iterator[Client]:
    """Submits the jobs of a `[cluster]` table, waits for the first, and cancels them all on leaving."""
    section = ClusterSection.model_validate(settings)
    security = Security.temporary()
    with (
        dask.config.set(SCHEDULER_SETTINGS),
        BatchJobs(section, security) as jobs,
        LocalCluster(
            n_workers=0,
            host=_own_address(section.interface),
            security=security,
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            silence_logs=logging.CRITICAL + 1,
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        jobs.submit(cluster.scheduler_address)
        _log.info("Submitted %s. Waiting for the first to start; Ctrl-C cancels them.", jobs)
        with _watching(jobs) as all_ended:
            _wait_for_a_job(client, jobs, all_ended, section.jobs * section.cores)
            with _closing_after(all_ended, client, jobs):
                yield client


def _own_address(interface: str | None) -> str:
    try:
        address = get_ip_interface(interface) if interface else socket.gethostbyname(socket.gethostname())
    except (ValueError, OSError) as error:
        problem = f"{str(error).rstrip('.')}; name this machine's interface to the nodes"
        raise InputError(problem, "cluster.interface") from None
    if address.startswith("127.") and not interface:
        _log.warning("warning: other nodes cannot reach %s; set cluster.interface", address)
    return address


@contextlib.contextmanager
def _watching(jobs: BatchJobs) -> Iterator[threading.Event]:
    """Gives an event that is set when no job is left in the queue, and on leaving."""
    over = threading.Event()

    def watch() -> None:
        began = time.monotonic()
        while not over.wait(min(_FIRST_LOOK + (time.monotonic() - began) / 10, _LONGEST_PAUSE)):
            if jobs.have_ended():
                over.set()

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield over
    finally:
        over.set()


def _wait_for_a_job(client: Client, jobs: BatchJobs, all_ended: threading.Event, workers: int) -> None:
    while not client.nthreads():
        if all_ended.wait(0.2):
            remedy = "check cluster.python, cluster.setup, cluster.folder and cluster.interface"
            raise InputError(
                f"every job ended before a worker joined{jobs.last_words()}; {remedy}", "cluster"
            )
    with contextlib.suppress(TimeoutError):
        client.wait_for_workers(workers, timeout=_STRAGGLER_SECONDS)


@contextlib.contextmanager
def _closing_after(all_ended: threading.Event, client: Client, jobs: BatchJobs) -> Iterator[None]:
    """A pool would wait for workers for ever. Closing its client makes it fail, and this says why."""
    left = threading.Event()

    def close() -> None:
        all_ended.wait()
        if not left.is_set():
            client.close()

    threading.Thread(target=close, daemon=True).start()
    try:
        yield
    finally:
        left.set()
        if all_ended.is_set() and isinstance(sys.exception(), RunError):
            remedy = "if they reached cluster.walltime, resuming submits new ones"
            raise RunError(f"every job has ended{jobs.last_words()}; {remedy}") from None
