"""Which of an XSD's names a document uses, found without a Python step for each of its elements."""

from __future__ import annotations

from itertools import islice
from typing import cast

from mvd._io.xmlfile import XSI, Element, local_name
from mvd.validation.xsd.cut import Xsd
from mvd.validation.xsd.repairs import unprefixed

_BATCH = 2000
_LARGE = 500_000
"""Past this many elements it is quicker to compile every type than to look for those in use."""


def element_names(root: Element, xsd: Xsd) -> frozenset[str]:
    """The local names of the global elements of `xsd` that the document has, and possibly of others."""
    seen: set[str] = set()
    matches = root.iter()
    while True:
        batch = [element.tag for element in islice(matches, _BATCH)]
        seen.update(map(local_name, set(batch)))
        if len(batch) < _BATCH:
            return frozenset(seen)
        # lxml skips the names that are known by now in C. Each round adds a name, and most have many elements.
        unseen = [f"{{*}}{name}" for name in xsd.element_names() if name not in seen]
        matches = root.iter(*unseen) if unseen else iter(())


def type_names(root: Element, xsd: Xsd) -> frozenset[str]:
    """The local names in the document's ``xsi:type`` attributes, and possibly others."""
    if next(islice(root.iter(), _LARGE, None), None) is not None:
        return frozenset(xsd.component_names())
    found = root.xpath("descendant-or-self::*/@xsi:type", namespaces={"xsi": XSI}, smart_strings=False)
    return frozenset(unprefixed(each.strip()) for each in set(cast(list[str], found)))
