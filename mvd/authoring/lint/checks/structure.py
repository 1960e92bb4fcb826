"""Defects that need no schema: syntax, identities, and references that lead nowhere."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from mvd._base.errors import ViewError
from mvd._base.text import did_you_mean, nearest
from mvd.authoring.lint.codes import Defect
from mvd.authoring.lint.linted_view import LintedView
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
    ExchangeRequirement,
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


def syntax(linted: LintedView) -> Iterator[Defect]:
    """Yield the expressions that cannot be parsed, and unknown operators and Cardinalities."""
    for statement in linted.all(Statement):
        if statement.error:
            yield Defect("syntax", statement.error, statement.line)
    for group in linted.all(TemplateRules):
        if group.operator not in CONNECTIVES:
            hint = did_you_mean(group.operator, CONNECTIVES)
            yield Defect("syntax", f"unknown operator {group.operator!r}{hint}", group.line)
    rules: list[AttributeRule | EntityRule] = [*linted.all(AttributeRule), *linted.all(EntityRule)]
    for rule in rules:
        if rule.cardinality and rule.cardinality.lower() not in CARDINALITIES:
            hint = did_you_mean(rule.cardinality, ("Zero", "ZeroToOne", "ZeroToMany", "One", "OneToMany"))
            yield Defect("syntax", f"unknown Cardinality {rule.cardinality!r}{hint}", rule.line)


def mixed_connectives(linted: LintedView) -> Iterator[Defect]:
    """Yield the expressions in which different connectives meet without brackets."""
    for statement in linted.all(Statement):
        if isinstance(statement.expression, Logical | Not) and mixes_connectives(statement.text):
            message = "different connectives meet without brackets; AND binds before XOR, and XOR before OR"
            yield Defect("mixed-connectives", message, statement.line)


def duplicate_uuids(linted: LintedView) -> Iterator[Defect]:
    """Yield each element that has the uuid of an earlier one."""
    pointers = root_pointers(linted.view)
    first: dict[str, Identified] = {}
    for part in sorted(linted.all(Identified), key=lambda each: each.line or 0):
        if not part.uuid or isinstance(part, View | Applicability) or id(part) in pointers:
            continue
        other = first.setdefault(part.uuid, part)
        if other is not part:
            place = f" on line {other.line}" if other.line else ""
            message = f"the {type(other).__name__} {other.name!r}{place} has the uuid {part.uuid} too"
            yield Defect("duplicate-uuid", message, part.line)


def _used_references(linted: LintedView) -> Iterator[Reference]:
    """Yield the references to templates that matter. An Applicability without rules selects all, whatever it names."""
    for rule in linted.all(EntityRule):
        yield from rule.references
    for concept in linted.all(Concept):
        yield from concept.templates
    for applicability in linted.all(Applicability):
        if has_content(applicability.rules):
            yield from applicability.templates


def unknown_templates(linted: LintedView) -> Iterator[Defect]:
    """Yield the references to templates that no file supplies."""
    hints: dict[str, str] = {}
    for reference in _used_references(linted):
        if linted.index.get(reference.ref) is None:
            if reference.ref not in hints:
                hints[reference.ref] = _uuid_hint(reference.ref, _all_templates(linted))
            name = reference.ref or reference.href or "without a ref"
            hint = hints[reference.ref] or "; name its file with --templates"
            message = f"template {name} is not in the view or the built-in library{hint}"
            yield Defect("unknown-template", message, reference.line)


def _all_templates(linted: LintedView) -> list[ConceptTemplate]:
    """The templates of the view, of the other views that were given, and of the built-in library."""
    templates: list[ConceptTemplate] = []
    for view in (linted.view, *linted.options.templates, builtin_templates()):
        templates += view.iter_templates()
    return templates


def unknown_exchanges(linted: LintedView) -> Iterator[Defect]:
    """Yield the Requirements that name an ExchangeRequirement which the view lacks."""
    exchanges: list[ExchangeRequirement] = []
    for model_view, _ in linted.requirement_levels.inheritance.model_views:
        exchanges += model_view.exchanges
    named = {requirement.exchange for requirement in linted.all(Requirement) if requirement.exchange}
    unknown = named - {exchange.uuid for exchange in exchanges}
    hints = {uuid: _uuid_hint(uuid, exchanges) for uuid in unknown}
    for each in linted.all(Requirement):
        if each.exchange in hints:
            message = f"the view has no ExchangeRequirement {each.exchange}{hints[each.exchange]}"
            yield Defect("unknown-exchange", message, each.line)


def _uuid_hint(uuid: str, elements: Sequence[Identified]) -> str:
    """A suggestion for a mistyped uuid, or for a name that stands in the place of one."""
    spellings = {}
    for element in elements:
        spellings[element.name] = element
        spellings[element.uuid] = element
    match = nearest(uuid, spellings, 0.9)
    return f"; did you mean {spellings[match].uuid} ({spellings[match].name})?" if match else ""


def unknown_levels(linted: LintedView) -> Iterator[Defect]:
    """Yield the Requirements whose level mvdXML does not have. One without a level takes the default."""
    for each in linted.all(Requirement):
        if each.level and each.level not in LEVELS:
            message = f"unknown requirement {each.level!r}{did_you_mean(each.level, LEVELS)}"
            yield Defect("unknown-requirement", message, each.line)


def unknown_releases(linted: LintedView) -> Iterator[Defect]:
    """Yield each name in an applicableSchema that is no IFC release."""
    named = []
    for model_view in linted.all(ModelView):
        named += [(name, model_view.line) for name in schema_names(model_view)]
    for template in linted.all(ConceptTemplate):
        named += [(name, template.line) for name in template.applicable_schema]
    for name, line in named:
        if find_release(name) is None:
            hint = did_you_mean(name, (*FAMILIES, *release_names()))
            yield Defect("unknown-release", f"unknown applicableSchema {name!r}{hint}", line)


def bad_units(linted: LintedView) -> Iterator[Defect]:
    """Yield the first unit of the DefaultSettings that cannot be read."""
    units = linted.view.settings.units if linted.view.settings else ()
    try:
        ViewUnits(units, linted.view.path)
    except ViewError as error:
        yield Defect("bad-unit", error.cause, error.line)


def concepts_without_requirement(linted: LintedView) -> Iterator[Defect]:
    """Yield each concept that is never checked: neither it nor one that builds on it has a Requirement."""
    levels = linted.requirement_levels
    uses = [use for use in levels.uses if use.parts and use.document is linted.view]
    required_bases: set[str | None] = set()
    for use in uses:
        if use.requirements:
            required_bases.update(base.uuid for base in use.parts[:-1])
            if not use.concept.override:
                required_bases.add(use.concept.base_concept)
    for use in uses:
        if use.concept.uuid not in required_bases and not use.requirements and levels.levels(use)[0].skipped:
            message = f"the concept {use.concept.name!r} is never checked: it has no Requirement, and others have"
            yield Defect("no-requirement", message, use.concept.line)
