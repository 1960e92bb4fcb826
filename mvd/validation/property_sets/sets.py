"""The `psets` check: standard property and quantity sets against their templates."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator

from mvd._base.text import listing, nearest
from mvd.model.inverses import referrers
from mvd.model.protocol import Instance, Model, Value, finding_on
from mvd.model.values import instances_in, untyped
from mvd.results import Finding
from mvd.schema import Release
from mvd.schema.standard_sets import SetTemplate, predefined_types, standard_sets, template_release
from mvd.validation.property_sets.properties import Problem, check_members

_RESERVED = ("Pset_", "Qto_")
_BOILERPLATE = re.compile("^(Pset|Qto)_?|((Type)?Common|(Base)?Quantities)$", re.IGNORECASE)

# Each entity that holds a set, and its attribute for the members.
_HOLDERS = {
    "IfcPropertySet": "HasProperties",
    "IfcElementQuantity": "Quantities",
    "IfcExtendedProperties": "Properties",
}


def check_psets(model: Model, tick: Callable[[], None] = lambda: None) -> Iterator[Finding]:
    """Yield what departs from the standard sets, on each object that has the set, or on a set that no object has.

    `tick` is called for each set, and may raise to stop the work.
    """
    release = model.release
    source = template_release(release)
    note = "" if source == release.name else f" (by the templates of {source})"
    owners, names = _Owners(model), SetNames(release)
    for holder, attribute in _HOLDERS.items():
        for each in model.instances(holder) if release.entity(holder) else ():
            tick()
            name = each.get("Name")
            if not isinstance(name, str):
                continue
            template = names.templates.get(name)
            problems = list(_contents(each, attribute, template, release) if template else names.unknown(name))
            if template is None and not problems:
                continue
            for owner in owners.of(each) or [each]:
                misplaced = _applicability(owner, template, owners, release) if template and owner is not each else ()
                for code, severity, message in (*misplaced, *problems):
                    yield finding_on(owner, "psets", code, severity, message + note)


class SetNames:
    """The standard sets' names, with the verdict on each other name worked out once."""

    def __init__(self, release: Release) -> None:
        self.templates = standard_sets(release)
        self._folded = {_fold(name) for name in self.templates}
        # IFC2X3 defines no quantity sets, so it does not reserve their prefix.
        self._reserved = tuple(each for each in _RESERVED if any(name.startswith(each) for name in self.templates))
        self._problems: dict[str, tuple[Problem, ...]] = {}

    def unknown(self, name: str) -> tuple[Problem, ...]:
        """What is wrong with a name that no template has: nothing, if it is clearly the project's own."""
        if name not in self._problems:
            self._problems[name] = ()
            if name.startswith(self._reserved) or _fold(name) in self._folded:
                near = self._nearest(name)
                hint = f"; did you mean {near}?" if near else "; a set of your own needs another prefix"
                self._problems[name] = (Problem("unknown-set", "warning", f"'{name}' is not a standard set{hint}"),)
        return self._problems[name]

    def _nearest(self, name: str) -> str | None:
        """A name a slip away, else one with a like subject: all share so much that any two look alike as wholes."""
        subjects = {_BOILERPLATE.sub("", each): each for each in self.templates if each[0] == name[0].upper()}
        return nearest(name, self.templates, 0.92) or subjects.get(nearest(_BOILERPLATE.sub("", name), subjects) or "")


def _fold(name: str) -> str:
    return "".join(filter(str.isalnum, name)).casefold()


class _Owners:
    """Which objects have a set, and which type object an occurrence has. IFC2X3 and IFC4 name the inverses apart."""

    def __init__(self, model: Model) -> None:
        self._links = referrers(model, "IfcRelDefinesByProperties", "RelatingPropertyDefinition")
        self._holders = referrers(model, "IfcTypeObject", "HasPropertySets")
        self._typings = referrers(model, "IfcRelDefinesByType", "RelatedObjects")

    def of(self, definition: Instance) -> list[Instance]:
        """The objects, type objects, material or profile that `definition` describes."""
        values: list[Value] = [link.get("RelatedObjects") for link in self._links.get(definition, ())]
        values += [*self._holders.get(definition, ()), definition.get("Material"), definition.get("ProfileDefinition")]
        return list(dict.fromkeys(instances_in(values)))

    def types(self, occurrence: Instance) -> list[Instance]:
        """The type objects of `occurrence`: at most one, in a sound model."""
        return list(instances_in([link.get("RelatingType") for link in self._typings.get(occurrence, ())]))


def _contents(holder: Instance, attribute: str, template: SetTemplate, release: Release) -> Iterator[Problem]:
    if (template.kind == "IfcElementQuantity") != ("IfcElementQuantity" in holder.entity.lineage):
        message = f"{template.name} must be an {template.kind}; found an {holder.entity.name}"
        yield Problem("wrong-set-kind", "error", message)
    elif template.properties:
        yield from check_members(holder.get(attribute), template.properties, template.name, release)


def _applicability(owner: Instance, template: SetTemplate, owners: _Owners, release: Release) -> Iterator[Problem]:
    types = owners.types(owner)
    # In IFC2X3 only the type object says that an IfcFlowMovingDevice is a fan, and the occurrence may override a set.
    entities = [owner.entity, *(each.entity for each in types if release.family == "IFC2X3")]
    # A template that names no item (IfcMaterial/Steel, or one of a later release) asks for free text, as a guide only.
    wanted = [
        each.predefined_type if each.predefined_type in predefined_types(entity, release) else None
        for each in template.applicable
        for entity in entities
        if each.entity in entity.lineage
    ]
    if not wanted:
        allowed = listing(map(str, template.applicable)) or f"no entity of {release.name}"
        yield Problem("set-not-for-entity", "error", f"{template.name} is for {allowed}, not for {owner.entity.name}")
    elif None not in wanted:
        found = [value for each in (owner, *types) if isinstance(value := untyped(each.get("PredefinedType")), str)]
        if not set(found).intersection(wanted):
            names = " or ".join(dict.fromkeys(map(str, wanted)))
            message = f"{template.name} is for the predefined type {names}; found {listing(found) or 'none'}"
            yield Problem("set-not-for-predefined-type", "error", message)
