"""Regular expressions that users write. RE2 matches them in time linear in the length of the text."""

from __future__ import annotations

import re
from collections.abc import Callable

_WIDER_CLASSES = {
    r"\w": r"\pL\pM\pN_",
    r"\s": r"\s\pZ",
    "[:word:]": r"\pL\pM\pN_",
    "[:space:]": r"[:space:]\pZ",
    "[:alpha:]": r"\pL\pM",
    "[:alnum:]": r"\pL\pM\pN",
    "[:upper:]": r"\p{Lu}",
    "[:lower:]": r"\p{Ll}",
}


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


def for_every_script(pattern: str) -> str:
    r"""A pattern in which classes such as ``\w`` and ``[:alpha:]`` take every script, and not only ASCII."""
    pieces = []
    is_in_brackets = False
    for piece in re.findall(r"\\.|\[:\w+:\]|\[\^?\]?|.", pattern, re.DOTALL):
        if piece in _WIDER_CLASSES:
            piece = _WIDER_CLASSES[piece] if is_in_brackets else f"[{_WIDER_CLASSES[piece]}]"
        elif piece in (r"\W", r"\S") and not is_in_brackets:
            piece = f"[^{_WIDER_CLASSES[piece.lower()]}]"
        elif piece.startswith("[") or piece == "]":
            is_in_brackets = piece != "]"
        pieces.append(piece)
    return "".join(pieces)
