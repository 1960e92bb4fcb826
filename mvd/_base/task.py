"""One piece of work in a thread of its own. Importing ``concurrent.futures`` would slow the check of a small file."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import Generic, TypeVar

_Result = TypeVar("_Result")


class Task(Generic[_Result]):
    """A function that runs in a thread of its own, which starts at once."""

    def __init__(self, name: str, work: Callable[[], _Result]) -> None:
        self._results: list[_Result] = []
        self._errors: list[BaseException] = []
        self._thread = threading.Thread(target=self._run, args=(work,), name=name, daemon=True)
        self._thread.start()

    def _run(self, work: Callable[[], _Result]) -> None:
        """Call `work`, and keep what it returns or raises."""
        try:
            self._results.append(work())
        except BaseException as error:
            self._errors.append(error)

    def wait(self) -> None:
        """Wait until the work has ended, in whatever way."""
        self._thread.join()

    def result(self) -> _Result:
        """Wait for what the work returns, or raise what it raised."""
        self.wait()
        if self._errors:
            raise self._errors[0]
        return self._results[0]
