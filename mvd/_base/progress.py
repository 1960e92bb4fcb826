"""How a running check talks to its caller: progress, cancellation and the log."""

from __future__ import annotations

import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, Protocol

from mvd._base.errors import Cancelled
from mvd.results import Check


@dataclass(frozen=True, slots=True)
class Progress:
    """Where the check of one model stands: `done` of `total` steps of `stage` are finished."""

    path: str
    stage: Check
    done: int = 0
    total: int = 1


class Cancel(Protocol):
    """Anything with ``is_set()``, such as a ``threading.Event``."""

    def is_set(self) -> bool:
        """Whether the caller wants the check to stop."""


class Monitor:
    """Passes progress on, and stops the check when the caller asks."""

    def __init__(self, path: str, progress: Callable[[Progress], None] | None, cancel: Cancel | None) -> None:
        self.path = path
        self._progress = progress
        self._cancel = cancel

    def step(self, stage: Check, done: int = 0, total: int = 1) -> None:
        """Report that `done` of `total` steps of a stage are finished. Raises `Cancelled` if the caller has asked."""
        if self._progress is not None:
            self._progress(Progress(self.path, stage, done, total))
        self.tick()

    def tick(self) -> None:
        """Raise `Cancelled` if the caller has asked to stop. Long loops call this now and then."""
        if self._cancel is not None and self._cancel.is_set():
            raise Cancelled("the check was cancelled", self.path)


def log(level: Literal["debug", "info"], message: str, *arguments: object, exc_info: bool = False) -> None:
    """Write to the ``mvd`` logger. A program without `logging` cannot be listening, and is spared its import."""
    if "logging" in sys.modules:
        import logging

        logger = logging.getLogger("mvd")
        write = logger.debug if level == "debug" else logger.info
        write(message, *arguments, exc_info=exc_info, stacklevel=2)
