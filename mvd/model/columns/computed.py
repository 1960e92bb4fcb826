"""The computed attributes that nearly every requirement reads, by column.

`mvd.model.computed` defines them for any one instance. The functions here give the same for the usual instances, which
override nothing, and leave the others to it.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from mvd.model.columns.column import (
    EMPTY_COLUMN,
    NO_ROWS,
    Column,
    Flags,
    SimpleValues,
    ValueColumn,
    combined,
    flags_at,
    matching,
)
from mvd.model.columns.instances import AttributeMembers, InstanceSet
from mvd.model.columns.texts import Hashes, are_repeated, mixed, summed, text_hashes
from mvd.schema import Entity, computed, relationships
from mvd.schema.relationships import Relationship

_MEMBERS_OF_SETS = {name: relationships.SET_MEMBERS[name] for name in ("IfcPropertySet", "IfcElementQuantity")}
"""The usual kinds of set, with the attribute that holds their members."""


def members_of(instances: InstanceSet, attribute: str) -> AttributeMembers:
    """The members of any attribute of some instances, whether it is stored, derived or computed."""
    read = _READERS.get(attribute)
    return instances.members(attribute, read and partial(read, instances, attribute))


def _with_the_rest(instances: InstanceSet, attribute: str, is_usual: Flags, column: Column) -> AttributeMembers:
    """The members that a column has for the usual instances, and those that each of the others gives by itself."""
    others = np.flatnonzero(~is_usual)
    of_others = instances.reader.read(instances.rows[others], attribute).moved_to(others)
    return instances.members_in(combined([column.without_owners(others), of_others]))


def _entity_names(instances: InstanceSet, attribute: str) -> AttributeMembers:
    """After IFC2X3 an instance has one name for its entity, whatever its type is."""
    if instances.reader.model.release.family == "IFC2X3":
        return instances.members_in(instances.reader.read(instances.rows, attribute))
    names = []
    codes = np.zeros(len(instances), np.int32)
    for code, (name, flags) in enumerate(instances.split(lambda entity: entity.name.upper())):
        names.append(name)
        codes[slice(None) if flags is None else flags] = code
    values = SimpleValues("IfcLabel", len(names), names.__getitem__, are_ordinary=True)
    simple = [ValueColumn(np.arange(len(instances)), codes, values)] if names else []
    return instances.members_in(Column(NO_ROWS, NO_ROWS, simple))


def _are_usual_sets(sets: InstanceSet) -> Flags:
    return sets.are_stored(lambda entity: entity.name in _MEMBERS_OF_SETS)


def _set_names(sets: InstanceSet, attribute: str) -> AttributeMembers:
    is_usual = _are_usual_sets(sets)
    names = sets.where(is_usual).members("Name")
    return _with_the_rest(sets, attribute, is_usual, names.column().moved_to(np.flatnonzero(is_usual)))


def _set_members(sets: InstanceSet, attribute: str) -> AttributeMembers:
    return _with_the_rest(sets, attribute, _are_usual_sets(sets), _stored_members(sets))


def _stored_members(sets: InstanceSet) -> Column:
    """The properties and quantities of the usual sets."""
    columns = []
    for name, attribute in _MEMBERS_OF_SETS.items():
        positions = np.flatnonzero(sets.are_stored(partial(_is_exactly, name)))
        columns.append(sets.reader.read(sets.rows[positions], attribute).moved_to(positions))
    return combined(columns)._replace(simple=())


def _repeated_members(sets: InstanceSet, attribute: str) -> AttributeMembers:
    """A set in which no two members have one name has none."""
    members = members_of(sets, computed.SET_MEMBERS)
    names = text_hashes(members.instances, "Name")[members.targets]
    repeating = members.owners[are_repeated(mixed(names, members.owners))]
    return _with_the_rest(sets, attribute, _are_usual_sets(sets) & ~flags_at(len(sets), repeating), EMPTY_COLUMN)


def _sets_in_effect(set_entity: str, instances: InstanceSet, attribute: str) -> AttributeMembers:
    """An occurrence whose own sets and whose type's all have different names has just those in effect."""
    is_usual, own, inherited = _attached_sets(instances)
    column = combined([own, inherited])
    column = instances.reader.only_of_types(column, instances.reader.model.release.subtypes(set_entity))
    sets = instances.members_in(column)
    names = text_hashes(sets.instances, "Name")[sets.targets]
    is_odd = are_repeated(mixed(names, sets.owners)) | ~_are_usual_sets(sets.instances)[sets.targets]
    is_usual &= ~flags_at(len(instances), sets.owners[is_odd])
    return _with_the_rest(instances, attribute, is_usual, column)


