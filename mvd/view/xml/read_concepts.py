"""Read ConceptRoots, their concepts and their rules (specification, 3.3.2 to 3.3.7).

What cannot be understood inside a rule, a concept or an applicability becomes a TemplateRule with an `error`, so that
the concept is not evaluable and the others still run.
"""

from __future__ import annotations

from dataclasses import replace

from mvd._base.errors import LimitError
from mvd._io.xmlfile import Element, local_name
from mvd.view.elements import (
    Applicability,
    Concept,
    ConceptRoot,
    Requirement,
    Rule,
    Specialization,
    TemplateRule,
    TemplateRules,
)
from mvd.view.parameters.grammar import statement
from mvd.view.xml.node import Node
from mvd.view.xml.read_common import definitions, identity, messages, template_references
from mvd.view.xml.scanner import Fault, Scanner

_OLDER_LEVELS = {"optional": "recommended", "not relevant": "not-relevant", "not recommended": "not-recommended"}


def read_root(node: Node) -> ConceptRoot:
    """A ConceptRoot with everything in it."""
    concepts = [_concept(node.scanner, element, 0) for element in node.elements("Concept")]
    if shared := _requirements(node):
        concepts = [concept if concept.requirements else replace(concept, requirements=shared) for concept in concepts]
    groups = list(node.nodes("Specializations"))
    fields = identity(node)
    fields["uuid"] = node.uuid("ref") or fields["uuid"]
    return ConceptRoot(
        **fields,
        applicable_root_entity=node.word("applicableRootEntity") or "",
        applicability=_root_applicability(node),
        specializations=tuple(_specialization(each) for group in groups for each in group.nodes("Specialization")),
        specializations_definitions=tuple(each for group in groups for each in definitions(group)),
        concepts=tuple(concepts),
    )


def _root_applicability(node: Node) -> Applicability | None:
    applicability = _applicability(node, 0)
    # An early draft of 1.2 had the bounds on the root itself.
    least, most = node.count("minOccurrence"), node.count("maxOccurrence")
    if least is None and most is None:
        return applicability
    applicability = applicability or Applicability(line=node.line)
    if (applicability.min_occurrence, applicability.max_occurrence) != (None, None):
        node.fault("both the ConceptRoot and its Applicability bound the number of occurrences")
    return replace(applicability, min_occurrence=least, max_occurrence=most)


def _specialization(node: Node) -> Specialization:
    root = node.single("ConceptRoot")
    return Specialization(
        root=None if root is None else read_root(Node(node.scanner, root, "ConceptRoot")),
        override=bool(node.boolean("override")),
        definitions=definitions(node),
        line=node.line,
    )


def _concept(scanner: Scanner, element: Element, depth: int) -> Concept:
    with scanner.scope() as faults:
        node = Node(scanner, element, "Concept")
        concept = Concept(
            **identity(node),
            templates=template_references(node),
            requirements=_requirements(node),
            rules=_outermost(node, depth),
            base_concept=node.uuid("baseConcept"),
            override=bool(node.boolean("override")),
            sub_concepts=tuple(_concept(scanner, each, depth) for each in node.elements("Concept")),
        )
    return replace(concept, rules=_spoilt(concept.rules, faults)) if faults else concept


def _applicability(parent: Node, depth: int) -> Applicability | None:
    if (element := parent.single("Applicability")) is None:
        return None
    with parent.scanner.scope() as faults:
        node = Node(parent.scanner, element, "Applicability")
        applicability = Applicability(
            **identity(node),
            templates=template_references(node),
            rules=_outermost(node, depth),
            messages=messages(node),
            min_occurrence=node.count("minOccurrence"),
            max_occurrence=node.count("maxOccurrence"),
        )
    return replace(applicability, rules=_spoilt(applicability.rules, faults)) if faults else applicability


def _requirements(parent: Node) -> tuple[Requirement, ...]:
    return tuple(map(_requirement, parent.nodes("Requirement")))


def _requirement(node: Node) -> Requirement:
    node.required("requirement")
    level = node.keyword("requirement") or ""
    if level in _OLDER_LEVELS:
        node.note("view-older-level", f'"{level}" as {_OLDER_LEVELS[level]}')
    return Requirement(
        exchange=node.uuid("exchangeRequirement") or "",
        level=_OLDER_LEVELS.get(level, level),
        applicability=node.keyword("applicability"),
        text=(node.element.text or "").strip(),
        line=node.line,
    )


def _outermost(node: Node, depth: int) -> TemplateRules | None:
    """The rules of a concept or an applicability: always a group, so that 1.1 and 1.2 spell the same tree."""
    rules = _rules(node, depth)
    if not rules:
        return None
    if len(rules) > 1:
        node.note("view-structure", f"several rules directly in {node.kind}, joined by and")
    elif isinstance(rules[0], TemplateRules):
        return rules[0]
    return TemplateRules(rules=rules, line=rules[0].line)


def _rules(node: Node, depth: int) -> tuple[Rule, ...]:
    return tuple(_rule(node.scanner, element, depth) for element in node.elements("Rule"))


def _rule(scanner: Scanner, element: Element, depth: int) -> Rule:
    if depth > scanner.limits.expression_depth:
        cause = f"TemplateRules are nested deeper than the limit of {scanner.limits.expression_depth:,}"
        raise LimitError(cause, line=scanner.lines[element])
    with scanner.scope() as faults:
        if _is_group(scanner, element):
            group = _group(Node(scanner, element, "TemplateRules"), depth + 1)
            return _spoilt(group, faults) if faults else group
        rule = _leaf(Node(scanner, element, "TemplateRule"), depth + 1)
        return replace(rule, expression=None, error=faults[0].cause) if faults else rule


def _is_group(scanner: Scanner, element: Element) -> bool:
    if local_name(element.tag).lower() != "templaterule":
        return True
    if element.get("Parameters") is None and any(local_name(child.tag).startswith("TemplateRule") for child in element):
        scanner.note("view-structure", "a TemplateRule that holds rules, as in example 7.2.5", element)
        return True
    return False


def _group(node: Node, depth: int) -> TemplateRules:
    group = TemplateRules(
        operator=node.keyword("operator") or "and",
        rules=_rules(node, depth),
        description=node.attributes.get("Description"),
        applicability=_applicability(node, depth),
        messages=messages(node),
        line=node.line,
    )
    if group.operator == "not" and node.scanner.version == "1.2":
        node.note("view-older-feature", 'operator="not"')
    return TemplateRules(operator="nor", rules=(group,), line=group.line) if node.boolean("negation") else group


def _leaf(node: Node, depth: int) -> TemplateRule:
    return statement(
        TemplateRule,
        node.rule_text("Parameters"),
        limits=node.scanner.limits,
        description=node.attributes.get("Description"),
        negation=bool(node.boolean("negation")),
        order=node.word("Order"),
        usage=node.keyword("Usage"),
        precision=node.precision(),
        relative_precision=node.boolean("relativePrecision"),
        messages=messages(node),
        requirements=_requirements(node),
        applicability=_applicability(node, depth),
        concepts=tuple(_concept(node.scanner, each, depth) for each in node.elements("Concept")),
        line=node.line,
    )


def _spoilt(rules: Rule | None, faults: list[Fault]) -> TemplateRules:
    """`rules` beside one rule with an error for each fault. Its text is not blank, since blank rules are dropped."""
    broken = tuple(TemplateRule(text="?", error=fault.cause, line=fault.line) for fault in faults)
    return TemplateRules(rules=broken if rules is None else (*broken, rules), line=faults[0].line)
