"""How attributes and inverses are written in ifcXML."""

import pytest

from mvd._base.errors import SchemaError
from mvd.schema import catalogue, load_release
from mvd.schema.binding import load_binding


def members(entity, release="IFC4"):
    return load_binding(load_release(release)).members(entity)


@pytest.mark.parametrize(
    ("entity", "name", "form", "item"),
    [
        ("IfcWall", "Name", "attribute", "IfcLabel"),
        ("IfcCartesianPoint", "Coordinates", "list", "IfcLengthMeasure"),
        ("IfcWall", "OwnerHistory", "element", "IfcOwnerHistory"),
        ("IfcWall", "IsTypedBy", "element", "IfcRelDefinesByType"),
        ("IfcWall", "IsDefinedBy", "items", "IfcRelDefinesByProperties"),
        ("IfcPropertySingleValue", "NominalValue", "select", "IfcValue"),
        ("IfcPostalAddress", "AddressLines", "items", "IfcLabel-wrapper"),
        ("IfcIndexedPolygonalFaceWithVoids", "InnerCoordIndices", "rows", "IfcPositiveInteger"),
    ],
)
def test_forms(entity, name, form, item):
    assert members(entity)[name][1:3] == (form, item)


def test_what_nesting_implies_and_what_is_derived_is_left_out():
    assert "RelatingObject" not in members("IfcRelAggregates")
    assert "Dimensions" in members("IfcConversionBasedUnit")
    assert list(members("IfcSIUnit")) == ["UnitType", "Prefix", "Name"]
    assert members("IfcLabel") == members("IfcNothing") == {}


def test_elements_are_in_document_order():
    elements = [name for name, member in members("IfcProduct").items() if member.is_element]
    assert elements == [
        *("OwnerHistory", "IsNestedBy", "IsDecomposedBy", "IsDeclaredBy", "IsTypedBy", "IsDefinedBy"),
        *("ObjectPlacement", "Representation"),
    ]


def test_ifc4_has_room_for_one_opening_and_ifc4x3_for_many():
    assert (members("IfcWall")["HasOpenings"].upper, members("IfcWall", "IFC4X3")["HasOpenings"].upper) == (1, None)


@pytest.mark.parametrize("name", [entry.name for entry in catalogue.entries() if entry.binding_from])
def test_a_borrowed_binding_has_a_place_for_every_attribute_of_its_own_release(name):
    release = load_release(name)
    binding = load_binding(release)
    nested = {
        (each, inverse.attribute)
        for entity in release.entities()
        for inverse in entity.inverses.values()
        if inverse.name in binding.members(entity.name)
        for each in release.subtypes(inverse.entity)
    }
    assert ("IfcRelAggregates", "RelatingObject") in nested
    # The published XSDs nest this relationship under the related object, but leave out the relating one.
    nested.add(("IfcRelDefinesByObject", "RelatingObject"))
    assert binding.names() == release.names()
    for entity in release.entities():
        written = binding.members(entity.name).keys()
        assert written <= entity.attributes.keys() | entity.inverses.keys()
        left_out = {each.name for each in entity.attributes.values() if not each.derived} - written
        assert {(entity.name, each) for each in left_out} <= nested


def test_ifc2x3_has_no_binding():
    with pytest.raises(SchemaError, match="no ifcXML layout"):
        load_binding(load_release("IFC2X3"))
