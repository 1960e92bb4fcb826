"""Check many models on any `concurrent.futures.Executor`."""

from __future__ import annotations

import functools
import os
import pickle
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from contextlib import closing, suppress
from typing import Any

from mvd._base.errors import Cancelled, ModelError, MvdError
from mvd._base.limits import DEFAULT_LIMITS
from mvd._io.source import STDIN, Source, name_of, read_source
from mvd.checking.workers import Checks, Job, Worker, run
from mvd.model import Model, source_name
from mvd.results import Report

_AHEAD = 256
"""How many models are submitted before the first report is taken; fewer if they are held in memory."""
_AHEAD_BYTES = 512 * 1024**2


def check_on(checker: Checks, models: Iterable[Any], executor: Executor | None = None) -> Iterator[Report]:
    """Yield one report for each model, in the order given. Without an executor, check them here, one by one.

    Whatever goes wrong with a model is that model's error. Closing the iterator cancels what has not started.
    """
    if _is_source(models) or isinstance(models, Model):
        models = [models]
    if executor is None:
        yield from (run(checker, model, source_name(model, None)) for model in models)
        return
    pending: deque[tuple[Job, Future[Report]]] = deque()
    with closing(_Submitter(checker, executor)) as submitter:
        try:
            for model in models:
                pending.append(submitter.submit(model))
                while pending and (pending[0][1].done() or _full(pending)):
                    yield submitter.result(*pending.popleft())
            while pending:
                yield submitter.result(*pending.popleft())
        finally:
            for _, future in pending:
                future.cancel()


def job_for(checker: Checks, source: Any) -> Job | Report:
    """A path, bytes or stream in a form that another process can read, or the report that it is unreadable."""
    is_path = isinstance(source, str | os.PathLike) and source not in (STDIN, "")
    # A pipe can be read only here. A path that is missing here may exist where the worker is.
    if is_path and (os.path.isfile(source) or not os.path.exists(source)):
        with suppress(ValueError):  # no system has such a path, as reading it will say
            return Job(os.path.realpath(source), name_of(source))
    return job_with_content(checker, source, name_of(source))


def job_with_content(checker: Checks, source: Source, name: str) -> Job | Report:
    """A job that holds the model itself, or the report that it is unreadable."""
    try:
        return Job(read_source(source, name, ModelError, getattr(checker, "limits", DEFAULT_LIMITS).model_bytes), name)
    except MvdError as error:
        return checker.failure(name, error.cause)


def _is_source(value: object) -> bool:
    return isinstance(value, str | os.PathLike | bytes | bytearray | memoryview) or hasattr(value, "read")


def _full(pending: deque[tuple[Job, Future[Report]]]) -> bool:
    return len(pending) >= _AHEAD or sum(len(job.source) for job, _ in pending) > _AHEAD_BYTES


class _Submitter:
    def __init__(self, checker: Checks, executor: Executor) -> None:
        from concurrent.futures import ThreadPoolExecutor

        self._checker = checker
        self._executor = executor
        self._pickled = None if isinstance(executor, ThreadPoolExecutor) else pickle.dumps(checker)
        self._spare = Worker(checker)

    def submit(self, model: Any) -> tuple[Job, Future[Report]]:
        job = Job("", source_name(model, None))
        future: Future[Report] = Future()
        if self._pickled is None:
            return job, self._executor.submit(run, self._checker, model, job.name)
        # An open model lives in this process only.
        prepared = job_for(self._checker, model) if _is_source(model) else run(self._checker, model, job.name)
        if isinstance(prepared, Report):
            future.set_result(prepared)
            return job, future
        try:
            future = self._executor.submit(_run_pickled, self._pickled, prepared)
        except BrokenExecutor as error:
            future.set_exception(error)
        return prepared, future

    def result(self, job: Job, future: Future[Report]) -> Report:
        try:
            return future.result()
        except CancelledError:
            raise Cancelled("the executor cancelled the check", job.name) from None
        except Exception as error:
            if isinstance(error, BrokenExecutor) and job.source:
                # One crash fails all that a process pool holds. Alone in a process, only the culprit fails again.
                return self._spare.check(job)
            return self._checker.failure(job.name, f"the executor failed: {type(error).__name__}: {error}")

    def close(self) -> None:
        self._spare.close()


def _run_pickled(checker: bytes, job: Job) -> Report:
    return run(_unpickled(checker), job.source, job.name)


@functools.lru_cache(maxsize=2)
def _unpickled(checker: bytes) -> Checks:
    """The same checker for every model, so that each worker compiles the view once."""
    loaded: Checks = pickle.loads(checker)
    return loaded
