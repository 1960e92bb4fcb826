"""A facet sees all that a modeller means by it: in each release and file format, as a demand and as a prohibition."""

import pytest

from tests.requirements.outcomes import as_ifcxml, as_mvdxml, fails, outcome, outcome_in_file, passes, yaml_view
from tests.requirements.randomized import RELEASES
from tests.requirements.yaml.short_forms import Model
from tools.write_view_cases import listed

each_release = pytest.mark.parametrize("release", RELEASES)
since_ifc4 = pytest.mark.parametrize("release", ["IFC4", "IFC4X3"])


def assert_meeting(condition, model, meeting, others, entity="IfcWall", *, in_mvdxml=False):
    """Just these instances meet a condition, whether it is required, negated or excluded."""

    def expected(passing, failing):
        return fails(*failing, passed=len(passing)) if failing else passes(len(passing))

    release = model.release.family
    for view, wanted in (
        (yaml_view(condition, release, entity), expected(meeting, others)),
        (yaml_view({"not": condition}, release, entity), expected(others, meeting)),
        (yaml_view(condition, release, entity, level="excluded"), expected(others, meeting)),
    ):
        assert outcome(view, model) == wanted
        if in_mvdxml:
            assert outcome(as_mvdxml(view), model) == wanted


def layers(model, *names):
    materials = [model.named("IfcMaterial", name) if name else "$" for name in names]
    parts = [model.add("IfcMaterialLayer", Material=each) for each in materials]
    return model.add("IfcMaterialLayerSet", MaterialLayers=listed(parts))


def reference(model, system, code):
    source = model.named("IfcClassification", system)
    codes = {"Identification": f"'{code}'", "ItemReference": f"'{code}'"}
    return model.add("IfcClassificationReference", ReferencedSource=source, **codes)


def label(model, name, text):
    return model.single(name, f"IFCLABEL('{text}')")


@each_release
def test_none_of_and_a_pattern_speak_of_all_materials(release):
    model = Model(release)
    model.associate("Material", model.named("IfcWall", "clean"), layers(model, "Clay", "Straw"))
    model.associate("Material", model.named("IfcWall", "lined"), layers(model, "Clay", "Lead"))
    usage = model.add("IfcMaterialLayerSetUsage", ForLayerSet=layers(model, "Lead", "Strips"))
    model.associate("Material", model.type(model.named("IfcWall", "by type")), usage)
    model.named("IfcWall", "bare")
    assert_meeting({"material": {"none-of": ["Lead"]}}, model, ["clean"], ["lined", "by type", "bare"], in_mvdxml=True)
    assert_meeting({"material": {"pattern": "Str.*"}}, model, ["clean", "by type"], ["lined", "bare"], in_mvdxml=True)
    assert_meeting({"material": {"pattern": "Str"}}, model, [], ["clean", "by type", "lined", "bare"])


@each_release
@pytest.mark.parametrize(("kind", "attribute"), [("List", "ListValues"), ("Enumerated", "EnumerationValues")])
def test_none_of_speaks_of_all_values_of_a_property(release, kind, attribute):
    model = Model(release)
    for name, texts in {"clean": ["Oil", "Wax"], "first": ["Tar", "Wax"], "last": ["Oil", "Tar"]}.items():
        values = {attribute: listed(f"IFCLABEL('{text}')" for text in texts)}
        coats = model.named(f"IfcProperty{kind}Value", "Coats", **values)
        model.define(model.named("IfcWall", name), model.pset("Look", coats))
    assert_meeting({"property": "Look.Coats", "none-of": ["Tar"]}, model, ["clean"], ["first", "last"], in_mvdxml=True)


@each_release
@pytest.mark.parametrize("names", ["Outer", {"name": ["Inner", "Outer"]}, {"set": "Look", "name": {"pattern": ".*er"}}])
def test_a_type_is_overridden_property_by_property(release, names):
    model = Model(release)
    for name in ("Inner", "Outer"):
        wall = model.define(model.named("IfcWall", f"own {name}"), model.pset("Look", label(model, name, "Wax")))
        model.type(wall, model.pset("Look", label(model, "Outer", "Tar")))
    assert_meeting({"property": names, "equals": "Tar"}, model, ["own Inner"], ["own Outer"])


