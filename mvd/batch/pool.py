"""Run jobs on this machine's cores. Unlike a `ProcessPoolExecutor`, the pool outlives a worker and can stop one."""

from __future__ import annotations

import os
import sys
from collections.abc import Generator, Mapping
from multiprocessing.connection import wait

from mvd.checking.workers import TICK, Checks, Job, Worker
from mvd.results import Report

_WINDOWS_HANDLES = 60


def cores() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def check_locally(
    checker: Checks, jobs: Mapping[int, Job], processes: int, timeout: float | None
) -> Generator[tuple[int, Report] | None]:
    """Yield each job's key and report when it is done, and None now and then in between."""
    count = min(processes, len(jobs), _WINDOWS_HANDLES if sys.platform == "win32" else processes)
    # The largest go first, so that no core is left alone with a big one at the end.
    waiting = sorted(jobs, key=lambda key: (_size(jobs[key]) if count > 1 else 0, -key))
    workers = [Worker(checker, timeout) for _ in range(count)]
    busy: dict[Worker, int] = {}

    def feed(worker: Worker) -> None:
        if waiting:
            busy[worker] = waiting.pop()
            worker.submit(jobs[busy[worker]])
        else:
            worker.kill()

    try:
        for worker in workers:
            feed(worker)
        while busy:
            if not wait([worker.connection for worker in busy], TICK):
                yield None
            for worker in list(busy):
                if (report := worker.poll()) is not None:
                    key = busy.pop(worker)
                    feed(worker)
                    yield key, report
    finally:
        for worker in workers:
            worker.kill()
        for worker in workers:
            worker.close()


def _size(job: Job) -> int:
    try:
        return len(job.source) if isinstance(job.source, bytes) else os.path.getsize(job.source)
    except OSError:
        return 0
