"""The `psets` check: standard property and quantity sets against their templates."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property

from mvd._base.keys import name_token
from mvd._base.text import listing, nearest
from mvd.model.inverses import referrers
from mvd.model.protocol import Instance, Model, Value
from mvd.model.values import instances_in, untyped
from mvd.results import Finding
from mvd.schema import Entity, Release
from mvd.schema.relationships import (
    DEFINED_BY_PROPERTIES,
    DEFINED_BY_TYPE,
    EXTENDED_PROPERTIES_OWNERS,
    SET_MEMBERS,
    TYPE_OBJECT,
    TYPE_OBJECT_SETS,
)
from mvd.schema.standard_sets import SetTemplate, predefined_types, standard_sets, template_release
from mvd.validation.findings import FaultWords, make_finding
from mvd.validation.property_sets.properties import Problem, check_members, kind_in_words, must_be
from mvd.validation.values import describe

_OVERRIDES = "IfcRelOverridesProperties"
_RESERVED_PREFIXES = ("Pset_", "Qto_")
_BOILERPLATE = re.compile("^(Pset|Qto)_?|((Type)?Common|(Base)?Quantities)$", re.IGNORECASE)

_Templates = Callable[[Release], Mapping[str, SetTemplate]]


def check_psets(
    model: Model, tick: Callable[[], None] = lambda: None, is_left_out: Callable[[Instance], bool] = lambda _: False
) -> Iterator[Finding]:
    """Yield what departs from the standard sets, on each object that has the set, or on a set that no object has.

    `tick` is called for each set, and may raise to stop the work. `is_left_out` says which sets another check judges.
    """
    release = model.release
    source = template_release(release)
    note = "" if source == release.name else f" (by the templates of {source})"
    checks = SetChecks(model)
    for entity, members_attribute in SET_MEMBERS.items():
        if release.entity(entity) is None:
            continue
        for property_set in model.instances(entity):
            tick()
            if is_left_out(property_set):
                continue
            for instance, problem in checks.problems(property_set, members_attribute):
                yield _finding(instance, problem, note)
    if release.entity(_OVERRIDES) is not None:
        for relationship in model.instances(_OVERRIDES):
            tick()
            for instance, problem in _check_overrides(relationship, checks.names, release):
                yield _finding(instance, problem, note)


def _finding(instance: Instance, problem: Problem, note: str) -> Finding:
    """A problem as a finding on `instance`. `note` ends its message."""
    words = problem.words._replace(message=problem.words.message + note)
    return make_finding(instance, "psets", problem.code, problem.key, words, problem.severity)


def _check_overrides(relationship: Instance, names: SetNames, release: Release) -> Iterator[tuple[Instance, Problem]]:
    """Yield each problem of the properties with which an IFC2X3 object overrides those of a standard set."""
    for property_set in instances_in(relationship.get(DEFINED_BY_PROPERTIES.relating)):
        template = names.templates.get(str(property_set.get("Name")))
        if template is None:
            continue
        overriding = relationship.get("OverridingProperties")
        for problem in check_members(overriding, template.properties, template.name, release):
            for owner in instances_in(relationship.get(DEFINED_BY_PROPERTIES.related)):
                yield owner, problem


class SetChecks:
    """Holds the sets of one model to their templates. It reads nothing until a set needs that.

    `templates_of` gives the templates of a release, by name.
    """

    def __init__(self, model: Model, templates_of: _Templates = standard_sets) -> None:
        self._model = model
        self._templates_of = templates_of
        self._release = model.release

    @cached_property
    def names(self) -> SetNames:
        """The names of the release's standard sets."""
        return SetNames(self._release, self._templates_of)

    @cached_property
    def _owners(self) -> _SetOwners:
        return _SetOwners(self._model)

    def owners_of(self, property_set: Instance) -> list[Instance]:
        """What a set's problems are reported on: every object that has the set, or the set itself if none does."""
        return self._owners.of(property_set) or [property_set]

    def problems(self, property_set: Instance, members_attribute: str) -> Iterator[tuple[Instance, Problem]]:
        """Yield each problem of one set, once with each of its owners."""
        name = property_set.get("Name")
        if not isinstance(name, str):
            return
        template = self.names.templates.get(name)
        if template is None:
            problems = self.names.unknown(name)
            if not problems:
                return
        else:
            problems = tuple(_check_contents(property_set, members_attribute, template, self._release))
        for owner in self.owners_of(property_set):
            if template is not None and owner is not property_set:
                for problem in _check_applicability(owner, self._owners.type_objects(owner), template, self._release):
                    yield owner, problem
            for problem in problems:
                yield owner, problem


