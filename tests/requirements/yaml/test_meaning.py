"""What each kind of condition accepts. Instances are named for what they hold."""

import pytest

from mvd import build_view
from mvd.checking.checker import Checker
from mvd.requirements.facets.units import SYMBOLS
from tests.requirements.yaml.short_forms import Model, failing, outline, passing

both_releases = pytest.mark.parametrize("release", ["IFC4", "IFC2X3"])
HOST = "FillsVoids.RelatingOpeningElement.VoidsElements.RelatingBuildingElement.IfcWall"


def rated_walls(release):
    """Walls named OWN/TYPE for their ratings, each with a door of the same name."""
    model = Model(release)
    values = {"A": "IFCLABEL('A')", "B": "IFCLABEL('B')", "unset": "$"}

    def sets(word):
        if word == "enum":
            held = model.named("IfcPropertyEnumeratedValue", "R", EnumerationValues="(IFCLABEL('A'))")
        elif word == "bounds":
            held = model.named("IfcPropertyBoundedValue", "R", UpperBoundValue="IFCREAL(1.)")
        elif word == "other":
            return [model.pset("Q", model.single("R", values["B"])), model.pset("P", model.single("S", values["A"]))]
        elif word == "-":
            return []
        else:
            held = model.single("R", values[word])
        return [model.pset("P", held)]

    names = "A/- A/B B/A unset/A -/A -/B -/- enum/B -/enum other/A other/- bounds/A"
    for name in names.split():
        own, inherited = name.split("/")
        wall = model.define(model.named("IfcWall", name), *sets(own))
        model.type(wall, *sets(inherited), name=name)
        model.fill(wall, model.named("IfcDoor", name))
    model.named("IfcDoor", "loose")
    return model


RATED_A = {"A/-", "A/B", "-/A", "enum/B", "-/enum", "other/A"}


@both_releases
def test_an_own_property_hides_that_of_the_type(release):
    model = rated_walls(release)
    assert passing({"property": "P.R", "equals": "A"}, model) == RATED_A
    assert passing({"property": "P.R", "exists": False}, model) == {"unset/A", "-/-", "other/-"}
    assert passing({"property": "P.R", "none-of": ["A"]}, model) == {"B/A", "-/B"}


@both_releases
def test_override_holds_at_the_end_of_a_path(release):
    model, rated = rated_walls(release), {"property": "P.R", "equals": "A"}
    assert passing({"path": HOST, "some": rated}, model, "IfcDoor") == RATED_A
    assert passing({"path": HOST, "every": rated}, model, "IfcDoor") == RATED_A | {"loose"}
    assert passing({"path": HOST, "some": {"not": {"property": "P.R"}}}, model, "IfcDoor") == {
        "unset/A",
        "-/-",
        "other/-",
    }


def test_override_is_decided_for_each_member_of_a_path():
    model = Model()
    wholes = {"hidden": [("B", "A")], "second": [("B", "A"), (None, "A")], "all": [("A", "B"), (None, "A")], "none": []}
    for name, parts in wholes.items():
        whole = model.named("IfcRoof", name)
        for own, inherited in parts:
            part = model.add("IfcWall")
            model.define(part, *[model.pset("P", model.single("R", f"IFCLABEL('{own}')"))] if own else [])
            model.type(part, model.pset("P", model.single("R", f"IFCLABEL('{inherited}')")))
            model.aggregate(whole, part)
    path, rated = "IsDecomposedBy.RelatedObjects.IfcWall", {"property": "P.R", "equals": "A"}
    assert passing({"path": path, "some": rated}, model, "IfcRoof") == {"second", "all"}
    assert passing({"path": path, "every": rated}, model, "IfcRoof") == {"all", "none"}


def test_sets_and_names_can_be_left_open():
    model = rated_walls("IFC4")
    assert passing({"property": "R", "equals": "B"}, model) == {"B/A", "-/B", "other/A", "other/-"}
    assert passing({"property": {"set": ["Q", "Z"], "name": {"pattern": "[R-T]"}}}, model) == {"other/A", "other/-"}
    assert passing({"not": {"property-set": "P"}}, model) == {"-/-"}
    assert passing({"property": "P.R", "equals": "B"}, model, "IfcWallType") == {"A/B", "-/B", "enum/B"}


def valued(**values):
    model = Model()
    for name, value in values.items():
        model.define(model.named("IfcWall", name), model.pset("P", model.single("V", value)))
    return model


