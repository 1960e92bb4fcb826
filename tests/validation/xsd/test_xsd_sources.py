"""Finding, repairing and using published XSDs."""

import pytest

from mvd._base.errors import UsageError
from mvd.results import XsdResult
from mvd.validation.xsd.published import published_xsd
from tests.validation.xsd.documents import EX_XSD, IFC2X3_XSD, IFC4, WALL, XS, document, part_28, small_xsd, validate

DEFECTIVE = f"""<xs:schema {XS} xmlns:ifc="{IFC4}" targetNamespace="{IFC4}">
<xs:element name="ifcXML"><xs:complexType><xs:choice maxOccurs="unbounded">
  <xs:element ref="ifc:IfcNamedUnit"/><xs:element name="IfcPerson" maxOccurs="?"/>
  <xs:element name="IfcSite"><xs:complexType>
    <xs:attribute name="RefLatitude" type="ifc:IfcCompoundPlaneAngleMeasure"/>
  </xs:complexType></xs:element>
</xs:choice></xs:complexType></xs:element>
<xs:simpleType name="List-IfcCompoundPlaneAngleMeasure"><xs:list itemType="xs:long"/></xs:simpleType>
<xs:complexType name="IfcCompoundPlaneAngleMeasure"><xs:simpleContent>
  <xs:extension base="ifc:List-IfcCompoundPlaneAngleMeasure"/>
</xs:simpleContent></xs:complexType>
<xs:complexType name="Entity"/>
<xs:element name="IfcNamedUnit" type="ifc:IfcNamedUnit"/>
<xs:complexType name="IfcNamedUnit"><xs:complexContent><xs:extension base="ifc:Entity">
  <xs:sequence><xs:element name="Dimensions"/></xs:sequence>
</xs:extension></xs:complexContent></xs:complexType>
<xs:complexType name="IfcSIUnit"><xs:complexContent><xs:restriction base="ifc:IfcNamedUnit"/></xs:complexContent>
</xs:complexType>
</xs:schema>"""


def folder_with(folder, **files):
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (folder / f"{name}.xsd").write_text(text, "utf-8")
    return folder


def test_a_published_xsd_is_known_by_its_namespace_and_preferred(tmp_path):
    folder_with(tmp_path, anything=small_xsd(), notes="not XML", other="<html/>")
    assert validate(document(), tmp_path) == (XsdResult("valid", "published"), ())
    assert validate(document(WALL + "/>"), tmp_path)[0] == XsdResult("invalid", "published")
    assert validate(document(WALL + "/>"))[0] == XsdResult("valid", "built-in")


def test_the_option_comes_before_the_variable_and_that_before_the_data_folder(tmp_path, monkeypatch):
    def known(xsd_dir=None):
        tags = ("IfcWall", "IfcDoor", "IfcSlab")
        return [tag for tag in tags if validate(document(f"<{tag}/>"), xsd_dir)[0].status == "valid"]

    monkeypatch.setenv("MVD_DATA_DIR", str(tmp_path))
    folder_with(tmp_path / "xsd", a=small_xsd("IfcWall"))
    assert known() == ["IfcWall"]
    monkeypatch.setenv("MVD_XSD_DIR", str(folder_with(tmp_path / "variable", a=small_xsd("IfcDoor"))))
    assert known() == ["IfcDoor"]
    assert known(folder_with(tmp_path / "option", a=small_xsd("IfcSlab"))) == ["IfcSlab"]


def test_a_changed_xsd_is_read_again(tmp_path):
    assert validate(document("<IfcWall/>"), folder_with(tmp_path, a=small_xsd()))[0].status == "invalid"
    assert validate(document("<IfcWall/>"), folder_with(tmp_path, a=small_xsd("IfcWall")))[0].status == "valid"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_an_xsd_may_be_saved_by_a_windows_editor(tmp_path, encoding):
    (tmp_path / "A.XSD").write_text(small_xsd().replace("><", ">\r\n<"), encoding)
    assert validate(document(), tmp_path) == (XsdResult("valid", "published"), ())


def test_a_folder_that_does_not_exist_is_an_error(tmp_path):
    with pytest.raises(UsageError, match="is not a folder"):
        validate(document(), tmp_path / "missing")


@pytest.mark.parametrize("damage", [lambda text: text[:-500], lambda text: text.replace('"xs:ID"', '"xs:Nothing"')])
def test_a_damaged_xsd_is_blamed_and_the_built_in_one_is_used(tmp_path, damage):
    result, [finding] = validate(document(), folder_with(tmp_path, broken=damage(small_xsd())))
    assert result == XsdResult("valid", "built-in")
    assert (finding.code, finding.severity) == ("xsd-unusable", "warning")
    assert "broken.xsd" in finding.message


def test_defects_are_repaired_in_memory(tmp_path):
    folder_with(tmp_path, a=DEFECTIVE)
    assert validate(document("<IfcSIUnit/>", '<IfcSite RefLatitude="1 2 3"/>'), tmp_path) == (
        XsdResult("valid", "published"),
        (),
    )
    assert validate(document('<IfcSite RefLatitude="north"/>'), tmp_path)[0].status == "invalid"
    assert len(published_xsd(tmp_path / "a.xsd", []).repairs) == 4
    assert (tmp_path / "a.xsd").read_text("utf-8") == DEFECTIVE


def test_ifc2x3_finds_its_import_by_namespace(tmp_path):
    folder = folder_with(tmp_path / "with space ä", ifc=IFC2X3_XSD, renamed=EX_XSD)
    material = "<IfcMaterial><Name>Oak</Name></IfcMaterial>"
    assert validate(part_28(material), folder) == (XsdResult("valid", "published"), ())
    result, [finding] = validate(part_28(material, "<IfcMaterial/>"), folder)
    assert (result.status, finding.line, finding.code) == ("invalid", 3, "xsd-missing")


def test_ifc2x3_has_a_built_in_xsd():
    material = "<IfcMaterial><Name>Oak</Name></IfcMaterial>"
    assert validate(part_28(material)) == (XsdResult("valid", "built-in"), ())
    empty_list = "<IfcMaterialList><Materials/></IfcMaterialList>"
    abstract_items = "<IfcGeometricSet><Elements/></IfcGeometricSet>"
    no_number = "<IfcMaterialLayer><LayerThickness>thick</LayerThickness></IfcMaterialLayer>"
    result, findings = validate(part_28(material, "<IfcMaterial/>", empty_list, abstract_items, no_number))
    assert result == XsdResult("invalid", "built-in")
    codes = [(finding.line, finding.code) for finding in findings]
    assert codes == [(3, "xsd-missing"), (4, "xsd-missing"), (5, "xsd-missing"), (6, "xsd-value")]


def test_ifc2x3_without_its_import_gives_way_to_the_built_in_xsd(tmp_path):
    result, findings = validate(part_28("<IfcMaterial/>"), folder_with(tmp_path, ifc=IFC2X3_XSD))
    assert result == XsdResult("invalid", "built-in")
    assert [finding.code for finding in findings] == ["xsd-unusable", "xsd-missing"]
    assert "needs ex.xsd" in findings[0].message
