"""Run jobs on this machine's cores. Unlike a `ProcessPoolExecutor`, the pool outlives a worker and can stop one."""

from __future__ import annotations

import os
import sys
from collections import deque
from multiprocessing import connection

from mvd.checking.dispatch import FinishedJob
from mvd.checking.jobs import Job, ModelChecker
from mvd.checking.workers import POLL_SECONDS, Worker
from mvd.results import Report

_MOST_PROCESSES_ON_WINDOWS = 60
"""Windows cannot wait on many more pipes at once."""


def cores() -> int:
    """How many cores this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class LocalPool:
    """A back end with up to `processes` worker processes, each of which checks one model at a time."""

    def __init__(self, checker: ModelChecker, processes: int, timeout: float | None) -> None:
        if sys.platform == "win32":
            processes = min(processes, _MOST_PROCESSES_ON_WINDOWS)
        self._workers = [Worker(checker, timeout) for _ in range(processes)]
        self._idle = deque(self._workers)
        self._busy: dict[Worker[Report], int] = {}
        """The position of each busy worker's job."""

    def has_room(self) -> bool:
        """Whether a worker is idle."""
        return bool(self._idle)

    def submit(self, position: int, job: Job) -> None:
        """Hand a job to an idle worker."""
        worker = self._idle.popleft()
        self._busy[worker] = position
        worker.submit(job)

    def next_finished(self, *, wait: bool) -> FinishedJob | None:
        """With `wait`, a job that ends within a moment. Without it none, so that idle workers get their jobs first."""
        if not wait:
            return None
        # A worker is idle during a wait only if no job is left, and its last model still takes up memory.
        while self._idle:
            self._idle.pop().kill()
        connection.wait([worker.connection for worker in self._busy], POLL_SECONDS)
        for worker in self._busy:
            report = worker.poll()
            if report is not None:
                self._idle.append(worker)
                return FinishedJob(self._busy.pop(worker), report)
        return None

    def close(self) -> None:
        """End every process. All are killed before any is waited for, so that they go at the same time."""
        for worker in self._workers:
            worker.kill()
        for worker in self._workers:
            worker.close()
