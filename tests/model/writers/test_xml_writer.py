"""ifcXML is valid where the XSD can hold the model. Elsewhere the data is kept, and the instance is reported."""

import pytest

from mvd._base.errors import ModelError
from mvd.model import open_model
from tests.graphs import assert_same_graph
from tests.model.samples import only, step, step_text
from tests.model.writers.trips import codes, invalid_instances, reread, written

ID = "'0123456789012345678901',$,$,$"
WALLS = f"#1=IFCWALL({ID},$,$,$,$,$);#2=IFCWALL({ID},$,$,$,$,$);"
TYPE = f"#3=IFCWALLTYPE({ID},$,$,$,$,$,.SOLIDWALL.);"
SET = f"#4=IFCPROPERTYSET({ID},(#5));#5=IFCPROPERTYSINGLEVALUE('a',$,$,$);"
OPENINGS = f"{WALLS}#3=IFCOPENINGELEMENT({ID},$,$,$,$,$);" + "".join(
    f"#{number}=IFCRELVOIDSELEMENT({ID},#1,#3);" for number in (4, 5)
)
POINT = "#1=IFCCARTESIANPOINT((0.,0.));"
SHAPE = f"{POINT}#2=IFCAXIS2PLACEMENT2D(#1,$);#3=IFCGEOMETRICREPRESENTATIONCONTEXT($,$,2,$,#2,$);" + (
    "#4=IFCSHAPEREPRESENTATION(#3,$,$,(#1));"
)

VALID = {
    "a relationship of two owners": f"{WALLS}{SET}#6=IFCRELDEFINESBYPROPERTIES({ID},(#1,#2),#4);",
    "a set of sets": f"{WALLS}{SET}#6=IFCRELDEFINESBYPROPERTIES({ID},(#1),IFCPROPERTYSETDEFINITIONSET((#4)));",
    "an aspect of a shape": f"{SHAPE}#5=IFCPRODUCTDEFINITIONSHAPE($,$,(#4));#6=IFCSHAPEASPECT((#4),$,$,.U.,#5);",
    "address lines with spaces": "#1=IFCPOSTALADDRESS($,$,$,$,('1 High St',' ',''),$,$,$,$,$);",
    "rows of any length": "#1=IFCINDEXEDPOLYGONALFACEWITHVOIDS((1,2,3),((4,5,6),(7,8,9,10)));",
    "ragged wrappers": "#1=IFCSTRUCTURALLOADTEMPERATURE($,$,$,$);"
    "#2=IFCSTRUCTURALLOADCONFIGURATION($,(#1,#1),((1.),(2.,3.)));",
    "odd bits in an element": "#1=IFCBLOBTEXTURE(.T.,.T.,$,$,$,'PNG',\"23B\");",
    "an unset attribute that may be nil": "#1=IFCPERSONANDORGANIZATION($,$,$);",
}
BEYOND = {
    "a second opening": (OPENINGS, "xsd-bounds", 1),
    "a second type": (
        f"{WALLS}{TYPE}#4=IFCRELDEFINESBYTYPE({ID},(#1,#2),#3);#5=IFCRELDEFINESBYTYPE({ID},(#2),#3);",
        "xsd-bounds",
        2,
    ),
    "an aspect of a map": (
        f"{SHAPE}#5=IFCREPRESENTATIONMAP(#2,#4);#6=IFCSHAPEASPECT((#4),$,$,.U.,#5);",
        "xsd-no-place",
        6,
    ),
    "a type with properties": (f"{WALLS}{TYPE}{SET}#6=IFCRELDEFINESBYPROPERTIES({ID},(#1,#3),#4);", "xsd-no-place", 6),
    "an owner twice": (f"{WALLS}{SET}#6=IFCRELDEFINESBYPROPERTIES({ID},(#1,#1),#4);", "xsd-no-place", 6),
    "no owner": (f"{SET}#6=IFCRELDEFINESBYPROPERTIES({ID},(),#4);", "xsd-no-place", 6),
    "a space in a list": ("#1=IFCPERSON($,$,$,('Mary Ann','Jo'),$,$,$,$);", "xsd-form", 1),
    "an empty string in a list": ("#1=IFCPERSON($,$,$,(''),$,$,$,$);", "xsd-form", 1),
    "a short row": ("#1=IFCCARTESIANPOINTLIST3D(((1.,2.),(3.,4.,5.,6.)));", "xsd-form", 1),
    "odd bits in a list": ('#1=IFCPIXELTEXTURE(.T.,.T.,$,$,$,1,2,1,("23B","0FF"));', "xsd-form", 1),
    "a long label": (f"#1=IFCMATERIAL('{'a' * 256}',$,$);", "xsd-bounds", 1),
    "a short GlobalId": ("#1=IFCWALL('a',$,$,$,$,$,$,$,$);", "xsd-bounds", 1),
    "four coordinates": ("#1=IFCCARTESIANPOINT((0.,0.,0.,0.));", "xsd-bounds", 1),
    "an empty list": ("#1=IFCPOLYLINE(());", "xsd-bounds", 1),
    "an unset list": ("#1=IFCPOLYLINE($);", "xsd-required", 1),
    "another entity": (f"{POINT}#2=IFCAXIS2PLACEMENT2D(#1,#1);", "xsd-type", 2),
    "another type": ("#1=IFCPROPERTYSINGLEVALUE('a',$,IFCLINEINDEX((1,2)),$);", "xsd-type", 1),
    "a fraction": ("#1=IFCPROPERTYSINGLEVALUE('a',$,IFCINTEGER(1.5),$);", "xsd-type", 1),
    "an unknown boolean": ("#1=IFCPROPERTYSINGLEVALUE('a',$,IFCBOOLEAN(.U.),$);", "xsd-type", 1),
    "an abstract entity": (f"#1=IFCOBJECT({ID},$);", "xsd-type", 1),
}