@each_release
@pytest.mark.parametrize("system", [{}, {"system": ["Costs", "Uses"]}, {"system": {"pattern": ".*s"}}])
def test_a_type_is_overridden_system_by_system(release, system):
    model = Model(release)
    for name in ("Costs", "Uses"):
        wall = model.associate("Classification", model.named("IfcWall", name), reference(model, name, "own"))
        model.associate("Classification", model.type(wall), reference(model, "Uses", "inherited"))
    assert_meeting({"classification": {"code": "inherited", **system}}, model, ["Costs"], ["Uses"])


def test_an_overriding_property_replaces_its_namesake_for_one_object():
    model = Model("IFC2X3")
    shared = model.pset("Look", label(model, "Inner", "Wax"), label(model, "Outer", "Wax"))
    model.define(model.named("IfcWall", "plain"), shared)
    changed = model.named("IfcWall", "changed")
    model.type(changed, model.pset("Look", label(model, "Outer", "Wax")))
    links = {"RelatedObjects": listed([changed]), "RelatingPropertyDefinition": shared}
    model.add("IfcRelOverridesProperties", OverridingProperties=listed([label(model, "Outer", "Tar")]), **links)
    assert_meeting({"property": "Look.Outer", "equals": "Wax"}, model, ["plain"], ["changed"])
    assert_meeting({"property": "Outer", "equals": "Tar"}, model, ["changed"], ["plain"])
    assert_meeting({"property": "Look.Inner", "equals": "Wax"}, model, ["plain", "changed"], [])


@each_release
def test_a_complex_property_or_quantity_has_a_value_if_a_part_has(release):
    model = Model(release)
    for name, value in {"filled": "IFCLABEL('Wax')", "hollow": "$"}.items():
        inner = model.named("IfcComplexProperty", "Top", HasProperties=listed([model.single("Kind", value)]))
        outer = model.named("IfcComplexProperty", "Coats", HasProperties=listed([inner]))
        wall = model.define(model.named("IfcWall", name), model.pset("Look", outer))
    part = model.named("IfcQuantityLength", "Width", LengthValue="1.")
    leaf = model.named("IfcPhysicalComplexQuantity", "Leaf", HasQuantities=listed([part]))
    model.type(wall, model.named("IfcElementQuantity", "Sizes", Quantities=listed([leaf])))
    assert_meeting({"property": "Look.Coats"}, model, ["filled"], ["hollow"])
    assert_meeting({"quantity": "Sizes.Leaf", "exists": False}, model, ["filled"], ["hollow"])


@each_release
def test_a_part_is_in_the_container_of_its_whole_at_any_depth(release):
    model = Model(release)
    for name in ("Cellar", "Attic"):
        part = model.named("IfcWall", name)
        for _ in range(9):
            whole = model.add("IfcElementAssembly")
            model.aggregate(whole, part)
            part = whole
        storey = model.named("IfcBuildingStorey", name)
        model.add("IfcRelContainedInSpatialStructure", RelatedElements=listed([part]), RelatingStructure=storey)
    in_cellar = {"container": {"attribute": "Name", "equals": "Cellar"}}
    assert_meeting(in_cellar, model, ["Cellar"], ["Attic"])
    assert outcome(yaml_view({"attribute": "Tag"}, release, where=in_cellar), model) == fails("Cellar", passed=0)


@each_release
def test_a_set_without_a_material_is_none_and_still_hides_that_of_the_type(release):
    model = Model(release)
    model.associate("Material", model.named("IfcWall", "half"), layers(model, None, "Clay"))
    empty = [layers(model, None), model.add("IfcMaterialLayerSetUsage", ForLayerSet=layers(model, None))]
    if release != "IFC2X3":
        profiles = listed([model.add("IfcMaterialProfile")])
        empty += [model.add("IfcMaterialConstituentSet"), model.add("IfcMaterialProfileSet", MaterialProfiles=profiles)]
    for number, carrier in enumerate(empty):
        wall = model.associate("Material", model.named("IfcWall", number), carrier)
        model.associate("Material", model.type(wall), model.named("IfcMaterial", "Clay"))
    assert_meeting({"material": True}, model, ["half"], list(map(str, range(len(empty)))))


