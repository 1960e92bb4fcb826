"""One report from many models, wherever they are checked."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, closing

from mvd._base.errors import UsageError
from mvd._io.source import Source
from mvd.batch.inputs import Missing
from mvd.batch.pool import LocalPool, cores
from mvd.checking.dispatch import Backend, Dispatcher
from mvd.checking.jobs import Job, ModelChecker, prepare_job, split_archive
from mvd.results import Report


def check_batch(
    checker: ModelChecker,
    models: Iterable[Source | Missing],
    *,
    jobs: int | None = None,
    timeout: float | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Report:
    """Check files in worker processes or on a Dask cluster, and return one report with them in the order given.

    A file that is unreadable, kills its process or runs out of time gets an `error`, and costs the others nothing.
    A zip archive of several models stands for each of them, under a name like ``delivery.zip/a.ifc``.

    :param checker: A `Checker` or a `Validator`.
    :param models: The paths of the models, as `find_models` gives them. A `Missing` is reported as a file's error.
    :param jobs: How many worker processes to use on this machine. By default, one for each core.
    :param timeout: The seconds after which to give up on one model. By default there is no limit.
    :param scheduler: The address of a Dask scheduler, to check there. It cannot be combined with `jobs`.
    :param progress: Called with the number of models done and the total, after each model and several times a second
        in between. An exception from it stops the workers and is passed on.
    """
    _check_options(jobs, timeout, scheduler)
    failures, work = _prepare(checker, models)
    total = len(failures) + len(work)

    def tell_progress(done: int) -> None:
        if progress is not None:
            progress(done, total)

    opened: AbstractContextManager[Backend]
    if scheduler is None:
        processes = min(jobs or cores(), len(work))
        if processes > 1:
            # The largest go first, so that no core is left alone with a big one at the end.
            work.sort(key=lambda numbered: _model_size(numbered[1]), reverse=True)
        opened = closing(LocalPool(checker, processes, timeout))
    else:
        from mvd.batch.cluster import open_cluster

        opened = open_cluster(checker, scheduler, timeout)
    with opened as backend:
        dispatcher = Dispatcher(checker, backend, progress=tell_progress)
        return Report.merge(dispatcher.reports([*failures, *work]))


def _check_options(jobs: int | None, timeout: float | None, scheduler: str | None) -> None:
    """Raise `UsageError` for options of a batch that are impossible, alone or together."""
    if jobs is not None and scheduler is not None:
        raise UsageError("--jobs is for this machine; with --scheduler, the cluster's workers decide")
    if scheduler is not None and not scheduler.strip():
        raise UsageError("--scheduler needs an address, such as tcp://HOST:8786")
    if jobs is not None and jobs < 1:
        raise UsageError(f"--jobs must be at least 1, not {jobs}")
    if timeout is not None and not timeout > 0:  # refuses NaN too
        raise UsageError(f"--timeout must be a positive number of seconds, not {timeout:g}")


def _prepare(
    checker: ModelChecker, models: Iterable[Source | Missing]
) -> tuple[list[tuple[int, Report]], list[tuple[int, Job]]]:
    """The reports of the models that are missing or unreadable, and the jobs of the others, each with its position."""
    failures: list[tuple[int, Report]] = []
    work: list[tuple[int, Job]] = []
    for model in models:
        prepared = (
            checker.failure(model.path, model.cause) if isinstance(model, Missing) else prepare_job(checker, model)
        )
        position = len(failures) + len(work)
        if isinstance(prepared, Report):
            failures.append((position, prepared))
        else:
            work += enumerate(split_archive(checker, prepared), start=position)
    return failures, work


def _model_size(job: Job) -> int:
    """The size in bytes of a job's model, or 0 if its file cannot be found."""
    if isinstance(job.source, bytes):
        return len(job.source)
    try:
        return os.path.getsize(job.source)
    except OSError:
        return 0
