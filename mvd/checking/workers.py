"""Check models in a child process, so that a crash or a hang costs one file and nothing else."""

from __future__ import annotations

import gc
import logging
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import Any, NamedTuple, Protocol

from mvd._base.errors import Cancelled, MvdError
from mvd.results import Report

_log = logging.getLogger(__name__)

TICK = 0.1
"""The longest wait, in seconds, between two looks at the clock."""

_PR_SET_PDEATHSIG = 1
_YOUNG_OBJECTS = 1_000_000
_FULL_COLLECTION = 1.0
"""Seconds of checking between two full garbage collections."""


class Checks(Protocol):
    """What a worker needs of a `Checker` or `Validator`."""

    def check(self, model: Any, *, name: str | None = None) -> Report:
        """The report on one model."""

    def failure(self, path: str, cause: str) -> Report:
        """The report on a model that could not be checked."""


class Job(NamedTuple):
    """A model in a form that can be sent to another process."""

    source: str | bytes
    """Its path or its content."""
    name: str


def run(checker: Checks, model: Any, name: str) -> Report:
    """Check one model. Whatever goes wrong is that model's error."""
    try:
        return checker.check(model, name=name)
    except Cancelled:
        raise
    except MvdError as error:
        return checker.failure(name, error.cause if error.path == name else str(error))
    except Exception as error:
        _log.debug("checking %s failed", name, exc_info=True)
        return checker.failure(name, cause_of(error))


def cause_of(error: Exception) -> str:
    """One line for an exception that is not an `MvdError`."""
    import traceback

    if isinstance(error, MemoryError):
        return "there is not enough memory"
    if isinstance(error, RecursionError):
        return "the view or the model is nested more deeply than Python can follow, whatever the limits allow"
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    frame = traceback.extract_tb(error.__traceback__)[-1]
    return f"internal error at {os.path.basename(frame.filename)}:{frame.lineno}: {type(error).__name__}: {error}"


class Worker:
    """A child process that checks one model at a time. It starts when needed, and again after it has died."""

    def __init__(self, checker: Checks, timeout: float | None = None, *, idle: float | None = None) -> None:
        """`timeout` bounds each model, and the process leaves after `idle` without one; both are in seconds."""
        self._checker = checker
        self._timeout = timeout
        self._idle = idle
        self._process: BaseProcess | None = None
        self._job = Job("", "")
        self._fresh = False
        self._began: float | None = None
        self.connection: Connection[Any, Any]
        """Readable when `poll` has something to do."""

    def check(self, job: Job) -> Report:
        """Check one model and wait for its report."""
        self.submit(job)
        while (report := self.poll(TICK)) is None:
            pass
        return report

    def submit(self, job: Job) -> None:
        """Hand over a model; `poll` gives its report."""
        self._job, self._began, self._fresh = job, None, self._process is None
        if self._fresh:
            self._start()
        with suppress(OSError):  # `poll` finds that the process is dead
            self.connection.send(job)

    def poll(self, wait: float = 0) -> Report | None:
        """The report on the submitted model, or None if it is not there within `wait` seconds."""
        try:
            while self.connection.poll(wait):
                report: Report | None = self.connection.recv()
                if report is not None:
                    return report
                self._began = time.monotonic()
        except (EOFError, OSError):
            return self._died()
        if self._timeout and self._began is not None and time.monotonic() - self._began > self._timeout:
            self.close()
            return self._checker.failure(self._job.name, f"was not checked within the timeout of {self._timeout:g} s")
        return None

    def kill(self) -> None:
        """End the process without waiting for it. It has nothing to save, and freeing a large model takes long."""
        if (process := self._process) is not None:
            process.kill()

    def close(self) -> None:
        """End the process and wait until it is gone."""
        self.kill()
        process, self._process = self._process, None
        if process is not None:
            process.join()
            self.connection.close()

    def _start(self) -> None:
        method = start_method()
        context: Any = multiprocessing.get_context(method)
        self.connection, theirs = context.Pipe()
        process = context.Process(target=_serve, args=(self._checker, theirs, method, self._idle), daemon=True)
        try:
            with theirs, _interrupts_held():
                process.start()
                self._process = process
        except OSError as error:
            raise MvdError(f"cannot start a worker process: {error.strerror or error}") from error

    def _died(self) -> Report | None:
        code = None
        if (process := self._process) is not None:
            process.join(1)
            code = process.exitcode
        self.close()
        if self._began is None and not self._fresh:
            # It died between two models, so this one is not to blame.
            self.submit(self._job)
            return None
        return self._checker.failure(self._job.name, _cause_of_death(code))


def start_method() -> str:
    """``fork``, which starts at once, where that is safe: on Linux, in a process with one thread. Else ``spawn``."""
    return "fork" if sys.platform == "linux" and threading.active_count() == 1 else "spawn"


def _cause_of_death(code: int | None) -> str:
    if code is None or code >= 0:
        return f"the process that checked it crashed (exit status {code})"
    name = next((each.name for each in signal.Signals if each == -code), f"signal {-code}")
    if name == "SIGKILL":
        return "the process that checked it was killed (SIGKILL), perhaps for lack of memory"
    return f"the process that checked it crashed ({name})"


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


def _serve(checker: Checks, connection: Connection[Any, Any], method: str, idle: float | None) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _die_with_parent(method)
    with suppress(OSError):
        os.dup2(2, 1)  # what a C library prints must not end up inside a report
    # A model is millions of objects that live until it is checked: collecting among them finds nothing.
    gc.freeze()
    gc.set_threshold(_YOUNG_OBJECTS, _YOUNG_OBJECTS)
    spent = 0.0
    with suppress(EOFError, OSError):
        while connection.poll(idle):
            job = connection.recv()
            # The last model is freed only now, so the last of all never is. A full collection would double the
            # time of a small model, and waits until there has been enough work to pay for it.
            full = spent > _FULL_COLLECTION
            gc.collect(2 if full else 1)
            connection.send(None)  # starts the clock
            began = time.monotonic()
            connection.send(run(checker, job.source, job.name))
            spent = (0 if full else spent) + time.monotonic() - began
    os._exit(0)


def _die_with_parent(method: str) -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    if sys.platform == "linux":
        import ctypes

        # Unlike a watching thread, this works while C code holds the interpreter.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() != parent.pid:
            os._exit(1)
    if method != "fork":

        def watch() -> None:
            parent.join()
            os._exit(1)

        threading.Thread(target=watch, daemon=True).start()
