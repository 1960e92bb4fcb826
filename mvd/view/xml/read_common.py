"""Read what templates and concepts share: identity, Definitions, references and messages."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from mvd.view.elements import Body, Definition, Link, Reference, RuleMessage
from mvd.view.xml.node import Node, plain_uuid
from mvd.view.xml.vocabulary import IDENTITY

_UUID = re.compile(r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}")


def identity(node: Node) -> dict[str, Any]:
    """The fields of `Identified`."""
    fields: dict[str, Any] = {name: node.attributes[name] for name in IDENTITY if name in node.attributes}
    if node.kind != "Applicability":
        if not _UUID.fullmatch(fields.get("uuid", "")):
            node.note("view-identity", f"{node.kind}/@uuid")
        if "name" not in fields:
            node.note("view-identity", f"{node.kind}/@name")
    return fields | {"uuid": node.uuid("uuid") or "", "definitions": definitions(node), "line": node.line}


def definitions(node: Node) -> tuple[Definition, ...]:
    """The Definitions of an element. One that has a Body for each language becomes several."""
    return tuple(each for child in node.nodes("Definition") for each in _definition(child))


def _definition(node: Node) -> Iterator[Definition]:
    bodies = [Body(text=body.text(), **body.attributes) for body in node.nodes("Body")]
    links = tuple(Link(text=link.text(), **link.attributes) for link in node.nodes("Link"))
    yield Definition(body=bodies[0] if bodies else None, links=links)
    for body in bodies[1:]:
        node.note("view-structure", "a second Body in a Definition")
        yield Definition(body=body)


def messages(node: Node) -> tuple[RuleMessage, ...]:
    """The RuleMessages of an element."""
    return tuple(
        RuleMessage(text=each.text(), lang=each.word("lang") or "en", state=each.keyword("state") or "failure")
        for each in node.nodes("RuleMessage")
    )


def reference(node: Node, prefix: str = "") -> Reference:
    """A GenericReference. IfcDoc writes the uuid as the element's text."""
    text = plain_uuid(node.element.text or "")
    if text:
        node.note("view-structure", f"a uuid as the text of {node.kind}")
    return Reference(
        ref=node.uuid("ref") or text,
        href=node.attributes.get("href"),
        id_prefix=prefix + (node.word("IdPrefix") or ""),
        applicable_entity_rule_id=node.word("applicableEntityRuleID"),
        base_template=node.uuid("baseTemplate"),
        line=node.line,
    )


def template_references(node: Node) -> tuple[Reference, ...]:
    """The templates that an element names, with or without ``References`` around them."""
    found = [reference(each) for each in node.nodes("Template")]
    for group in node.nodes("References"):
        found += (reference(each, group.word("IdPrefix") or "") for each in group.nodes("Template"))
    return tuple(found)
