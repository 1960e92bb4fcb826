"""What runs inside a worker process: it receives jobs over a pipe, and sends their reports back."""

from __future__ import annotations

import gc
import multiprocessing
import os
import signal
import sys
import threading
import time
from contextlib import suppress
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import Any

from mvd.checking.jobs import ModelTask, run_job

_PR_SET_PDEATHSIG = 1
"""The option of Linux's ``prctl`` that names a signal to receive when the parent dies."""
_GC_THRESHOLD = 1_000_000
_SECONDS_BETWEEN_FULL_COLLECTIONS = 1.0


def serve(checker: ModelTask[object], connection: Connection[Any, Any], start_method: str, idle: float | None) -> None:
    """The main function of a worker process. It exits when the pipe closes, or after `idle` seconds without a job.

    For each job it sends two messages: None as the check begins, which starts the timeout, and then the report.
    """
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _die_with_parent(start_method)
    with suppress(OSError):
        os.dup2(2, 1)  # what a C library prints must not end up inside a report
    # A model is millions of objects that live until it is checked: collecting among them finds nothing.
    gc.freeze()
    gc.set_threshold(_GC_THRESHOLD, _GC_THRESHOLD)
    seconds_since_full_collection = 0.0
    with suppress(EOFError, OSError):
        while connection.poll(idle):
            job = connection.recv()
            # The last model is freed only now, so the last of all never is. A full collection would double the
            # time of a small model, and waits until there has been enough work to pay for it.
            if seconds_since_full_collection > _SECONDS_BETWEEN_FULL_COLLECTIONS:
                gc.collect()
                seconds_since_full_collection = 0.0
            else:
                gc.collect(generation=1)
            connection.send(None)
            began = time.monotonic()
            connection.send(run_job(checker, job))
            seconds_since_full_collection += time.monotonic() - began
    os._exit(0)


def _die_with_parent(start_method: str) -> None:
    """Arrange for this process to end when its parent does, even if the parent is killed."""
    parent = multiprocessing.parent_process()
    assert parent is not None
    if sys.platform == "linux":
        import ctypes

        # Unlike a watching thread, this works while C code holds the interpreter.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() != parent.pid:  # it died before that call
            os._exit(1)
    if start_method != "fork":
        threading.Thread(target=_exit_after, args=(parent,), daemon=True).start()


def _exit_after(parent: BaseProcess) -> None:
    parent.join()
    os._exit(1)
