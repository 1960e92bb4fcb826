"""Walk the AttributeRules and EntityRules of a view's templates, with the types that the schema allows at each."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mvd.authoring.lint.linted_view import LintedView
from mvd.authoring.lint.possible_types import PossibleTypes, member_types, narrowed, types_for
from mvd.schema import Release
from mvd.view import AttributeRule, ConceptRoot, ConceptTemplate, EntityRule, Reference


class TypedRule(NamedTuple):
    """An AttributeRule, or one of its EntityRules, with what the schema allows there."""

    template: ConceptTemplate
    releases: tuple[Release, ...]
    attribute_rule: AttributeRule
    entity_rule: EntityRule | None
    """None if this stands for the AttributeRule itself."""
    owners: PossibleTypes
    """The types that the instance with the attribute can have. Empty if a defect further up leaves them open."""
    held: PossibleTypes
    """The types that the attribute can hold."""
    members: PossibleTypes
    """Those of `held` that the EntityRule accepts."""

    @property
    def attribute(self) -> str:
        """The name of the attribute."""
        return self.attribute_rule.attribute_name

    @property
    def rule(self) -> AttributeRule | EntityRule:
        """The rule that this stands for."""
        return self.entity_rule or self.attribute_rule


def typed_rules(linted: LintedView) -> Iterator[TypedRule]:
    """Yield every AttributeRule and EntityRule of every template once, whether the template is used or not."""
    applied_to = _entities_by_template(linted)
    for template in linted.view.iter_templates():
        releases = linted.releases_of(template)
        owners: set[tuple[Release, str]] = set()
        for name in {*template.applicable_entity, *applied_to[template.uuid]}:
            owners |= types_for(releases, name)
        if not owners:
            for release in releases:
                owners.update((release, entity.name) for entity in release.entities())
        yield from _walk(template, releases, template.rules, frozenset(owners))


def _entities_by_template(linted: LintedView) -> defaultdict[str, set[str]]:
    """The entities that each template is applied to, by its uuid. They need not be among its applicableEntity."""
    entities = defaultdict(set)
    for rule in linted.all(EntityRule):
        for reference in rule.references:
            entities[reference.ref].add(rule.entity_name)
    for root in linted.all(ConceptRoot):
        references: list[Reference] = []
        for concept in root.concepts:
            references += concept.templates
        if root.applicability:
            references += root.applicability.templates
        for reference in references:
            if not reference.applicable_entity_rule_id:
                entities[reference.ref].add(root.applicable_root_entity)
    return entities


def _walk(
    template: ConceptTemplate, releases: tuple[Release, ...], rules: Sequence[AttributeRule], owners: PossibleTypes
) -> Iterator[TypedRule]:
    """Yield AttributeRules that are applied to `owners`, and all the rules below them."""
    for attribute_rule in rules:
        held = member_types(owners, attribute_rule.attribute_name)
        yield TypedRule(template, releases, attribute_rule, None, owners, held, held)
        entity_rules = list(attribute_rule.entity_rules)
        for entity_rule in entity_rules:  # grows by the rules for subtypes
            entity_rules += entity_rule.entity_rules
            members = narrowed(held, entity_rule.entity_name)
            yield TypedRule(template, releases, attribute_rule, entity_rule, owners, held, members)
            # In a release where the EntityRule matches nothing, the rules below it are still held to its entity.
            matching_releases = {release for release, _ in members}
            other_releases = tuple(release for release in releases if release not in matching_releases)
            if other_releases:
                members |= types_for(other_releases, entity_rule.entity_name)
            yield from _walk(template, releases, entity_rule.attribute_rules, members)