@pytest.mark.parametrize("case", VALID)
def test_what_the_xsd_holds_is_valid(case):
    model = step(VALID[case])
    found, conversion = reread(model, "ifcxml")
    assert_same_graph(model, found, tolerance=0)
    assert (conversion.findings, conversion.fits_xsd, invalid_instances(found)) == ((), True, set())


@pytest.mark.parametrize("case", BEYOND)
def test_what_the_xsd_cannot_hold_is_kept_and_reported(case):
    body, code, number = BEYOND[case]
    model = step(body)
    found, conversion = reread(model, "ifcxml")
    assert_same_graph(model, found, tolerance=0)
    assert [(each.code, each.id) for each in conversion.findings] == [(code, f"#{number}")]
    assert (conversion.ok, conversion.fits_xsd, found.findings()) == (True, False, [])
    assert {name for _, name in invalid_instances(found)} == {f"i{number}"}


def test_ifc4x3_has_room_for_two_openings():
    found, conversion = reread(step(OPENINGS, "IFC4X3_ADD2"), "ifcxml")
    assert (conversion.findings, invalid_instances(found)) == ((), set())


def test_a_binary_is_padded_at_its_end():
    text, _ = written(step(VALID["odd bits in an element"]), "ifcxml")
    assert '<RasterCode extraBits="2">EC</RasterCode>' in text  # 111011, and two bits of padding


def test_a_control_character_is_a_loss():
    found, conversion = reread(step(r"#1=IFCMATERIAL('a\X\07b',$,$);"), "ifcxml")
    assert only(found, "IfcMaterial").get("Name") == "a\N{SYMBOL FOR BELL}b"
    assert (codes(conversion), conversion.ok, invalid_instances(found)) == (["character-replaced"], False, set())


@pytest.mark.parametrize(
    ("stamp", "field", "text", "reported"),
    [
        ("2020-02-03T04:05:06.5Z", "time_stamp", "2020-02-03T04:05:06.5Z", []),
        ("2020-02-03 04:05", "time_stamp", "2020-02-03T04:05:00", []),
        ("2020-02-30T04:05:06", "documentation", "View, TimeStamp [2020-02-30T04:05:06]", ["header-moved"]),
    ],
)
def test_a_time_stamp_is_kept_and_valid(stamp, field, text, reported):
    found, conversion = reread(step_text(POINT).replace("'a.ifc',''", f"'a.ifc','{stamp}'").encode(), "ifcxml")
    assert (found.header[field], codes(conversion), invalid_instances(found)) == (text, reported, set())


def test_a_long_chain_stays_flat():
    chain = "".join(f"#{at}=IFCCLASSIFICATIONREFERENCE($,$,$,#{at % 5000 + 1},$,$);" for at in range(1, 5001))
    text, _ = written(step(chain), "ifcxml")
    assert chain in written(open_model(text.encode()), "step")[0].replace("\n", "")


def test_ifc2x3_is_refused():
    with pytest.raises(ModelError, match="is IFC2X3, and ifcXML is written only for IFC4 and later"):
        written(step(POINT, "IFC2X3"), "ifcxml")
