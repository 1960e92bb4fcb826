"""Says why a property or a quantity is not found. It looks at all the instance's sets, whatever the template reads."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from mvd.engine.explanation.failures import Expectation, Failure, FoundValue, PropertyPlace
from mvd.engine.explanation.near_misses import PropertySearch, has_set, is_in_place, nearest_property
from mvd.engine.explanation.observations import Observer
from mvd.engine.explanation.subjects import Subject, Way, subject_of
from mvd.model import nouns
from mvd.model.computed import property_sets
from mvd.model.protocol import Instance
from mvd.model.values import flatten
from mvd.schema import computed
from mvd.view.parameters.expression import Logical, Term, is_choice, is_equality

_SETS = (nouns.PROPERTY_SET, nouns.QUANTITY_SET)
_NAMES = ("Name", computed.SET_NAME)


class SoughtProperty(NamedTuple):
    """A set, or a property or a quantity, that a rule asks for by name."""

    subject: Subject
    place: PropertyPlace


def sought_property(tests: Sequence[tuple[Way, Expectation]], other_ways: Sequence[Way]) -> SoughtProperty | None:
    """What some tests seek, if they name a set or a member of one on the instance or its type; else None.

    `other_ways` are all by which the template gets to the tested RuleIDs, of which one may lead through the type.
    """
    names: dict[int, Expectation] = {}
    ways = []
    for way, expected in tests:
        subject = subject_of(way).without_type()
        if subject.things and subject.topics[0] in _SETS and len(subject.things) <= 2:
            ways.append(way)
            # What is in no set at all is missing whatever else the rule asks of the set's name.
            is_vague_set_name = len(subject.things) == 1 and not _lists_names(expected)
            if subject.attribute not in _NAMES or is_vague_set_name:
                continue
            if not _lists_names(expected) or names.setdefault(len(subject.things), expected) is not expected:
                return None
        elif subject.things:
            return None
    if not names:
        return None
    ways += [way for way in other_ways if not set(_SETS).isdisjoint(subject_of(way).topics)]
    on_type = {subject_of(way).topics[0] == nouns.TYPE for way in ways}
    if len(on_type) > 1 or computed.is_computed(ways[0][0].attribute):
        place = PropertyPlace(None, (), False, "both", False)
    else:
        place = PropertyPlace(None, (), False, "type" if on_type.pop() else "occurrence", False)
    place = place._replace(set_name=names.get(1), names=(names[2],) if 2 in names else ())
    subject = subject_of(max(ways, key=len)).without_type()
    is_quantity = nouns.QUANTITY_SET in subject.topics or nouns.QUANTITY in subject.topics
    set_entities: tuple[str, ...] = (nouns.SET_ENTITIES[nouns.QUANTITY_SET if is_quantity else nouns.PROPERTY_SET],)
    if ways[0][0].attribute == computed.ALL_SETS:
        set_entities = tuple(nouns.SET_ENTITIES.values())
    return SoughtProperty(subject, place._replace(set_entities=set_entities))


def _lists_names(expected: Expectation) -> bool:
    """Whether an expectation lists the names that will do, whatever else it asks of them."""
    expression = expected.expression
    if isinstance(expression, Logical) and expression.connective == "and":
        return any(_lists_names(Expectation(operand)) for operand in expression.operands)
    return (
        is_equality(expression)
        if isinstance(expression, Term)
        else isinstance(expression, Logical) and is_choice(expression)
    )


class PropertyDiagnosis:
    """Diagnoses sought properties on one model. Instances whose sets have the same names share the work."""

    def __init__(self, observer: Observer) -> None:
        self._observer = observer
        self.search = PropertySearch(observer.walker.model)
        self._known: dict[Hashable, Failure] = {}

    def missing(self, instance: Instance, sought: SoughtProperty, expected: Expectation | None) -> Failure | None:
        """The failure that what is sought is not where the rule looks; None if it is there."""
        outlines = self.search.outlines(instance, sought.place.set_entities)
        key = (id(outlines), sought.place, sought.subject, expected)
        failure = self._known.get(key)
        if failure is not None or is_in_place(outlines, sought.place):
            return failure
        place = sought.place._replace(has_set=has_set(outlines, sought.place), has_type=outlines.has_type)
        near = nearest_property(outlines, place)
        progress = 0.05 * place.has_set + 0.1 * bool(near)
        failure = Failure("missing-property", sought.subject, expected, near=near, progress=progress, place=place)
        self._known[key] = failure
        return failure

    def refine(
        self, failure: Failure, instance: Instance, sought: SoughtProperty, expected: Expectation | None
    ) -> Failure:
        """The failure of a rule whose property is there. If the rule did not get to it, it is of another kind."""
        failure = failure._replace(place=failure.place or sought.place)
        topics = failure.subject.without_type().topics
        is_about_value = len(topics) == 2 and failure.subject.attribute not in _NAMES and failure.kind != "absent"
        if not sought.place.names or not topics or failure.kind == "missing-property":
            return failure
        if is_about_value and (failure.kind != "unset" or failure.found):
            return failure
        member = self.search.find(instance, sought.place)
        found = self._values(member) if member else []
        if member is None or not found:
            return failure._replace(kind="unset", subject=sought.subject, expected=expected, found=(), progress=0.4)
        kind = FoundValue("instance", "", member.entity.name)
        return failure._replace(kind="wrong-property-kind", expected=expected, found=(kind, *found), progress=0.3)

    def _values(self, member: Instance) -> list[FoundValue]:
        """All that a property or a quantity of any kind holds."""
        held = [property_sets.values(member), property_sets.parts(member)]
        return [self._observer.value(value, type_name, member, "") for value, type_name in flatten(held, "")][:6]
