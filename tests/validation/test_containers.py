"""The same faults get the same codes in STEP and in ifcXML."""

import ifcopenshell
import pytest

import mvd
from mvd.schema import load_release

CHECKS = ("schema", "where", "psets")

RECORDS = """
#1=IFCWALL('0000000000000000000001',$,'sound',$,'Low',$,$,$,.USERDEFINED.);
#2=IFCWALL('0000000000000000000002',$,'unexplained',$,$,$,$,$,.USERDEFINED.);
#3=IFCWALL('0000000000000000000001',$,'twin',$,$,$,$,$,$);
#4=IFCWALL($,$,'anonymous',$,$,$,$,$,$);
#5=IFCELEMENT('0000000000000000000005',$,'abstract',$,$,$,$,$);
#6=IFCMECHANICALFASTENER('0000000000000000000006',$,'thin',$,$,$,$,$,0.,$,$);
#7=IFCOPENINGELEMENT('0000000000000000000007',$,'unused',$,$,$,$,$,$);
#8=IFCSLAB('0000000000000000000008',$,'misfiled',$,$,$,$,$,$);
#9=IFCRELDEFINESBYPROPERTIES('0000000000000000000009',$,$,$,(#8),#10);
#10=IFCPROPERTYSET('0000000000000000000010',$,'Pset_WallCommon',$,(#11));
#11=IFCPROPERTYSINGLEVALUE('IsExternal',$,IFCLABEL('yes'),$);
"""
ELEMENTS = """
<IfcWall GlobalId="0000000000000000000001" Name="sound" ObjectType="Low" PredefinedType="userdefined"/>
<IfcWall GlobalId="0000000000000000000002" Name="unexplained" PredefinedType="userdefined"/>
<IfcWall GlobalId="0000000000000000000001" Name="twin"/>
<IfcWall Name="anonymous"/>
<IfcElement GlobalId="0000000000000000000005" Name="abstract"/>
<IfcMechanicalFastener GlobalId="0000000000000000000006" Name="thin" NominalDiameter="0"/>
<IfcOpeningElement GlobalId="0000000000000000000007" Name="unused"/>
<IfcSlab GlobalId="0000000000000000000008" Name="misfiled"><IsDefinedBy>
  <IfcRelDefinesByProperties GlobalId="0000000000000000000009"><RelatingPropertyDefinition>
    <IfcPropertySet GlobalId="0000000000000000000010" Name="Pset_WallCommon"><HasProperties>
      <IfcPropertySingleValue Name="IsExternal">
        <NominalValue><IfcLabel-wrapper>yes</IfcLabel-wrapper></NominalValue>
      </IfcPropertySingleValue>
    </HasProperties></IfcPropertySet>
  </RelatingPropertyDefinition></IfcRelDefinesByProperties>
</IsDefinedBy></IfcSlab>
"""
FAULTS = [
    ("abstract", "abstract-instance"),
    ("anonymous", "missing-attribute"),
    ("misfiled", "set-not-for-entity"),
    ("misfiled", "wrong-value-type"),
    ("thin", "IfcPositiveLengthMeasure.WR1"),
    ("twin", "duplicate-global-id"),
    ("unexplained", "IfcWall.CorrectPredefinedType"),
    ("unused", "inverse-cardinality"),
]


def step(records, release):
    header = "FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');"
    schema = f"FILE_SCHEMA(('{load_release(release).identifier}'));"
    return f"ISO-10303-21;\nHEADER;{header}{schema}ENDSEC;\nDATA;{records}ENDSEC;\nEND-ISO-10303-21;\n"


def faults(model, only=CHECKS):
    (file,) = mvd.validate(model, only=only).files
    assert file.error is None
    return sorted((each.name, each.code) for each in file.findings if each.check in CHECKS)


@pytest.mark.parametrize("release", ["IFC4", "IFC4X2", "IFC4X3_TC1"])
def test_step_and_ifcxml_agree(release):
    assert faults(step(RECORDS, release).encode()) == FAULTS
    assert faults(f'<ifcXML xmlns="{load_release(release).namespace}">{ELEMENTS}</ifcXML>'.encode()) == FAULTS


def test_a_callers_ifcopenshell_file_is_left_as_it_was():
    file = ifcopenshell.file.from_string(step(RECORDS, "IFC4"))
    before = file.to_string()
    assert faults(file) == FAULTS
    assert file.to_string() == before


@pytest.mark.parametrize(
    ("record", "code"),
    [
        ("IFCWALL('0000000000000000000001',$,'x',$,$,$,$,$,.SHEER.)", "invalid-enumeration"),
        ("IFCWALL('0000000000000000000001',$,'x',3,$,$,$,$,$)", "wrong-type"),
        ("IFCWALL('0000000000000000000001',#1,'x',$,$,$,$,$,$)", "wrong-type"),
        ("IFCPROPERTYSINGLEVALUE('x',$,'bare',$)", "invalid-select"),
        ("IFCPROPERTYLISTVALUE('x',$,(),$)", "aggregate-size"),
    ],
)
def test_ill_typed_step_values_reach_the_schema_check(record, code):
    assert faults(step(f"#1={record};", "IFC4").encode(), ["schema"]) == [("x", code)]


def test_a_select_of_enumerations_in_step():
    records = """
#1=IFCIMPACTPROTECTIONDEVICE('0000000000000000000001',$,'a',$,$,$,$,$,IFCVIBRATIONDAMPERTYPEENUM(.VISCOUS.));
#2=IFCIMPACTPROTECTIONDEVICE('0000000000000000000002',$,'b',$,$,$,$,$,IFCIMPACTPROTECTIONDEVICETYPEENUM(.USERDEFINED.));
"""
    assert faults(step(records, "IFC4X3_RC1").encode()) == [("b", "IfcImpactProtectionDevice.CorrectPredefinedType")]
