"""Run jobs on a Dask cluster.

Each thread of a Dask worker checks in a child process, as this machine's pool does. A crash or a timeout then
gives the same result everywhere, and never costs the cluster a worker.
"""

from __future__ import annotations

import logging
import multiprocessing
import os
import queue
import threading
import time
import uuid
import warnings
from collections.abc import Generator, Mapping
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any

from mvd._base.errors import UsageError
from mvd.checking.executors import job_with_content
from mvd.checking.workers import TICK, Checks, Job, Worker
from mvd.results import Report

try:
    import distributed
except ImportError:
    raise UsageError("--scheduler needs Dask; install mvd with its extra, as mvd[dask]") from None

_log = logging.getLogger(__name__)

_PATIENCE = 60
"""Seconds for which a cluster may be without any worker, and a child process without any model."""
_CONNECT = 10
_LOST = "was not checked: the Dask scheduler was lost, or cancelled the task"
_Stamp = tuple[int, int]


class _Station(distributed.WorkerPlugin):  # type: ignore[misc]
    """A run's checker and child processes on one Dask worker. Dask also hands it to workers that join later."""

    def __init__(self, checker: Checks, timeout: float | None) -> None:
        self.checker = checker
        self.timeout = timeout
        self.resting: dict[int, Worker] = {}
        self.closed = False

    def setup(self, worker: Any) -> None:
        # A daemon may have no children, lest they be orphaned. Ours die with their parent.
        multiprocessing.current_process().daemon = False

    def teardown(self, worker: Any) -> None:
        self.closed = True
        while self.resting:
            self.resting.popitem()[1].close()

    def check(self, job: Job) -> Report:
        thread = threading.get_ident()
        child = self.resting.pop(thread, None) or Worker(self.checker, self.timeout, idle=_PATIENCE)
        child.submit(job)
        while (report := child.poll(TICK)) is None:
            if self.closed:
                child.close()
                return self.checker.failure(job.name, "the run was stopped")
        self.resting[thread] = child
        return report


def _check(run: str, job: Job, stamp: _Stamp | None) -> Report | None:
    """On a Dask worker: the report, or None if the client's file is not at that path here."""
    if isinstance(job.source, str) and stamp not in (None, _stamp(job.source)):
        return None
    station: _Station = distributed.get_worker().plugins[run]
    return station.check(job)


def _stamp(path: str) -> _Stamp | None:
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns


def check_on_cluster(
    checker: Checks, jobs: Mapping[int, Job], address: str, timeout: float | None
) -> Generator[tuple[int, Report] | None]:
    """Yield each job's key and report when it is done, and None now and then in between."""
    try:
        client = distributed.Client(address, timeout=_CONNECT, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise UsageError(f"cannot reach the Dask scheduler: {error}", address) from error
    run = _Run(client, checker, jobs)
    with client:
        try:
            try:
                client.register_plugin(_Station(checker, timeout), name=run.name)
            except Exception as error:
                raise UsageError(f"the cluster cannot run mvd; is it installed there? {error}", address) from error
            yield from run.results()
        finally:
            with suppress(Exception):  # the scheduler may be gone
                client.cancel(list(run.pending))
                client.unregister_worker_plugin(run.name)


class _Run:
    def __init__(self, client: Any, checker: Checks, jobs: Mapping[int, Job]) -> None:
        self.name = f"mvd-{uuid.uuid4().hex}"
        self.pending: dict[Any, int] = {}
        self._client = client
        self._checker = checker
        self._jobs = jobs
        self._waiting = list(reversed(list(jobs)))
        self._done: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._threads = 0
        self._counted = self._staffed = time.monotonic()

    def results(self) -> Generator[tuple[int, Report] | None]:
        while self._waiting or self.pending:
            if (cause := self._lost()) is not None:
                for key in (*self.pending.values(), *self._waiting):
                    yield key, self._checker.failure(self._jobs[key].name, cause)
                return
            # Few at a time, since each may have to be sent whole.
            while self._waiting and len(self.pending) < 2 * self._threads:
                key = self._waiting.pop()
                self._submit(key, self._jobs[key])
            try:
                future = self._done.get(timeout=TICK)
            except queue.Empty:
                yield None
            else:
                yield self._collect(future)

    def _lost(self) -> str | None:
        """Count the cluster's threads now and then; say why, if it is no use waiting for it."""
        now = time.monotonic()
        if not self._threads or now - self._counted > 1:
            try:
                self._threads = sum(self._client.nthreads().values())
            except Exception:
                _log.debug("asking the scheduler failed", exc_info=True)
                return _LOST
            self._counted = now
        if self._threads:
            self._staffed = now
        return f"the Dask cluster had no worker for {_PATIENCE} s" if now - self._staffed > _PATIENCE else None

    def _submit(self, key: int, job: Job) -> None:
        stamp = _stamp(job.source) if isinstance(job.source, str) else None
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            future = self._client.submit(_check, self.name, job, stamp, key=f"mvd-{uuid.uuid4().hex}")
        self.pending[future] = key
        future.add_done_callback(self._done.put)

    def _collect(self, future: Any) -> tuple[int, Report] | None:
        key = self.pending.pop(future)
        job = self._jobs[key]
        try:
            report: Report | None = future.result()
        except CancelledError:
            report = self._checker.failure(job.name, _LOST)
        except Exception as error:
            report = self._checker.failure(job.name, f"was not checked on the cluster: {type(error).__name__}: {error}")
        if report is not None:
            return key, report
        upload = job_with_content(self._checker, job.source, job.name)
        if isinstance(upload, Report):
            return key, upload
        self._submit(key, upload)
        return None
