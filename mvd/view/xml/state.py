"""What the reader keeps while it reads an mvdXML document: its lines, and what departs from the XSD.

A departure that was understood is *noted*, and becomes a diagnostic. One that might change a verdict is a *fault*.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy

from mvd._base.errors import ViewError
from mvd._base.faults import ReadFault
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


class ReaderState:
    """The state of reading one document: its diagnostics, and the faults of the rule at hand.

    :param document: the parsed XML.
    :param version: the version of mvdXML that its namespace declares, if any.
    :param limits: how deeply rules and expressions may be nested.
    """

    def __init__(self, document: XmlDocument, version: str | None, limits: Limits) -> None:
        self.document = document
        self.version = version
        self.limits = limits
        self.lines = dict(zip(document.root.iter(), document.lines(), strict=True))
        self._notes: dict[str, dict[str, Element]] = {}
        self._collectors: list[list[ReadFault]] = []

    def fork(self) -> ReaderState:
        """A state for the same document with notes and faults of its own, for another thread."""
        other = copy(self)
        other._notes = {}
        other._collectors = []
        return other

    def note(self, code: str, detail: str, element: Element) -> None:
        """Record a departure from the XSD that was understood.

        :param code: the code of its diagnostic.
        :param detail: what departs. The diagnostic lists each detail once.
        :param element: where it does.
        """
        self._notes.setdefault(code, {}).setdefault(detail, element)

    def fault(self, cause: str, element: Element) -> None:
        """Make the innermost rule, concept or applicability not evaluable. Outside them, raise `ViewError`.

        A broken Requirement raises too: its concept would be skipped, and nobody would see the fault.

        :param cause: what could not be understood.
        :param element: where it stands.
        """
        line = self.lines[element]
        is_requirement = "requirement" in element.attrib or nearest(local_name(element.tag), ["Requirement"])
        if is_requirement or not self._collectors:
            raise ViewError(cause, self.document.name, line)
        self._collectors[-1].append(ReadFault("syntax", cause, line))

    @contextmanager
    def collecting_faults(self) -> Iterator[list[ReadFault]]:
        """Collect the faults of one element, which the caller must turn into a rule with an error."""
        self._collectors.append([])
        try:
            yield self._collectors[-1]
        finally:
            self._collectors.pop()

    def diagnostics(self) -> Iterator[Diagnostic]:
        """Yield one diagnostic for each code that was noted, on the line where it is first seen."""
        for code, details in self._notes.items():
            message = listing(details)
            if code in _HEADINGS:
                message = f"{_HEADINGS[code]}: {message}"
            line = min(self.lines[element] for element in details.values())
            yield Diagnostic(code, DIAGNOSTICS[code], message, self.document.name, line)
