"""One value, material or container that meets a condition does not hide a second one that breaks it."""

import pytest

from tests.engine import build
from tests.engine.build import attribute, concept, entity, path, root, use
from tests.engine.test_doubtful_passes import doubts
from tests.requirements.outcomes import as_mvdxml, fails, not_checked, outcome, outcome_in_file, passes, yaml_view
from tests.requirements.test_comparisons_not_made import EXCLUDED, walls
from tests.requirements.test_wider_readings import assert_only_meant
from tests.requirements.yaml.short_forms import Model
from tools.write_view_cases import listed

MATERIAL = "HasAssociations.RelatingMaterial"


def contain(model, element, name, kind="IfcBuildingStorey"):
    structure = model.named(kind, name)
    model.add("IfcRelContainedInSpatialStructure", RelatedElements=listed([element]), RelatingStructure=structure)


def in_step(require, model):
    return outcome_in_file(yaml_view(require), model.text().encode())


@pytest.mark.parametrize("condition", [{"attribute": "Name", "none-of": ["Site"]}, {"not": {"is": "IfcSite"}}])
def test_a_forbidden_container_beside_that_of_the_whole(condition):
    model = Model()
    for name, kind in {"Site": "IfcSite", "Room": "IfcSpace"}.items():
        wall, assembly = model.named("IfcWall", name), model.add("IfcElementAssembly")
        model.aggregate(assembly, wall)
        contain(model, assembly, "L1")
        contain(model, wall, name, kind)
    assert outcome(yaml_view({"container": condition}), model) == not_checked(passed=1)
    assert outcome(yaml_view({"container": "IfcBuildingStorey"}), model) == passes(2)


@pytest.mark.parametrize(
    ("key", "way"),
    [
        ("container", "ContainedInStructure.RelatingStructure"),
        ("part-of", "Decomposes.RelatingObject"),
        ("type", "IsTypedBy.RelatingType"),
    ],
)
def test_a_second_relative_where_the_schema_allows_one(key, way):
    model = Model()
    for names in ("A", "AA", "AB", "BA", "BC"):
        wall = model.named("IfcWall", names)
        for name in names:
            contain(model, wall, name)
            model.aggregate(model.named("IfcElementAssembly", name), wall)
            model.add("IfcRelDefinesByType", RelatedObjects=f"({wall})", RelatingType=model.named("IfcWallType", name))
    for is_a in ({key: {"attribute": "Name", "equals": "A"}}, {"path": f"{way}.Name", "equals": "A"}):
        assert in_step(is_a, model) == not_checked("BC", passed=2)
        assert in_step({"not": is_a}, model) == fails("A", "AA", "AB", "BA", passed=1)


def classified(**codes):
    """A wall of each name, with a reference for each ``system:code``."""
    model = Model()
    for name, references in codes.items():
        wall = model.named("IfcWall", name)
        for system, code in (each.split(":") for each in references.split()):
            source = model.named("IfcClassification", system)
            reference = model.add("IfcClassificationReference", Identification=f"'{code}'", ReferencedSource=source)
            model.associate("Classification", wall, reference)
    return model


def test_one_unique_value_beside_one_that_is_shared():
    view = yaml_view({"path": "HasAssociations.RelatingClassification.Identification", "unique": True})
    for each in (view, as_mvdxml(view)):
        [warning] = doubts(each, classified(one="A:1 U:a", other="A:1 U:b", sound="A:2 U:c"))
        assert '"one"' in warning and " and 1 more" in warning and "one unique value is enough" in warning
        assert doubts(each, classified(one="A:1 U:a", other="A:2 U:b")) == []


@pytest.mark.parametrize("code", [["a", "c"], {"pattern": "[ac]"}])
def test_a_second_code_of_one_system(code):
    model = classified(meant="U:a U:b", sound="U:a U:c V:b")
    assert_only_meant(yaml_view({"classification": {"system": "U", "code": code}}), model, "classification in U")
    assert doubts(yaml_view({"classification": {"system": "U", "code": "a"}}), model) == []


