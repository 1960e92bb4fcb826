"""The error of a rule that cannot be evaluated."""

from __future__ import annotations

from mvd.results import Diagnostic


class NotEvaluable(Exception):
    """Raised while one concept is compiled or evaluated. The engine turns it into that concept's status."""

    def __init__(self, code: str, message: str, line: int | None = None, path: str | None = None) -> None:
        super().__init__(message)
        self.diagnostic = Diagnostic(code, "error", message, path, line)
