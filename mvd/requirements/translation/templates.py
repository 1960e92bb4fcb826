"""Makes ConceptTemplates from the places that rules test. Concepts that need the same one share it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping

from mvd._base.text import listing
from mvd.requirements.facets.releases import ViewReleases
from mvd.requirements.translation.places import TemplatePlace
from mvd.view import AttributeRule, ConceptTemplate, EntityRule
from mvd.view.parameters.expression import SELF
from mvd.view.releases import FAMILIES
from mvd.view.uuids import stable_uuid

RuleIds = Mapping[TemplatePlace, str]


def give_rule_ids(places: Iterable[TemplatePlace]) -> dict[TemplatePlace, str]:
    """A different RuleID for each place but the root: its name, with a number if a place nearer the root has that."""
    rule_ids: dict[TemplatePlace, str] = {}
    taken: set[str] = set()
    for place in sorted(places, key=lambda place: (place.key.count("/"), place.key)):
        if place.parent is None:
            continue
        rule_id, number = place.name, 1
        while rule_id in taken:
            number += 1
            rule_id = f"{place.name}_{number}"
        taken.add(rule_id)
        rule_ids[place] = rule_id
    return rule_ids


class TemplateMaker:
    """Makes the templates of one view, and keeps them in `used` by their uuids."""

    def __init__(self, releases: ViewReleases, view_uuid: str) -> None:
        self._releases = releases
        self._view_uuid = view_uuid
        self.used: dict[str, ConceptTemplate] = {}

    def adopt(self, templates: Iterable[ConceptTemplate]) -> None:
        """Take templates of the library into the view."""
        for template in templates:
            self.used.setdefault(template.uuid, template)

    def make(self, entity: str, rule_ids: RuleIds, line: int | None, *, portable: bool = False) -> ConceptTemplate:
        """The template for `entity` that binds these places. A `portable` one has branches for every release."""
        first_attributes = [place.way_from()[0].attribute for place in rule_ids]
        owner = self._releases.common_owner(entity, first_attributes)
        bindings = sorted(f"{place.key}={rule_id}" for place, rule_id in rule_ids.items())
        uuid = stable_uuid(self._view_uuid, owner, *bindings)
        if uuid not in self.used:
            families = self._releases.families + (tuple(FAMILIES) if portable else ())
            self.used[uuid] = ConceptTemplate(
                uuid=uuid,
                name=f"{owner}: {listing(rule_ids.values(), 4) or 'its entity'}",
                applicable_schema=tuple(dict.fromkeys(families)),
                applicable_entity=(owner,),
                rules=_TemplateBodyWriter(rule_ids, line).attribute_rules(SELF),
                line=line,
            )
        return self.used[uuid]


class _TemplateBodyWriter:
    """Writes the AttributeRules and EntityRules that lead to some places."""

    def __init__(self, rule_ids: RuleIds, line: int | None) -> None:
        self._rule_ids = rule_ids
        self._line = line
        self._children: defaultdict[str, dict[str, set[TemplatePlace]]] = defaultdict(dict)
        """For the key of each place, the places in each of its attributes."""
        for end in rule_ids:
            for place in end.way_from():
                assert place.parent is not None
                self._children[place.parent.key].setdefault(place.attribute, set()).add(place)

    def attribute_rules(self, key: str) -> tuple[AttributeRule, ...]:
        """The AttributeRules under the place that has this key."""
        return tuple(self._attribute_rule(name, places) for name, places in sorted(self._children[key].items()))

    def _attribute_rule(self, name: str, places: Collection[TemplatePlace]) -> AttributeRule:
        """The rule for one attribute, with an EntityRule for each of its places that filters."""
        entity_rules: dict[str, EntityRule] = {}
        all_members = None
        for place in sorted(places, key=lambda place: place.key):
            if not place.is_filtered:
                all_members = place
                continue
            entity_rules[place.entity] = EntityRule(
                entity_name=place.entity,
                rule_id=self._rule_ids.get(place),
                attribute_rules=self.attribute_rules(place.key),
                line=self._line,
            )
        if all_members and entity_rules:
            # EntityRules filter, and the attribute's own RuleID has to see every member.
            entity_rules.setdefault(all_members.entity, EntityRule(entity_name=all_members.entity, line=self._line))
        return AttributeRule(
            attribute_name=name,
            rule_id=self._rule_ids[all_members] if all_members else None,
            entity_rules=tuple(entity_rules.values()),
            line=self._line,
        )
