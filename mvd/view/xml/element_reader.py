"""Take an XML element of a view apart by the vocabulary of mvdXML, so that nothing in it goes unnoticed."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping

from lxml import etree

from mvd._base.text import did_you_mean, nearest
from mvd._io.xmlfile import XSI, Element, local_name
from mvd.view.xml.state import ReaderState
from mvd.view.xml.vocabulary import DOCUMENTATION, EXACT, IDENTITY, WITH_PLAIN_TEXT, WITH_TEXT, KnownName, known_names

_XSI = f"{{{XSI}}}"
_LABELS = frozenset({*IDENTITY, "description"})
_RULES = ("TemplateRule", "TemplateRules", "Rules")
_COUNT = re.compile(r"\s*\+?[0-9]{1,18}\s*")
_PRECISION = re.compile(r"\s*\+?(?:[0-9]++\.?[0-9]*+|\.[0-9]+)(?:[eE][+-]?[0-9]+)?\s*")
_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}


class ElementReader:
    """Reads one XML element: its attributes under the XSD's spelling, and its children by kind, out of their lists.

    TemplateRule, TemplateRules and a concept's Rules are all filed under ``Rule``, so that they keep their order.

    :param state: takes the notes and faults, of which those about unknown names are reported at once.
    :param element: the XML element.
    :param kind: the name of the mvdXML element to read it as.
    """

    __slots__ = ("_children", "attributes", "element", "kind", "state")

    def __init__(self, state: ReaderState, element: Element, kind: str) -> None:
        self.state = state
        self.element = element
        self.kind = kind
        self.attributes: dict[str, str] = {}
        self._children: dict[str, list[Element]] = {}
        names = known_names(kind, state.version)
        for key, value in element.items():
            self._add_attribute(str(key), str(value), names)
        if kind not in WITH_TEXT:
            for child in self._child_elements(element, kind):
                self._add_child(child, names)

    @property
    def line(self) -> int:
        """The line on which the element starts."""
        return self.state.lines[self.element]

    def elements(self, kind: str) -> list[Element]:
        """The children of one kind, as XML."""
        return self._children.get(kind, [])

    def children(self, kind: str) -> Iterator[ElementReader]:
        """Yield a reader for each child of one kind."""
        return (ElementReader(self.state, element, kind) for element in self.elements(kind))

    def single(self, kind: str) -> Element | None:
        """The one child of a kind. A second is a fault."""
        elements = self.elements(kind)
        if len(elements) > 1:
            self.state.fault(f"{self.kind} has more than one {kind}", elements[1])
        return elements[0] if elements else None

    def single_child(self, kind: str) -> ElementReader | None:
        """A reader for the one child of a kind, if there is one. A second is a fault."""
        element = self.single(kind)
        return None if element is None else ElementReader(self.state, element, kind)

    def required(self, name: str) -> str:
        """The value of an attribute without which the element means nothing. Its absence is a fault."""
        if name not in self.attributes:
            self.fault(f"{self.kind} has no {name} attribute")
        return self.attributes.get(name, "")

    def rule_text(self, name: str) -> str:
        """The value of an attribute that holds an expression. Its absence is only noted: IfcDoc omits a blank one."""
        if name not in self.attributes:
            self.note("view-structure", f"a {self.kind} without {name}")
        return self.attributes.get(name, "")

    def word(self, name: str) -> str | None:
        """An attribute without the space around it; None if it is absent or blank."""
        return self.attributes.get(name, "").strip() or None

    def keyword(self, name: str) -> str | None:
        """The value of an enumerated attribute, in lower case. Another case is noted."""
        word = self.word(name)
        if word is None:
            return None
        if word != word.lower():
            self.note("view-spelling", f'{name}="{word}"')
        return word.lower()

    def uuid(self, name: str) -> str | None:
        """The value of a uuid attribute, in lower case and without braces."""
        word = self.word(name)
        return None if word is None else plain_uuid(word)

    def boolean(self, name: str) -> bool | None:
        """The value of an xs:boolean attribute. None if it is absent, or malformed, which is a fault."""
        if name not in self.attributes:
            return None
        value = _BOOLEANS.get(self.keyword(name) or "")
        if value is None:
            self._malformed(name, "true or false")
        return value

    def count(self, name: str) -> int | None:
        """The value of an attribute that holds a count. None if it is absent, or malformed, which is a fault."""
        text = self.attributes.get(name)
        if text is None:
            return None
        if _COUNT.fullmatch(text):
            return int(text)
        self._malformed(name, "a whole number of 0 or more")
        return None

    def precision(self) -> float | None:
        """The value of the attribute ``precision``. None if it is absent, or malformed, which is a fault."""
        text = self.attributes.get("precision")
        if text is None:
            return None
        if _PRECISION.fullmatch(text) and math.isfinite(float(text)):
            return float(text)
        self._malformed("precision", "a number of 0 or more, with a decimal point")
        return None

    def text(self) -> str:
        """The content, with any elements in it as markup: authors forget the CDATA around HTML."""
        if len(self.element) == 0:
            return self.element.text or ""
        whole = etree.tostring(self.element, encoding="unicode", with_tail=False)
        after_start_tag = whole.index(">") + 1
        end_tag = whole.rindex("<")
        return whole[after_start_tag:end_tag]

    def note(self, code: str, detail: str) -> None:
        """Record that this element departs from the XSD in a way that was understood."""
        self.state.note(code, detail, self.element)

    def fault(self, cause: str) -> None:
        """Record that something in this element was not understood. Outside a rule or a concept, this raises."""
        self.state.fault(cause, self.element)

    def _malformed(self, name: str, wanted: str) -> None:
        """Record the fault that the attribute `name` does not hold what is `wanted`."""
        self.fault(f'{name}="{self.attributes[name][:40]}" of {self.kind} is not {wanted}')

    def _add_attribute(self, key: str, value: str, names: Mapping[str, KnownName]) -> None:
        """File an XML attribute under its spelling in the XSD, or report it if it is not among `names`."""
        if key.startswith(_XSI):
            return
        name = self._look_up(f"@{local_name(key)}", names, self.element)
        if name is None:
            known = [each.spelling.removeprefix("@") for each in names.values() if each.is_attribute]
            self._unknown_attribute(key, known)
            return
        spelling = name.spelling.removeprefix("@")
        first_value = self.attributes.setdefault(spelling, value)
        if first_value != value:
            self.fault(f"{self.kind} has {spelling} twice")

    def _unknown_attribute(self, key: str, known: list[str]) -> None:
        """Report an attribute that is none of the `known`: as a fault if it might change a verdict, else as ignored."""
        is_harmless = key.startswith("{") or key.lower() in _LABELS or self.kind in DOCUMENTATION
        meant = nearest(key, known)
        resembles_one_that_matters = meant is not None and meant.lower() not in _LABELS
        if not is_harmless and (self.kind in EXACT or resembles_one_that_matters):
            self.fault(f"{self.kind} has the unknown attribute {key}{did_you_mean(key, known)}")
        else:
            self.note("view-ignored", f"{self.kind}/@{local_name(key)}")

    def _add_child(self, child: Element, names: Mapping[str, KnownName]) -> None:
        """File a child element by its kind, or report it if it is not among `names`."""
        name = self._look_up(local_name(child.tag), names, child)
        if name is None:
            known = [each.spelling for each in names.values() if not each.is_attribute]
            self._unknown_child(child, self.kind, known)
        elif name.member:
            self._add_list(child, name)
        else:
            kind = "Rule" if name.spelling in _RULES else name.spelling
            self._children.setdefault(kind, []).append(child)

    def _add_list(self, element: Element, name: KnownName) -> None:
        """File the members of a list element, such as ``Concepts``, as children of this element."""
        for key, value in element.items():
            if value and not str(key).startswith("{"):
                self._unknown(element, name.spelling, f"@{key!s}", f"has the unknown attribute {key!s}")
        for member in self._child_elements(element, name.spelling):
            tag = local_name(member.tag)
            if tag.lower() != name.member.lower():
                self._unknown_child(member, name.spelling, [name.member])
                continue
            if tag != name.member:
                self.state.note("view-spelling", tag, member)
            self._children.setdefault(name.member, []).append(member)

    def _unknown_child(self, child: Element, parent: str, known: list[str]) -> None:
        """Report an element that `parent` cannot hold. Documentation in the wrong place is only noted."""
        tag = local_name(child.tag)
        if tag in ("Definitions", "Description"):
            self.state.note("view-ignored", f"{parent}/{tag}", child)
        else:
            self._unknown(child, parent, tag, f"cannot hold the element {tag}{did_you_mean(tag, known)}")

    def _unknown(self, element: Element, parent: str, name: str, cause: str) -> None:
        """Report the unknown `name` in `parent`: as ignored inside documentation, else as a fault with that `cause`."""
        if parent in DOCUMENTATION:
            self.state.note("view-ignored", f"{parent}/{name}", element)
        else:
            self.state.fault(f"{parent} {cause}", element)

    def _look_up(self, written: str, names: Mapping[str, KnownName], element: Element) -> KnownName | None:
        """Find a name among `names` in any case, and note it if its spelling or its use departs from the XSD."""
        name = names.get(written.lower())
        if name is None:
            return None
        if name.spelling != written:
            self.state.note("view-spelling", f"{self.kind}/{written}", element)
        if name.code is not None:
            self.state.note(name.code, f"{self.kind}/{name.spelling}", element)
        return name

    def _child_elements(self, element: Element, kind: str) -> list[Element]:
        """The children of an element of that `kind`. Text between them is reported."""
        children = list(element)
        texts = [child.tail for child in children]
        if kind not in WITH_PLAIN_TEXT:
            texts.insert(0, element.text)
        for text in texts:
            if not text or text.isspace():
                continue
            if kind in EXACT or kind == "Concept":
                self.state.fault(f'{kind} cannot hold the text "{text.strip()[:40]}"', element)
            else:
                self.state.note("view-ignored", f"text in {kind}", element)
        return children


def plain_uuid(text: str) -> str:
    """A uuid in lower case, without the braces that Windows tools write."""
    return text.strip().strip("{}").lower()