class SetNames:
    """The names of a release's standard sets, and what is wrong with a name that is not one of them."""

    def __init__(self, release: Release, templates_of: _Templates = standard_sets) -> None:
        self.templates = templates_of(release)
        self._folded = {_fold(name): name for name in self.templates}
        # IFC2X3 defines no quantity sets, so it does not reserve their prefix.
        self._reserved = tuple(filter(self._is_standard_prefix, _RESERVED_PREFIXES))
        self._problems: dict[str, tuple[Problem, ...]] = {}

    def unknown(self, name: str) -> tuple[Problem, ...]:
        """What is wrong with a name that no template has: nothing, if it is clearly the project's own."""
        if name not in self._problems:
            looks_standard = name.startswith(self._reserved) or _fold(name) in self._folded
            self._problems[name] = (self._not_standard(name),) if looks_standard else ()
        return self._problems[name]

    def in_standard_spelling(self, name: str) -> str | None:
        """The standard name that differs from `name` only in case, spaces or punctuation; None if there is none."""
        return self._folded.get(_fold(name))

    def _is_standard_prefix(self, prefix: str) -> bool:
        return any(name.startswith(prefix) for name in self.templates)

    def _not_standard(self, name: str) -> Problem:
        """The warning for a name that looks like a standard set's, with the one that may have been meant."""
        meant = self._nearest(name)
        hint = f"did you mean {meant}?" if meant else "a set of your own needs another prefix"
        message = f"{describe(name)} is not a standard set; {hint}"
        words = FaultWords(message, meant or "the name of a standard set, or another prefix", describe(name))
        return Problem("unknown-set", "warning", words, name_token(name))

    def _nearest(self, name: str) -> str | None:
        """The standard name that `name` is a slight misspelling of, or else one with a like subject.

        The subject of ``Pset_WallCommon`` is ``Wall``. Whole names share so much that any two look alike.
        """
        misspelt = nearest(name, self.templates, 0.92)
        if misspelt:
            return misspelt
        initial = name[0].upper()  # It tells a property set from a quantity set.
        names_by_subject = {_BOILERPLATE.sub("", each): each for each in self.templates if each[0] == initial}
        subject = nearest(_BOILERPLATE.sub("", name), names_by_subject)
        return names_by_subject.get(subject or "")


def _fold(name: str) -> str:
    """`name` without case, spaces or punctuation."""
    return "".join(filter(str.isalnum, name)).casefold()


class _SetOwners:
    """Which objects have a set, and which type object an occurrence has.

    It indexes the relationships themselves, because IFC2X3 and IFC4 name the inverses differently.
    """

    def __init__(self, model: Model) -> None:
        self._relationships_by_set = referrers(model, DEFINED_BY_PROPERTIES.entity, DEFINED_BY_PROPERTIES.relating)
        self._type_objects_by_set = referrers(model, TYPE_OBJECT, TYPE_OBJECT_SETS)
        self._relationships_by_occurrence = referrers(model, DEFINED_BY_TYPE.entity, DEFINED_BY_TYPE.related)

    def of(self, property_set: Instance) -> list[Instance]:
        """The objects, type objects, material or profile that `property_set` describes, each once."""
        relationships = self._relationships_by_set.get(property_set, ())
        values: list[Value] = [each.get(DEFINED_BY_PROPERTIES.related) for each in relationships]
        values += self._type_objects_by_set.get(property_set, ())
        values += [property_set.get(attribute) for attribute in EXTENDED_PROPERTIES_OWNERS]
        return list(dict.fromkeys(instances_in(values)))

    def type_objects(self, occurrence: Instance) -> list[Instance]:
        """The type objects of `occurrence`: at most one, in a sound model."""
        relationships = self._relationships_by_occurrence.get(occurrence, ())
        return instances_in([each.get(DEFINED_BY_TYPE.relating) for each in relationships])


def _check_contents(
    property_set: Instance, members_attribute: str, template: SetTemplate, release: Release
) -> Iterator[Problem]:
    """Yield what is wrong inside a standard set: that it is the wrong kind of set, or else its members' problems."""
    wants_quantities = template.kind == "IfcElementQuantity"
    has_quantities = "IfcElementQuantity" in property_set.entity.lineage
    if wants_quantities != has_quantities:
        words = must_be(template.name, kind_in_words(template.kind), kind_in_words(property_set.entity.name))
        yield Problem("wrong-set-kind", "error", words, name_token(template.name))
    elif template.properties:
        yield from check_members(property_set.get(members_attribute), template.properties, template.name, release)


def _check_applicability(
    owner: Instance, type_objects: list[Instance], template: SetTemplate, release: Release
) -> Iterator[Problem]:
    """Yield a problem if the standard set `template` is not meant for the entity or the predefined type of `owner`."""
    entities = [owner.entity]
    if release.family == "IFC2X3":
        # There only the type object says that an IfcFlowMovingDevice is a fan, and the occurrence may override a set.
        entities += [each.entity for each in type_objects]
    wanted = _wanted_predefined_types(template, entities, release)
    if not wanted:
        allowed = listing((each.entity for each in template.applicable), 4) or f"no entity of {release.name}"
        message = f"{template.name} does not belong on an {owner.entity.name}: it is for {allowed}"
        words = FaultWords(message, f"{template.name} only on {allowed}", owner.entity.name)
        yield Problem("set-not-for-entity", "error", words, name_token(template.name))
    elif None not in wanted:
        values = [untyped(each.get("PredefinedType")) for each in (owner, *type_objects)]
        found = [value for value in values if isinstance(value, str)]
        if set(found).isdisjoint(wanted):
            names = " or ".join(dict.fromkeys(map(str, wanted)))
            found_names = listing(found) or "none"
            message = f"{template.name} is only for the PredefinedType {names}; found {found_names}"
            words = FaultWords(message, f"{template.name} only with the PredefinedType {names}", found_names)
            yield Problem("set-not-for-predefined-type", "error", words, name_token(template.name))


def _wanted_predefined_types(template: SetTemplate, entities: list[Entity], release: Release) -> list[str | None]:
    """The predefined types with which one of `entities` may have the set. None means any; an empty list, never."""
    wanted: list[str | None] = []
    for applicable in template.applicable:
        for entity in entities:
            if applicable.entity in entity.lineage:
                # A name that is no item (IfcMaterial/Steel, or one of a later release) is free text, and only a guide.
                is_item = applicable.predefined_type in predefined_types(entity, release)
                wanted.append(applicable.predefined_type if is_item else None)
    return wanted
