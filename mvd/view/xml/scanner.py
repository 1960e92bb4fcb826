"""What the reader keeps while it reads a document: lines, diagnostics and faults."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from typing import NamedTuple

from mvd._base.errors import ViewError
from mvd._base.limits import Limits
from mvd._base.text import listing, nearest
from mvd._io.xmlfile import Element, XmlDocument, local_name
from mvd.results import Diagnostic
from mvd.view.xml.vocabulary import DIAGNOSTICS

_HEADINGS = {
    "view-spelling": "read in spite of their spelling",
    "view-structure": "read although the XSD does not allow them",
    "view-older-feature": "features of an older mvdXML were read",
    "view-newer-feature": "features of mvdXML 1.2 were read in a file that declares an older version",
    "view-identity": "identity attributes are missing or malformed",
    "view-older-level": "older requirement levels were read",
    "view-ignored": "ignored, as mvdXML does not define them",
}


class Fault(NamedTuple):
    """Something that could not be understood, and that might change a verdict."""

    cause: str
    line: int


class Scanner:
    """The state of reading one document: its diagnostics, and the faults of the rule at hand."""

    def __init__(self, document: XmlDocument, version: str | None, limits: Limits) -> None:
        self.document = document
        self.version = version
        self.limits = limits
        self.lines = dict(zip(document.root.iter(), document.lines(), strict=True))
        self._notes: dict[str, dict[str, Element]] = {}
        self._scopes: list[list[Fault]] = []

    def fork(self) -> Scanner:
        """A scanner of the same document with a state of its own, for another thread."""
        other = copy(self)
        other._notes, other._scopes = {}, []
        return other

    def note(self, code: str, detail: str, element: Element) -> None:
        """Record a departure from the XSD that was understood."""
        self._notes.setdefault(code, {}).setdefault(detail, element)

    def fault(self, cause: str, element: Element) -> None:
        """Spoil the innermost rule, concept or applicability. Outside them, refuse the view.

        A broken Requirement refuses it too: its concept would be skipped, and nobody would see the fault.
        """
        line = self.lines[element]
        if not self._scopes or nearest(local_name(element.tag), ["Requirement"]) or "requirement" in element.attrib:
            raise ViewError(cause, self.document.name, line)
        self._scopes[-1].append(Fault(cause, line))

    @contextmanager
    def scope(self) -> Iterator[list[Fault]]:
        """Collect the faults of one element, which the caller must turn into a rule with an error."""
        self._scopes.append([])
        try:
            yield self._scopes[-1]
        finally:
            self._scopes.pop()

    def diagnostics(self) -> Iterator[Diagnostic]:
        """One for each kind of departure, on the line where it is first seen."""
        for code, details in self._notes.items():
            message = f"{_HEADINGS[code]}: {listing(details)}" if code in _HEADINGS else listing(details)
            line = min(self.lines[element] for element in details.values())
            yield Diagnostic(code, DIAGNOSTICS[code], message, self.document.name, line)
