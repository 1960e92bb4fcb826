"""Each example in chapter 7 of the specification, as a view and models of our own: one that passes, some that fail."""

import pytest

import mvd
from mvd.model.protocol import Typed
from tests.engine.build import (
    IN_SETS,
    Building,
    applicability,
    attribute,
    concept,
    entity,
    failing,
    group,
    holds,
    message,
    named,
    one,
    path,
    required,
    result,
    results,
    root,
    rule,
    said,
    settings,
    simple,
    tag,
    template,
    use,
    view,
)

PORTS = {"Supply": "SINK", "Return": "SOURCE"}


@pytest.mark.parametrize(
    ("ports", "verdict"),
    [(PORTS, True), ({"Supply": "SINK"}, False), ({"Supply": "SOURCE", "Return": "SINK"}, False), ({}, False)],
)
def test_7_1_ports_through_a_sub_template(ports, verdict):
    port = path("IsNestedBy/IfcRelNests/RelatedObjects/IfcDistributionPort", named("Name"), named("FlowDirection"))
    nesting = template(
        2, "IfcObjectDefinition", path("IsNestedBy/IfcRelNests"), template(3, "IfcDistributionElement", port)
    )
    rules = group("and", *(f"Name[Value]='{name}' AND FlowDirection[Value]='{flow}'" for name, flow in PORTS.items()))
    coils = view(
        template(1, "IfcObjectDefinition", nesting), root("IfcCoil", concept(use(3), required("mandatory"), rules))
    )
    model = Building()
    nested = [model.add("IfcDistributionPort", Name=name, FlowDirection=flow) for name, flow in ports.items()]
    model.add("IfcRelNests", RelatingObject=model.add("IfcCoil"), RelatedObjects=nested)
    assert holds(coils, model) is verdict


def slabs(**kinds):
    """For each name: the properties of a slab, those of its type, and its PredefinedType."""
    model = Building()
    for name, (own, of_type, predefined) in kinds.items():
        slab = model.element("IfcSlab", {"Pset_SlabCommon": own}, Name=name, PredefinedType=predefined)
        model.assign_type(slab, model.add("IfcSlabType", HasPropertySets=[model.pset("Pset_SlabCommon", **of_type)]))
    return model


def test_7_2_1_properties_on_the_occurrence_or_its_type():
    def has(prefix, name, test=""):
        return f"{prefix}Set='Pset_SlabCommon' AND {prefix}Name='{name}'" + (test and f" AND {prefix}Value{test}")

    def is_true(name):
        inherited = group("and", has("T_", name, "=TRUE"), rule(has("O_", name), negation="true"))
        return group("or", has("O_", name, "=TRUE"), inherited)

    on_type = "IsTypedBy/IfcRelDefinesByType/RelatingType/IfcTypeObject/HasPropertySets/IfcPropertySet"
    rated = group("or", *(has(prefix, "FireRating", "[Exists]=TRUE") for prefix in ("O_", "T_")))
    checks = view(
        template(1, "IfcObject", named("PredefinedType"), path(IN_SETS, use(2, "O_")), path(on_type, use(2, "T_"))),
        template(
            2, "IfcPropertySet", attribute("Name", id="Set"), path("HasProperties/IfcPropertySingleValue", use(3))
        ),
        template(3, "IfcPropertySingleValue", named("Name"), attribute("NominalValue", entity("IfcValue"), id="Value")),
        root(
            "IfcSlab",
            applicability(use(1), group("and", is_true("IsExternal"), is_true("LoadBearing"))),
            concept(use(1), rated),
            concept(use(1), "PredefinedType[Exists]=TRUE", number=101),
        ),
    )
    both = {"IsExternal": True, "LoadBearing": True}
    sound = slabs(
        own=({**both, "FireRating": "R60"}, {}, "ROOF"),
        typed=({}, {**both, "FireRating": "R60"}, "ROOF"),
        overridden=({"IsExternal": False}, both, None),
    )
    assert [(each.status, each.applicable) for each in results(checks, sound)] == [("pass", 2), ("pass", 2)]
    faulty = slabs(
        unrated=({"IsExternal": True}, {"LoadBearing": True}, "ROOF"), vague=(both, {"FireRating": "R60"}, None)
    )
    assert list(map(failing, results(checks, faulty))) == [["unrated"], ["vague"]]


