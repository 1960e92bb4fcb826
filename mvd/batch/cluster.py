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
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

from mvd._base.errors import UsageError
from mvd.checking.dispatch import FinishedJob
from mvd.checking.jobs import Job, ModelChecker, job_with_content
from mvd.checking.workers import POLL_SECONDS, Worker
from mvd.results import Report

try:
    import distributed
except ImportError:
    raise UsageError("--scheduler needs Dask; install mvd with its extra, as mvd[dask]") from None

_log = logging.getLogger(__name__)

_IDLE_SECONDS = 60
"""How long a cluster may be without any worker, and a child process without any model."""
_CONNECT_SECONDS = 10
_SCHEDULER_LOST = "was not checked: the Dask scheduler was lost, or cancelled the task"
_FileStamp = tuple[int, int]


@contextmanager
def open_cluster(checker: ModelChecker, address: str, timeout: float | None) -> Iterator[ClusterBackend]:
    """Connect to the scheduler at `address`, and send `checker` to its workers. On leaving, stop what still runs."""
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise UsageError(f"cannot reach the Dask scheduler: {error}", address) from error
    with client:
        backend = ClusterBackend(client, checker)
        try:
            try:
                client.register_plugin(_CheckerPlugin(checker, timeout), name=backend.plugin_name)
            except Exception as error:
                raise UsageError(f"the cluster cannot run mvd; is it installed there? {error}", address) from error
            yield backend
        finally:
            backend.close()


class ClusterBackend:
    """Runs jobs as Dask tasks. A model goes by its path first, and is sent whole if the worker lacks that file."""

    def __init__(self, client: Any, checker: ModelChecker) -> None:
        self.plugin_name = f"mvd-{uuid.uuid4().hex}"
        """The name under which Dask's workers hold this run's checker."""
        self._client = client
        self._checker = checker
        self._pending: dict[Any, tuple[int, Job]] = {}
        """The position and the job of each Dask future."""
        self._done: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._threads = 0
        self._threads_counted_at = time.monotonic()
        self._worker_seen_at = time.monotonic()
        self._lost_cause: str | None = None
        """Why it is no use waiting for the cluster any more."""
        self._abandoned: list[int] = []
        """The positions of the jobs that will never run, since the cluster is lost."""

    def has_room(self) -> bool:
        """Whether there are under two jobs for each thread. Few go at a time, since each may have to be sent whole."""
        self._watch_cluster()
        return self._lost_cause is not None or len(self._pending) < 2 * self._threads

    def submit(self, position: int, job: Job) -> None:
        """Make a Dask task of a job."""
        if self._lost_cause is not None:
            self._abandoned.append(position)
            return
        stamp = _file_stamp(job.source) if isinstance(job.source, str) else None
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            future = self._client.submit(_check_on_worker, self.plugin_name, job, stamp, key=f"mvd-{uuid.uuid4().hex}")
        self._pending[future] = (position, job)
        future.add_done_callback(self._done.put)

    def next_finished(self, *, wait: bool) -> FinishedJob | None:
        """A job whose task has ended or, once the cluster is lost, any job that is still open."""
        if wait:
            self._watch_cluster()
        if self._lost_cause is not None:
            return self._fail_one_job(self._lost_cause)
        if not wait:
            return None
        try:
            future = self._done.get(timeout=POLL_SECONDS)
        except queue.Empty:
            return None
        return self._collect(future)

    def close(self) -> None:
        """Cancel the tasks that are left, and end this run's child processes on the workers."""
        with suppress(Exception):  # the scheduler may be gone
            self._client.cancel(list(self._pending))
            self._client.unregister_worker_plugin(self.plugin_name)

    def _fail_one_job(self, cause: str) -> FinishedJob | None:
        """End one of the open jobs with `cause` as its error, if any is open."""
        if self._abandoned:
            return FinishedJob(self._abandoned.pop(), cause)
        if self._pending:
            _, (position, _job) = self._pending.popitem()
            return FinishedJob(position, cause)
        return None

    def _watch_cluster(self) -> None:
        """Count the cluster's threads about once a second, and note if its scheduler or all its workers are gone."""
        if self._lost_cause is not None:
            return
        now = time.monotonic()
        if not self._threads or now - self._threads_counted_at > 1:
            try:
                self._threads = sum(self._client.nthreads().values())
            except Exception:
                _log.debug("asking the scheduler failed", exc_info=True)
                self._lost_cause = _SCHEDULER_LOST
                return
            self._threads_counted_at = now
        if self._threads:
            self._worker_seen_at = now
        elif now - self._worker_seen_at > _IDLE_SECONDS:
            self._lost_cause = f"the Dask cluster had no worker for {_IDLE_SECONDS} s"

    def _collect(self, future: Any) -> FinishedJob | None:
        """The outcome of a task that has ended, or None if its job had to be submitted again with the model in it."""
        position, job = self._pending.pop(future)
        try:
            report: Report | None = future.result()
        except CancelledError:
            return FinishedJob(position, _SCHEDULER_LOST)
        except Exception as error:
            return FinishedJob(position, f"was not checked on the cluster: {type(error).__name__}: {error}")
        if report is not None:
            return FinishedJob(position, report)
        upload = job_with_content(self._checker, job)
        if isinstance(upload, Report):
            return FinishedJob(position, upload)
        self.submit(position, upload)
        return None


class _CheckerPlugin(distributed.WorkerPlugin):  # type: ignore[misc]
    """A run's checker and child processes on one Dask worker. Dask also hands it to workers that join later."""

    def __init__(self, checker: ModelChecker, timeout: float | None) -> None:
        self._checker = checker
        self._timeout = timeout
        self._idle_children: dict[int, Worker[Report]] = {}
        """The child process of each of Dask's threads, between two jobs."""
        self._is_stopped = False

    def setup(self, worker: Any) -> None:
        """Dask calls this when the plugin arrives on a worker."""
        # A daemon may have no children, lest they be orphaned. Ours die with their parent.
        multiprocessing.current_process().daemon = False

    def teardown(self, worker: Any) -> None:
        """Dask calls this when the run ends. A child that is busy is ended by the thread that waits for it."""
        self._is_stopped = True
        while self._idle_children:
            _, child = self._idle_children.popitem()
            child.close()

    def check(self, job: Job) -> Report:
        """Check one model in this thread's child process, unless the run is stopped meanwhile."""
        thread = threading.get_ident()
        child = self._idle_children.pop(thread, None) or Worker(self._checker, self._timeout, idle=_IDLE_SECONDS)
        child.submit(job)
        report = child.poll(POLL_SECONDS)
        while report is None:
            if self._is_stopped:
                child.close()
                return self._checker.failure(job.name, "the run was stopped")
            report = child.poll(POLL_SECONDS)
        self._idle_children[thread] = child
        return report


def _check_on_worker(plugin_name: str, job: Job, client_stamp: _FileStamp | None) -> Report | None:
    """The Dask task: a job's report, or None if the file at its path here is not the one that the client has."""
    if client_stamp is not None and client_stamp != _file_stamp(job.source):
        return None
    plugin: _CheckerPlugin = distributed.get_worker().plugins[plugin_name]
    return plugin.check(job)


def _file_stamp(path: str) -> _FileStamp | None:
    """A file's size and time of change, by which two machines know that they see the same file. None if it is gone."""
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns
