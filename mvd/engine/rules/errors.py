"""Why something cannot be evaluated."""

from __future__ import annotations

from mvd.results import Diagnostic


class NotEvaluable(Exception):
    """Raised while compiling or evaluating one concept. It never leaves the engine."""

    def __init__(self, code: str, message: str, line: int | None = None, path: str | None = None) -> None:
        super().__init__(message)
        self.diagnostic = Diagnostic(code, "error", message, path, line)
