"""Checkers that misbehave on cue. They live in a module of their own so that other processes can unpickle them."""

import os
import signal
import threading
import time
from pathlib import Path

from mvd.results import FileResult, Report


class Scripted:
    """Does what the model's content says. Its report tells which process ran it, and how many models it has seen."""

    def __init__(self):
        self.seen = 0

    def check(self, model, *, name=None):
        order, _, argument = (model if isinstance(model, bytes) else Path(model).read_bytes()).decode().partition(" ")
        self.seen += 1
        if order == "crash":
            os._exit(9)
        if order == "crash-later":
            threading.Timer(0.05, os._exit, [9]).start()
        if order == "raise":
            raise KeyError("oops")
        if order == "print":
            os.write(1, b"noise")
        if order == "hang":
            if argument:
                Path(argument, str(os.getpid())).touch()
            time.sleep(600)
        release_source = "content" if isinstance(model, bytes) else "path"
        result = FileResult(path=name, release=f"{os.getpid()} {self.seen}", release_source=release_source)
        return Report(files=(result,))

    def failure(self, path, cause):
        return Report(files=(FileResult(path=path, error=f"{path}: {cause}"),))


class Killed:
    """A real checker whose process is killed when it comes to the model called `victim`."""

    def __init__(self, checker, victim):
        self.checker = checker
        self.victim = victim

    def check(self, model, *, name=None):
        if os.path.basename(name) == self.victim:
            os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
        return self.checker.check(model, name=name)

    def failure(self, path, cause):
        return self.checker.failure(path, cause)


def scripts(folder, *orders):
    """Write one model for each order, and return their paths."""
    paths = [folder / f"{index}.ifc" for index in range(len(orders))]
    for path, order in zip(paths, orders, strict=True):
        path.write_text(order)
    return list(map(str, paths))


def causes(files):
    return [file.error and file.error.removeprefix(f"{file.path}: ") for file in files]


def wait_until(condition, patience=60):
    deadline = time.monotonic() + patience
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)


def is_gone(pid):
    import psutil

    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
