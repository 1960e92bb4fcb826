"""One report from many models, wherever they are checked."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from contextlib import closing

from mvd._base.errors import UsageError
from mvd.batch.inputs import Missing
from mvd.batch.pool import check_locally, cores
from mvd.checking.executors import job_for
from mvd.checking.workers import Checks, Job
from mvd.results import Report


def check_batch(
    checker: Checks,
    models: Iterable[str | os.PathLike[str] | Missing],
    *,
    jobs: int | None = None,
    timeout: float | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Report:
    """Check files in `jobs` worker processes (one per core by default), or on the Dask cluster at `scheduler`.

    The report has the files in the order given. One that is unreadable, kills its process, or takes more than
    `timeout` seconds gets an `error`. `progress` is called with the number of models done and the total, after each
    model and several times a second in between; an exception from it stops the workers and is passed on.
    """
    if jobs is not None and scheduler is not None:
        raise UsageError("--jobs is for this machine; with --scheduler, the cluster's workers decide")
    if scheduler is not None and not scheduler.strip():
        raise UsageError("--scheduler needs an address, such as tcp://HOST:8786")
    if jobs is not None and jobs < 1:
        raise UsageError(f"--jobs must be at least 1, not {jobs}")
    if timeout is not None and not timeout > 0:
        raise UsageError(f"--timeout must be a positive number of seconds, not {timeout:g}")
    prepared = [checker.failure(*each) if isinstance(each, Missing) else job_for(checker, each) for each in models]
    reports = {index: each for index, each in enumerate(prepared) if isinstance(each, Report)}
    work = {index: each for index, each in enumerate(prepared) if isinstance(each, Job)}
    if scheduler is None:
        results = check_locally(checker, work, jobs or cores(), timeout)
    else:
        from mvd.batch.cluster import check_on_cluster

        results = check_on_cluster(checker, work, scheduler, timeout)
    with closing(results):
        for result in results:
            if result is not None:
                reports[result[0]] = result[1]
            if progress is not None:
                progress(len(reports), len(prepared))
    return Report.merge(reports[index] for index in range(len(prepared)))