@pytest.mark.parametrize(
    ("test", "expected"),
    [
        ({"min": 8}, "eight nine"),
        ({"above": 8, "below": 10}, "nine"),
        ({"max": 8}, "eight minus"),
        ({"equals": -1.5}, "minus"),
        ({"equals": False}, "no"),
        ({"one-of": ["n/a", "it's"]}, "text quote"),
        ({"pattern": r"\w+'s|n"}, "quote"),
        ({"data-type": "IfcInteger"}, "nine"),
        ({"data-type": "IfcLabel"}, "text quote"),
        ({"exists": False}, "blank"),
    ],
)
def test_values(test, expected):
    model = valued(
        eight="IFCREAL(8.)",
        nine="IFCINTEGER(9)",
        minus="IFCLENGTHMEASURE(-1.5)",
        text="IFCLABEL('n/a')",
        quote="IFCLABEL('it''s')",
        blank="IFCLABEL(' ')",
        words="IFCDESCRIPTIVEMEASURE('big')",
        no="IFCBOOLEAN(.F.)",
    )
    assert passing({"property": "P.V", **test}, model) == set(expected.split())


@pytest.mark.parametrize("listed", [{}, {"units": ["ft"]}])
@pytest.mark.parametrize("bound", [(8, "mm"), (0.008, "m"), (8 / 25.4, "in")])
def test_a_range_with_a_unit_takes_only_that_measure(bound, listed):
    model = valued(
        thick="IFCPOSITIVELENGTHMEASURE(1.2)",
        exact="IFCLENGTHMEASURE(0.8)",
        thin="IFCLENGTHMEASURE(0.6)",
        area="IFCAREAMEASURE(99.)",
        real="IFCREAL(99.)",
    )
    model.units(model.si("LENGTH", "METRE", "CENTI"))
    assert passing({"property": "P.V", "min": bound[0], "unit": bound[1]}, model, **listed) == {"thick", "exact"}


IN_SI = {
    "mm": 1e-3, "cm": 1e-2, "m": 1, "km": 1e3, "in": 0.0254, "ft": 0.3048, "mm2": 1e-6, "cm2": 1e-4, "m2": 1,
    "ft2": 0.09290304, "l": 1e-3, "m3": 1, "ft3": 0.028316846592, "g": 1e-3, "kg": 1, "t": 1e3, "lb": 0.45359237,
    "s": 1, "min": 60, "h": 3600, "d": 86400, "rad": 1, "deg": 0.01745329252, "K": 1, "degC": 274.15, "N": 1, "kN": 1e3,
    "Pa": 1, "kPa": 1e3, "MPa": 1e6, "bar": 1e5, "W": 1, "kW": 1e3, "J": 1, "kWh": 3.6e6, "V": 1, "A": 1, "Hz": 1,
    "lx": 1, "m/s": 1, "m3/s": 1, "m3/h": 1 / 3600, "l/s": 1e-3, "kg/m3": 1, "W/m2K": 1, "W/mK": 1,
}  # fmt: skip


@pytest.mark.parametrize("unit", SYMBOLS)
def test_one_of_each_unit_in_si(unit):
    measure = SYMBOLS[unit].kind.measure.upper()
    model = valued(one=f"{measure}({IN_SI[unit]:.10E})", two=f"{measure}({2 * IN_SI[unit]:.10E})")
    assert passing({"property": "P.V", "equals": 1, "unit": unit}, model) == {"one"}


def test_a_plain_number_beside_a_unit_is_pointed_out():
    both = [{"property": "P.A", "min": 8, "unit": "mm"}, {"property": "P.B", "min": 2}]
    assert [each.code for each in build_view(outline(both)).diagnostics] == ["plain-number"]
    assert not build_view(outline(both, units=["mm"])).diagnostics
    assert not build_view(outline(both[1])).diagnostics


@both_releases
def test_quantities(release):
    model = Model(release)
    model.units(model.si("LENGTH", "METRE", "MILLI"))
    for name, kind, value in [("long", "Length", "2500."), ("short", "Length", "900."), ("area", "Area", "2500.")]:
        quantity = model.named(f"IfcQuantity{kind}", "L", **{f"{kind}Value": value})
        model.define(model.named("IfcWall", name), model.named("IfcElementQuantity", "Q", Quantities=f"({quantity})"))
    model.define(model.named("IfcWall", "property"), model.pset("Q", model.single("L", "IFCLENGTHMEASURE(2500.)")))
    assert passing({"quantity": "Q.L", "min": 2, "unit": "m"}, model) == {"long"}
    assert passing({"quantity": "Q.L", "min": 1000}, model) == {"long", "area"}
    assert passing({"quantity-set": "Q"}, model) == {"long", "short", "area"}


