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
    elements = root.iter()
    while True:
        tags = [element.tag for element in islice(elements, _BATCH)]
        seen.update(map(local_name, set(tags)))
        if len(tags) < _BATCH:
            return frozenset(seen)
        # Start again, asking only for names not seen yet: lxml skips the others in C. Each round adds a name.
        unseen = [f"{{*}}{name}" for name in xsd.element_names() if name not in seen]
        if not unseen:
            return frozenset(seen)
        elements = root.iter(*unseen)


def type_names(root: Element, xsd: Xsd) -> frozenset[str]:
    """The local names in the document's ``xsi:type`` attributes, and possibly others."""
    elements_past_limit = islice(root.iter(), _LARGE, None)
    if next(elements_past_limit, None) is not None:
        return frozenset(xsd.component_names())
    found = root.xpath("descendant-or-self::*/@xsi:type", namespaces={"xsi": XSI}, smart_strings=False)
    return frozenset(unprefixed(each.strip()) for each in set(cast(list[str], found)))
