"""libxml2's errors in plain words. Nothing in a message depends on the XSD's source or on how it was cut."""

from __future__ import annotations

import re
from functools import cache, cached_property

from mvd._base.text import did_you_mean, excerpt, listing
from mvd._io.xmlfile import XSI, Element, local_name
from mvd.model import IfcXmlModel
from mvd.results import Finding
from mvd.schema import Select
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
_DECIMAL_COMMA = re.compile(r"[-+]?\d*,\d+([eE][-+]?\d+)?")
_MOST = 300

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
                faults[key] = self._finding(
                    violation.element, *self._word(violation, _attribute_name(attribute), detail)
                )
        return tuple(sorted(faults.values(), key=lambda finding: finding.line or 0))

    def _finding(self, element: Element, code: str, message: str) -> Finding:
        line, instance = self._model.document.line(element), self._model.instance_around(element)
        message = excerpt(message, _MOST)
        if instance is None:
            return Finding("xsd", code, "error", message, line=line)
        # From the tree, because the model notes faults as it decodes, and another thread may be reading it.
        global_id, name = (
            instance.key.get(key) or instance.key.findtext(f"{{*}}{key}") for key in ("GlobalId", "Name")
        )
        return Finding("xsd", code, "error", message, instance.id, global_id, instance.entity.name, name or None, line)

    def _word(self, violation: Violation, attribute: str, detail: str) -> tuple[str, str]:
        element, tag = violation.element, local_name(violation.element.tag)
        code = _code(violation.kind)
        if violation.kind == DUPLICATE_ID and violation.first is not None:
            first = self._model.document.line(violation.first)
            return code, f"<{tag}> has the id '{excerpt(violation.message)}', as line {first} has"
        if detail.startswith("Missing child"):
            return "xsd-missing", f"<{tag}> is incomplete{self._expected(element, detail)}"
        if detail.startswith("This element is not expected"):
            return code, self._unexpected(element, detail)
        if code == "xsd-attribute" and attribute:
            return code, self._unknown_attribute(element, attribute)
        if violation.kind in ("SCHEMAV_CVC_ELT_2", "SCHEMAV_CVC_TYPE_2"):
            return code, f"<{tag}> is of an abstract type; name a concrete one, in the tag or in xsi:type"
        subject = f"{attribute} of <{tag}>" if attribute else f"<{tag}>"
        return code, f"{subject}: {_value_fault(detail) or _plain(detail)}"

    def _unexpected(self, element: Element, detail: str) -> str:
        parent, tag = element.getparent(), local_name(element.tag)
        if parent is None:
            return f"<{tag}> is not allowed as the root"
        where = f"<{local_name(parent.tag)}>"
        message = f"<{tag}> is not allowed here in {where}{self._why_not(element, parent, detail)}"
        return message if element.getnext() is None else f"{message} (the rest of {where} is not validated)"

    def _why_not(self, element: Element, parent: Element, detail: str) -> str:
        tag = local_name(element.tag)
        namespace = element.tag.removesuffix(tag)
        if not namespace or namespace not in "".join(_EXPECTED.findall(detail)) + parent.tag:
            return f": its namespace is {namespace[1:-1] or 'missing'}"
        if tag.startswith("Ifc") and tag not in self._element_names:
            return f": the XSD has no such element{self._did_you_mean(tag, self._element_names)}"
        if (entity := self._model.release.entity(tag)) and entity.abstract:
            return ": it is abstract"
        return self._expected(parent, detail)

    @cached_property
    def _element_names(self) -> frozenset[str]:
        return frozenset(self._xsd.element_names())

    def _expected(self, parent: Element, detail: str) -> str:
        """libxml2 lists the members of a substitution group, which the cut has thinned; name the group instead."""
        names = [name for each in _EXPECTED.findall(detail) for name in _NAMESPACE.sub("", each).split(", ")]
        names = [name for name in names if not name.startswith(STAND_IN)]
        if not names:
            return ""
        if "Entity" in names:
            return "; expected an entity"
        if not names[0].startswith("Ifc"):
            return "; expected " + " or ".join(f"<{name}>" for name in dict.fromkeys(names))
        owner, member = self._model.instance_around(parent), local_name(parent.tag)
        attribute = owner.entity.attributes.get(member) if owner else None
        declared = self._model.release.find(attribute.type.name) if attribute else None
        return f"; expected an {declared.name if isinstance(declared, Select) else names[0]}"

    def _unknown_attribute(self, element: Element, attribute: str) -> str:
        message = f"<{local_name(element.tag)}> cannot have the attribute {attribute}"
        instance = self._model.instance_around(element)
        if instance is None or instance.key is not element or attribute in instance.entity.attributes:
            return message
        return message + self._did_you_mean(attribute, tuple(instance.entity.attributes))


@cache
def _code(kind: str) -> str:
    rule = kind.removeprefix("SCHEMAV_")
    return next((code for start, code in _CODES.items() if rule.startswith(start)), "xsd-value")


def _attribute_name(name: str) -> str:
    return local_name(name.replace(f"{{{XSI}}}", "xsi:"))


def _value_fault(detail: str) -> str | None:
    if match := _ENUMERATION.match(detail):
        value, items = match[1], sorted(match[2].split("', '"))
        hint = f"; write {value.lower()}" if value.lower() in items else ""
        return f"'{excerpt(value)}' is not one of {listing(items)}{hint}"
    if match := _LENGTH.match(detail):
        return f"its length is {match[2]}, and must be at {'least' if match[1] == 'min' else 'most'} {match[3]}"
    if match := _VALUE.match(detail):
        value, type = match[1], local_name(match[3] or "")
        hint = "; write a decimal point, not a comma" if _DECIMAL_COMMA.fullmatch(value) else ""
        return f"'{excerpt(value)}' is not a valid {type or match[2] or 'value'}{hint}"
    return None


def _plain(detail: str) -> str:
    text = _NAMESPACE.sub("", detail).rstrip(".")
    return text[:1].lower() + text[1:]
