"""Small documents and XSDs for the XSD tests."""

from mvd.model import open_model
from mvd.schema import load_release
from mvd.validation.xsd import validate_xsd
from mvd.validation.xsd.builtin import builtin_xsd
from mvd.validation.xsd.cut import cut

IFC4 = load_release("IFC4").namespace
IFC2X3 = load_release("IFC2X3").namespace
EX = "urn:iso.org:standard:10303:part(28):version(2):xmlschema:common"
XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'
XS = 'xmlns:xs="http://www.w3.org/2001/XMLSchema" elementFormDefault="qualified"'
WALL = '<IfcWall id="w" GlobalId="2O2Fr$t4X7Zf8NOew3FLOH" Name="North"'


def document(*lines, namespace=IFC4):
    """An ifcXML document whose `lines` start on line 2, and which ends with a sound instance."""
    return "\n".join((f'<ifcXML xmlns="{namespace}" {XSI}>', *lines, "<IfcPerson/></ifcXML>")).encode()


def part_28(*lines, namespace=IFC2X3):
    """A document in the iso_10303_28 layout whose `lines` start on line 2."""
    start = f'<ex:iso_10303_28 xmlns:ex="{EX}" version="2.0"><uos xmlns="{namespace}" id="u">'
    return "\n".join((start, *lines, "</uos></ex:iso_10303_28>")).encode()


def validate(data, xsd_dir=None):
    return validate_xsd(open_model(data, name="m.ifcxml"), xsd_dir)


def small_xsd(*elements, namespace=IFC4):
    """The text of an XSD that knows only IfcPerson and `elements`."""
    xsd = builtin_xsd(namespace)
    with xsd.opening() as opening:
        return f"{opening}{cut(xsd, ('IfcPerson', *elements), ())}</xs:schema>"


EX_XSD = f"""<xs:schema {XS} xmlns:ex="{EX}" targetNamespace="{EX}">
<xs:element name="iso_10303_28"><xs:complexType>
  <xs:sequence><xs:element ref="ex:uos"/></xs:sequence><xs:attribute name="version"/>
</xs:complexType></xs:element>
<xs:element name="uos" abstract="true"/>
<xs:element name="Entity" abstract="true"/>
</xs:schema>"""

IFC2X3_XSD = f"""<xs:schema {XS} xmlns:ex="{EX}" targetNamespace="{IFC2X3}">
<xs:import namespace="{EX}" schemaLocation="http://127.0.0.1:9/never/fetched/ex.xsd"/>
<xs:element name="uos" substitutionGroup="ex:uos"><xs:complexType>
  <xs:sequence><xs:element ref="ex:Entity" maxOccurs="unbounded"/></xs:sequence><xs:attribute name="id" type="xs:ID"/>
</xs:complexType></xs:element>
<xs:element name="IfcMaterial" substitutionGroup="ex:Entity"><xs:complexType>
  <xs:sequence><xs:element name="Name" type="xs:string"/></xs:sequence>
</xs:complexType></xs:element>
</xs:schema>"""
