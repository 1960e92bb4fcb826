"""Makes ConceptTemplates from nodes. Concepts that need the same one share it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping

from mvd._base.text import listing
from mvd.requirements.yaml.logic import Node
from mvd.requirements.yaml.names import Names
from mvd.view import AttributeRule, ConceptTemplate, EntityRule
from mvd.view.parameters.expression import SELF
from mvd.view.releases import FAMILIES
from mvd.view.uuids import stable_uuid


def give_rule_ids(nodes: Iterable[Node]) -> dict[Node, str]:
    """A different RuleID for each node: the name it would like, with a number if that is taken."""
    given: dict[str, Node] = {}
    for node in sorted((each for each in nodes if each.parent), key=lambda each: (each.key.count("/"), each.key)):
        name, number = node.name, 1
        while name in given:
            number += 1
            name = f"{node.name}_{number}"
        given[name] = node
    return {node: name for name, node in given.items()}


class Templates:
    """The templates that one view uses."""

    def __init__(self, names: Names, view_uuid: str) -> None:
        self._names = names
        self._view_uuid = view_uuid
        self.used: dict[str, ConceptTemplate] = {}

    def make(
        self, entity: str, rule_ids: Mapping[Node, str], line: int | None, *, portable: bool = False
    ) -> ConceptTemplate:
        """The template that binds these nodes. A `portable` one has branches for every family of releases."""
        owner = self._names.common_owner(entity, [node.below()[0].attribute for node in rule_ids])
        identity = stable_uuid(self._view_uuid, owner, *sorted(f"{node.key}={name}" for node, name in rule_ids.items()))
        if identity not in self.used:
            families = [release.family for release in self._names.releases] + list(FAMILIES if portable else ())
            self.used[identity] = ConceptTemplate(
                uuid=identity,
                name=f"{owner}: {listing(rule_ids.values(), 4) or 'its entity'}",
                applicable_schema=tuple(dict.fromkeys(families)),
                applicable_entity=(owner,),
                rules=_Tree(rule_ids, line).rules(SELF),
                line=line,
            )
        return self.used[identity]


class _Tree:
    def __init__(self, rule_ids: Mapping[Node, str], line: int | None) -> None:
        self._rule_ids = rule_ids
        self._line = line
        self._children: defaultdict[str, defaultdict[str, set[Node]]] = defaultdict(lambda: defaultdict(set))
        for node in (each for end in rule_ids for each in end.below()):
            if node.parent:
                self._children[node.parent.key][node.attribute].add(node)

    def rules(self, key: str) -> tuple[AttributeRule, ...]:
        return tuple(self._attribute(name, nodes) for name, nodes in sorted(self._children[key].items()))

    def _attribute(self, name: str, nodes: Collection[Node]) -> AttributeRule:
        whole = next((node for node in nodes if not node.filtered), None)
        entities = {
            node.entity: EntityRule(
                entity_name=node.entity,
                rule_id=self._rule_ids.get(node),
                attribute_rules=self.rules(node.key),
                line=self._line,
            )
            for node in sorted(nodes, key=lambda node: node.key)
            if node.filtered
        }
        if whole and entities:
            # EntityRules filter, and the attribute's own RuleID has to see every member.
            entities.setdefault(whole.entity, EntityRule(entity_name=whole.entity, line=self._line))
        rule_id = self._rule_ids[whole] if whole else None
        return AttributeRule(
            attribute_name=name, rule_id=rule_id, entity_rules=tuple(entities.values()), line=self._line
        )
