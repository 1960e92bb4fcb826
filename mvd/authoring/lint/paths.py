"""The entities and attributes of templates and roots, against the schema."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mvd._base.text import did_you_mean
from mvd.authoring.lint.codes import Defect
from mvd.authoring.lint.domains import Domain, entities_in, is_known, releases_text, unknown_entity
from mvd.authoring.lint.subject import Subject
from mvd.schema import Release
from mvd.view import AttributeRule, ConceptRoot, ConceptTemplate, EntityRule
from mvd.view.traversal import template_references


class Visit(NamedTuple):
    """An AttributeRule, or one of its EntityRules, with what the schema allows there."""

    template: ConceptTemplate
    releases: tuple[Release, ...]
    attribute: AttributeRule
    entity: EntityRule | None
    owners: Domain
    """Empty if a defect further up leaves them open."""
    offered: Domain
    """What the attribute holds."""
    members: Domain
    """Those of them that pass the EntityRule."""


def visits(subject: Subject) -> Iterator[Visit]:
    """Every rule of every template once, whether it is used or not."""
    users = _users(subject)
    for template in subject.view.iter_templates():
        releases = subject.releases_of(template)
        names = {*template.applicable_entity, *users[template.uuid]}
        owners = frozenset().union(*(subject.domains.instances(releases, name) for name in names))
        owners = owners or frozenset((release, each.name) for release in releases for each in release.entities())
        yield from _attributes(subject, template, releases, template.rules, owners)


def _users(subject: Subject) -> defaultdict[str, set[str]]:
    """The entities that each template is applied to. The engine does not hold it to its applicableEntity."""
    users = defaultdict(set)
    for rule in subject.all(EntityRule):
        for reference in rule.references:
            users[reference.ref].add(rule.entity_name)
    for root in subject.all(ConceptRoot):
        references = [each for concept in root.concepts for each in concept.templates]
        for reference in (*references, *(root.applicability.templates if root.applicability else ())):
            if not reference.applicable_entity_rule_id:
                users[reference.ref].add(root.applicable_root_entity)
    return users


def _attributes(
    subject: Subject,
    template: ConceptTemplate,
    releases: tuple[Release, ...],
    rules: Sequence[AttributeRule],
    owners: Domain,
) -> Iterator[Visit]:
    domains = subject.domains
    for rule in rules:
        offered = domains.members(owners, rule.attribute_name)
        yield Visit(template, releases, rule, None, owners, offered, offered)
        entity_rules = list(rule.entity_rules)
        for each in entity_rules:  # grows by the rules for subtypes
            entity_rules += each.entity_rules
            members = domains.narrowed(offered, each.entity_name)
            yield Visit(template, releases, rule, each, owners, offered, members)
            # Where the rule is dead, what lies below it is still held to its own entity.
            dead = tuple(set(releases) - {release for release, _ in members})
            below = members | domains.instances(dead, each.entity_name) if dead else members
            yield from _attributes(subject, template, releases, each.attribute_rules, below)


def unknown_root_entities(subject: Subject) -> Iterator[Defect]:
    for root in subject.all(ConceptRoot):
        name = root.applicable_root_entity
        if name and not is_known(subject.releases, name):
            yield Defect("unknown-entity", unknown_entity(subject.releases, name), root.line)
        elif name and not any(release.entity(name) for release in subject.releases):
            yield Defect("unknown-entity", f"{name} is a type, and a ConceptRoot needs an entity", root.line)
    for template in subject.all(ConceptTemplate):
        releases = subject.releases_of(template)
        for name in template.applicable_entity:
            if not is_known(releases, name):
                yield Defect("unknown-entity", unknown_entity(releases, name), template.line)


def unknown_attribute(subject: Subject, visit: Visit) -> Iterator[Defect]:
    name = visit.attribute.attribute_name
    if visit.entity is None and visit.owners and not visit.offered:
        known = {each for _, entity in entities_in(visit.owners) for each in (*entity.attributes, *entity.inverses)}
        subject.dead_ends.add((name, None))
        owner, where = subject.domains.describe(visit.owners), releases_text(visit.releases)
        hint = "; a value is demanded with a Constraint" if "=" in name else did_you_mean(name, known)
        yield Defect("unknown-attribute", f"{owner} has no attribute {name!r} in {where}{hint}", visit.attribute.line)


def unknown_rule_entity(subject: Subject, visit: Visit) -> Iterator[Defect]:
    rule = visit.entity
    if rule and rule.entity_name and not is_known(visit.releases, rule.entity_name):
        subject.dead_ends.add((visit.attribute.attribute_name, rule.entity_name))
        yield Defect("unknown-entity", unknown_entity(visit.releases, rule.entity_name, visit.offered), rule.line)


def unmatchable_entity(subject: Subject, visit: Visit) -> Iterator[Defect]:
    rule, attribute = visit.entity, visit.attribute.attribute_name
    if rule and visit.offered and not visit.members and is_known(visit.releases, rule.entity_name):
        subject.dead_ends.add((attribute, rule.entity_name))
        holds = f"in {releases_text(visit.releases)}, {attribute} holds {subject.domains.describe(visit.offered)}"
        yield Defect(
            "never-matches", f"{rule.entity_name} never matches: {holds}{_other_way(subject, visit)}", rule.line
        )


def _other_way(subject: Subject, visit: Visit) -> str:
    """The attribute that does lead to the entity, if there is just one."""
    assert visit.entity is not None
    domains, wanted = subject.domains, visit.entity.entity_name
    owners = [entity for _, entity in entities_in(visit.owners)]
    names = {name for entity in owners for name in (*entity.attributes, *entity.inverses)}
    ways = [name for name in names if domains.narrowed(domains.members(visit.owners, name), wanted)]
    is_entity = any(release.entity(wanted) for release in visit.releases)
    return f"; did you mean the attribute {ways[0]}?" if is_entity and len(ways) == 1 else ""


def unmatchable_reference(subject: Subject, visit: Visit) -> Iterator[Defect]:
    for reference in visit.entity.references if visit.entity and visit.members else ():
        if (template := subject.index.get(reference.ref)) is None:
            continue
        names = {rule.attribute_name for each in template.walk() for rule in each.rules}
        sound = [name for name in names if (name, None) not in subject.dead_ends]
        if sound and not any(subject.domains.attributes(visit.members, name) for name in sound):
            entity = subject.domains.describe(visit.members)
            message = f"the template {template.name!r} never matches: {entity} has none of its attributes"
            yield Defect("never-matches", message, reference.line)


def hosts(subject: Subject, template: ConceptTemplate) -> set[str]:
    """The uuids of a template and of all that include it."""
    includes = {
        each.uuid: {one.ref for one in template_references(each)} | {variant.uuid for variant in each.sub_templates}
        for each in subject.view.iter_templates()
    }
    found = {template.uuid}
    while more := {uuid for uuid, refs in includes.items() if uuid not in found and refs & found}:
        found |= more
    return found