def made_of(how, **materials):
    """A wall of each name, which has these materials in one way."""
    model = Model()
    for name, names in materials.items():
        own = [model.named("IfcMaterial", each) for each in names.split()]
        if how == "alone":
            [carrier] = own
        elif how == "constituents":
            parts = listed(model.add("IfcMaterialConstituent", Material=each) for each in own)
            carrier = model.add("IfcMaterialConstituentSet", MaterialConstituents=parts)
        else:
            layers = listed(model.add("IfcMaterialLayer", Material=each) for each in own)
            carrier = model.add("IfcMaterialLayerSet", MaterialLayers=layers)
        if how == "usage":
            carrier = model.add("IfcMaterialLayerSetUsage", ForLayerSet=carrier)
        model.associate("Material", model.named("IfcWall", name), carrier)
    return model


def test_a_second_material_that_misses_the_pattern():
    model = made_of("layers", meant="M_Brick Default", sound="M_Brick M_Wool")
    assert_only_meant(yaml_view({"material": {"name": {"pattern": "M_.*"}}}), model, "one value of its material")
    assert doubts(yaml_view({"material": {"name": {"pattern": ".*Brick.*"}}}), model) == []


@pytest.mark.parametrize("keys", [{"pattern": "A.*"}, {"equals": "A"}])
def test_the_same_property_in_a_second_set_that_is_meant(keys):
    model = Model()
    for name, second_set in {"meant": "S2", "sound": "T"}.items():
        values = {"S": "IFCLABEL('A')", second_set: "IFCLABEL('B')"}
        sets = [model.pset(each, model.single("X", value)) for each, value in values.items()]
        model.define(model.named("IfcWall", name), *sets)
    view = yaml_view({"property": {"set": {"pattern": "S.*"}, "name": "X"}, **keys})
    assert_only_meant(view, model, "one value of X")


@pytest.mark.parametrize(
    ("way", "how"),
    [
        (MATERIAL, "usage"),
        (f"{MATERIAL}.IfcMaterial", "layers"),
        (f"{MATERIAL}.MaterialLayers.Material", "constituents"),
        (f"{MATERIAL}.MaterialLayers.Material", "alone"),
    ],
)
def test_a_material_that_a_path_does_not_get_to(way, how):
    model = made_of(how, lead="Lead", brick="Brick")
    assert outcome(yaml_view({"not": {"path": f"{way}.Name", "equals": "Lead"}}), model) == not_checked(passed=1)
    if way != MATERIAL:
        every = {"path": way, "every": {"attribute": "Name", "equals": "Brick"}}
        assert outcome(yaml_view(every), model) == not_checked(passed=1)


def test_a_template_that_drops_a_usage():
    to_layers = "HasAssociations/IfcRelAssociatesMaterial/RelatingMaterial/IfcMaterialLayerSet/MaterialLayers"
    material = attribute("Material", entity("IfcMaterial", attribute("Name", id="Material")))
    template = build.template(1, "IfcWall", path(f"{to_layers}/IfcMaterialLayer", material))
    view = build.view(template, root("IfcWall", concept(use(1), "Material='Lead'", EXCLUDED)))
    assert_only_meant(view, made_of("usage", meant="Brick Lead", sound="Brick"), "not through a usage")


def test_a_range_of_mvdxml_on_a_list():
    model = walls(single="IFCREAL(15.)")
    for name, last in {"meant": 500, "sound": 20}.items():
        values = model.named("IfcPropertyListValue", "X", ListValues=f"(IFCREAL(15.),IFCREAL({last}.))")
        model.define(model.named("IfcWall", name), model.pset("P", values, model.single("Y", "IFCREAL(500.)")))
    view = yaml_view({"rule": "Value>=10 AND Value<=20", "template": "Property Sets for Objects"})
    assert_only_meant(view, model, "one value of a list")
