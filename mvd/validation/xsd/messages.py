"""libxml2's errors in plain words. Nothing in a message depends on the XSD's source or on how it was cut."""

from __future__ import annotations

import re
from functools import cache, cached_property

from mvd._base.keys import name_token
from mvd._base.text import did_you_mean, excerpt, listing, printable, shorten
from mvd._io.xmlfile import XSI, Element, local_name
from mvd.model import IfcXmlModel
from mvd.results import REST_UNCHECKED_TOKEN, Finding
from mvd.schema import Select
from mvd.validation.findings import LONGEST_MESSAGE, FaultWords, with_words
from mvd.validation.values import decimal_comma_hint
from mvd.validation.xsd.cut import STAND_IN, Xsd
from mvd.validation.xsd.stream import DUPLICATE_ID, Violation

_NAMESPACE = re.compile(r"\{[^{}' ]*\}(?=[\w*])")
_SUBJECT = re.compile(r"Element '[^']*'(?:, attribute '([^']*)')?: (.*)", re.DOTALL)
_EXPECTED = re.compile(r"Expected is (?:one of )?\( (.*) \)")
_VALUE = re.compile(r"'(.*?)(?:' is not a valid value of the (?:local )?(\w+) type(?: '([^']*)')?\.)?$", re.DOTALL)
_ENUMERATION = re.compile(
    r"\[facet 'enumeration'\] The value '(.*)' is not an element of the set \{'(.*)'\}", re.DOTALL
)
_LENGTH = re.compile(r"\[facet '(min|max)Length'\] .*has a length of '(\d+)'; .* '(\d+)'", re.DOTALL)
_REQUIRED = re.compile(r"The attribute '([^']*)' is required but missing")
_INCOMPLETE = "Missing child"
_UNEXPECTED = "This element is not expected"

# By the start of libxml2's message.
_CONTENT_FAULTS = {
    "Character content": FaultWords("it cannot hold text", "no text", "text"),
    "Element content is not allowed": FaultWords("it cannot hold another element", "no element", "an element"),
    "Neither character nor element content": FaultWords(
        "it has xsi:nil, so it must be empty", "no content, as it has xsi:nil", "content"
    ),
    "The element is not 'nillable'": FaultWords("it cannot have xsi:nil", "no xsi:nil", "xsi:nil"),
}

_CODES = {
    DUPLICATE_ID: "xsd-duplicate-id",
    "ELEMENT_CONTENT": "xsd-element",
    "CVC_ELT_1": "xsd-element",
    "CVC_ELT_2": "xsd-type",
    "CVC_ELT_3": "xsd-nil",
    "CVC_ELT_4": "xsd-type",
    "CVC_TYPE_2": "xsd-type",
    "CVC_TYPE_3_1_1": "xsd-attribute",
    "CVC_TYPE_3_1_2": "xsd-content",
    "CVC_COMPLEX_TYPE_2": "xsd-content",
    "CVC_COMPLEX_TYPE_3": "xsd-attribute",
    "CVC_COMPLEX_TYPE_4": "xsd-missing",
}


