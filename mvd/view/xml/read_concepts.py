"""Read ConceptRoots, their concepts and their rules (specification, 3.3.2 to 3.3.7).

What cannot be understood inside a rule, a concept or an applicability becomes a TemplateRule with an `error`, so that
the concept is not evaluable and the others still run. A `depth` is the number of rules around an element.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import chain

from mvd._base.errors import LimitError
from mvd._base.faults import ReadFault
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
from mvd.view.xml.element_reader import ElementReader
from mvd.view.xml.read_common import definitions, identity, messages, statement, template_references
from mvd.view.xml.state import ReaderState

_OLDER_LEVELS = {"optional": "recommended", "not relevant": "not-relevant", "not recommended": "not-recommended"}


def read_root(reader: ElementReader) -> ConceptRoot:
    """Read a ConceptRoot with everything in it."""
    concepts = _root_concepts(reader)
    groups = list(reader.children("Specializations"))
    fields = identity(reader)
    fields["uuid"] = reader.uuid("ref") or fields["uuid"]
    applicability = _root_applicability(reader)
    specializations: list[Specialization] = []
    for group in groups:
        specializations += map(_specialization, group.children("Specialization"))
    return ConceptRoot(
        **fields,
        applicable_root_entity=reader.word("applicableRootEntity") or "",
        applicability=applicability,
        specializations=tuple(specializations),
        specializations_definitions=tuple(chain.from_iterable(map(definitions, groups))),
        concepts=concepts,
    )


def _root_concepts(root: ElementReader) -> tuple[Concept, ...]:
    """The concepts of a ConceptRoot. In mvdXML 1.0, one without Requirements has those of the root."""
    concepts = [_concept(root.state, element, depth=0) for element in root.elements("Concept")]
    root_requirements = _requirements(root)
    for number, concept in enumerate(concepts):
        if root_requirements and not concept.requirements:
            concepts[number] = replace(concept, requirements=root_requirements)
    return tuple(concepts)


def _root_applicability(reader: ElementReader) -> Applicability | None:
    """The Applicability of a ConceptRoot, with the bounds that an early draft of 1.2 had on the root itself."""
    applicability = _applicability(reader, depth=0)
    least = reader.count("minOccurrence")
    most = reader.count("maxOccurrence")
    if least is None and most is None:
        return applicability
    if applicability is None:
        applicability = Applicability(line=reader.line)
    if applicability.min_occurrence is not None or applicability.max_occurrence is not None:
        reader.fault("both the ConceptRoot and its Applicability bound the number of occurrences")
    return replace(applicability, min_occurrence=least, max_occurrence=most)


def _specialization(reader: ElementReader) -> Specialization:
    """Read a Specialization with the ConceptRoot in it."""
    root = reader.single_child("ConceptRoot")
    return Specialization(
        root=None if root is None else read_root(root),
        override=bool(reader.boolean("override")),
        definitions=definitions(reader),
        line=reader.line,
    )


def _concept(state: ReaderState, element: Element, depth: int) -> Concept:
    """Read a Concept. Each fault in it becomes a rule with an error."""
    with state.collecting_faults() as faults:
        reader = ElementReader(state, element, "Concept")
        concept = Concept(
            **identity(reader),
            templates=template_references(reader),
            requirements=_requirements(reader),
            rules=_outermost_group(reader, depth),
            base_concept=reader.uuid("baseConcept"),
            override=bool(reader.boolean("override")),
            sub_concepts=tuple(_concept(state, each, depth) for each in reader.elements("Concept")),
        )
    return replace(concept, rules=_with_faults(concept.rules, faults)) if faults else concept


def _applicability(parent: ElementReader, depth: int) -> Applicability | None:
    """Read the Applicability of a root or a rule, if it has one. Each fault in it becomes a rule with an error."""
    element = parent.single("Applicability")
    if element is None:
        return None
    with parent.state.collecting_faults() as faults:
        reader = ElementReader(parent.state, element, "Applicability")
        applicability = Applicability(
            **identity(reader),
            templates=template_references(reader),
            rules=_outermost_group(reader, depth),
            messages=messages(reader),
            min_occurrence=reader.count("minOccurrence"),
            max_occurrence=reader.count("maxOccurrence"),
        )
    return replace(applicability, rules=_with_faults(applicability.rules, faults)) if faults else applicability


def _requirements(parent: ElementReader) -> tuple[Requirement, ...]:
    return tuple(map(_requirement, parent.children("Requirement")))


def _requirement(reader: ElementReader) -> Requirement:
    """Read a Requirement. The levels of mvdXML 1.0 are given their present names."""
    level = reader.keyword("requirement") or ""
    text = (reader.element.text or "").strip()
    if not level and text:
        # The text may be the level, and the default could be its opposite.
        reader.fault(f'Requirement has the text "{text[:40]}" but no requirement attribute')
    if not level:
        reader.note("view-default-level", "a Requirement names no level, so it takes the default level")
    if level in _OLDER_LEVELS:
        reader.note("view-older-level", f'"{level}" as {_OLDER_LEVELS[level]}')
    return Requirement(
        exchange=reader.uuid("exchangeRequirement") or "",
        level=_OLDER_LEVELS.get(level, level),
        applicability=reader.keyword("applicability"),
        text=text,
        line=reader.line,
    )


def _outermost_group(reader: ElementReader, depth: int) -> TemplateRules | None:
    """The rules of a concept or an applicability: always a group, so that 1.1 and 1.2 spell the same tree."""
    rules = _rules(reader, depth)
    if not rules:
        return None
    if len(rules) > 1:
        reader.note("view-structure", f"several rules directly in {reader.kind}, joined by and")
    elif isinstance(rules[0], TemplateRules):
        return rules[0]
    return TemplateRules(rules=rules, line=rules[0].line)


def _rules(reader: ElementReader, depth: int) -> tuple[Rule, ...]:
    """The TemplateRule and TemplateRules children of an element, in their order."""
    return tuple(_rule(reader.state, element, depth) for element in reader.elements("Rule"))


def _rule(state: ReaderState, element: Element, depth: int) -> Rule:
    """Read a TemplateRule or a TemplateRules. A fault in it becomes the rule's error, or a member of the group."""
    if depth > state.limits.expression_depth:
        cause = f"TemplateRules are nested deeper than the limit of {state.limits.expression_depth:,}"
        raise LimitError(cause, line=state.lines[element])
    with state.collecting_faults() as faults:
        if _is_group(state, element):
            group = _group(ElementReader(state, element, "TemplateRules"), depth + 1)
            return _with_faults(group, faults) if faults else group
        rule = _template_rule(ElementReader(state, element, "TemplateRule"), depth + 1)
        return replace(rule, expression=None, error=faults[0].message) if faults else rule