def test_predefined_type_comes_from_the_type_when_the_occurrence_has_none():
    model = Model()
    for name in ["SHEAR/PARAPET", "PARAPET/SHEAR", "NOTDEFINED/SHEAR", "$/SHEAR", "$/NOTDEFINED"]:
        own, inherited = (word if word == "$" else f".{word}." for word in name.split("/"))
        model.type(model.named("IfcWall", name, PredefinedType=own), PredefinedType=inherited)
    assert passing({"predefined-type": "shear"}, model) == {"SHEAR/PARAPET", "NOTDEFINED/SHEAR", "$/SHEAR"}
    assert passing({"predefined-type": {"none-of": ["SHEAR"]}}, model) == {"PARAPET/SHEAR"}
    assert passing({"predefined-type": False}, model) == {"$/NOTDEFINED"}


@both_releases
def test_types(release):
    model = Model(release)
    model.type(model.named("IfcWall", "right"), name="W1", PredefinedType=".SHEAR.")
    model.type(model.named("IfcWallStandardCase", "wrong"), entity="IfcSlabType", name="S1")
    model.named("IfcWall", "none")
    assert passing({"type": True}, model) == {"right", "wrong"}
    assert passing({"type": False}, model) == {"none"}
    assert passing({"type": "IfcWallType"}, model) == {"right"}
    assert passing({"type": {"not": {"attribute": "Name", "pattern": "W.*"}}}, model) == {"wrong"}
    assert passing({"predefined-type": "SHEAR"}, model, release=release) == {"right"}
    assert passing({"is": "IfcWallStandardCase"}, model) == {"wrong"}


@both_releases
def test_classification(release):
    model = Model(release)

    def classify(instance, word):
        system, code = word
        source = model.named("IfcClassification", system)
        if release == "IFC4":
            source = model.add("IfcClassificationReference", ReferencedSource=source)
        codes = dict.fromkeys(("Identification", "ItemReference"), f"'{code}'")
        model.associate(
            "Classification", instance, model.add("IfcClassificationReference", ReferencedSource=source, **codes)
        )

    for name in ["U1/", "/U1", "U2/U1", "X2/U1", "X1/", "U2,X1/", "/"]:
        wall = model.named("IfcWall", name)
        for instance, words in zip((wall, model.type(wall)), name.split("/"), strict=True):
            for word in filter(None, words.split(",")):
                classify(instance, word)
    assert passing({"classification": {"system": "U", "code": 1}}, model) == {"U1/", "/U1", "X2/U1"}
    assert passing({"classification": {"code": 1}}, model) == {"U1/", "/U1", "X2/U1", "X1/", "U2,X1/"}
    assert passing({"not": {"classification": {"system": "U"}}}, model) == {"X1/", "/"}
    assert passing({"classification": False}, model) == {"/"}


def test_material():
    model = Model()
    brick, wood = model.named("IfcMaterial", "Brick", Category="'masonry'"), model.named("IfcMaterial", "Wood")
    model.named("IfcMaterialProperties", "M", Material=brick, Properties=f"({model.single('D', 'IFCREAL(2.)')})")

    def holding(kind):
        members = [model.add(f"IfcMaterial{kind}", Material=each) for each in (wood, brick)]
        return model.add(f"IfcMaterial{kind}Set", **{f"Material{kind}s": f"({','.join(members)})"})

    ways = {kind: holding(kind) for kind in ("Layer", "Profile", "Constituent")}
    ways |= {"single": brick, "list": model.add("IfcMaterialList", Materials=f"({wood},{brick})")}
    for kind in ("Layer", "Profile"):
        ways[f"{kind} usage"] = model.add(f"IfcMaterial{kind}SetUsage", **{f"For{kind}Set": ways[kind]})
    for name, material in ways.items():
        model.associate("Material", model.named("IfcWall", name), material)
    model.associate("Material", model.type(model.named("IfcWall", "type")), brick)
    model.associate("Material", model.type(model.associate("Material", model.named("IfcWall", "hidden"), wood)), brick)
    model.named("IfcWall", "none")
    assert passing({"material": "Brick"}, model) == {*ways, "type"}
    assert passing({"material": {"name": "Wood", "category": "masonry"}}, model) == set()
    assert passing({"material": False}, model) == {"none"}
    assert passing({"property": "M.D", "min": 1}, model, "IfcMaterial") == {"Brick"}


@both_releases
def test_containment(release):
    model = Model(release)
    storey, site, whole = model.named("IfcBuildingStorey", "L1"), model.add("IfcSite"), model.add("IfcRoof")
    for place, elements in {
        storey: [model.named("IfcWall", "storey"), whole],
        site: [model.named("IfcWall", "site")],
    }.items():
        model.add(
            "IfcRelContainedInSpatialStructure", RelatingStructure=place, RelatedElements=f"({','.join(elements)})"
        )
    model.aggregate(whole, model.named("IfcWall", "part"))
    model.aggregate(model.add("IfcStair"), model.named("IfcWall", "loose part"))
    assert passing({"container": True}, model) == {"storey", "site", "part"}
    assert passing({"container": ["IfcBuildingStorey", "IfcSpace"]}, model) == {"storey", "part"}
    assert passing({"container": {"attribute": "Name", "exists": False}}, model) == {"site"}
    assert passing({"part-of": "IfcStair"}, model) == {"loose part"}


