"""Where a reader of a requirement would expect another verdict, the run says so. A sound model gets no word."""

import pytest

import mvd
from tests.engine.test_doubtful_passes import doubts
from tests.requirements.ids import documents as ids
from tests.requirements.outcomes import fails, not_checked, outcome, passes, yaml_view
from tests.requirements.test_comparisons_not_made import walls
from tests.requirements.yaml.short_forms import Model


def assert_only_meant(view, model, cause):
    """There is one warning, and it is about the instance that is called "meant" and no other."""
    [warning] = doubts(view, model)
    assert '"meant"' in warning and " more " not in warning
    assert cause in warning


def ids_view(*requirements, **options):
    return ids.load(ids.document(ids.specification(*requirements, **options)))


def test_all_values_have_to_be_within_a_range_of_ids():
    model = walls(single="IFCREAL(3.)")
    bounds = {"within": (3, 5), "low": (2, 3), "high": (3, 6), "no lower": (None, 4), "no upper": (3, None)}
    for name, numbers in bounds.items():
        lower, upper = (f"IFCREAL({each}.)" if each else "$" for each in numbers)
        value = model.named("IfcPropertyBoundedValue", "X", LowerBoundValue=lower, UpperBoundValue=upper)
        model.define(model.named("IfcWall", name), model.pset("P", value))
    for name, last in {"list": 4, "long list": 500}.items():
        value = model.named("IfcPropertyListValue", "X", ListValues=f"(IFCREAL(3.),IFCREAL({last}.))")
        model.define(model.named("IfcWall", name), model.pset("P", value))

    def failing(cardinality="required", **parts):
        value = ids.restriction("double", **parts)
        return ids.failing(ids.facet("property", "P", "X", value, dataType="IFCREAL", cardinality=cardinality), model)

    assert failing(minExclusive=2, maxInclusive=5) == {"low", "high", "no lower", "no upper", "long list"}
    assert failing("optional", maxInclusive=5) == {"high", "no upper", "long list"}
    assert failing("prohibited", minExclusive=5) == {"high", "long list"}


@pytest.mark.parametrize(("set_name", "name"), [("02.Fire", "Class"), ("S", "02.Fire.Class")])
def test_a_name_with_dots(set_name, name, tmp_path):
    model = walls(other="IFCLABEL('A')")
    model.define(model.named("IfcWall", "meant"), model.pset(set_name, model.single(name, "IFCLABEL('A')")))
    assert outcome(yaml_view({"not": {"property": "02.Fire.Class"}}), model) == not_checked(passed=1)
    assert outcome(yaml_view({"not": {"property": {"set": "02", "name": "Fire.Class"}}}), model) == passes(2)
    assert outcome(yaml_view({"not": {"property": {"set": set_name, "name": name}}}), model) == fails("meant", passed=1)
    (tmp_path / "view.csv").write_text("Entity,Property,Level\nIfcWall,02.Fire.Class,prohibited\n")
    assert outcome(mvd.load_view(tmp_path / "view.csv"), model) == not_checked(passed=1)


def test_a_forbidden_value_of_another_type():
    view = yaml_view({"not": {"property": "P.X", "equals": "Lead", "data-type": "IfcLabel"}})
    assert_only_meant(view, walls(meant="IFCTEXT('Lead')", other="IFCTEXT('Iron')"), "is no IfcLabel")


def test_an_area_that_is_not_stored_in_square_metres():
    for prefix, count in {"MILLI": 1, None: 0}.items():
        model = Model()
        model.units(model.si("AREA", "SQUARE_METRE", prefix))
        model.define(model.named("IfcWall", "W"), model.pset("P", model.single("X", "IFCAREAMEASURE(2000.)")))
        assert len(doubts(yaml_view({"property": "P.X", "min": 10}), model)) == count


