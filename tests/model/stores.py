"""Ways to read a whole model that must agree: by column and by instance, with either scanner."""

import importlib
import sys
from collections import Counter
from contextlib import contextmanager

import numpy as np
import pytest

from mvd import MvdError
from mvd.model import Model, open_model
from mvd.model.columns.computed import members_of
from mvd.model.columns.instances import InstanceSet
from mvd.model.columns.reader import ColumnReader
from mvd.model.computed.reader import AttributeReader
from mvd.model.scanner import choice, twin
from mvd.model.values import flatten
from mvd.schema import computed
from mvd.schema.subtypes import TypeHierarchy
from mvd.validation.agreements.breaches import CheckedModel
from mvd.validation.agreements.catalogue import codes_for
from mvd.validation.agreements.functions import FUNCTIONS, run_function
from mvd.validation.express.attributes import check_schema
from mvd.validation.express.where import check_where


def compiled_scanner():
    """The compiled scanner. Without it the test is skipped."""
    if choice.scanner is not twin:
        return choice.scanner
    return pytest.importorskip("mvd.model.scanner.compiled", reason="the scanner was installed without a C compiler")


@contextmanager
def scanning_with(scanner):
    """Let every reader use this scanner."""
    importlib.import_module("mvd.model.step")
    users = [each for name, each in sys.modules.items() if name.startswith("mvd.model.") and name != choice.__name__]
    with pytest.MonkeyPatch.context() as patch:
        for module in users:
            if getattr(module, "scanner", None) is choice.scanner:
                patch.setattr(module, "scanner", scanner)
        yield


def names_of(entity):
    """The attributes to read of an entity: its own, and the computed ones that have a reading by column."""
    names = [*entity.attributes, *entity.inverses, computed.ENTITY_NAMES]
    if "IfcObjectDefinition" in entity.lineage or entity.name == "IfcMaterial":
        names += [computed.PROPERTY_SETS, computed.QUANTITY_SETS, computed.ALL_SETS]
    if entity.name in ("IfcPropertySet", "IfcElementQuantity"):
        names += [computed.SET_NAME, computed.SET_MEMBERS, computed.REPEATED_MEMBERS]
    return [*names, computed.VALUES] if "IfcProperty" in entity.lineage else names


def by_column(model):
    """For each attribute, the set of (owner, member, type) that its columns hold."""
    reader = ColumnReader(model, AttributeReader(model, TypeHierarchy(model.release)))
    found = {}
    for name, rows in rows_by_attribute(model).items():
        column = members_of(InstanceSet(reader, rows), name).column()
        members = [
            (owner, reader.instance_at(row), None)
            for owner, row in zip(column.owners, column.targets.tolist(), strict=True)
        ]
        for owners, codes, values in column.simple:
            members += [
                (owner, values.decode(code), values.type) for owner, code in zip(owners, codes.tolist(), strict=True)
            ]
            decoded = values.decode_all()
            assert decoded == list(map(values.decode, range(values.count)))
            if values.are_ordinary:
                assert all(type(each) is not bool and str(each).strip() for each in decoded), name
        found[name] = {(int(rows[owner]), *shown(member, type_name)) for owner, member, type_name in members}
    return found


def by_instance(model):
    """The same, from each instance's own getter."""
    attributes = AttributeReader(model, TypeHierarchy(model.release))
    found = {}
    for name, rows in rows_by_attribute(model).items():
        found[name] = set()
        for instance in map(model.instance_at, rows.tolist()):
            access = attributes.access(instance.entity, name)
            members = [each for each in flatten(access.get(instance), access.declared) if access.allows(each[1])]
            found[name].update((instance.key, *shown(*each)) for each in members)
    return found


def rows_by_attribute(model):
    entities = {}
    for entity in model.columns.entities:
        for name in names_of(entity):
            entities.setdefault(name, []).append(entity.name)
    return {name: model.columns.rows_of(names) for name, names in entities.items()}


def shown(member, type_name):
    if not hasattr(member, "entity"):
        return repr(member), type_name
    inside = frozenset(shown(each, None) for each in getattr(member, "members", ()))
    return member.entity.name, getattr(member, "key", None), member.line, inside


def everything_in(data, read):
    """All that is read from a file: its store, its attributes and its faults; or else why it is refused."""
    try:
        model = open_model(data, name="model")
    except MvdError as error:
        return str(error)
    rows = np.flatnonzero(model.columns.kinds >= 0).tolist()
    instances = [(row, each.entity.name, each.id, each.line) for row, each in zip(rows, model.instances(), strict=True)]
    return model.release.name, instances, read(model), Counter(model.findings())


def assert_all_ways_agree(data):
    """Returns whether the file could be read."""
    with scanning_with(compiled_scanner()):
        expected = everything_in(data, by_instance)
        assert everything_in(data, by_column) == expected
    with scanning_with(twin):
        assert everything_in(data, by_column) == expected
    return not isinstance(expected, str)


class WithoutColumns(Model):
    """A model that hides its store, so that every instance is checked by itself."""

    def __init__(self, model):
        self.name, self.release = model.name, model.release
        self._model = model

    def instances(self, entity=None):
        return self._model.instances(entity)


def assert_validation_agrees(data):
    """Looking at columns first loses no finding. Returns the codes of the findings."""
    found = []
    for wrap in (WithoutColumns, lambda model: model):
        try:
            model = open_model(data, name="model")
        except MvdError:
            return set()
        found.append(Counter([*check_schema(wrap(model)), *check_where(wrap(model)), *model.findings()]))
    assert found[0] == found[1]
    return {finding.code for finding in found[0]}


def assert_agreements_agree(data):
    """The functions of the agreements find the same, in the same order, with columns and without. Returns codes."""
    try:
        model = open_model(data, name="model")
    except MvdError:
        return set()
    plain = WithoutColumns(model)
    plain.header, plain.release_source = model.header, model.release_source
    codes = [code for code in codes_for(model.release, ()) if code in FUNCTIONS]
    by_column, by_instance = (
        [finding for code in codes for finding in run_function(code, CheckedModel(each, lambda: None))]
        for each in (model, plain)
    )
    assert by_column == by_instance
    return {finding.code for finding in by_column}
