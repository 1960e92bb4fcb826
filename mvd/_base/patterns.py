"""Regular expressions that users write. RE2 matches them in time linear in the length of the text."""

from __future__ import annotations

from collections.abc import Callable


class BadPattern(ValueError):
    """A regular expression that RE2 refuses. The message is RE2's cause."""


def compile_pattern(pattern: str, *, case_sensitive: bool = True) -> Callable[[bytes], object]:
    """A function that returns None unless `pattern` matches the whole of a text in UTF-8. Raises `BadPattern`."""
    import re2

    options = re2.Options()
    options.log_errors = False
    options.dot_nl = True
    options.case_sensitive = case_sensitive
    try:
        compiled = re2.compile(pattern.encode("utf-8", "replace"), options)
    except re2.error as error:
        cause = error.args[0]
        if isinstance(cause, bytes):
            cause = cause.decode(errors="replace")
        raise BadPattern(cause) from None
    match: Callable[[bytes], object] = compiled.fullmatch
    return match
