"""Run many jobs, wherever they run: hand them out as there is room, and give their reports back in order.

A `Backend` only starts jobs and says which have finished. There are three: an executor (`mvd.checking.executors`),
this machine's cores (`mvd.batch.pool`) and a Dask cluster (`mvd.batch.cluster`).
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple, Protocol

from mvd.checking.jobs import Job, ModelChecker
from mvd.results import Report

NumberedJob = tuple[int, Job | Report]
"""A model's position among all models, counted from 0, with its job, or with its report if it needs no job."""


class FinishedJob(NamedTuple):
    """What a back end has to say about a job that has ended."""

    position: int
    outcome: Report | str
    """The report, or why the back end could not get one."""


class Backend(Protocol):
    """A place where jobs run."""

    def has_room(self) -> bool:
        """Whether another job should be submitted now."""

    def submit(self, position: int, job: Job) -> None:
        """Start a job."""

    def next_finished(self, *, wait: bool) -> FinishedJob | None:
        """A job that has ended, or None.

        `wait` is set only when nothing can be submitted, for lack of room or of jobs. The call should then block
        until a job ends, or for a moment.
        """


class Dispatcher:
    """One run of many jobs on a back end."""

    def __init__(
        self,
        checker: ModelChecker,
        backend: Backend,
        *,
        most_ahead: float = math.inf,
        progress: Callable[[int], None] | None = None,
    ) -> None:
        """
        :param checker: What makes the report for a job that the back end could not run.
        :param backend: Where the jobs run. The caller closes it.
        :param most_ahead: How many models may have been taken whose reports are not yet yielded.
        :param progress: Called with the number of models done, after each job and after each wait.
        """
        self._checker = checker
        self._backend = backend
        self._most_ahead = most_ahead
        self._progress = progress
        self._running: dict[int, str] = {}
        """The name of each submitted model, by position."""
        self._reports: dict[int, Report] = {}
        """The reports that wait for their turn, by position."""
        self._yielded = 0

    def reports(self, jobs: Iterable[NumberedJob]) -> Iterator[Report]:
        """Yield a report for each job, by position. Jobs are taken one at a time, and start in the order given."""
        waiting = iter(jobs)
        has_more = True
        while has_more or self._running:
            finished = self._backend.next_finished(wait=False)
            if finished is not None:
                self._record(finished)
            elif has_more and self._can_take_job():
                has_more = self._take_job(waiting)
            else:
                self._record(self._backend.next_finished(wait=True))
            while self._yielded in self._reports:
                yield self._reports.pop(self._yielded)
                self._yielded += 1

    def _can_take_job(self) -> bool:
        """Whether the back end has room, and not too many reports are due. With nothing running, it always can."""
        ahead = len(self._running) + len(self._reports)
        has_room = self._backend.has_room() and ahead < self._most_ahead
        return has_room or not self._running

    def _take_job(self, waiting: Iterator[NumberedJob]) -> bool:
        """Submit the next job, or keep its report if it has one already. False if there was no job left."""
        numbered = next(waiting, None)
        if numbered is None:
            return False
        position, job = numbered
        if isinstance(job, Report):
            self._reports[position] = job
        else:
            self._running[position] = job.name
            self._backend.submit(position, job)
        return True

    def _record(self, finished: FinishedJob | None) -> None:
        """Keep the report of a job that has ended, if one has, and tell the progress."""
        if finished is not None:
            position, outcome = finished
            name = self._running.pop(position)
            self._reports[position] = outcome if isinstance(outcome, Report) else self._checker.failure(name, outcome)
        if self._progress is not None:
            self._progress(self._yielded + len(self._reports))
