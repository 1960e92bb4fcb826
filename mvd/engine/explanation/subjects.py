"""Recognises what a RuleID is about from the way that its template walks through the schema, never from its name."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

from mvd.engine.evaluation.members import Member
from mvd.engine.rules.template import AttributeRuleNode, EntityRuleNode
from mvd.model import nouns
from mvd.schema.subtypes import TypeHierarchy, declared_type


class WayStep(NamedTuple):
    """One attribute on the way from an instance to a value."""

    attribute: str
    entities: tuple[str, ...]
    """What the template asks its members to be."""
    holds_instances: bool
    declared: str
    """Their type in the schema; empty if it has none for them."""


Way = tuple[WayStep, ...]


class Thing(NamedTuple):
    """An instance on the way that a modeller would name: the type, a material layer, a shape."""

    topic: str
    """One of the nouns of `mvd.model.nouns`; empty if the way fits none."""
    noun: str
    """A narrower noun than the topic if there is one. Without a topic, IFC's name for the attribute."""
    entities: tuple[str, ...]
    steps: int
    """How many steps of the way lead to it."""
    is_part_of_previous: bool = False
    """Whether it stands for the thing before it, as a layer does for its set."""


class Subject(NamedTuple):
    """What a rule speaks of: the last of some things, or one of its attributes. With neither, the instance itself."""

    things: tuple[Thing, ...] = ()
    attribute: str = ""
    accepted: tuple[str, ...] = ()
    """The types that the template lets through in that attribute; empty for any."""

    @property
    def topics(self) -> tuple[str, ...]:
        """The topics of the things, such as type, property set and property."""
        return tuple(thing.topic for thing in self.things)

    def without_type(self) -> Subject:
        """What it is on the occurrence and on the type alike, whichever of the two this is."""
        things = self.things[1:] if self.topics[:1] == (nouns.TYPE,) and self.things[1:] else self.things
        named = tuple(Thing(thing.topic, thing.noun, (), 0) for thing in things)
        return Subject(named, nouns.ATTRIBUTE_WORDS.get(self.attribute, self.attribute))


@lru_cache(maxsize=4096)
def subject_of(way: Way) -> Subject:
    """What lies at the end of a way."""
    things: list[Thing] = []
    position = 0
    while position < len(way):
        step = way[position]
        is_last = position == len(way) - 1
        thing = _known_thing(way, position, things[-1].topic if things else "")
        if thing is None and is_last and (not step.holds_instances or step.attribute in nouns.ATTRIBUTE_WORDS):
            is_code = step.attribute == "Identification" and bool(things) and things[-1].topic == nouns.CLASSIFICATION
            return Subject(tuple(things), "ItemReference" if is_code else step.attribute, step.entities)
        noun = nouns.ATTRIBUTE_WORDS.get(step.attribute, step.attribute.strip("[]"))
        things.append(thing or Thing("", noun, step.entities, position + 1))
        position = things[-1].steps
    return Subject(tuple(things))


def _known_thing(way: Way, position: int, previous_topic: str) -> Thing | None:
    """The thing that one or two steps from `position` lead to, if modellers have a word for it."""
    step, *following = way[position : position + 2]
    if following and (topic := nouns.THROUGH_RELATIONSHIP.get((step.attribute, following[0].attribute))):
        return _thing(topic, following[0].entities, position + 2)
    if topic := nouns.WITHIN.get((previous_topic, step.attribute)):
        is_part = topic != nouns.PROPERTY_SET
        thing = _thing(topic, step.entities, position + 1)
        noun = nouns.noun_for(topic, step.declared) if thing.noun == topic else thing.noun
        return thing._replace(noun=noun, is_part_of_previous=is_part)
    if topic := nouns.DIRECT.get(step.attribute):
        return _thing(topic, step.entities, position + 1)
    topic = nouns.noun_for_relationship(step.attribute, "".join(step.entities))
    if topic and not following:
        return _thing(topic, (), position + 1)
    if topic and not following[0].holds_instances:  # An attribute of the relationship itself.
        return Thing(topic, f"{topic} {nouns.RELATIONSHIP}", (), position + 1)
    return None


def _thing(topic: str, entities: tuple[str, ...], steps: int) -> Thing:
    """A thing of some topic, under the narrowest noun that all its entities share."""
    narrower = {nouns.noun_for(topic, entity) for entity in entities}
    noun = narrower.pop() if len(narrower) == 1 else topic
    return Thing(noun if noun == nouns.QUANTITY_SET else topic, noun, entities, steps)


class WayFinder:
    """Finds the ways of templates that were compiled for one release."""

    def __init__(self, types: TypeHierarchy) -> None:
        self._types = types
        self._steps: dict[tuple[AttributeRuleNode, EntityRuleNode | None], WayStep] = {}
        self._ways: dict[tuple[AttributeRuleNode, str | None], Way] = {}

    def to_member(self, member: Member) -> Way:
        """The way by which a member was reached."""
        reached = member.way_from_root()
        return tuple(self.step(each.attribute_rule, each.entity_rule) for each in reached if each.attribute_rule)

    def to_rule_id(self, start: EntityRuleNode, rule_id: str) -> Way:
        """The first way from an EntityRule down to a RuleID; none for one of its own."""
        for rule in start.all_attribute_rules:
            if rule_id in rule.all_rule_ids:
                return self.through(rule, rule_id)
        return ()

    def through(self, rule: AttributeRuleNode, rule_id: str | None) -> Way:
        """The first way through an AttributeRule to a RuleID or, for None, as far as it does not branch."""
        if (rule, rule_id) not in self._ways:
            self._ways[rule, rule_id] = self._find_way(rule, rule_id)
        return self._ways[rule, rule_id]

    def _find_way(self, rule: AttributeRuleNode, rule_id: str | None) -> Way:
        if rule_id is None:
            below = rule.entity_rules[0].all_attribute_rules
            onward = [each for each in below if (rule.attribute, each.attribute) in nouns.THROUGH_RELATIONSHIP]
            return (self.step(rule), *(self.step(each) for each in onward[:1]))
        leading = [each for each in rule.entity_rules if rule_id in each.all_rule_ids]
        if rule_id in rule.rule_ids or not leading:
            return (self.step(rule),)
        return (self.step(rule, leading[0]), *self.to_rule_id(leading[0], rule_id))

    def to_any_of(self, start: EntityRuleNode, rules: frozenset[AttributeRuleNode]) -> Way:
        """The first way from an EntityRule down to one of some AttributeRules; none if there is none."""
        for rule in start.all_attribute_rules:
            if rule in rules:
                return (self.step(rule),)
            for entity_rule in rule.entity_rules:
                if below := self.to_any_of(entity_rule, rules):
                    return (self.step(rule, entity_rule), *below)
        return ()

    def step(self, rule: AttributeRuleNode, entity_rule: EntityRuleNode | None = None) -> WayStep:
        """The step through an AttributeRule, to the members that follow one EntityRule or else any."""
        if (rule, entity_rule) not in self._steps:
            followed = [entity_rule] if entity_rule else rule.entity_rules
            entities = tuple(dict.fromkeys(each.entity for each in followed if each.entity))
            declared = [declared_type(each) for each in self._types.attributes_named(rule.attribute, rule.owner)[:1]]
            possible = [name for each in entities or declared for name in self._types.instances_of(each)]
            holds_instances = any(map(self._types.release.entity, possible))
            self._steps[rule, entity_rule] = WayStep(rule.attribute, entities, holds_instances, "".join(declared))
        return self._steps[rule, entity_rule]