def _is_group(state: ReaderState, element: Element) -> bool:
    """Whether a rule's element is a group: it is no TemplateRule, or it is one with rules in place of Parameters."""
    if local_name(element.tag).lower() != "templaterule":
        return True
    if element.get("Parameters") is not None:
        return False
    holds_rules = any(local_name(child.tag).startswith("TemplateRule") for child in element)
    if holds_rules:
        state.note("view-structure", "a TemplateRule that holds rules, as in example 7.2.5", element)
    return holds_rules


def _group(reader: ElementReader, depth: int) -> TemplateRules:
    """Read a TemplateRules. A ``negation`` on it, which no XSD allows, becomes a ``nor`` group around it."""
    group = TemplateRules(
        operator=reader.keyword("operator") or "and",
        rules=_rules(reader, depth),
        description=reader.attributes.get("Description"),
        applicability=_applicability(reader, depth),
        messages=messages(reader),
        line=reader.line,
    )
    if group.operator == "not" and reader.state.version == "1.2":
        reader.note("view-older-feature", 'operator="not"')
    return TemplateRules(operator="nor", rules=(group,), line=group.line) if reader.boolean("negation") else group


def _template_rule(reader: ElementReader, depth: int) -> TemplateRule:
    """Read a TemplateRule, with its Parameters parsed and with the concepts that are nested in it."""
    return statement(
        TemplateRule,
        reader.rule_text("Parameters"),
        limits=reader.state.limits,
        description=reader.attributes.get("Description"),
        negation=bool(reader.boolean("negation")),
        order=reader.word("Order"),
        usage=reader.keyword("Usage"),
        precision=reader.precision(),
        relative_precision=reader.boolean("relativePrecision"),
        messages=messages(reader),
        requirements=_requirements(reader),
        applicability=_applicability(reader, depth),
        concepts=tuple(_concept(reader.state, each, depth) for each in reader.elements("Concept")),
        line=reader.line,
    )


def _with_faults(rules: Rule | None, faults: list[ReadFault]) -> TemplateRules:
    """A group that cannot be evaluated: one rule with an error for each fault, and then `rules`."""
    # The text is not left blank, since blank rules are dropped.
    members: list[Rule] = [TemplateRule(text="?", error=fault.message, line=fault.line) for fault in faults]
    if rules is not None:
        members.append(rules)
    return TemplateRules(rules=tuple(members), line=faults[0].line)
