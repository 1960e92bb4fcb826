"""What a view author needs to know about an entity or a type, as text."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Iterator, Sequence

from mvd._base.errors import UsageError
from mvd._base.text import did_you_mean, listing, printable
from mvd.authoring.template_facts import template_facts
from mvd.schema import (
    Aggregate,
    Declaration,
    DefinedType,
    Entity,
    Enumeration,
    Release,
    TypeRef,
    load_release,
    release_names,
)
from mvd.schema.standard_sets import PropertyTemplate, SetTemplate, standard_sets
from mvd.view import ConceptTemplate, Reference, View
from mvd.view.library import TemplateIndex, builtin_templates

_WIDTH = 118


def describe(name: str, release: Release, *, templates: Sequence[View] = (), details: bool = False) -> str:
    """An entity, a type or a standard set of `release`. `details` adds each set's properties and each RuleID's path."""
    declaration = release.find(name) or release.find(f"Ifc{name}")
    if isinstance(declaration, Entity):
        lines = _entity(declaration, release, templates, details)
    elif declaration is not None:
        lines = _type(declaration, release)
    else:
        lines = _standard_set(name, release)
    return "\n".join(printable(line.rstrip()) for line in lines)


def _entity(entity: Entity, release: Release, views: Sequence[View], details: bool) -> Iterator[str]:
    yield f"{entity.name}: {'abstract ' if entity.abstract else ''}entity of {release.name}"
    yield from _wrapped("Supertypes", entity.lineage[1:])
    below = (release.entity(each) for each in sorted(release.subtypes(entity.name)))
    yield from _wrapped("Subtypes", [each.name for each in below if each and each.lineage[1:2] == (entity.name,)])
    attributes = [
        (each.name, _type_text(each.type), "derived" if each.derived else "optional" * each.optional, each.owner)
        for each in entity.attributes.values()
    ]
    yield from _section("Attributes", _table(attributes))
    yield from _section("Enumerations", _enumerations(entity, release))
    inverses = [
        (each.name, f"{_aggregate_text(each.aggregate)}{each.entity} FOR {each.attribute}", each.owner)
        for each in entity.inverses.values()
    ]
    yield from _section("Inverses", _table(inverses))
    yield from _section("Property and quantity sets", _sets(entity, release, details))
    yield from _section("Templates", _templates(entity, release, views, details))


def _type(declaration: Declaration, release: Release) -> Iterator[str]:
    if isinstance(declaration, DefinedType):
        yield f"{declaration.name}: defined type of {release.name}"
        yield from _wrapped("Based on", [_type_text(declaration.underlying)])
    elif isinstance(declaration, Enumeration):
        yield f"{declaration.name}: enumeration of {release.name}"
        yield from _wrapped("Items", declaration.items)
    elif not isinstance(declaration, Entity):
        yield f"{declaration.name}: select of {release.name}"
        yield from _wrapped("Members", declaration.members)


def _standard_set(name: str, release: Release) -> Iterator[str]:
    sets = standard_sets(release) if name.lower().startswith(("pset", "qto")) else {}
    found = next((each for each in sets.values() if each.name.lower() == name.lower()), None)
    if found is None:
        others = [each for each in release_names() if load_release(each).find(name)]
        hint = f"; try --release with {listing(others)}" if others else did_you_mean(name, sets or release.names())
        raise UsageError(f"{release.name} has no {name.strip() or repr(name)}{hint}")
    yield f"{found.name}: standard set of {release.name}"
    yield from _wrapped("Applies to", list(map(str, found.applicable)))
    yield from _section("Properties", _properties(found))


def _enumerations(entity: Entity, release: Release) -> Iterator[str]:
    for attribute in entity.attributes.values():
        name = release.resolve(attribute.type).name
        if release.entity(name) is None:
            found = map(release.find, sorted(release.subtypes(name)))
            items = [item for each in found if isinstance(each, Enumeration) for item in each.items]
            yield from _wrapped(attribute.name, list(dict.fromkeys(items)))


def _sets(entity: Entity, release: Release, details: bool) -> Iterator[str]:
    for each in standard_sets(release).values():
        kinds = [one.predefined_type for one in each.applicable if one.entity in entity.lineage]
        if kinds:
            only = "" if None in kinds else f"  (only {listing(filter(None, kinds), 4)})"
            yield f"  {each.name}{only}"
            yield from (f"    {line}" for line in (_properties(each) if details else ()))


def _properties(standard: SetTemplate) -> Iterator[str]:
    return _table([(each.name, _property_text(each)) for each in standard.properties.values()])


def _property_text(template: PropertyTemplate) -> str:
    if template.values:
        return f"one of {', '.join(template.values)}"
    if template.kind == "IfcPropertySingleValue" and template.value_type:
        return template.value_type
    return " of ".join(filter(None, (template.kind, template.value_type)))


def _templates(entity: Entity, release: Release, views: Sequence[View], details: bool) -> Iterator[str]:
    index = TemplateIndex(builtin_templates() if not views else views[0], views[1:])
    own = [template for view in views for template in view.iter_templates()]
    builtin = [each for each in builtin_templates().templates if _suits(each, release)]
    for uuid in dict.fromkeys(each.uuid for each in own + builtin):
        template = index.get(uuid)
        if template and template.rules and _starts_at(template, entity):
            bindings = [fact for fact in template_facts([Reference(ref=uuid)], index) if fact.kind == "binding"]
            yield f"  {uuid}  {template.name}"
            if details:
                yield from (f"      {fact.text}" for fact in bindings)
            elif bindings:
                yield f"      {listing((fact.rule_id for fact in bindings), 7)}"


def _suits(template: ConceptTemplate, release: Release) -> bool:
    families = {release.family, "IFC4"} if release.family in ("IFC4X1", "IFC4X2") else {release.family}
    return not families.isdisjoint(template.applicable_schema)


def _starts_at(template: ConceptTemplate, entity: Entity) -> bool:
    lineage = {name.lower() for name in entity.lineage}
    return any(name.lower() in lineage for name in template.applicable_entity)


def _type_text(reference: TypeRef) -> str:
    width = f"({reference.width}){' FIXED' * reference.fixed}" if reference.width else ""
    return f"{''.join(map(_aggregate_text, reference.aggregates))}{reference.name}{width}"


def _aggregate_text(aggregate: Aggregate | None) -> str:
    if aggregate is None:
        return ""
    upper = "?" if aggregate.upper is None else aggregate.upper
    return f"{aggregate.kind} [{aggregate.lower}:{upper}] OF {'UNIQUE ' * aggregate.unique}"


def _section(title: str, lines: Iterable[str]) -> list[str]:
    content = list(lines)
    return ["", title, *content] if content else []


def _wrapped(label: str, items: Sequence[str]) -> list[str]:
    return textwrap.wrap(", ".join(items), _WIDTH, initial_indent=f"  {label}: ", subsequent_indent="      ")


def _table(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ("  " + "  ".join(map(str.ljust, row, widths)) for row in rows)
