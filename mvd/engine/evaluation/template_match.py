"""Decides a concept without rules: whether an instance has what the concept's template is about.

A template is about the first thing on its way that is more than a link: the quantity set behind the relationship, the
solid inside the shape representation. What it lists beside that, such as a PredefinedType, is no match.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mvd._base.text import listing
from mvd.engine.evaluation.members import Member
from mvd.engine.evaluation.walker import Walker
from mvd.engine.rules.template import AttributeRuleNode, EntityRuleNode, TemplateTree, joined
from mvd.engine.rules.values import exists
from mvd.model.nouns import is_relationship
from mvd.model.protocol import Instance, Unreadable
from mvd.schema import relationships
from mvd.schema.subtypes import TypeHierarchy, declared_type

_BESIDE_THE_POINT = ("PredefinedType", "OwnerHistory")


class TemplateTopic(NamedTuple):
    """The AttributeRules at the root of a template that say what it is about."""

    own: list[AttributeRuleNode]
    through_type: list[AttributeRuleNode]
    """Those that look for the same thing on the instance's type."""


def topic_of(rules: Sequence[AttributeRuleNode], types: TypeHierarchy) -> TemplateTopic:
    """Which of the AttributeRules at the root say what the template is about.

    They are those with Constraints, else those that lead to other instances, else the instance's plain attributes.
    """
    telling = [rule for rule in rules if rule.attribute not in _BESIDE_THE_POINT]
    through_type = [rule for rule in telling if _leads_to_type(rule)]
    others = [rule for rule in telling if rule not in through_type]
    if not others:
        return TemplateTopic(through_type or list(rules), [])
    constrained = [rule for rule in others if rule.is_constrained]
    leading = [rule for rule in others if _leads_to_instances(rule, types)]
    return TemplateTopic(constrained or leading or [rule for rule in rules if rule not in through_type], through_type)


def matches(root: Member, walker: Walker) -> bool | None:
    """Whether the instance at `root` has what its template is about; None if the template cannot tell.

    It cannot if it has no rules, or if it lists several different things of which the instance has only some.
    """
    rules = root.attribute_rules()
    if not rules:
        return None
    if not all(walker.reaches_constraints(rule, root) for rule in rules):
        return False
    topic = topic_of(rules, walker.types)
    found = [rule for rule in topic.own if has_subject(rule, root, walker)]
    lacking = [rule for rule in topic.own if rule not in found]
    if found and all(any(_are_alternatives(rule, other, walker.types) for other in found) for rule in lacking):
        return True
    if found:
        return None
    subjects = joined(subjects_of(rule, walker.types) for rule in topic.own)
    for rule in topic.through_type:
        on_type = {member.type for member in _subjects_below(rule, root, walker, through_type=True)}
        if on_type & subjects:
            return True
        if on_type and not subjects:
            return None
    return False


def _are_alternatives(one: AttributeRuleNode, other: AttributeRuleNode, types: TypeHierarchy) -> bool:
    """Whether two attributes lead to the same thing, or are the two ends of one relationship."""
    if subjects_of(one, types) & subjects_of(other, types):
        return True
    shared = {rule.entity for rule in one.entity_rules} & {rule.entity for rule in other.entity_rules}
    return one.attribute != other.attribute and any(is_relationship(entity or "") for entity in shared)


def undecided_by_template(tree: TemplateTree, instances: Sequence[Instance], walker: Walker) -> dict[Instance, str]:
    """Those of the instances of which the template cannot tell whether they match, each with the reason."""
    reasons = {}
    for instance in instances:
        root = walker.root(tree, instance)
        if root is not None and matches(root, walker) is None:
            attributes = listing(rule.attribute for rule in topic_of(root.attribute_rules(), walker.types).own)
            lack = f"does not say which of {attributes} are needed" if attributes else "has none either"
            reasons[instance] = f"the concept has no rules, and its template {tree.name!r} {lack}"
    return reasons


def has_subject(rule: AttributeRuleNode, owner: Member, walker: Walker) -> bool:
    """Whether an attribute leads to what it is about. One whose Constraints allow it to be empty need not."""
    if rule.can_reject_owner and not walker.members(rule, owner):
        return True
    return any(True for _ in _subjects_below(rule, owner, walker))


def _subjects_below(
    rule: AttributeRuleNode, owner: Member, walker: Walker, *, through_type: bool = False
) -> Iterator[Member]:
    """Yield the members that an attribute leads to, past any links, in rows that get to all their Constraints."""
    for member in walker.members(rule, owner):
        below = member.attribute_rules()
        if not exists(member) or type(member.value) is Unreadable:
            continue
        if not all(walker.reaches_constraints(each, member) for each in below):
            continue
        if through_type and member.type in walker.types.instances_of(relationships.TYPE_OBJECT):
            for each in below:
                yield from _subjects_below(each, member, walker)
            continue
        onward = onward_rules(member.type, below, walker.types)
        reached = [list(_subjects_below(each, member, walker, through_type=through_type)) for each in onward]
        if all(reached):
            yield from reached[-1] if reached else [member]


def onward_rules(entity: str, rules: Sequence[AttributeRuleNode], types: TypeHierarchy) -> list[AttributeRuleNode]:
    """Those of the AttributeRules on an entity by which it leads on, if it is only a link; else none."""
    declaration = types.entity(entity)
    lineage = declaration.lineage if declaration else ()
    if any(name in lineage for name in relationships.RELATIONSHIPS):
        return [rule for rule in rules if rule.attribute.startswith("Relat") and _leads_to_instances(rule, types)]
    attributes = {relationships.LEADS_ON_BY.get(name) for name in lineage}
    return [rule for rule in rules if rule.attribute in attributes]


def subject_rules(rule: AttributeRuleNode, types: TypeHierarchy) -> Iterator[tuple[AttributeRuleNode, EntityRuleNode]]:
    """Yield each EntityRule at which an attribute ends, past any links, after the AttributeRule that it is in."""
    for entity_rule in rule.entity_rules:
        onward = onward_rules(entity_rule.entity or "", entity_rule.all_attribute_rules, types)
        if not onward:
            yield rule, entity_rule
        for each in onward:
            yield from subject_rules(each, types)


def subjects_of(rule: AttributeRuleNode, types: TypeHierarchy) -> frozenset[str]:
    """The entities that an attribute is about; none for one that holds plain values."""
    if not _leads_to_instances(rule, types):
        return frozenset()
    return joined(entity_rule.accepts or frozenset() for _, entity_rule in subject_rules(rule, types))


def _leads_to_instances(rule: AttributeRuleNode, types: TypeHierarchy) -> bool:
    """Whether the members of an attribute are instances, and not plain values."""
    names = [each.entity for each in rule.entity_rules if each.entity]
    if not names:
        names = [declared_type(each) for each in types.attributes_named(rule.attribute, rule.owner)[:1]]
    return any(types.release.entity(member) for name in names for member in types.instances_of(name))


def _leads_to_type(rule: AttributeRuleNode) -> bool:
    """Whether an attribute leads to the instance's type object and nowhere else."""
    way = relationships.DEFINED_BY_TYPE
    return rule.attribute == way.inverse or all(each.entity == way.entity for each in rule.entity_rules)