def tagged():
    model = Model()
    for name, tag, height in [("a", "'1'", "2."), ("b", "'1'", "0.5"), ("c", "'2'", "2."), ("d", "$", "$")]:
        model.named("IfcDoor", name, Tag=tag, OverallHeight=height, OverallWidth="1.")
    return model


def test_clashing_conditions_are_never_read_as_a_table():
    clash = [{"attribute": "Name", "equals": "a"}, {"attribute": "Name", "equals": "b"}]
    raw = [{"rule": f"N='{name}'", "bind": {"N": "Name"}} for name in "ab"]
    kinds = [{"attribute": "PredefinedType", "equals": "GATE"}, {"attribute": "Name"}]
    for require in (clash, raw, kinds, kinds[0]):
        assert passing(require, tagged(), "IfcDoor") == set()


def test_unique():
    assert passing({"attribute": "Tag", "unique": True}, tagged(), "IfcDoor") == {"c"}


def test_raw_rules():
    upright = {"rule": "Height > Width", "bind": {"Height": "OverallHeight", "Width": "OverallWidth"}}
    first = {"rule": "Tag[Value]='1'", "template": "Element Occurrence Attributes"}
    assert passing(upright, tagged(), "IfcDoor") == {"a", "c"}
    assert passing([upright, first], tagged(), "IfcDoor") == {"a"}
    assert passing({"any": [{"not": first}, {"attribute": "Tag", "equals": 2}]}, tagged(), "IfcDoor") == {"c", "d"}
    nested = {"rule": "PsetName='P' AND PropertyName='R' AND Value='B'", "template": "Property Sets for Objects"}
    assert passing(nested, rated_walls("IFC4")) == {"B/A"}


def test_levels_exchanges_and_applicability():
    tag = {"attribute": "Tag", "equals": 2}
    concepts = [
        {"name": "both", "require": tag},
        {"name": "one", "level": {"B": "excluded"}, "require": tag},
        {"name": "narrow", "level": "mandatory", "where": {"attribute": "OverallHeight", "min": 1}, "require": tag},
    ]
    root = {"entity": "IfcDoor", "where": {"attribute": "Tag"}, "level": "recommended", "concepts": concepts}
    view = build_view(outline(None, exchanges=["A", "B"], roots=[root]))
    assert failing(view, tagged()) == [{"a", "b"}, {"c"}, {"a"}]
    results = Checker(view, exchange="A").check(tagged().text().encode()).files[0].concepts
    assert [each.status for each in results] == ["warning", "skipped", "fail"]


@pytest.mark.parametrize(("count", "is_met"), [(3, True), (4, False), ({"min": 1}, True), ({"max": 2}, False)])
def test_a_root_counts_its_instances(count, is_met):
    view = build_view(outline(None, roots=[{"entity": "IfcDoor", "where": {"attribute": "Tag"}, "count": count}]))
    assert Checker(view).check(tagged().text().encode()).ok == is_met


def test_a_failure_says_what_was_required_and_found():
    view = build_view(outline({"property": "P.R", "one-of": ["C", "D"]}))
    messages = {each.name: each.message for each in Checker(view).iter_findings(rated_walls("IFC4").text().encode())}
    assert messages["B/A"] == messages["-/B"] == "R in P is 'B'; it must be 'C' or 'D'"
    assert messages["enum/B"] == "R in P is 'A'; it must be 'C' or 'D'"
    assert messages["unset/A"] == "R in P has no value; it must be 'C' or 'D'"
    assert messages["bounds/A"] == "R in P is a bounded value (1); it must be a single value, 'C' or 'D'"
    assert messages["-/-"] == "R is missing: neither the wall nor its type has P; it must be 'C' or 'D'"
    assert messages["other/-"] == "R is missing from P; it is in Q instead"


def test_concepts_on_properties_share_one_template():
    roots = [
        {"entity": entity, "concepts": [{"name": name, "require": {"property": f"P.{name}", **test}}]}
        for entity, name, test in [("IfcWall", "A", {}), ("IfcDoor", "B", {"min": 1}), ("IfcSpace", "C", {"equals": 1})]
    ]
    assert len(build_view(outline(None, roots=roots)).templates) == 1
