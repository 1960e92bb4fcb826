"""Read ConceptTemplates (specification, 3.2)."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from mvd.view.elements import AttributeRule, ConceptTemplate, Constraint, EntityRule
from mvd.view.parameters.grammar import statement
from mvd.view.xml.node import Node
from mvd.view.xml.read_common import identity, messages, template_references


def read_template(node: Node) -> ConceptTemplate:
    """A ConceptTemplate with its rules and SubTemplates."""
    return ConceptTemplate(
        **identity(node),
        applicable_schema=_names(node, "applicableSchema"),
        applicable_entity=_names(node, "applicableEntity"),
        is_partial=bool(node.boolean("isPartial")),
        rules=tuple(map(_attribute_rule, node.nodes("AttributeRule"))),
        sub_templates=tuple(map(read_template, node.nodes("ConceptTemplate"))),
    )


def _names(node: Node, attribute: str) -> tuple[str, ...]:
    return tuple(re.findall(r"[^\s;,]+", node.attributes.get(attribute, "")))


def _attribute_rule(node: Node) -> AttributeRule:
    return AttributeRule(attribute_name=node.required("AttributeName").strip(), **_rule_fields(node))


def _entity_rule(node: Node) -> EntityRule:
    return EntityRule(
        entity_name=node.required("EntityName").strip(),
        references=template_references(node),
        attribute_rules=tuple(map(_attribute_rule, node.nodes("AttributeRule"))),
        **_rule_fields(node),
    )


def _rule_fields(node: Node) -> dict[str, Any]:
    return {
        "rule_id": node.word("RuleID"),
        "description": node.attributes.get("Description"),
        "cardinality": node.word("Cardinality"),
        "entity_rules": tuple(map(_entity_rule, node.nodes("EntityRule"))),
        "constraints": tuple(each for group in node.nodes("Constraints") for each in _constraints(group)),
        "line": node.line,
    }


def _constraints(group: Node) -> Iterator[Constraint]:
    precision, relative = group.precision(), group.boolean("relativePrecision")
    for element in group.elements("Constraint"):
        with group.scanner.scope() as faults:
            node = Node(group.scanner, element, "Constraint")
            constraint = statement(
                Constraint,
                node.rule_text("Expression"),
                limits=node.scanner.limits,
                precision=node.precision() if "precision" in node.attributes else precision,
                relative_precision=(
                    node.boolean("relativePrecision") if "relativePrecision" in node.attributes else relative
                ),
                messages=messages(node),
                line=node.line,
            )
        yield replace(constraint, expression=None, error=faults[0].cause) if faults else constraint