def _attached_sets(instances: InstanceSet) -> tuple[Flags, Column, Column]:
    """Which instances are stored occurrences with no IfcRelOverridesProperties; their sets; and their types' sets."""
    way = relationships.DEFINED_BY_PROPERTIES
    is_usual = instances.are_stored(lambda entity: "IfcObject" in entity.lineage)
    positions = np.flatnonzero(is_usual)
    occurrences = instances.where(is_usual)
    defining = occurrences.members(way.inverse)
    is_overriding = defining.instances.are_stored(lambda entity: "OverridingProperties" in entity.attributes)
    is_usual &= ~flags_at(len(instances), positions[defining.owners[is_overriding[defining.targets]]])
    types = _types(occurrences)
    inherited = _onward(types, types.instances.members(relationships.TYPE_OBJECT_SETS).column())
    return is_usual, _related(occurrences, way).moved_to(positions), inherited.moved_to(positions)


def _types(occurrences: InstanceSet) -> AttributeMembers:
    """The type objects of some occurrences."""
    is_ifc2x3 = occurrences.reader.model.release.family == "IFC2X3"
    way = relationships.DEFINED_BY_TYPE_IFC2X3 if is_ifc2x3 else relationships.DEFINED_BY_TYPE
    return occurrences.members_in(_related(occurrences, way))


def _related(instances: InstanceSet, way: Relationship) -> Column:
    """What relationships of one kind lead to."""
    found = instances.members(way.inverse)
    return _onward(found, found.instances.members(way.relating).column())


def _onward(first: AttributeMembers, second: Column) -> Column:
    """The instances two steps away: `second` is a column of the instances that `first` leads to."""
    order = np.argsort(second.owners, kind="stable")
    in_first, in_second = matching(first.targets, second.owners[order])
    return Column(first.owners[in_first], second.targets[order[in_second]])


def hashes_of_set_names(instances: InstanceSet) -> Hashes:
    """For each instance, a hash of the names of its sets and its type's, and of the names in each of those."""
    is_usual, *attached = _attached_sets(instances)
    has_type = flags_at(len(instances), _types(instances).owners)
    hashes = has_type.astype(np.uint64)
    for column in attached:
        sets = instances.members_in(column)
        members = sets.instances.members_in(_stored_members(sets.instances))
        names = summed(len(sets.instances), members.owners, text_hashes(members.instances, "Name")[members.targets])
        of_sets = mixed(mixed(names, text_hashes(sets.instances, "Name")), sets.instances.kinds)
        of_sets = np.where(_are_usual_sets(sets.instances), of_sets, sets.instances.rows.astype(np.uint64))
        hashes = mixed(hashes, summed(len(instances), sets.owners, of_sets[sets.targets]))
    return np.where(is_usual, hashes, instances.rows.astype(np.uint64))


def _is_exactly(name: str, entity: Entity) -> bool:
    return entity.name == name


_READERS: dict[str, Callable[[InstanceSet, str], AttributeMembers]] = {
    computed.ENTITY_NAMES: _entity_names,
    computed.PROPERTY_SETS: partial(_sets_in_effect, "IfcPropertySet"),
    computed.QUANTITY_SETS: partial(_sets_in_effect, "IfcElementQuantity"),
    computed.ALL_SETS: partial(_sets_in_effect, "IfcPropertySetDefinition"),
    computed.SET_NAME: _set_names,
    computed.SET_MEMBERS: _set_members,
    computed.REPEATED_MEMBERS: _repeated_members,
}
