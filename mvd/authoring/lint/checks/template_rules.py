"""Check the entities and attributes that templates and roots name against the schema."""

from __future__ import annotations

from collections.abc import Iterator

from mvd._base.text import did_you_mean
from mvd.authoring.lint.codes import Defect
from mvd.authoring.lint.linted_view import LintedView
from mvd.authoring.lint.possible_types import (
    attribute_names,
    attributes_named,
    is_known,
    member_types,
    narrowed,
    releases_text,
    types_text,
    unknown_entity_text,
)
from mvd.authoring.lint.typed_rules import TypedRule
from mvd.view import ConceptRoot, ConceptTemplate


def unknown_root_entities(linted: LintedView) -> Iterator[Defect]:
    """Yield each applicableRootEntity that is no entity, and each applicableEntity that the schema lacks."""
    for root in linted.all(ConceptRoot):
        name = root.applicable_root_entity
        if name and not is_known(linted.releases, name):
            yield Defect("unknown-entity", unknown_entity_text(linted.releases, name), root.line)
        elif name and not any(release.entity(name) for release in linted.releases):
            yield Defect("unknown-entity", f"{name} is a type, and a ConceptRoot needs an entity", root.line)
    for template in linted.all(ConceptTemplate):
        releases = linted.releases_of(template)
        for name in template.applicable_entity:
            if not is_known(releases, name):
                yield Defect("unknown-entity", unknown_entity_text(releases, name), template.line)


def unknown_attribute(linted: LintedView, typed: TypedRule) -> Iterator[Defect]:
    """Report an AttributeRule for an attribute that none of its possible owners has."""
    if typed.entity_rule is not None or not typed.owners or typed.held:
        return
    name = typed.attribute
    linted.reported_dead_ends.add((name, None))
    if "=" in name:
        hint = "; a value is demanded with a Constraint"
    else:
        hint = did_you_mean(name, attribute_names(typed.owners))
    message = f"{types_text(typed.owners)} has no attribute {name!r} in {releases_text(typed.releases)}{hint}"
    yield Defect("unknown-attribute", message, typed.attribute_rule.line)


def unknown_rule_entity(linted: LintedView, typed: TypedRule) -> Iterator[Defect]:
    """Report an EntityRule for an entity or a type that the schema lacks."""
    rule = typed.entity_rule
    if rule and rule.entity_name and not is_known(typed.releases, rule.entity_name):
        linted.reported_dead_ends.add((typed.attribute, rule.entity_name))
        yield Defect("unknown-entity", unknown_entity_text(typed.releases, rule.entity_name, typed.held), rule.line)


def unmatchable_entity(linted: LintedView, typed: TypedRule) -> Iterator[Defect]:
    """Report an EntityRule for an entity or a type that exists, but that its attribute cannot hold."""
    rule = typed.entity_rule
    if rule and typed.held and not typed.members and is_known(typed.releases, rule.entity_name):
        linted.reported_dead_ends.add((typed.attribute, rule.entity_name))
        reason = f"in {releases_text(typed.releases)}, {typed.attribute} holds {types_text(typed.held)}"
        hint = _attribute_hint(typed, rule.entity_name)
        yield Defect("never-matches", f"{rule.entity_name} never matches: {reason}{hint}", rule.line)


def _attribute_hint(typed: TypedRule, entity_name: str) -> str:
    """A suggestion of the attribute of the rule's owners that can hold an entity, if there is just one."""
    if not any(release.entity(entity_name) for release in typed.releases):
        return ""
    candidates = []
    for name in attribute_names(typed.owners):
        if narrowed(member_types(typed.owners, name), entity_name):
            candidates.append(name)
    return f"; did you mean the attribute {candidates[0]}?" if len(candidates) == 1 else ""


def unmatchable_reference(linted: LintedView, typed: TypedRule) -> Iterator[Defect]:
    """Yield each template that an EntityRule refers to although its entity has none of that template's attributes."""
    if typed.entity_rule is None or not typed.members:
        return
    for reference in typed.entity_rule.references:
        template = linted.index.get(reference.ref)
        if template is None:
            continue
        names: set[str] = set()
        for each in template.walk():
            names.update(rule.attribute_name for rule in each.rules)
        sound_names = [name for name in names if (name, None) not in linted.reported_dead_ends]
        if sound_names and not any(attributes_named(typed.members, name) for name in sound_names):
            reason = f"{types_text(typed.members)} has none of its attributes"
            yield Defect("never-matches", f"the template {template.name!r} never matches: {reason}", reference.line)
