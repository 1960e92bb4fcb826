"""Check many models on any `concurrent.futures.Executor`."""

from __future__ import annotations

import functools
import pickle
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from contextlib import closing
from typing import Any, NamedTuple

from mvd._base.errors import Cancelled
from mvd._io.source import is_source
from mvd.checking.dispatch import Dispatcher, FinishedJob
from mvd.checking.jobs import Job, ModelChecker, prepare_job, run_job
from mvd.checking.workers import Worker
from mvd.model import Model, source_name
from mvd.results import Report

_MOST_AHEAD = 256
"""How many models are submitted before the first report is taken."""
_MOST_BYTES_AHEAD = 512 * 1024**2
"""No model is submitted while more than this much content is on its way to other processes."""


def check_on(checker: ModelChecker, models: Iterable[Any], executor: Executor | None = None) -> Iterator[Report]:
    """Yield one report for each model, in the order given. Without an executor, check them here, one by one.

    Whatever goes wrong with a model is that model's error. Closing the iterator cancels what has not started.
    """
    if is_source(models) or isinstance(models, Model):
        models = [models]
    if executor is None:
        for model in models:
            yield run_job(checker, Job(model, source_name(model, None)))
        return
    with closing(_ExecutorBackend(checker, executor)) as backend:
        jobs = enumerate(map(backend.prepare, models))
        yield from Dispatcher(checker, backend, most_ahead=_MOST_AHEAD).reports(jobs)


class _SubmittedJob(NamedTuple):
    """A job that an executor holds."""

    position: int
    job: Job
    future: Future[Report]


class _ExecutorBackend:
    """Runs jobs on an executor. Unless that is a thread pool, they are taken to run in other processes."""

    def __init__(self, checker: ModelChecker, executor: Executor) -> None:
        from concurrent.futures import ThreadPoolExecutor

        self._checker = checker
        self._executor = executor
        self._uses_threads = isinstance(executor, ThreadPoolExecutor)
        self._pickled_checker = b"" if self._uses_threads else pickle.dumps(checker)
        self._submitted: deque[_SubmittedJob] = deque()
        self._spare_worker = Worker(checker)

    def prepare(self, model: Any) -> Job | Report:
        """The job for a model, in a form that this executor can take, or else the model's report."""
        job = Job(model, source_name(model, None))
        if self._uses_threads:
            return job
        if is_source(model):
            return prepare_job(self._checker, model)
        # An open model lives in this process only.
        return run_job(self._checker, job)

    def has_room(self) -> bool:
        """Whether the content that is held for other processes is still within its bound."""
        return self._uses_threads or sum(len(each.job.source) for each in self._submitted) <= _MOST_BYTES_AHEAD

    def submit(self, position: int, job: Job) -> None:
        """Hand a job to the executor. If a crash has broken a process pool, the job ends at once with that error."""
        future: Future[Report]
        if self._uses_threads:
            future = self._executor.submit(run_job, self._checker, job)
        else:
            try:
                future = self._executor.submit(_run_with_pickled_checker, self._pickled_checker, job)
            except BrokenExecutor as error:
                future = Future()
                future.set_exception(error)
        self._submitted.append(_SubmittedJob(position, job, future))

    def next_finished(self, *, wait: bool) -> FinishedJob | None:
        """The oldest job, if it has ended. With `wait`, block until it has."""
        if not self._submitted:
            return None
        if not wait and not self._submitted[0].future.done():
            return None
        position, job, future = self._submitted.popleft()
        return FinishedJob(position, self._outcome(job, future))

    def _outcome(self, job: Job, future: Future[Report]) -> Report | str:
        """Wait for the job's report, or for the reason why the executor gave none."""
        try:
            return future.result()
        except CancelledError:
            raise Cancelled("the executor cancelled the check", job.name) from None
        except Exception as error:
            if isinstance(error, BrokenExecutor) and not self._uses_threads:
                # One crash fails all that a process pool holds. Alone in a process, only the culprit fails again.
                return self._spare_worker.check(job)
            return f"the executor failed: {type(error).__name__}: {error}"

    def close(self) -> None:
        """Cancel the jobs that have not started. The executor is the caller's, and stays open."""
        for each in self._submitted:
            each.future.cancel()
        self._spare_worker.close()


def _run_with_pickled_checker(pickled_checker: bytes, job: Job) -> Report:
    """What a process of the executor runs for each model."""
    return run_job(_unpickle_checker(pickled_checker), job)


@functools.lru_cache(maxsize=2)
def _unpickle_checker(pickled_checker: bytes) -> ModelChecker:
    """The checker, cached so that a process uses the same one for every model and compiles the view once."""
    checker: ModelChecker = pickle.loads(pickled_checker)
    return checker
