"""Check models in a child process, so that a crash or a hang costs one file and nothing else."""

from __future__ import annotations

import multiprocessing
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import Any, Generic

from mvd._base.errors import MvdError
from mvd.checking.child import serve
from mvd.checking.jobs import Job, ModelTask, Outcome

POLL_SECONDS = 0.1
"""The longest wait for a report between two looks at the clock."""


class Worker(Generic[Outcome]):
    """A child process that checks one model at a time. It starts when needed, and again after it has died."""

    def __init__(
        self,
        checker: ModelTask[Outcome],
        timeout: float | None = None,
        *,
        idle: float | None = None,
        verb: str = "checked",
        may_fork: bool = True,
    ) -> None:
        """`timeout` bounds each model, and the process leaves after `idle` without one; both are in seconds.

        `verb` is what errors call the work: a model was not ``checked`` in time. Without `may_fork`, the process
        always starts afresh.
        """
        self._verb = verb
        self._may_fork = may_fork
        self._checker = checker
        self._timeout = timeout
        self._idle = idle
        self._process: BaseProcess | None = None
        self._job = Job("", "")
        self._is_new_process = False
        """Whether the process was started for the current job."""
        self._check_began: float | None = None
        """When the process said that it began the current job."""
        self.connection: Connection[Any, Any]
        """Readable when `poll` has something to do."""

    def check(self, job: Job) -> Outcome:
        """Check one model and wait for its report."""
        self.submit(job)
        report = None
        while report is None:
            report = self.poll(POLL_SECONDS)
        return report

    def submit(self, job: Job) -> None:
        """Hand over a model; `poll` gives its report."""
        self._job = job
        self._check_began = None
        self._is_new_process = self._process is None
        if self._is_new_process:
            self._start()
        with suppress(OSError):  # `poll` finds that the process is dead
            self.connection.send(job)

    def poll(self, wait: float = 0) -> Outcome | None:
        """The report on the submitted model, or None if it is not there within `wait` seconds."""
        try:
            while self.connection.poll(wait):
                report: Outcome | None = self.connection.recv()
                if report is not None:
                    return report
                self._check_began = time.monotonic()  # None is the process's word that it begins
        except (EOFError, OSError):
            return self._handle_death()
        if self._is_overdue():
            self.close()
            cause = f"was not {self._verb} within the timeout of {self._timeout:g} s"
            return self._checker.failure(self._job.name, cause)
        return None

    def kill(self) -> None:
        """End the process without waiting for it. It has nothing to save, and freeing a large model takes long."""
        process = self._process  # another thread may close the worker meanwhile
        if process is not None:
            process.kill()

    def close(self) -> None:
        """End the process and wait until it is gone."""
        self.kill()
        process, self._process = self._process, None
        if process is not None:
            process.join()
            self.connection.close()

    def _is_overdue(self) -> bool:
        """Whether the current check has taken longer than the timeout."""
        if not self._timeout or self._check_began is None:
            return False
        return time.monotonic() - self._check_began > self._timeout

    def _start(self) -> None:
        """Start the child process, with a pipe to it."""
        method = start_method() if self._may_fork else "spawn"
        context: Any = multiprocessing.get_context(method)
        self.connection, child_end = context.Pipe()
        process = context.Process(target=serve, args=(self._checker, child_end, method, self._idle), daemon=True)
        try:
            with child_end, _interrupts_held():
                process.start()
                self._process = process
        except OSError as error:
            raise MvdError(f"cannot start a worker process: {error.strerror or error}") from error

    def _handle_death(self) -> Outcome | None:
        """Clean up after the process has died, and return the current model's error, or None if it is tried again."""
        code = None
        process = self._process
        if process is not None:
            process.join(1)
            code = process.exitcode
        self.close()
        if self._check_began is None and not self._is_new_process:
            # It died between two models, so this one is not to blame.
            self.submit(self._job)
            return None
        return self._checker.failure(self._job.name, _cause_of_death(code, self._verb))


def start_method() -> str:
    """``fork``, which starts at once, where that is safe: on Linux, in a process with one thread. Else ``spawn``."""
    return "fork" if sys.platform == "linux" and threading.active_count() == 1 else "spawn"


def _cause_of_death(code: int | None, verb: str) -> str:
    """The error of a model whose process ended with this exit code. A negative code is the number of a signal."""
    if code is None or code >= 0:
        return f"the process that {verb} it crashed (exit status {code})"
    signal_names = {each.value: each.name for each in signal.Signals}
    name = signal_names.get(-code, f"signal {-code}")
    if name == "SIGKILL":
        return f"the process that {verb} it was killed (SIGKILL), perhaps for lack of memory"
    return f"the process that {verb} it crashed ({name})"


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Keep Ctrl-C from a child that does not ignore it yet, and from a parent that does not know its child yet."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
