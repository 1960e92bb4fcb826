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
    """Describe an entity, a type or a standard set. Raises `UsageError` if the release has none of that name.

    :param name: in any case; ``Ifc`` may be left out.
    :param release: the IFC release to look in.
    :param templates: files whose templates are listed for an entity, beside the built-in ones.
    :param details: also list each set's properties and each RuleID's path.
    """
    declaration = release.find(name) or release.find(f"Ifc{name}")
    if isinstance(declaration, Entity):
        lines = _entity(declaration, release, templates, details)
    elif declaration is not None:
        lines = _type(declaration, release)
    else:
        lines = _standard_set(name, release)
    return "\n".join(printable(line.rstrip()) for line in lines)


def _entity(entity: Entity, release: Release, views: Sequence[View], details: bool) -> Iterator[str]:
    """Yield the lines about an entity: its relatives, its attributes, and the sets and templates that apply to it."""
    kind = "abstract entity" if entity.abstract else "entity"
    yield f"{entity.name}: {kind} of {release.name}"
    yield from _wrapped("Supertypes", entity.lineage[1:])
    yield from _wrapped("Subtypes", _direct_subtypes(entity, release))
    yield from _section("Attributes", _attribute_table(entity))
    yield from _section("Enumerations", _enumerations(entity, release))
    yield from _section("Inverses", _inverse_table(entity))
    yield from _section("Property and quantity sets", _sets(entity, release, details))
    yield from _section("Templates", _templates(entity, release, views, details))


def _direct_subtypes(entity: Entity, release: Release) -> list[str]:
    """The names of the entities directly below one, in alphabetical order."""
    names = []
    for name in sorted(release.subtypes(entity.name)):
        subtype = release.entity(name)
        if subtype and subtype.lineage[1:2] == (entity.name,):
            names.append(subtype.name)
    return names


def _attribute_table(entity: Entity) -> Iterator[str]:
    """A line for each attribute: its name, its type, whether it is derived or optional, and who declares it."""
    rows = []
    for attribute in entity.attributes.values():
        remark = ""
        if attribute.derived:
            remark = "derived"
        elif attribute.optional:
            remark = "optional"
        rows.append((attribute.name, _type_text(attribute.type), remark, attribute.owner))
    return _table(rows)


def _inverse_table(entity: Entity) -> Iterator[str]:
    """A line for each inverse attribute: its name, its declaration as in EXPRESS, and who declares it."""
    rows = []
    for inverse in entity.inverses.values():
        declaration = f"{_aggregate_text(inverse.aggregate)}{inverse.entity} FOR {inverse.attribute}"
        rows.append((inverse.name, declaration, inverse.owner))
    return _table(rows)


def _type(declaration: Declaration, release: Release) -> Iterator[str]:
    """Yield the lines about a defined type, an enumeration or a select."""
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
    """Yield the lines about a standard property or quantity set. Raises `UsageError` if there is no such set."""
    looks_like_a_set = name.lower().startswith(("pset", "qto"))
    sets = standard_sets(release) if looks_like_a_set else {}
    found = next((each for each in sets.values() if each.name.lower() == name.lower()), None)
    if found is None:
        raise _unknown_name(name, release, sets or release.names())
    yield f"{found.name}: standard set of {release.name}"
    yield from _wrapped("Applies to", [str(each) for each in found.applicable])
    yield from _section("Properties", _properties(found))


def _unknown_name(name: str, release: Release, known: Iterable[str]) -> UsageError:
    """The error for a name that `release` lacks. It names the releases that have it, else the nearest `known` name."""
    other_releases = [each for each in release_names() if load_release(each).find(name)]
    hint = f"; try --release with {listing(other_releases)}" if other_releases else did_you_mean(name, known)
    return UsageError(f"{release.name} has no {name.strip() or repr(name)}{hint}")


def _enumerations(entity: Entity, release: Release) -> Iterator[str]:
    """Yield the items of each attribute of an entity that holds an enumeration, directly or through a select."""
    for attribute in entity.attributes.values():
        type_name = release.resolve(attribute.type).name
        if release.entity(type_name) is not None:
            continue
        items: list[str] = []
        for name in sorted(release.subtypes(type_name)):
            declaration = release.find(name)
            if isinstance(declaration, Enumeration):
                items += declaration.items
        yield from _wrapped(attribute.name, list(dict.fromkeys(items)))


