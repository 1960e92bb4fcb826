"""What a facet is about may be where it does not look, be there twice, or be an empty placeholder. None is a pass."""

import pytest

import mvd
from tests.engine import build
from tests.engine.test_doubtful_passes import doubts
from tests.requirements.ids import documents as ids
from tests.requirements.outcomes import fails, not_checked, outcome, outcome_in_file, passes, yaml_view
from tests.requirements.test_comparisons_not_made import each_release, walls
from tests.requirements.yaml.short_forms import Model
from tools.write_view_cases import listed

LAYERS = "HasAssociations.RelatingMaterial.MaterialLayers"
USED_LAYERS = "HasAssociations.RelatingMaterial.ForLayerSet.MaterialLayers"
THICK = {"attribute": "LayerThickness", "min": 10}


def label(model, text, name="X"):
    return model.single(name, f"IFCLABEL('{text}')")


@each_release
@pytest.mark.parametrize("in_one_set", [True, False])
def test_namesakes_that_disagree(release, in_one_set):
    model = Model(release)
    for name, texts in {"both": "AB", "reversed": "BA", "alike": "AA", "neither": "BC"}.items():
        properties = [label(model, text) for text in texts]
        sets = [model.pset("P", *properties)] if in_one_set else [model.pset("P", each) for each in properties]
        model.define(model.named("IfcWall", name), *sets)
    is_a = {"property": "P.X", "equals": "A"}
    assert outcome(yaml_view(is_a, release), model) == not_checked("neither", passed=1)
    assert outcome(yaml_view({"not": is_a}, release), model) == fails("both", "reversed", "alike", passed=1)
    selecting = yaml_view({"attribute": "Tag"}, release, where=is_a)
    assert outcome(selecting, model) == fails("both", "reversed", "alike", passed=0)
    assert ids.failing(ids.facet("property", "P", "X", "A"), model) == {"both", "reversed", "neither"}


def test_one_value_in_the_range_is_enough_with_a_warning():
    model = walls(single="IFCREAL(2.)")
    values = model.named("IfcPropertyListValue", "X", ListValues="(IFCREAL(2.),IFCREAL(500.))")
    model.define(model.named("IfcWall", "several"), model.pset("P", values))
    [warning] = doubts(yaml_view({"property": "P.X", "max": 100}), model)
    assert '"several"' in warning and "one value of X is enough" in warning
    assert doubts(yaml_view({"property": "P.X", "one-of": [2, 3]}), model) == [warning]
    assert doubts(yaml_view({"property": "P.X", "equals": 2}), model) == []


def test_so_is_one_material_of_a_list():
    model = Model()
    materials = listed(model.named("IfcMaterial", name) for name in ("Brick", "Lead"))
    model.associate("Material", model.add("IfcWall"), model.add("IfcMaterialList", Materials=materials))
    assert len(doubts(yaml_view({"material": ["Brick", "Concrete"]}), model)) == 1
    assert doubts(yaml_view({"material": "Brick"}), model) == []


def test_two_types_that_disagree():
    model = Model()
    wall = model.named("IfcWall", "W")
    for text in "AB":
        model.type(wall, model.pset("P", label(model, text)))
    assert outcome_in_file(yaml_view({"property": "P.X", "equals": "A"}), model.text().encode()) == not_checked()


def test_what_is_prohibited_is_in_a_predefined_set():
    model = Model()
    for depth in ("500.", "50."):
        model.define(model.add("IfcDoor"), model.add("IfcDoorLiningProperties", LiningDepth=depth))
    view = yaml_view({"not": {"property": "LiningDepth", "above": 100}}, entity="IfcDoor")
    assert outcome(view, model) == not_checked(passed=1)


def test_what_ids_prohibits_is_tied_to_the_type():
    model = walls(W="$")
    tied_to_its_type(model, model.add("IfcWall"), "5.")
    view = ids.load(ids.document(ids.specification(ids.facet("property", "P", "X", "5", cardinality="prohibited"))))
    assert outcome_in_file(view, model.text().encode()) == not_checked(passed=1)


def as_quantity(model, wall, number):
    count = model.named("IfcQuantityLength", "X", LengthValue=number)
    model.define(wall, model.named("IfcElementQuantity", "P", Quantities=listed([count])))


def in_complex_property(model, wall, number):
    inner = model.single("X", f"IFCREAL({number})")
    for name in ("Inner", "Outer"):
        inner = model.named("IfcComplexProperty", name, HasProperties=listed([inner]))
    model.define(wall, model.pset("P", inner))


def tied_to_its_type(model, wall, number):
    model.define(model.type(wall), model.pset("P", model.single("X", f"IFCREAL({number})")))


@each_release
@pytest.mark.parametrize("put", [as_quantity, in_complex_property, tied_to_its_type])
def test_what_is_prohibited_is_where_the_condition_does_not_look(release, put):
    model = Model(release)
    put(model, model.named("IfcWall", "large"), "500.")
    put(model, model.named("IfcWall", "small"), "5.")
    data = model.text().encode()
    is_large = {"property": "P.X", "above": 300}
    assert outcome_in_file(yaml_view({"not": is_large}, release), data) == not_checked(passed=1)
    assert outcome_in_file(yaml_view(is_large, release, level="excluded"), data) == not_checked(passed=1)
    assert outcome_in_file(yaml_view({"attribute": "Tag"}, release, where=is_large), data) == not_checked()
    assert outcome_in_file(yaml_view({"property": "P.X", "exists": False}, release), data) == not_checked()
    assert outcome_in_file(yaml_view(is_large, release), data) == fails("large", "small", passed=0)
    rows = b"Entity,Property set,Property,Allowed values,Level\nIfcWall,*,X,> 300,prohibited\n"
    assert outcome_in_file(mvd.load_view(rows, name="v.csv"), data) == not_checked(passed=1)