def test_predefined_types():
    model = Model()
    model.named("IfcWall", "meant", PredefinedType=".USERDEFINED.", ObjectType="'Parapet'")
    model.named("IfcWall", "other", PredefinedType=".USERDEFINED.", ObjectType="'Screen'")
    assert_only_meant(yaml_view({"not": {"predefined-type": "PARAPET"}}), model, "user-defined name")
    assert_only_meant(yaml_view({"predefined-type": {"none-of": ["PARAPET"]}}), model, "user-defined name")

    model = Model()
    model.named("IfcWall", "meant", PredefinedType=".NOTDEFINED.")
    model.type(model.named("IfcWall", "typed", PredefinedType=".NOTDEFINED."), PredefinedType=".SHEAR.")
    assert_only_meant(yaml_view({"attribute": "PredefinedType"}), model, "NOTDEFINED counts")
    [warning] = doubts(yaml_view({"not": {"attribute": "PredefinedType", "equals": "SHEAR"}}), model)
    assert '"typed"' in warning


def test_the_shape_type_of_ifc2x3_in_ids():
    model = Model("IFC2X3")
    model.named("IfcRoof", "meant", ShapeType=".FLAT_ROOF.")
    model.named("IfcRoof", "other", ShapeType=".SHED_ROOF.")
    view = ids_view(applicability=ids.facet("entity", "IFCROOF", "FLAT_ROOF"), occurs=(0, 0))
    assert_only_meant(view, model, "ShapeType")


def test_an_applicability_of_ids_with_a_pattern_of_sets():
    model = walls(selected="IFCLABEL('A')", other="IFCLABEL('B')")
    sets = [model.pset(name, model.single(member, "IFCLABEL('A')")) for name, member in ("PX", "QY")]
    model.define(model.named("IfcWall", "meant"), *sets)
    applicability = ids.WALLS + ids.facet("property", ids.pattern("[PQ]"), "X", "A")
    assert_only_meant(ids_view(ids.facet("attribute", "Name"), applicability=applicability), model, "every set")


def test_materials():
    model = Model()
    for name, category in {"meant": "Insulation", "other": "Finish"}.items():
        layer = model.add("IfcMaterialLayer", Material=model.named("IfcMaterial", name), Category=f"'{category}'")
        model.associate(
            "Material", model.named("IfcWall", name), model.add("IfcMaterialLayerSet", MaterialLayers=f"({layer})")
        )
    assert_only_meant(yaml_view({"not": {"material": {"category": "Insulation"}}}), model, "Category of a layer")
    both = [{"material": "meant"}, {"material": "Lead"}]
    assert_only_meant(yaml_view(both, level="excluded"), model, "means all of them together")
    assert doubts(yaml_view({"all": both}, level="excluded"), model) == []


def test_a_blank_material_in_ids():
    model = Model()
    for name, material in {"meant": "", "other": "Brick"}.items():
        model.associate("Material", model.named("IfcWall", name), model.named("IfcMaterial", material))
    assert_only_meant(ids_view(ids.facet("material")), model, "neither a name nor a category")


def test_a_code_above_the_reference():
    model = Model()
    system = model.named("IfcClassification", "U")
    for name, code in {"meant": "A", "other": "B"}.items():
        parent = model.add("IfcClassificationReference", Identification=f"'{code}'", ReferencedSource=system)
        child = model.add("IfcClassificationReference", Identification=f"'{code}1'", ReferencedSource=parent)
        model.associate("Classification", model.named("IfcWall", name), child)
    assert_only_meant(yaml_view({"not": {"classification": {"system": "U", "code": "A"}}}), model, "a code above")


def test_an_element_in_a_space_of_the_storey():
    model = Model()
    for name, storey in {"meant": "L1", "other": "L2"}.items():
        space, wall = model.add("IfcSpace"), model.named("IfcWall", name)
        model.aggregate(model.named("IfcBuildingStorey", storey), space)
        model.add("IfcRelContainedInSpatialStructure", RelatedElements=f"({wall})", RelatingStructure=space)
    assert_only_meant(yaml_view({"not": {"container": {"attribute": "Name", "equals": "L1"}}}), model, "is a space")


def test_an_empty_set():
    model = walls(other="IFCLABEL('A')")
    model.define(model.named("IfcWall", "meant"), model.named("IfcPropertySet", "P", HasProperties="()"))
    assert_only_meant(yaml_view({"property-set": "P"}), model, "it is empty")
