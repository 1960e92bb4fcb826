"""The names and namespaces of releases that tools really write."""

import pytest

import mvd
from mvd._base.errors import ModelError
from tests.model.samples import faults, iso, step, xml, xml_text

POINT = "#1=IFCCARTESIANPOINT((0.,0.));"
WALL = '<IfcWall GlobalId="0AAAAAAAAAAAAAAAAAAA10"/>'
SERVED_TODAY = "https://standards.buildingsmart.org/IFC/RELEASE/IFC4/ADD2_TC1/XML"


@pytest.mark.parametrize(
    ("declared", "nearest"),
    [
        ("IFC4X3_RC3", "IFC4X3_RC4"),
        ("ifc4x3_rc3", "IFC4X3_RC4"),
        ("IFC4X3_DEV", "IFC4X3_ADD2"),
        ("IFC4X4", "IFC4X3_ADD2"),
        ("IFC2X2_FINAL", "IFC2X3_TC1"),
        ("IFC2X_FINAL", "IFC2X3_TC1"),
        ("IFC2X4_RC2", "IFC4_FINAL"),
        ("IFC4RC4", "IFC4_FINAL"),
    ],
)
def test_step_is_read_as_the_nearest_release(declared, nearest):
    model = step(POINT, declared)
    assert (model.release.name, faults(model)) == (nearest, [("release-assumed", "warning", 1)])
    assert declared in model.findings()[0].message and nearest in model.findings()[0].message


def test_what_the_nearest_release_lacks_is_an_error():
    model = step(f"{POINT}\n#2=IFCNOSUCHTHING();", "IFC4X3_RC3")
    assert ("unknown-entity", "error", 2) in faults(model)


def test_a_release_that_is_given_needs_no_warning():
    assert faults(step(POINT, "IFC4X3_RC3", release="IFC4X3_RC2")) == []


@pytest.mark.parametrize("declared", ["IFC5", "IFC20_LONGFORM", "IFC151", "IFC4X9"])
def test_a_name_that_is_near_to_none_is_refused(declared):
    with pytest.raises(ModelError, match=f"unknown release {declared}"):
        step(POINT, declared)


def test_a_release_candidate_in_a_namespace():
    model = xml(WALL, "http://www.buildingsmart-tech.org/ifcXML/IFC4x3/RC3")
    assert (model.release.name, faults(model)) == ("IFC4X3_RC4", [("release-assumed", "warning", 1)])


def test_a_release_in_the_header_of_ifcxml():
    model = iso("<IfcWall/>", "urn:other", head='<ex:express schema_name="IFC2X2_FINAL"/>')
    assert (model.release.name, faults(model)) == ("IFC2X3_TC1", [("release-assumed", "warning", 1)])


@pytest.mark.parametrize(
    ("body", "codes"),
    [
        (WALL, []),
        (WALL.replace("/>", ' Colour="red"/>'), ["xsd-attribute"]),
        (WALL.replace("/>", ' PredefinedType="round"/>'), ["xsd-value"]),
    ],
)
def test_the_namespace_of_the_xsd_that_is_served_today(body, codes):
    [file] = mvd.validate(xml_text(body, SERVED_TODAY).encode(), only=["xsd"]).files
    assert file.release == "IFC4_ADD2_TC1"
    assert [each.code for each in file.findings if each.check == "xsd"] == codes
