"""Defects that need no schema: syntax, identities, and references that lead nowhere."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from mvd._base.errors import ViewError
from mvd._base.text import did_you_mean, nearest
from mvd.authoring.lint.codes import Defect
from mvd.authoring.lint.subject import Subject
from mvd.engine.compilation.inheritance import has_content
from mvd.engine.compilation.templates import CARDINALITIES
from mvd.engine.rules.conditions import CONNECTIVES
from mvd.model.scales import ViewUnits
from mvd.schema import release_names
from mvd.view import (
    LEVELS,
    Applicability,
    AttributeRule,
    Concept,
    ConceptTemplate,
    EntityRule,
    Identified,
    ModelView,
    Reference,
    Requirement,
    Statement,
    TemplateRules,
    View,
)
from mvd.view.library import builtin_templates
from mvd.view.parameters.expression import Logical, Not
from mvd.view.parameters.grammar import mixes_connectives
from mvd.view.releases import FAMILIES, find_release, schema_names
from mvd.view.traversal import root_pointers


def syntax(subject: Subject) -> Iterator[Defect]:
    for statement in subject.all(Statement):
        if statement.error:
            yield Defect("syntax", statement.error, statement.line)
    for group in subject.all(TemplateRules):
        if group.operator not in CONNECTIVES:
            hint = did_you_mean(group.operator, CONNECTIVES)
            yield Defect("syntax", f"unknown operator {group.operator!r}{hint}", group.line)
    rules: list[AttributeRule | EntityRule] = [*subject.all(AttributeRule), *subject.all(EntityRule)]
    for rule in rules:
        if rule.cardinality and rule.cardinality.lower() not in CARDINALITIES:
            hint = did_you_mean(rule.cardinality, ("Zero", "ZeroToOne", "ZeroToMany", "One", "OneToMany"))
            yield Defect("syntax", f"unknown Cardinality {rule.cardinality!r}{hint}", rule.line)


def mixed_connectives(subject: Subject) -> Iterator[Defect]:
    for statement in subject.all(Statement):
        if isinstance(statement.expression, Logical | Not) and mixes_connectives(statement.text):
            message = "different connectives meet without brackets; AND binds before XOR, and XOR before OR"
            yield Defect("mixed-connectives", message, statement.line)


def duplicate_uuids(subject: Subject) -> Iterator[Defect]:
    pointers = root_pointers(subject.view)
    first: dict[str, Identified] = {}
    for part in sorted(subject.all(Identified), key=lambda each: each.line or 0):
        if not part.uuid or isinstance(part, View | Applicability) or id(part) in pointers:
            continue
        if (other := first.setdefault(part.uuid, part)) is not part:
            place = f" on line {other.line}" if other.line else ""
            message = f"the {type(other).__name__} {other.name!r}{place} has the uuid {part.uuid} too"
            yield Defect("duplicate-uuid", message, part.line)


def _used_references(subject: Subject) -> Iterator[Reference]:
    """Those of an Applicability without rules are left out: it selects everything, whatever its template."""
    yield from (each for rule in subject.all(EntityRule) for each in rule.references)
    yield from (each for concept in subject.all(Concept) for each in concept.templates)
    yield from (each for part in subject.all(Applicability) if has_content(part.rules) for each in part.templates)


def unknown_templates(subject: Subject) -> Iterator[Defect]:
    hints: dict[str, str] = {}
    for reference in _used_references(subject):
        if subject.index.get(reference.ref) is None:
            if reference.ref not in hints:
                views = (subject.view, *subject.options.templates, builtin_templates())
                hints[reference.ref] = _meant(reference.ref, [each for view in views for each in view.iter_templates()])
            name = reference.ref or reference.href or "without a ref"
            hint = hints[reference.ref] or "; name its file with --templates"
            message = f"template {name} is not in the view or the built-in library{hint}"
            yield Defect("unknown-template", message, reference.line)


def unknown_exchanges(subject: Subject) -> Iterator[Defect]:
    exchanges = [exchange for each, _ in subject.demands.inheritance.model_views for exchange in each.exchanges]
    named = {each.exchange for each in subject.all(Requirement)} - {"", *(each.uuid for each in exchanges)}
    hints = {uuid: _meant(uuid, exchanges) for uuid in named}
    for each in subject.all(Requirement):
        if each.exchange in hints:
            message = f"the view has no ExchangeRequirement {each.exchange}{hints[each.exchange]}"
            yield Defect("unknown-exchange", message, each.line)


def _meant(uuid: str, elements: Sequence[Identified]) -> str:
    """A suggestion for a mistyped uuid, or for a name that stands in the place of one."""
    spellings = {text: each for each in elements for text in (each.name, each.uuid)}
    match = nearest(uuid, spellings, 0.9)
    return f"; did you mean {spellings[match].uuid} ({spellings[match].name})?" if match else ""


def unknown_levels(subject: Subject) -> Iterator[Defect]:
    for each in subject.all(Requirement):
        if each.level not in LEVELS:
            message = f"unknown requirement {each.level!r}{did_you_mean(each.level, LEVELS)}"
            yield Defect("unknown-requirement", message, each.line)


def unknown_releases(subject: Subject) -> Iterator[Defect]:
    named = [(name, each.line) for each in subject.all(ModelView) for name in schema_names(each)]
    named += [(name, each.line) for each in subject.all(ConceptTemplate) for name in each.applicable_schema]
    for name, line in named:
        if find_release(name) is None:
            hint = did_you_mean(name, (*FAMILIES, *release_names()))
            yield Defect("unknown-release", f"unknown applicableSchema {name!r}{hint}", line)


def bad_units(subject: Subject) -> Iterator[Defect]:
    try:
        ViewUnits(subject.view.settings.units if subject.view.settings else (), subject.view.path)
    except ViewError as error:
        yield Defect("bad-unit", error.cause, error.line)


def concepts_without_requirement(subject: Subject) -> Iterator[Defect]:
    """A base concept is not idle if another, which has Requirements, builds on it."""
    uses = [use for use in subject.demands.uses if use.parts and use.document is subject.view]
    asked: set[str | None] = {part.uuid for use in uses if use.requirements for part in use.parts[:-1]}
    asked |= {use.concept.base_concept for use in uses if use.requirements and not use.concept.override}
    for use in uses:
        if use.concept.uuid not in asked and not use.requirements and subject.demands.levels(use)[0].skipped:
            message = f"the concept {use.concept.name!r} is never checked: it has no Requirement, and others have"
            yield Defect("no-requirement", message, use.concept.line)