def _sets(entity: Entity, release: Release, details: bool) -> Iterator[str]:
    """Yield a line for each standard set that applies to an entity, and with `details` one for each property."""
    for standard in standard_sets(release).values():
        predefined_types = [each.predefined_type for each in standard.applicable if each.entity in entity.lineage]
        if not predefined_types:
            continue
        if None in predefined_types:
            yield f"  {standard.name}"
        else:
            yield f"  {standard.name}  (only {listing(filter(None, predefined_types), 4)})"
        if details:
            for line in _properties(standard):
                yield f"    {line}"


def _properties(standard: SetTemplate) -> Iterator[str]:
    """A line for each property of a standard set, with what it holds."""
    return _table([(each.name, _property_text(each)) for each in standard.properties.values()])


def _property_text(template: PropertyTemplate) -> str:
    """What a standard property holds: its allowed values, its type, or its kind and type."""
    if template.values:
        return f"one of {', '.join(template.values)}"
    if template.kind == "IfcPropertySingleValue" and template.value_type:
        return template.value_type
    return " of ".join(filter(None, (template.kind, template.value_type)))


def _templates(entity: Entity, release: Release, views: Sequence[View], details: bool) -> Iterator[str]:
    """Yield the templates of `views` and of the built-in library that apply to an entity, with their RuleIDs."""
    index = TemplateIndex(views[0] if views else builtin_templates(), views[1:])
    uuids: list[str] = []
    for view in views:
        uuids += [template.uuid for template in view.iter_templates()]
    uuids += [template.uuid for template in builtin_templates().templates if _is_for_release(template, release)]
    for uuid in dict.fromkeys(uuids):
        template = index.get(uuid)
        if template and template.rules and _applies_to(template, entity):
            yield f"  {uuid}  {template.name}"
            yield from _rule_ids(uuid, index, details)


def _rule_ids(uuid: str, index: TemplateIndex, details: bool) -> Iterator[str]:
    """Yield the first RuleIDs of a template on one line, or with `details` each on its own with its path."""
    bindings = [fact for fact in template_facts([Reference(ref=uuid)], index) if fact.kind == "binding"]
    if details:
        for binding in bindings:
            yield f"      {binding.text}"
    elif bindings:
        rule_ids = [binding.rule_id for binding in bindings]
        yield f"      {listing(rule_ids, 7)}"


def _is_for_release(template: ConceptTemplate, release: Release) -> bool:
    """Whether a template's applicableSchema covers a release. Those for IFC4 also serve IFC4X1 and IFC4X2."""
    families = {release.family}
    if release.family in ("IFC4X1", "IFC4X2"):
        families.add("IFC4")
    return not families.isdisjoint(template.applicable_schema)


def _applies_to(template: ConceptTemplate, entity: Entity) -> bool:
    """Whether a template's applicableEntity names an entity or one of its supertypes."""
    lineage = {name.lower() for name in entity.lineage}
    return any(name.lower() in lineage for name in template.applicable_entity)


def _type_text(reference: TypeRef) -> str:
    """A type as EXPRESS writes it, such as ``LIST [1:?] OF IfcLabel`` or ``STRING(22) FIXED``."""
    text = "".join(map(_aggregate_text, reference.aggregates)) + reference.name
    if reference.width:
        text += f"({reference.width})"
        if reference.fixed:
            text += " FIXED"
    return text


def _aggregate_text(aggregate: Aggregate | None) -> str:
    """What EXPRESS writes before the type of the members, such as ``SET [1:?] OF ``. Nothing for a single value."""
    if aggregate is None:
        return ""
    upper = "?" if aggregate.upper is None else aggregate.upper
    unique = "UNIQUE " if aggregate.unique else ""
    return f"{aggregate.kind} [{aggregate.lower}:{upper}] OF {unique}"


def _section(title: str, lines: Iterable[str]) -> list[str]:
    """A blank line, a title and the lines; nothing if there are no lines."""
    content = list(lines)
    return ["", title, *content] if content else []


def _wrapped(label: str, items: Sequence[str]) -> list[str]:
    """``label: a, b, c``, indented and wrapped to the page's width; nothing if there are no items."""
    return textwrap.wrap(", ".join(items), _WIDTH, initial_indent=f"  {label}: ", subsequent_indent="      ")


def _table(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    """Yield rows of cells as indented lines with aligned columns."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = [cell.ljust(width) for cell, width in zip(row, widths, strict=True)]
        yield "  " + "  ".join(cells)
