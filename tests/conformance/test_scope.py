"""What is in the scope of a view, and which view a header declares."""

import io

import pytest

import mvd
from mvd.conformance.declared import declared_views
from mvd.conformance.official import OFFICIAL_VIEWS, scope_view, table_lines
from mvd.conformance.scope import scope_of
from tests.conformance.models import MATERIAL, NAME, WALL_AND_SUPERTYPES, step, view

IFC4 = mvd.load_release("IFC4")
RELATIONSHIP = {"IfcRelAssociatesMaterial", "IfcRelAssociates", "IfcRelationship"}


def scope(*arguments, **options):
    return scope_of(mvd.load_view(view(*arguments, **options)), IFC4)


def test_a_root_brings_its_supertypes_and_no_subtype():
    assert scope(NAME).entities == WALL_AND_SUPERTYPES
    assert scope(NAME).optional_attributes == {("IfcRoot", "Name")}


def test_a_select_brings_none_of_its_members():
    assert scope(MATERIAL).entities == WALL_AND_SUPERTYPES | RELATIONSHIP


def test_a_value_brings_its_entity_and_those_of_its_mandatory_attributes():
    layers = {"IfcMaterialLayerSet", "IfcMaterialLayer", "IfcMaterialDefinition"}  # a layer's Material is optional
    found = scope(MATERIAL, "Material[Type]='IfcMaterialLayerSet'").entities
    assert found == WALL_AND_SUPERTYPES | RELATIONSHIP | layers


def test_a_named_attribute_brings_its_declared_entity():
    found = scope('<AttributeRule AttributeName="ObjectPlacement"/>').entities
    assert found == WALL_AND_SUPERTYPES | {"IfcObjectPlacement"}


def shape_rules(**values):
    rules = ""
    for attribute, value in values.items():
        constraint = f"""<Constraints><Constraint Expression="{attribute}[Value]='{value}'"/></Constraints>"""
        rules += f'<AttributeRule AttributeName="{attribute}" RuleID="{attribute}">{constraint}</AttributeRule>'
    for attribute, entity in [("Representations", "ShapeRepresentation"), ("Representation", "ProductDefinitionShape")]:
        entity_rule = f'<EntityRule EntityName="Ifc{entity}"><AttributeRules>{rules}</AttributeRules></EntityRule>'
        rules = f'<AttributeRule AttributeName="{attribute}"><EntityRules>{entity_rule}</EntityRules></AttributeRule>'
    return rules


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ({"RepresentationIdentifier": "Body", "RepresentationType": "Brep"}, {"Body": {"Brep"}}),
        ({"RepresentationIdentifier": "Axis"}, {"Axis": set()}),
        ({"RepresentationType": "Brep"}, {}),
    ],
)
def test_constraints_limit_the_shapes_if_they_name_the_identifier(values, expected):
    assert scope(shape_rules(**values)).representations == expected


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"template": "11111111-0000-0000-0000-000000000000"}, "the template 11111111-.* is not at hand"),
        ({"parameters": "Name[Value]='a"}, "a rule cannot be read"),
        ({"entity": "IfcNothing"}, "no ConceptRoot for an entity of IFC4"),
    ],
)
def test_a_scope_that_would_be_incomplete_is_refused(options, cause):
    with pytest.raises(mvd.ViewError, match=cause):
        scope(NAME, **options)


@pytest.mark.parametrize(("name", "count"), [("reference-view", 410), ("design-transfer-view", 504)])
def test_a_built_in_view_has_the_scope_of_its_table(name, count):
    found = scope_of(scope_view(name), IFC4)
    assert len(found.entities) == count
    assert list(table_lines(found)) == OFFICIAL_VIEWS[name].table.read_text("utf-8").splitlines()


@pytest.mark.parametrize("format", ["step", "ifcxml"])
@pytest.mark.parametrize(
    ("description", "expected"),
    [
        ("ViewDefinition [ReferenceView_V1.2]", ["reference-view"]),
        ("ViewDefinition[ReferenceView]", ["reference-view"]),
        ("viewdefinition [ IFC4 Reference View 1.1 ]", ["reference-view"]),
        ("ViewDefinition [ReferenceView_V1-2]", ["reference-view"]),
        ("ViewDefinition [IFC4RV]", ["reference-view"]),
        ("ReferenceView_V1.2", ["reference-view"]),
        ("Option [a: b]','ViewDefinition [DesignTransferView_V1.0]','Comment [c]", ["design-transfer-view"]),
        ("ViewDefinition [DesignTransferView_V1]", ["design-transfer-view"]),
        ("ViewDefinition [ReferenceView_V1.2, QuantityTakeOffAddOnView]", ["reference-view", None]),
        ("ViewDefinition [, QuantityTakeOffAddOnView]", [None]),
        ("ViewDefinition [Alignment-basedReferenceView]", [None]),
        ("ViewDefinition [ReferenceView_V2.0]", [None]),
        ("ViewDefinition [CoordinationView_V2.0]", [None]),
        ("ViewDefinition [notYetAssigned]", []),
        ("This is not the Reference View", []),
        ("", []),
    ],
)
def test_declared_views(description, expected, format):
    written = io.BytesIO()
    mvd.convert(step(description=description), written, format=format)
    declared = declared_views(mvd.open_model(written.getvalue()))
    assert [each.official and each.official.name for each in declared] == expected
