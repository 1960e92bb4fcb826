"""A progress bar on standard error."""

from __future__ import annotations

import time
from typing import TYPE_CHECKING, Self

if TYPE_CHECKING:
    from rich.progress import Progress

_DELAY = 0.5
_REFRESH = 0.1


class ProgressBar:
    """A bar that appears only once a run has lasted a moment, so that a quick one does not pay for importing rich."""

    def __init__(self, total: int, label: str = "Checking") -> None:
        self._label = label
        self._total = total
        self._next_drawing_at = time.monotonic() + _DELAY
        self._bar: Progress | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.stop()

    def update(self, done: int, total: int) -> None:
        """Show that `done` models are done."""
        if time.monotonic() < self._next_drawing_at:
            return
        self._bar = self._bar or self._start()
        self._bar.update(self._bar.task_ids[0], completed=done, total=total, refresh=True)
        self._next_drawing_at = time.monotonic() + _REFRESH

    def _start(self) -> Progress:
        """Import rich, and show an empty bar that disappears when it is stopped."""
        from rich import progress
        from rich.console import Console

        bar = progress.Progress(
            progress.SpinnerColumn("line"),
            self._label,
            progress.BarColumn(),
            progress.MofNCompleteColumn(),
            progress.TimeElapsedColumn(),
            console=Console(stderr=True),
            transient=True,
            auto_refresh=False,  # with a second thread, forking a worker would not be safe
            redirect_stdout=False,
            redirect_stderr=False,
        )
        bar.add_task("", total=self._total)
        bar.start()
        return bar
