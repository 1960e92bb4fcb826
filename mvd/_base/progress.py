"""How a running check talks to its caller: progress, cancellation and the log."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

from mvd._base.errors import Cancelled
from mvd.results import Check

if TYPE_CHECKING:
    import logging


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


def logger() -> logging.Logger:
    """The ``mvd`` logger. `logging` is imported only here, so that starting stays quick."""
    import logging

    return logging.getLogger("mvd")