@each_release
def test_a_material_is_classified(release):
    model = Model(release)
    for code in ("M1", "M2"):
        material, target = model.named("IfcMaterial", code), reference(model, "Stuff", code)
        if release == "IFC2X3":
            links = {"MaterialClassifications": listed([target]), "ClassifiedMaterial": material}
            model.add("IfcMaterialClassificationRelationship", **links)
        else:
            links = {"RelatingReference": target, "RelatedResourceObjects": listed([material])}
            model.add("IfcExternalReferenceRelationship", **links)
    assert_meeting({"classification": {"system": "Stuff", "code": "M1"}}, model, ["M1"], ["M2"], "IfcMaterial")


@each_release
def test_a_subcontext_derives_attributes_from_its_parent(release):
    model = Model(release)
    for dimension in ("2", "3"):
        parent = model.add("IfcGeometricRepresentationContext", CoordinateSpaceDimension=dimension)
        model.add("IfcGeometricRepresentationSubContext", ParentContext=parent)
    entity = "IfcGeometricRepresentationSubContext"
    assert_meeting(
        {"attribute": "CoordinateSpaceDimension", "equals": 2}, model, [None], [None], entity, in_mvdxml=True
    )
    assert_meeting({"attribute": "Precision", "equals": 0.00001}, model, [None, None], [], entity)


@each_release
@pytest.mark.parametrize(("orientation", "start", "end"), [(".T.", 1, 2), (".F.", 2, 1)])
def test_an_oriented_edge_derives_its_ends(release, orientation, start, end):
    model = Model(release)
    points = [model.add("IfcCartesianPoint", Coordinates=f"({x}.,0.)") for x in (1, 2)]
    first, second = (model.add("IfcVertexPoint", VertexGeometry=point) for point in points)
    edge = model.add("IfcEdge", EdgeStart=first, EdgeEnd=second)
    model.add("IfcOrientedEdge", EdgeElement=edge, Orientation=orientation)
    ends = [
        {"path": f"Edge{name}.VertexGeometry.Coordinates", "equals": x} for name, x in (("Start", start), ("End", end))
    ]
    assert_meeting({"all": ends}, model, [None], [], "IfcOrientedEdge")


@each_release
def test_an_si_unit_derives_its_dimensions(release):
    model = Model(release)
    for kind, name in (("LENGTH", "METRE"), ("AREA", "SQUARE_METRE"), ("POWER", "WATT"), ("PLANEANGLE", "RADIAN")):
        model.si(kind, name)
    is_square = {"path": "Dimensions.LengthExponent", "equals": 2}
    assert_meeting(is_square, model, ["SQUARE_METRE", "WATT"], ["METRE", "RADIAN"], "IfcSIUnit", in_mvdxml=True)


@since_ifc4
def test_a_mirrored_profile_derives_its_operator(release):
    model = Model(release)
    model.add("IfcMirroredProfileDef", ParentProfile=model.add("IfcRectangleProfileDef"))
    is_mirrored = {"path": "Operator.Axis1.DirectionRatios", "equals": -1}
    assert_meeting(is_mirrored, model, [None], [], "IfcDerivedProfileDef")


@each_release
@pytest.mark.parametrize("condition", [{"material": True}, {"attribute": "ObjectPlacement"}])
def test_a_reference_to_the_wrong_kind_of_entity_is_no_value(release, condition):
    model = Model(release)
    sound = model.named("IfcWall", "sound", ObjectPlacement=model.add("IfcLocalPlacement"))
    model.associate("Material", sound, model.named("IfcMaterial", "Clay"))
    person = model.add("IfcPerson")
    model.associate("Material", model.named("IfcWall", "wrong", ObjectPlacement=person), person)
    view = yaml_view(condition, release)
    for each in (view, as_mvdxml(view)):
        assert outcome_in_file(each, model.text().encode()) == fails("wrong", passed=1)