def test_7_2_2_a_model_needs_an_instance():
    texts = message("Model the storeys"), message("Geschosse fehlen", "de")
    storeys = view(root("IfcBuildingStorey", applicability(*texts, least=1)))
    assert mvd.check(storeys, one("IfcBuildingStorey")).ok
    assert mvd.check(storeys, one()).exit_status == 1
    assert said(storeys, one()) == "Model the storeys: The model needs at least 1 IfcBuildingStorey, and has none"
    assert said(storeys, one(), lang="de").startswith("Geschosse fehlen: ")


def test_7_2_3_self_leaves_out_subtypes():
    condition = applicability(use(1), "SELF[Type]!='IfcGrid' and SELF[Type]!='IfcOpeningElement'")
    names = view(
        template(1, "IfcRoot", named("Name")), root("IfcProduct", condition, concept(use(1), "Name[Exists]=TRUE"))
    )
    model = one(Name="W1")
    model.add("IfcGrid")
    model.add("IfcOpeningElement")
    assert (result(names, model).status, result(names, model).applicable) == ("pass", 1)
    model.add("IfcDoor")
    assert [finding.entity for finding in result(names, model).findings] == ["IfcDoor"]


@pytest.mark.parametrize(
    ("own", "of_type", "verdict"),
    [(True, None, True), (None, True, True), (True, False, True), (False, True, False), (None, False, False)],
)
def test_7_2_4_templates_of_the_library_combine(own, of_type, verdict):
    def test(prefix, value):
        return f"{prefix}PsetName='Pset_SlabCommon' AND {prefix}PropertyName='LoadBearing' AND {prefix}Value{value}"

    typing = "35a2e10e-20df-40f4-ab2f-dacf0a6744f4"
    on_type = {"IdPrefix": "Type", "applicableEntityRuleID": "RelatingType", "baseTemplate": typing}
    combined = concept(
        tag("Template", ref="f74255a6-0c0e-4f31-84ad-24981db62461"),
        tag("Template", ref=typing),
        tag("Template", ref="4be3312a-3199-492e-b204-cac2229a9ade", **on_type),
        group(
            "or",
            test("", "=TRUE"),
            group("and", test("Type", "=TRUE"), rule(test("", "[Exists]=TRUE"), negation="true")),
        ),
    )
    model = slabs(slab=({"LoadBearing": own}, {"LoadBearing": of_type}, None))
    assert holds(view(root("IfcSlab", combined)), model) is verdict


SOUND = {"Pset_MaterialThermal": {"ThermalConductivity": 0.8}, "Pset_MaterialCommon": {"MassDensity": 1800.0}}
NO_DENSITY = {"Pset_MaterialThermal": {"ThermalConductivity": 0.8, "MassDensity": 1800.0}, "Pset_MaterialCommon": {}}
WEIGHTLESS = {**SOUND, "Pset_MaterialCommon": {"MassDensity": 0.0}}
AIR = None
PHYSICS = group(
    "and", *(f"Set='{name}' and Property='{key}' and Value > 0.0" for name, values in SOUND.items() for key in values)
)
MATERIAL = entity(
    "IfcMaterial",
    attribute("Name", id="MaterialName"),
    named("Category"),
    attribute(
        "HasProperties",
        entity(
            "IfcMaterialProperties",
            attribute("Name", id="Set"),
            path("Properties/IfcProperty", attribute("Name", id="Property"), attribute("NominalValue", id="Value")),
        ),
        id="Sets",
    ),
)


def material(model, sets):
    made = model.add("IfcMaterial", Name="Brick", Category="Masonry" if sets else "Air")
    for name, values in (sets or {}).items():
        properties = [
            model.add("IfcPropertySingleValue", Name=k, NominalValue=Typed("IfcReal", v)) for k, v in values.items()
        ]
        model.add("IfcMaterialProperties", Name=name, Material=made, Properties=properties)
    return made