class Wording:
    """Turns the violations of one document into findings."""

    def __init__(self, model: IfcXmlModel, xsd: Xsd) -> None:
        self._model = model
        self._xsd = xsd
        # One misspelling may stand thousands of times.
        self._did_you_mean = cache(did_you_mean)

    def findings(self, violations: list[Violation]) -> tuple[Finding, ...]:
        """One finding for each fault, by line."""
        faults: dict[tuple[Element, str], Finding] = {}
        for violation in violations:
            match = _SUBJECT.match(violation.message.strip())
            attribute, detail = (match[1] or "", match[2]) if match else ("", violation.message)
            # A bad value is reported once for each facet, and again for the list that it is in.
            key = violation.element, attribute if _code(violation.kind) == "xsd-value" else detail
            if key not in faults:
                faults[key] = self._finding(violation, _attribute_name(attribute), detail)
        return tuple(sorted(faults.values(), key=lambda finding: finding.line or 0))

    def _finding(self, violation: Violation, attribute: str, detail: str) -> Finding:
        """The finding for a violation, which is about an `attribute` of its element unless that is empty."""
        element = violation.element
        if required := _REQUIRED.match(detail):
            attribute = _attribute_name(required[1])
        bad_value = _ENUMERATION.match(detail) or _VALUE.match(detail)
        value = excerpt(bad_value[1]) if bad_value and violation.kind != DUPLICATE_ID else ""
        key = name_token(*filter(None, (local_name(element.tag), attribute, value)))
        code = "xsd-missing" if detail.startswith(_INCOMPLETE) else _code(violation.kind)
        words = self._words(violation, attribute, detail)
        parent = element.getparent()
        if detail.startswith(_UNEXPECTED) and parent is not None and element.getnext() is not None:
            key += f" {REST_UNCHECKED_TOKEN}"
            note = f" (the rest of {_tag(parent)} is not validated)"
            words = words._replace(message=shorten(words.message, LONGEST_MESSAGE - len(note)) + note)
        return with_words(self._blank_finding(element, code), key, FaultWords(*map(printable, words)))

    def _blank_finding(self, element: Element, code: str) -> Finding:
        """A finding without words, at the line of `element` and on the instance that it is or lies in."""
        line, instance = self._model.document.line(element), self._model.instance_around(element)
        if instance is None:
            return Finding("xsd", code, "error", "", line=line)
        # From the text, because the model notes faults as it decodes, and another thread may be reading it.
        global_id, name = (self._written(instance.key, key) for key in ("GlobalId", "Name"))
        return Finding("xsd", code, "error", "", instance.id, global_id, instance.entity.name, name or None, line)

    def _written(self, position: int, name: str) -> str | None:
        """The text that the element at `position` has in an XML attribute, or else in a child, of this name."""
        elements = self._model.elements
        children = (child for child in elements.children(position) if elements.form(child).name == name)
        return elements.get(position, name) or next(map(elements.own_text, children), None)

    def _words(self, violation: Violation, attribute: str, detail: str) -> FaultWords:
        """A violation in plain words. `detail` is libxml2's message without its subject."""
        element, tag = violation.element, _tag(violation.element)
        if violation.kind == DUPLICATE_ID and violation.first is not None:
            first, found = self._model.document.line(violation.first), f"'{excerpt(violation.message)}'"
            return FaultWords(f"{tag} has the id {found}, as line {first} has", "an id of its own", found)
        if detail.startswith(_INCOMPLETE):
            expected = self._expected(element, detail) or "more content"
            return FaultWords(f"{tag} is incomplete; expected {expected}", expected, "nothing")
        if detail.startswith(_UNEXPECTED):
            return self._unexpected(element, detail)
        if _REQUIRED.match(detail):
            return FaultWords(f"{attribute} is missing from {tag}", attribute, "nothing")
        if _code(violation.kind) == "xsd-attribute" and attribute:
            message = self._unknown_attribute(element, attribute)
            return FaultWords(message, f"only the attributes of {tag}", attribute)
        if violation.kind in ("SCHEMAV_CVC_ELT_2", "SCHEMAV_CVC_TYPE_2"):
            message = f"{tag} is of an abstract type; name a concrete one, in the tag or in xsi:type"
            return FaultWords(message, "a concrete type", tag)
        words = _value_fault(detail) or _content_fault(element, violation.kind, detail)
        if tag.endswith("-wrapper>") and not attribute and words.message.startswith("'"):
            return words._replace(message=f"The value {words.message}")  # the tag only repeats its type
        subject = f"{attribute} of {tag}" if attribute else tag
        return words._replace(message=f"{subject}: {words.message}")

    def _unexpected(self, element: Element, detail: str) -> FaultWords:
        """The words for an element that cannot stand where it does."""
        parent, tag = element.getparent(), _tag(element)
        if parent is None:
            return FaultWords(f"{tag} is not allowed as the root", "the root of an ifcXML document", tag)
        expected = self._expected(parent, detail)
        reason = self._why_not(element, parent, detail) or (f"; expected {expected}" if expected else "")
        message = f"{tag} is not allowed here in {_tag(parent)}{reason}"
        return FaultWords(message, expected or f"nothing more in {_tag(parent)}", tag)

    def _why_not(self, element: Element, parent: Element, detail: str) -> str:
        """The end of a message, if an element could stand nowhere; else nothing."""
        tag = local_name(element.tag)
        namespace = element.tag.removesuffix(tag)
        if not namespace or namespace not in "".join(_EXPECTED.findall(detail)) + parent.tag:
            return f": its namespace is {namespace[1:-1] or 'missing'}"
        if tag.startswith("Ifc") and tag not in self._element_names:
            return f": the XSD has no such element{self._did_you_mean(tag, self._element_names)}"
        if (entity := self._model.release.entity(tag)) and entity.abstract:
            return ": it is abstract"
        return ""

    @cached_property
    def _element_names(self) -> frozenset[str]:
        return frozenset(self._xsd.element_names())

    def _expected(self, parent: Element, detail: str) -> str:
        """What could stand next in `parent`, if libxml2 says.

        It lists the members of a substitution group, which the cut has thinned, so the group is named instead.
        """
        names = [name for each in _EXPECTED.findall(detail) for name in _NAMESPACE.sub("", each).split(", ")]
        names = [name for name in names if not name.startswith(STAND_IN)]
        if not names:
            return ""
        if "Entity" in names:
            return "an entity"
        if not names[0].startswith("Ifc"):
            return " or ".join(f"<{name}>" for name in dict.fromkeys(names))
        owner, member = self._model.instance_around(parent), local_name(parent.tag)
        attribute = owner.entity.attributes.get(member) if owner else None
        declared = self._model.release.find(attribute.type.name) if attribute else None
        return f"an {declared.name if isinstance(declared, Select) else names[0]}"

    def _unknown_attribute(self, element: Element, attribute: str) -> str:
        message = f"<{local_name(element.tag)}> cannot have the attribute {attribute}"
        instance = self._model.instance_around(element)
        position = self._model.document.position(element)
        if instance is None or instance.key != position or attribute in instance.entity.attributes:
            return message
        return message + self._did_you_mean(attribute, tuple(instance.entity.attributes))