@since_ifc4
@pytest.mark.parametrize("condition", [{"material": True}, {"attribute": "ObjectPlacement"}])
def test_so_is_one_in_ifcxml(release, condition):
    model = Model(release)
    person, placement, material = (
        model.add("IfcPerson"),
        model.add("IfcLocalPlacement"),
        model.named("IfcMaterial", "M"),
    )
    for name in ("one", "other"):
        model.associate("Material", model.named("IfcWall", name, ObjectPlacement=placement), material)
    data = as_ifcxml(model.text().encode())
    view = yaml_view(condition, release)
    assert outcome_in_file(view, data) == passes(2)
    for sound in (placement, material):
        data = data.replace(f'ref="i{sound[1:]}"'.encode(), f'ref="i{person[1:]}"'.encode())
    assert outcome_in_file(view, data) == fails("one", "other", passed=0)


@pytest.mark.parametrize(
    ("view_release", "name", "release", "entity"),
    [
        ("IFC4X3", "IfcBuiltElement", "IFC4", "IfcBeam"),
        ("IFC4X3", "IfcBuiltElement", "IFC2X3", "IfcSlab"),
        ("IFC2X3", "IfcBuildingElementType", "IFC4X3", "IfcBeamType"),
        ("IFC4", "IfcDoorType", "IFC2X3", "IfcDoorStyle"),
        ("IFC4", "IfcSpatialElement", "IFC2X3", "IfcSpace"),
    ],
)
def test_an_entity_is_followed_to_its_name_in_another_release(view_release, name, release, entity):
    model = Model(release)
    model.named(entity, "draft")
    model.named("IfcGroup", "other")
    named_draft = yaml_view({"attribute": "Name", "equals": "draft"}, view_release, name, level="excluded")
    not_of_entity = yaml_view({"not": {"is": name}}, view_release, "IfcRoot")
    for view, passed in ((named_draft, 0), (not_of_entity, 1)):
        assert outcome(view, model) == outcome(as_mvdxml(view), model) == fails("draft", passed=passed)


@each_release
def test_a_count_adds_up_what_several_relationships_lead_to(release):
    model = Model(release)
    for name, sizes in {"two": [2], "one and one": [1, 1], "two and two": [2, 2], "none": []}.items():
        wall = model.named("IfcWall", name)
        for size in sizes:
            model.aggregate(wall, *(model.add("IfcBeam") for _ in range(size)))
    two_parts = {"path": "IsDecomposedBy.RelatedObjects", "count": 2}
    assert_meeting(two_parts, model, ["two", "one and one"], ["two and two", "none"], in_mvdxml=True)


@pytest.mark.parametrize(
    ("view_release", "release", "entity", "condition"),
    [
        ("IFC4", "IFC2X3", "IfcRoof", {"path": "IsTypedBy.RelatingType.Name", "equals": "draft"}),
        ("IFC4", "IFC2X3", "IfcRoof", {"attribute": "IsTypedBy"}),
        ("IFC2X3", "IFC4", "IfcRoof", {"path": "IsDefinedBy.RelatingType.Name", "equals": "draft"}),
        ("IFC4", "IFC2X3", "IfcRoof", {"path": "HasAssociations.RelatingClassification.Identification"}),
        ("IFC2X3", "IFC4X3", "IfcRoof", {"path": "HasAssociations.RelatingClassification.ItemReference"}),
        ("IFC2X3", "IFC4", "IfcRoof", {"attribute": "ShapeType", "equals": "FLAT_ROOF"}),
        ("IFC4", "IFC2X3", "IfcElement", {"predefined-type": "FLAT_ROOF"}),
    ],
)
def test_an_attribute_is_followed_to_its_name_in_another_release(view_release, release, entity, condition):
    model = Model(release)
    roof = model.named("IfcRoof", "flat", ShapeType=".FLAT_ROOF.", PredefinedType=".FLAT_ROOF.")
    model.type(roof, entity="IfcTypeProduct", name="draft")
    model.associate("Classification", roof, reference(model, "Costs", "360"))
    model.define(model.named("IfcRoof", "plain"), model.pset("Look", label(model, "Outer", "Tar")))
    assert outcome(yaml_view(condition, view_release, entity), model) == fails("plain", passed=1)
    assert outcome(yaml_view({"not": condition}, view_release, entity), model) == fails("flat", passed=1)
