"""Read ConceptTemplates (specification, 3.2)."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from mvd._io.xmlfile import Element
from mvd.view.elements import AttributeRule, ConceptTemplate, Constraint, EntityRule
from mvd.view.xml.element_reader import ElementReader
from mvd.view.xml.read_common import identity, messages, statement, template_references
from mvd.view.xml.state import ReaderState


def read_template(reader: ElementReader) -> ConceptTemplate:
    """A ConceptTemplate with its rules and SubTemplates."""
    return ConceptTemplate(
        **identity(reader),
        applicable_schema=_names(reader, "applicableSchema"),
        applicable_entity=_names(reader, "applicableEntity"),
        is_partial=bool(reader.boolean("isPartial")),
        rules=tuple(map(_attribute_rule, reader.children("AttributeRule"))),
        sub_templates=tuple(map(read_template, reader.children("ConceptTemplate"))),
    )


def _names(reader: ElementReader, attribute: str) -> tuple[str, ...]:
    """The names in an attribute that lists them, divided by spaces, semicolons or commas."""
    return tuple(re.findall(r"[^\s;,]+", reader.attributes.get(attribute, "")))


def _attribute_rule(reader: ElementReader) -> AttributeRule:
    """Read an AttributeRule with the rules under it."""
    return AttributeRule(attribute_name=reader.required("AttributeName").strip(), **_rule_fields(reader))


def _entity_rule(reader: ElementReader) -> EntityRule:
    """Read an EntityRule with the rules under it and the templates that it refers to."""
    return EntityRule(
        entity_name=reader.required("EntityName").strip(),
        references=template_references(reader),
        attribute_rules=tuple(map(_attribute_rule, reader.children("AttributeRule"))),
        **_rule_fields(reader),
    )


def _rule_fields(reader: ElementReader) -> dict[str, Any]:
    """The fields that AttributeRule and EntityRule have in common."""
    return {
        "rule_id": reader.word("RuleID"),
        "description": reader.attributes.get("Description"),
        "cardinality": reader.word("Cardinality"),
        "entity_rules": tuple(map(_entity_rule, reader.children("EntityRule"))),
        "constraints": tuple(_constraints(reader)),
        "line": reader.line,
    }


def _constraints(rule: ElementReader) -> Iterator[Constraint]:
    """Yield the Constraints of an AttributeRule or an EntityRule, out of their ``Constraints`` elements."""
    for group in rule.children("Constraints"):
        precision = group.precision()
        relative = group.boolean("relativePrecision")
        for element in group.elements("Constraint"):
            yield _constraint(group.state, element, precision, relative)


def _constraint(state: ReaderState, element: Element, precision: float | None, relative: bool | None) -> Constraint:
    """Read a Constraint, whose first fault becomes its `error`. It has the given precision unless it states one."""
    with state.collecting_faults() as faults:
        reader = ElementReader(state, element, "Constraint")
        text = reader.rule_text("Expression")
        if "precision" in reader.attributes:
            precision = reader.precision()
        if "relativePrecision" in reader.attributes:
            relative = reader.boolean("relativePrecision")
        constraint = statement(
            Constraint,
            text,
            limits=state.limits,
            precision=precision,
            relative_precision=relative,
            messages=messages(reader),
            line=reader.line,
        )
    if faults:
        return replace(constraint, expression=None, error=faults[0].message)
    return constraint
