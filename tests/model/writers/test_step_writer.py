"""The text of STEP, against the spellings of ISO 10303-21."""

import ifcopenshell
import pytest

from mvd.model import Typed
from mvd.schema import load_release
from tests.model.samples import iso_text, step_text, xml_text
from tests.model.writers.generated import TEXTS, Thing, Things
from tests.model.writers.trips import codes, written


def properties(*values):
    release = load_release("IFC4")
    return Things(release, [Thing(release.entity("IfcPropertySingleValue"), NominalValue=each) for each in values])


def records(text):
    return text.split("DATA;\n")[1].split("\nENDSEC")[0].splitlines()


@pytest.mark.parametrize(
    ("value", "spelling"),
    [
        (Typed("IfcLabel", "it's a\\b #1"), r"IFCLABEL('it''s a\\b #1')"),
        (Typed("IfcText", "Größe\n😀"), r"IFCTEXT('Gr\X2\00F600DF\X0\e\X2\000A\X0\\X4\0001F600\X0\')"),
        (Typed("IfcReal", 100.0), "IFCREAL(100.)"),
        (Typed("IfcReal", 10), "IFCREAL(10.)"),
        (Typed("IfcReal", -0.25), "IFCREAL(-0.25)"),
        (Typed("IfcReal", 1e-10), "IFCREAL(1.E-10)"),
        (Typed("IfcReal", 2.5e20), "IFCREAL(2.5E+20)"),
        (Typed("IfcInteger", 10), "IFCINTEGER(10)"),
        (Typed("IfcBoolean", False), "IFCBOOLEAN(.F.)"),
        (Typed("IfcLogical", "UNKNOWN"), "IFCLOGICAL(.U.)"),
        (Typed("IfcBinary", "23B"), 'IFCBINARY("23B")'),
        (Typed("IfcComplexNumber", [0.0, 1.5]), "IFCCOMPLEXNUMBER((0.,1.5))"),
    ],
)
def test_spelling(value, spelling):
    text, conversion = written(properties(value), "step")
    assert (records(text), conversion.findings) == ([f"#1=IFCPROPERTYSINGLEVALUE($,$,{spelling},$);"], ())


def test_ifcopenshell_reads_the_same_strings(tmp_path):
    path = tmp_path / "a.ifc"
    path.write_bytes(written(properties(*(Typed("IfcText", each) for each in TEXTS)), "step")[0].encode("ascii"))
    file = ifcopenshell.open(path)
    assert [each.NominalValue.wrappedValue for each in file.by_type("IfcPropertySingleValue")] == TEXTS


def test_derived_attributes_nested_lists_and_numbers():
    body = """<IfcSIUnit id="unit" UnitType="lengthunit" Name="metre"/>
        <IfcCartesianPointList2D id="i7" CoordList="0 1 2 3"/><IfcUnitAssignment><Units><IfcSIUnit ref="unit"/></Units>
        </IfcUnitAssignment>"""
    assert records(written(xml_text(body).encode(), "step")[0]) == [
        "#8=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);",
        "#7=IFCCARTESIANPOINTLIST2D(((0.,1.),(2.,3.)));",
        "#9=IFCUNITASSIGNMENT((#8));",
    ]


def test_ifc2x3_ifcxml_becomes_step():
    text, conversion = written(iso_text('<IfcMaterial id="i3"><Name>Oak</Name></IfcMaterial>').encode(), "step")
    assert "FILE_SCHEMA(('IFC2X3'));" in text
    assert (records(text), conversion.findings) == (["#3=IFCMATERIAL('Oak');"], ())


def test_the_header_survives_ifcxml():
    header = (
        "FILE_DESCRIPTION(('ViewDefinition [A, B]','Option [C]'),'2;1');\n"
        "FILE_NAME('a.ifc','2020-02-03T04:05:06+01:00',('O''Hara'),('A & B'),'writer','system','nobody');\n"
    )
    source = (
        f"ISO-10303-21;\nHEADER;\n{header}FILE_SCHEMA(('IFC4'));\nENDSEC;\n"
        "DATA;\n#5=IFCMATERIAL('Oak',$,$);\nENDSEC;\nEND-ISO-10303-21;\n"
    )
    assert written(written(source.encode(), "ifcxml")[0].encode(), "step")[0] == source


def test_a_release_that_step_cannot_name_is_reported():
    _, conversion = written(step_text("#1=IFCMATERIAL('a',$,$);").encode(), "step", release="IFC4_ADD1")
    assert (codes(conversion), conversion.ok) == (["release-ambiguous"], True)


@pytest.mark.parametrize("format", ["step", "ifcxml"])
@pytest.mark.parametrize(
    "value",
    [
        Typed("IfcReal", float("nan")),
        Typed("IfcReal", True),
        Typed("IfcLabel", 1),
        Typed("IfcNothing", 1),
        Typed("IfcBinary", "xyz"),
        Typed("IfcComplexNumber", 1.0),
        "no type",
        Thing(load_release("IFC4").entity("IfcWall")),
    ],
)
def test_what_is_no_value_is_left_unset_and_reported(value, format):
    text, conversion = written(properties(value), format)
    unset = {"step": "=IFCPROPERTYSINGLEVALUE($,$,$,$);", "ifcxml": '<IfcPropertySingleValue id="i1"/>'}
    assert unset[format] in text
    assert ("value-dropped" in codes(conversion), conversion.ok) == (True, False)


def test_what_is_no_character_is_replaced_and_reported():
    text, conversion = written(properties(Typed("IfcText", "\0\ud800")), "step")
    assert (r"'\X2\2400FFFD\X0\'" in text, codes(conversion)) == (True, ["character-replaced"])
