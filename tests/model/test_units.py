"""Measures are compared in the view's units. The factors are those that define the units."""

import pytest

import mvd
from mvd.model.protocol import Typed
from tests.engine.build import Building, holds, named, one, said, settings, simple, tag, template


def si(kind, name, prefix=None, **more):
    return tag("IfcSIUnit", UnitType=kind, Name=name, Prefix=prefix, **more)


METRE, MILLIMETRE = si("lengthunit", "metre"), si("lengthunit", "metre", "milli", id="mm")
CELSIUS = si("thermodynamictemperatureunit", "degree_celsius")
INCH = tag(
    "IfcConversionBasedUnit",
    tag(
        "ConversionFactor",
        tag("ValueComponent", tag("IfcLengthMeasure-wrapper", "0.0254")),
        tag("UnitComponent", METRE),
    ),
    UnitType="lengthunit",
    Name="inch",
)
MILLIMETRES_A_SECOND = tag(
    "IfcDerivedUnit",
    tag(
        "Elements",
        tag("IfcDerivedUnitElement", tag("Unit", ref="mm"), Exponent=1),
        tag("IfcDerivedUnitElement", tag("Unit", UnitType="timeunit", Name="second"), Exponent=-1),
    ),
    UnitType="linearvelocityunit",
)


def unit(model, spec):
    """The unit for ``(kind, SI name, prefix)``, ``(kind, factor, base, offset)`` or ``(kind, {unit: exponent})``."""
    kind, first, *rest = spec
    kind = kind.upper() + "UNIT"
    if isinstance(first, str):
        return model.si(kind, first, *rest)
    if isinstance(first, dict):
        elements = [model.add("IfcDerivedUnitElement", Unit=unit(model, each), Exponent=n) for each, n in first.items()]
        return model.add("IfcDerivedUnit", UnitType=kind, Elements=elements)
    factor = model.add("IfcMeasureWithUnit", ValueComponent=Typed("IfcReal", first), UnitComponent=unit(model, rest[0]))
    more = {"ConversionOffset": rest[1]} if rest[1:] else {}
    name = "IfcConversionBasedUnit" + "WithOffset" * bool(more)
    return model.add(name, UnitType=kind, Name="custom", ConversionFactor=factor, **more)


def measured(measure, value, project=None, own=None):
    model = one(sets={"S": {"P": Typed(f"Ifc{measure}Measure", value)}})
    model.units(*[unit(model, project)] if project else [])
    model.instances("IfcProperty")[0].values["Unit"] = own and unit(model, own)
    return model


def in_units(expression, *units, **options):
    return simple(expression, also=[settings(*units)], **options)


M, MM, KELVIN = ("length", "METRE"), ("length", "METRE", "MILLI"), ("thermodynamictemperature", "KELVIN")
FOOT, HOUR = ("length", 304.8, MM), ("time", 3600.0, ("time", "SECOND"))


@pytest.mark.parametrize(
    ("measure", "stored", "project", "units", "expected"),
    [
        ("Length", 2500.0, MM, [METRE], 2.5),
        ("PositiveLength", 2.5, M, [MILLIMETRE], 2500),
        ("NonNegativeLength", 2.0, FOOT, [METRE], 0.6096),
        ("Length", 2.0, ("length", 3.0, FOOT), [INCH], 72),
        ("Length", -2500.0, MM, [CELSIUS], -2.5),
        ("Area", 2e6, ("area", "SQUARE_METRE", "MILLI"), [MILLIMETRE], 2),
        ("Volume", 1500.0, ("volume", "CUBIC_METRE", "DECI"), [METRE], 1.5),
        ("Mass", 2500.0, ("mass", "GRAM"), [METRE], 2.5),
        ("Mass", 2.5, ("mass", "GRAM", "KILO"), [si("massunit", "gram")], 2500),
        ("Pressure", 30.0, ("pressure", "PASCAL", "MEGA"), [si("pressureunit", "pascal", "kilo")], 30000),
        ("PlaneAngle", 180.0, ("planeangle", 0.0174532925199, ("planeangle", "RADIAN")), [METRE], 3.14159265),
        ("ThermodynamicTemperature", 20.0, ("thermodynamictemperature", "DEGREE_CELSIUS"), [METRE], 293.15),
        ("ThermodynamicTemperature", 273.15, KELVIN, [CELSIUS], 0),
        ("ThermodynamicTemperature", 32.0, ("thermodynamictemperature", 5 / 9, KELVIN, -459.67), [CELSIUS], 0),
        ("ThermodynamicTemperature", 212.0, ("thermodynamictemperature", 1.8, KELVIN, -459.67), [CELSIUS], 100),
        ("VolumetricFlowRate", 7200.0, ("volumetricflowrate", {M: 3, HOUR: -1}), [METRE], 2),
        ("MassDensity", 2.4, ("massdensity", {("mass", "GRAM"): 1, ("length", "METRE", "CENTI"): -3}), [METRE], 2400),
        ("LinearVelocity", 3.6, ("linearvelocity", {M: 1, HOUR: -1}), [MILLIMETRE, MILLIMETRES_A_SECOND], 1),
        (
            "ThermalConductivity",
            800.0,
            (
                "thermalconductance",
                {("power", "WATT", "MILLI"): 1, M: -1, ("thermodynamictemperature", "DEGREE_CELSIUS"): -1},
            ),
            [METRE],
            0.8,
        ),
        ("Count", 12.0, MM, [METRE], 12),
        ("Ratio", 0.5, MM, [METRE], 0.5),
    ],
)
def test_conversion(measure, stored, project, units, expected):
    report = mvd.check(in_units(f"Value={expected}", *units), measured(measure, stored, project))
    assert (report.files[0].concepts[0].status, list(report.iter_findings())) == ("pass", [])
    assert holds(in_units(f"Value={stored}", *units), measured(measure, stored, project)) is (stored == expected)