def layered(release, how):
    """A wall with a layer that is 1 thick, and one without layers."""
    model = Model(release)
    layer = model.add("IfcMaterialLayer", LayerThickness="1.")
    layers = model.add("IfcMaterialLayerSet", MaterialLayers=listed([layer]))
    wall = model.named("IfcWall", "thin")
    carrier = model.add("IfcMaterialLayerSetUsage", ForLayerSet=layers) if how == "usage" else layers
    model.associate("Material", model.type(wall) if how == "type" else wall, carrier)
    model.associate("Material", model.named("IfcWall", "solid"), model.named("IfcMaterial", "Brick"))
    return model


@each_release
@pytest.mark.parametrize(("path", "how"), [(LAYERS, "usage"), (LAYERS, "type"), (USED_LAYERS, "set")])
def test_layers_that_a_path_does_not_get_to(release, path, how):
    model = layered(release, how)
    assert outcome(yaml_view({"path": path, "every": THICK}, release), model) == not_checked(passed=1)
    is_thin = {"path": f"{path}.LayerThickness", "below": 10}
    assert outcome(yaml_view({"not": is_thin}, release), model) == not_checked(passed=1)
    own = [{"path": each, "every": THICK} for each in (LAYERS, USED_LAYERS)]
    every_way = [*own, {"not": {"type": {"not": own[0]}}}]
    assert outcome(yaml_view(every_way, release), model) == fails("thin", passed=1)


def test_a_layer_set_is_no_usage():
    view = yaml_view({"not": {"path": "HasAssociations.RelatingMaterial.IfcMaterialLayerSetUsage"}})
    assert outcome(view, layered("IFC4", "set")) == passes(2)


def test_geometry_behind_a_mapped_item():
    model = Model()
    shape = model.add("IfcShapeRepresentation", Items=listed([model.add("IfcMappedItem")]))
    model.add("IfcWall", Representation=model.add("IfcProductDefinitionShape", Representations=listed([shape])))
    view = yaml_view({"not": {"path": "Representation.Representations.Items.IfcFacetedBrep"}})
    assert outcome_in_file(view, model.text().encode()) == not_checked()


@each_release
def test_placeholders_are_nothing(release):
    model = Model(release)
    system = model.named("IfcClassification", "S")
    for name, text in {"blank": "' '", "filled": "'A'"}.items():
        wall = model.named("IfcWall", name, ObjectType=text)
        model.type(wall, PredefinedType=".USERDEFINED.")
        model.associate("Material", wall, model.add("IfcMaterial", Name=text))
        reference = model.add("IfcClassificationReference", ReferencedSource=system, Name=text)
        model.associate("Classification", wall, reference)
    for key, value in (("material", True), ("classification", {"system": "S"}), ("predefined-type", True)):
        assert outcome(yaml_view({key: value}, release), model) == fails("blank", passed=1)


@each_release
def test_a_member_of_two_relationships_counts_once(release):
    model = Model(release)
    one, other = model.add("IfcWall"), model.add("IfcWall")
    for name, members in {"same": (one, one), "different": (one, other)}.items():
        group = model.named("IfcGroup", name)
        for member in members:
            model.add("IfcRelAssignsToGroup", RelatingGroup=group, RelatedObjects=listed([member]))
    view = yaml_view({"path": "IsGroupedBy.RelatedObjects", "count": {"min": 2}}, ["IFC4", release], "IfcGroup")
    assert outcome_in_file(view, model.text().encode()) == fails("same", passed=1)


def warnings(view, model, code):
    """The diagnostics of a code, with which `strict` refuses a model that passes."""
    data = model.text().encode()
    report = mvd.check(view, data)
    found = [each.message for each in report.diagnostics if each.code == code]
    assert (report.exit_status, mvd.check(view, data, strict=True).exit_status) == (0, 2 if found else 0)
    return found


@pytest.mark.parametrize(
    ("condition", "name"),
    [({"is": "IfcChimney"}, "IfcChimney"), ({"path": "IsTypedBy.Name"}, None), ({"attribute": "Declares"}, "Declares")],
)
def test_a_name_that_the_models_release_lacks(condition, name):
    def found(release):
        model = Model(release)
        model.add("IfcWall")
        return warnings(yaml_view({"not": condition}, ["IFC4", "IFC2X3"], "IfcObject"), model, "not-in-release")

    assert found("IFC4") == []
    assert [name in each for each in found("IFC2X3")] == ([True] if name else [])


def test_ifc2x3_tells_a_pipe_by_its_type():
    model = Model("IFC2X3")
    for name in ("Pipe", "Duct"):
        model.type(model.named("IfcFlowSegment", name), entity=f"Ifc{name}SegmentType")
    is_pipe, releases = {"is": ["IfcPipeSegment", "IfcWall"]}, ["IFC4", "IFC2X3"]
    assert outcome(yaml_view({"not": is_pipe}, releases, "IfcElement"), model) == fails("Pipe", passed=1)
    selecting = yaml_view({"attribute": "Tag"}, releases, "IfcElement", where=is_pipe)
    assert outcome(selecting, model) == fails("Pipe", passed=0)


def test_a_rule_that_is_only_described():
    described = build.rule("", Description="It has to be rated")
    [warning] = warnings(build.simple(build.group("and", "Property='X'", described)), walls(W="$"), "empty-rule")
    assert "empty Parameters" in warning
    assert not warnings(build.simple(build.group("and", "Property='X'", build.rule(""))), walls(W="$"), "empty-rule")
