"""The release tables and the catalogue."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import pytest

from mvd._base.errors import SchemaError
from mvd.schema import (
    SIMPLE_TYPES,
    Aggregate,
    Enumeration,
    Release,
    Select,
    TypeRef,
    catalogue,
    load_release,
    release_names,
)


@pytest.mark.parametrize(
    ("asked", "name"),
    [
        ("IFC4", "IFC4_ADD2_TC1"),
        ("ifc2x3", "IFC2X3_TC1"),
        ("IFC4X3", "IFC4X3_ADD2"),
        ("IFC4.3", "IFC4X3_ADD2"),
        ("IFC4 Add2", "IFC4_ADD2"),
        ("IFC4_final", "IFC4_FINAL"),
    ],
)
def test_names_and_aliases(asked, name):
    assert load_release(asked).name == name
    assert load_release(asked) is load_release(name)
    assert pickle.loads(pickle.dumps(load_release(asked))) is load_release(name)


@pytest.mark.parametrize(("name", "hint"), [("IFC4X3_ADD3", "did you mean IFC4X3_ADD"), ("../x", "the releases are")])
def test_an_unknown_release_is_refused(name, hint):
    with pytest.raises(SchemaError, match=hint):
        load_release(name)


def test_catalogue_lookups():
    assert [each.name for each in catalogue.by_identifier("ifc4")] == [
        "IFC4_ADD2_TC1",
        "IFC4_ADD2",
        "IFC4_ADD1",
        "IFC4_FINAL",
    ]
    assert catalogue.by_identifier("AUTOMOTIVE_DESIGN") == ()
    base = "https://standards.buildingsmart.org/IFC/RELEASE/IFC4/3/"
    assert catalogue.by_namespace(base + "ADD2").name == "IFC4X3_ADD2"
    assert catalogue.by_namespace(base + "DEV/d423201").name == "IFC4X3_TC1"
    assert catalogue.by_namespace("urn:invented") is None


@pytest.mark.parametrize("name", release_names())
def test_every_name_that_a_release_refers_to_is_declared(name):
    release = load_release(name)
    for entity in release.entities():
        for attribute in entity.attributes.values():
            innermost = release.resolve(attribute.type).name
            assert innermost in SIMPLE_TYPES or innermost in release.rows, (entity, attribute.name)
        assert all(each.attribute in release.entity(each.entity).attributes for each in entity.inverses.values())


def describe(type):
    """One of IfcOpenShell's parameter types as a name and its bounds."""
    bounds = []
    while aggregate := type.as_aggregation_type():
        upper = None if aggregate.bound2() == -1 else aggregate.bound2()
        bounds.append((aggregate.type_of_aggregation_string().upper(), aggregate.bound1(), upper))
        type = aggregate.type_of_element()
    named = type.as_named_type()
    return named.declared_type().name() if named else type.as_simple_type().declared_type().upper(), bounds


@pytest.mark.parametrize("name", ["IFC2X3", "IFC4", "IFC4X3_ADD2"])
def test_the_tables_agree_with_ifcopenshell(name):
    import ifcopenshell

    release, theirs = load_release(name), ifcopenshell.schema_by_name(name)
    assert set(release.names()) == {each.name() for each in theirs.declarations()}
    for entity in theirs.entities():
        ours = release.entity(entity.name())
        assert ours.abstract == entity.is_abstract()
        assert set(ours.inverses) == {each.name() for each in entity.all_inverse_attributes()}
        assert [
            (
                each.name,
                each.optional,
                each.derived,
                each.type.name,
                [(a.kind, a.lower, a.upper) for a in each.type.aggregates],
            )
            for each in ours.attributes.values()
        ] == [
            (each.name(), each.optional(), derived, *describe(each.type_of_attribute()))
            for each, derived in zip(entity.all_attributes(), entity.derived(), strict=True)
        ]
    for each in release.declarations():
        if isinstance(each, Enumeration):
            assert set(each.items) == set(theirs.declaration_by_name(each.name).enumeration_items())
        if isinstance(each, Select):
            assert set(each.members) == {
                member.name() for member in theirs.declaration_by_name(each.name).select_list()
            }


def test_a_difference_adds_changes_and_removes_declarations():
    assert load_release("IFC4X1").entity("IfcAlignment")
    assert not load_release("IFC4_FINAL").entity("IfcIndexedPolyCurve")
    assert load_release("IFC4_FINAL").entity("IfcDirection").attributes["DirectionRatios"].type.name == "REAL"


def test_subtypes():
    release = load_release("IFC4")
    assert release.subtypes("ifcwall") == {"IfcWall", "IfcWallStandardCase", "IfcWallElementedCase"}
    assert {"IfcValue", "IfcMeasureValue", "IfcPositiveLengthMeasure"} <= release.subtypes("IfcValue")
    assert "IfcSIUnit" in release.subtypes("IfcUnit")
    assert release.subtypes("IfcLabel") == {"IfcLabel", "IfcBoxAlignment"}
    assert "IfcArcIndex" not in release.subtypes("IfcPositiveInteger")
    assert release.subtypes("IfcNothing") == set()


def test_resolve():
    release, outer = load_release("IFC4"), Aggregate("SET", 1, None)
    assert release.resolve(TypeRef("IfcGloballyUniqueId")) == TypeRef("STRING", width=22, fixed=True)
    assert release.resolve(TypeRef("IfcArcIndex", (outer,))) == TypeRef("INTEGER", (outer, Aggregate("LIST", 3, 3)))
    assert release.resolve(TypeRef("IfcWall")) == TypeRef("IfcWall")


def test_threads_get_the_same_entities():
    release = Release(catalogue.require("IFC4"))
    with ThreadPoolExecutor(4) as pool:
        first, *others = pool.map(lambda _: release.entities(), range(4))
    assert len(first) == 776  # The ENTITY declarations of IFC4 ADD2 TC1.
    assert all(each == first for each in others)