@cache
def _code(kind: str) -> str:
    rule = kind.removeprefix("SCHEMAV_")
    return next((code for start, code in _CODES.items() if rule.startswith(start)), "xsd-value")


def _attribute_name(name: str) -> str:
    return local_name(name.replace(f"{{{XSI}}}", "xsi:"))


def _tag(element: Element) -> str:
    return f"<{local_name(element.tag)}>"


def _value_fault(detail: str) -> FaultWords | None:
    """The words for a value that its type does not allow; None if `detail` is about something else."""
    if match := _ENUMERATION.match(detail):
        value, items = match[1], sorted(match[2].split("', '"))
        hint = f"; write {value.lower()}" if value.lower() in items else ""
        expected, found = f"one of {listing(items)}", f"'{excerpt(value)}'"
        return FaultWords(f"{found} is not {expected}{hint}", expected, found)
    if match := _LENGTH.match(detail):
        bound = f"at least {match[3]}" if match[1] == "min" else f"at most {match[3]}"
        return FaultWords(f"its length is {match[2]}, and must be {bound}", f"a length of {bound}", match[2])
    if match := _VALUE.match(detail):
        value, type = match[1], local_name(match[3] or "")
        expected, found = f"a valid {type or match[2] or 'value'}", f"'{excerpt(value)}'"
        return FaultWords(f"{found} is not {expected}{decimal_comma_hint(value)}", expected, found)
    return None


def _content_fault(element: Element, kind: str, detail: str) -> FaultWords:
    """The words for what an element holds, or for its xsi:type. A rare fault keeps libxml2's own."""
    if _code(kind) == "xsd-type" and (named := element.get(f"{{{XSI}}}type")):
        found = f"'{excerpt(named)}'"
        return FaultWords(f"{found} is not a type that it can have", "its own type or a subtype of it", found)
    for start, words in _CONTENT_FAULTS.items():
        if detail.startswith(start):
            return words
    return FaultWords(_plain(detail), "what the XSD declares", _plain(detail))


def _plain(detail: str) -> str:
    text = _NAMESPACE.sub("", detail).rstrip(".")
    return text[:1].lower() + text[1:]