def associated(*content):
    relation = entity("IfcRelAssociatesMaterial", attribute("RelatingMaterial", *content, id="Relating"), id="Relation")
    return template(1, "IfcElement", attribute("HasAssociations", relation))


@pytest.mark.parametrize(
    ("layers", "verdict"),
    [
        ([SOUND, AIR, SOUND], True),
        ([SOUND, SOUND, NO_DENSITY], False),
        ([WEIGHTLESS, AIR, SOUND], False),
        ([SOUND, AIR], False),
    ],
)
def test_7_2_5_every_layer_but_the_air_gap(layers, verdict):
    layer = entity("IfcMaterialLayer", named("IsVentilated"), attribute("Material", MATERIAL))
    usage = entity("IfcMaterialLayerSetUsage", path("ForLayerSet/IfcMaterialLayerSet", named("MaterialLayers", layer)))
    every = group("and", applicability("IsVentilated[Value]=FALSE", least=2), "MaterialName[Exists]=TRUE", PHYSICS)
    rules = group(
        "and", "Relation[Size]=1", "Relating[Type]='IfcMaterialLayerSetUsage'", "MaterialLayers[Size]>1", every
    )
    model = Building()
    members = [model.add("IfcMaterialLayer", IsVentilated=not sets, Material=material(model, sets)) for sets in layers]
    layer_set = model.add("IfcMaterialLayerSet", MaterialLayers=members)
    model.material(model.add("IfcWall"), model.add("IfcMaterialLayerSetUsage", ForLayerSet=layer_set))
    assert holds(simple(rules, using=associated(usage)), model) is verdict


@pytest.mark.parametrize(
    ("parts", "verdict"),
    [
        ({"Leaf": SOUND, "Gap": AIR}, True),
        ({"Leaf": SOUND, "": SOUND}, False),
        ({"Leaf": SOUND, "Core": NO_DENSITY}, False),
        ({"Gap": AIR, "Cavity": AIR}, False),
    ],
)
def test_7_2_5_every_constituent_but_air(parts, verdict):
    part = entity("IfcMaterialConstituent", named("Name"), named("Material", MATERIAL))
    demands = "Name[Exists]=TRUE", "Material[Exists]=TRUE AND Material[Type]='IfcMaterial'", "Sets[Size]>1", PHYSICS
    every = group("and", applicability("Category[Value]!='Air'", least=1), *demands)
    rules = group("and", "Relation[Size]=1", "Parts[Type]='IfcMaterialConstituent'", "Parts[Size]>1", every)
    using = associated(entity("IfcMaterialConstituentSet", attribute("MaterialConstituents", part, id="Parts")))
    model = Building()
    members = [
        model.add("IfcMaterialConstituent", Name=name, Material=material(model, sets)) for name, sets in parts.items()
    ]
    model.material(model.add("IfcWall"), model.add("IfcMaterialConstituentSet", MaterialConstituents=members))
    assert holds(simple(rules, using=using), model) is verdict


@pytest.mark.parametrize(("millimetres", "verdict"), [(2750.0, True), (2750.2, True), (2751.0, False), (2.75, False)])
def test_7_2_6_precision_and_units(millimetres, verdict):
    storeys = view(
        settings(tag("IfcSIUnit", UnitType="lengthunit", Name="metre"), precision="1e-6"),
        template(1, "IfcBuildingStorey", named("Name"), named("Elevation")),
        root(
            "IfcBuildingStorey",
            applicability(use(1), "Name[Value]='Level 1'"),
            concept(use(1), rule("Elevation[Value]=2.75", Precision="1e-4", RelativePrecision="true")),
        ),
    )
    model = one("IfcBuildingStorey", Name="Level 1", Elevation=millimetres)
    model.add("IfcBuildingStorey", Name="Level 0", Elevation=0.0)
    model.units(model.si("LENGTHUNIT", "METRE", "MILLI"))
    assert holds(storeys, model) is verdict