def test_without_units_in_the_view_measures_are_compared_as_stored():
    assert holds(simple("Value=2500"), measured("Length", 2500.0, MM))


def test_a_propertys_own_unit_beats_the_projects():
    assert holds(in_units("Value=0.6096", METRE), measured("Length", 2.0, MM, own=FOOT))


@pytest.mark.parametrize(
    ("entity", "attribute", "holder"),
    [
        ("IfcQuantityLength", "LengthValue", "Unit"),
        ("IfcPropertyBoundedValue", "UpperBoundValue", "Unit"),
        ("IfcPropertyTableValue", "DefiningValues", "DefiningUnit"),
        ("IfcPropertyTableValue", "DefinedValues", "DefinedUnit"),
        ("IfcPropertyEnumeratedValue", "EnumerationValues", "EnumerationReference"),
        ("IfcMeasureWithUnit", "ValueComponent", "UnitComponent"),
    ],
)
def test_each_kind_of_owner_has_its_own_unit(entity, attribute, holder):
    model = Building()
    model.units(unit(model, M))
    own = unit(model, MM)
    own = model.add("IfcPropertyEnumeration", Unit=own) if holder == "EnumerationReference" else own
    value = 20.0 if attribute == "LengthValue" else Typed("IfcLengthMeasure", 20.0)
    model.add(entity, **{attribute: [value] if attribute.endswith("s") else value, holder: own})
    assert holds(in_units(f"{attribute}=0.02", METRE, on=entity, using=template(1, entity, named(attribute))), model)


def test_two_measures_are_compared_in_one_unit():
    model = measured("Length", 2.0, MM, own=M)
    door = model.add("IfcDoor", OverallHeight=2000.0)
    model.define(door, model.instances("IfcPropertySet")[0])
    assert holds(in_units("OverallHeight=Value", METRE, on="IfcDoor"), model)


def codes(report):
    return [(each.code, each.severity) for each in report.files[0].findings]


def test_a_measure_without_a_unit_is_taken_as_si_with_a_warning():
    report = mvd.check(in_units("Value=2000", MILLIMETRE), measured("Length", 2.0))
    assert (report.ok, codes(report)) == (True, [("unit-missing", "warning")])
    assert codes(mvd.check(in_units("Value[Exists]=TRUE", MILLIMETRE), measured("Length", 2.0))) == []


def circular(model):
    made = unit(model, FOOT)
    made.values["ConversionFactor"].values["UnitComponent"] = made
    return made


@pytest.mark.parametrize(
    "make",
    [
        lambda model: model.add("IfcContextDependentUnit", UnitType="LENGTHUNIT", Name="pace"),
        lambda model: model.add("IfcConversionBasedUnit", UnitType="LENGTHUNIT", Name="foot"),
        lambda model: unit(model, ("length", 0.0, M)),
        lambda model: unit(model, ("mass", "GRAM")),
        circular,
    ],
)
def test_a_unit_that_cannot_be_used_meets_no_comparison(make):
    model = measured("Length", 2.0, M)
    model.instances("IfcProperty")[0].values["Unit"] = make(model)
    report = mvd.check(in_units("Value>=0 OR Value<0 OR Value!=1 OR Value!=reg'a'", METRE), model)
    assert (report.ok, codes(report)) == (False, [("unit-unusable", "warning")])


@pytest.mark.parametrize(
    ("units", "cause"),
    [
        ([si("lengthunit", "meter")], "meter is no SI unit"),
        ([si("lengthunit", "metre", "mili")], "milimetre is no SI unit"),
        ([si("length", "metre")], "no valid UnitType"),
        ([si("lenghtunit", "metre", "milli")], "no valid UnitType"),
        ([si("lengthunit", "gram")], "gram is no lengthunit"),
        ([METRE, MILLIMETRE], "there is another lengthunit"),
        ([tag("IfcConversionBasedUnit", UnitType="lengthunit", Name="foot")], "foot is no SI unit"),
    ],
)
def test_a_bad_unit_in_a_view_is_refused_with_its_line(units, cause):
    with pytest.raises(mvd.ViewError, match=rf"v\.mvdxml:\d+: .*cannot be used: .*{cause}"):
        mvd.Checker(in_units("Value>0", *units))


def test_an_si_unit_of_another_quantity_cannot_be_used():
    report = mvd.check(in_units("Value>0", METRE), measured("Area", 2.0, ("area", "METRE", "MILLI")))
    assert (report.ok, codes(report)) == (False, [("unit-unusable", "warning")])


def test_a_message_gives_both_units():
    message = said(in_units("Value>=8", MILLIMETRE), measured("Length", 0.006, M))
    assert (
        message
        == "The value of its property is 6 millimetre (0.006 metre in the model); it must be at least 8 millimetre"
    )
