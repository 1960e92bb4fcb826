"""Read what templates and concepts share: identity, Definitions, references and messages."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any, TypeVar

from mvd._base.limits import DEFAULT_LIMITS, Limits
from mvd.view.elements import Body, Definition, Link, Reference, RuleMessage, Statement
from mvd.view.parameters.grammar import tree_or_error
from mvd.view.xml.element_reader import ElementReader, plain_uuid
from mvd.view.xml.vocabulary import IDENTITY

S = TypeVar("S", bound=Statement)

_UUID = re.compile(r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}")


def identity(reader: ElementReader) -> dict[str, Any]:
    """The identity attributes, the Definitions and the line of an element, as arguments for an `Identified`."""
    fields: dict[str, Any] = {name: reader.attributes[name] for name in IDENTITY if name in reader.attributes}
    if reader.kind != "Applicability":
        if not _UUID.fullmatch(fields.get("uuid", "")):
            reader.note("view-identity", f"{reader.kind}/@uuid")
        if "name" not in fields:
            reader.note("view-identity", f"{reader.kind}/@name")
    return fields | {"uuid": reader.uuid("uuid") or "", "definitions": definitions(reader), "line": reader.line}


def definitions(reader: ElementReader) -> tuple[Definition, ...]:
    """The Definitions of an element. One that has a Body for each language becomes several."""
    found: list[Definition] = []
    for child in reader.children("Definition"):
        found += _split_definition(child)
    return tuple(found)


def _split_definition(reader: ElementReader) -> Iterator[Definition]:
    """Yield a Definition element as one Definition for each of its Bodies. The first has the Links."""
    bodies = [Body(text=body.text(), **body.attributes) for body in reader.children("Body")]
    links = tuple(Link(text=link.text(), **link.attributes) for link in reader.children("Link"))
    yield Definition(body=bodies[0] if bodies else None, links=links)
    for body in bodies[1:]:
        reader.note("view-structure", "a second Body in a Definition")
        yield Definition(body=body)


def messages(reader: ElementReader) -> tuple[RuleMessage, ...]:
    """The RuleMessages of an element. They are in English and about a failure, unless they say otherwise."""
    found = []
    for message in reader.children("RuleMessage"):
        lang = message.word("lang") or "en"
        state = message.keyword("state") or "failure"
        found.append(RuleMessage(text=message.text(), lang=lang, state=state))
    return tuple(found)


def reference(reader: ElementReader, prefix: str = "") -> Reference:
    """Read a Template or a BaseView, which are GenericReferences. IfcDoc writes the uuid as the element's text.

    :param reader: the element.
    :param prefix: the IdPrefix of the ``References`` around it, which goes before its own.
    """
    text = plain_uuid(reader.element.text or "")
    if text:
        reader.note("view-structure", f"a uuid as the text of {reader.kind}")
    return Reference(
        ref=reader.uuid("ref") or text,
        href=reader.attributes.get("href"),
        id_prefix=prefix + (reader.word("IdPrefix") or ""),
        applicable_entity_rule_id=reader.word("applicableEntityRuleID"),
        base_template=reader.uuid("baseTemplate"),
        line=reader.line,
    )


def template_references(reader: ElementReader) -> tuple[Reference, ...]:
    """The templates that an element names, with or without ``References`` around them."""
    found = [reference(each) for each in reader.children("Template")]
    for group in reader.children("References"):
        prefix = group.word("IdPrefix") or ""
        found += [reference(each, prefix) for each in group.children("Template")]
    return tuple(found)


def statement(cls: type[S], text: str, *, limits: Limits = DEFAULT_LIMITS, **fields: Any) -> S:
    """Make a TemplateRule or a Constraint whose expression is parsed under the caller's limits.

    :param cls: which of the two to make.
    :param text: its expression.
    :param limits: how deeply that may be nested.
    :param fields: its other fields.
    """
    expression, error = tree_or_error(text, fields.get("line"), limits)
    return cls(text=text, expression=expression, error=error, **fields)
