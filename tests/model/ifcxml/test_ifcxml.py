import pytest

from mvd._base.errors import SchemaError
from mvd.model import Typed, Unreadable, open_model
from tests.model.samples import faults, ids, iso, only, xml

HOST = "http://www.buildingsmart-tech.org"


def test_one_relationship_under_several_owners_relates_them_all():
    model = xml("""
        <IfcWall id="a"><IsDefinedBy><IfcRelDefinesByProperties ref="r"/></IsDefinedBy></IfcWall>
        <IfcRelDefinesByProperties id="r"><RelatedObjects xsi:type="IfcWall" ref="c"/></IfcRelDefinesByProperties>
        <IfcWall id="b"><IsDefinedBy><IfcRelDefinesByProperties href="#r" xsi:nil="true"/></IsDefinedBy></IfcWall>
        <IfcWall id="c"><IsDefinedBy><IfcRelDefinesByProperties ref="r"/></IsDefinedBy></IfcWall>""")
    assert ids(only(model, "IfcRelationship").get("RelatedObjects")) == ["c", "a", "b"]
    assert [ids(wall.get("IsDefinedBy")) for wall in model.instances("ifcwall")] == [["r"]] * 3
    assert faults(model) == []


def test_an_attribute_element_without_xml_attributes_can_be_the_instance():
    model = xml("""<IfcBlock id="b"><StyledByItem><Styles><IfcSurfaceStyle id="s"/></Styles></StyledByItem></IfcBlock>
        <IfcPersonAndOrganization><ThePerson/><TheOrganization xsi:nil="true"/></IfcPersonAndOrganization>""")
    item, pair = only(model, "IfcStyledItem"), only(model, "IfcPersonAndOrganization")
    assert ids([item.get("Item"), item.get("Styles")]) == ["b", ["s"]]
    assert (pair.get("ThePerson"), pair.get("TheOrganization")) == (only(model, "IfcPerson"), None)
    assert item.id is None
    assert faults(model) == []


def test_instances_are_equal_only_within_their_model():
    first, second = xml("<IfcWall/><IfcWall/>"), xml("<IfcWall/><IfcWall/>")
    assert len({*first.instances(), *first.instances(), *second.instances()}) == 4
    assert list(first.instances("IfcNothing")) == []


def test_a_set_of_property_sets_is_typed_and_seen_from_each_member():
    model = xml("""<IfcRelDefinesByProperties id="r"><RelatingPropertyDefinition><IfcPropertySetDefinitionSet-wrapper>
        <IfcPropertySet id="a"/><IfcElementQuantity id="b"/>
        </IfcPropertySetDefinitionSet-wrapper></RelatingPropertyDefinition></IfcRelDefinesByProperties>""")
    definition = only(model, "IfcRelationship").get("RelatingPropertyDefinition")
    assert ids(definition) == Typed("IfcPropertySetDefinitionSet", ["a", "b"])
    assert ids(only(model, "IfcElementQuantity").get("DefinesOccurrence")) == ["r"]


POINTS = "".join(f'<IfcCartesianPoint id="{name}"/>' for name in "abcdef")
SURFACE = "IfcRationalBSplineSurfaceWithKnots"


@pytest.mark.parametrize(
    ("entity", "keys", "content", "name", "value"),
    [
        ("IfcPerson", 'MiddleNames="A  B\xa0C"', "", "MiddleNames", ["A", "B\xa0C"]),
        ("IfcPerson", 'MiddleNames=""', "", "MiddleNames", None),
        ("IfcWall", 'PredefinedType="shear"', "", "PredefinedType", "SHEAR"),
        ("IfcWall", 'Name=""', "", "Name", ""),
        ("IfcWall", "", "<Name> <![CDATA[<a>]]></Name>", "Name", " <a>"),
        ("IfcWall", "", '<Name xsi:nil="true"/>', "Name", None),
        ("IfcCompositeCurve", 'SelfIntersect="unknown"', "", "SelfIntersect", "UNKNOWN"),
        ("IfcCompositeCurve", 'SelfIntersect="0"', "", "SelfIntersect", False),
        ("IfcSite", 'RefLatitude="51 30 0"', "", "RefLatitude", [51, 30, 0]),
        ("IfcCartesianPointList2D", 'CoordList="1 2 3 4"', "", "CoordList", [[1, 2], [3, 4]]),
        ("IfcBlobTexture", "", '<RasterCode extraBits="2">ec</RasterCode>', "RasterCode", "23B"),
        ("IfcMetric", "", '<DataValue xsi:type="IfcReal">1.5</DataValue>', "DataValue", Typed("IfcReal", 1.5)),
        (
            "IfcIndexedPolygonalFaceWithVoids",
            "",
            "<InnerCoordIndices><Seq-IfcPositiveInteger-wrapper>1 2 3</Seq-IfcPositiveInteger-wrapper>"
            "<Seq-IfcPositiveInteger-wrapper>4 5 6 7</Seq-IfcPositiveInteger-wrapper></InnerCoordIndices>",
            "InnerCoordIndices",
            [[1, 2, 3], [4, 5, 6, 7]],
        ),
        (
            SURFACE,
            'WeightsData="1 2 3 4 5 6"',
            f'<ControlPointsList arraySize="3 2">{POINTS}</ControlPointsList>',
            "WeightsData",
            [[1, 2], [3, 4], [5, 6]],
        ),
        (
            SURFACE,
            'VDegree="2" VMultiplicities="3 3"',
            f"<ControlPointsList>{POINTS}</ControlPointsList>",
            "ControlPointsList",
            [["a", "b", "c"], ["d", "e", "f"]],
        ),
        (
            SURFACE,
            "",
            '<ControlPointsList><IfcCartesianPoint id="b" pos="1 0"/><IfcCartesianPoint id="a" pos="0 0"/>'
            "</ControlPointsList>",
            "ControlPointsList",
            [["a"], ["b"]],
        ),
    ],
)
def test_values(entity, keys, content, name, value):
    model = xml(f"<{entity} {keys}>{content}</{entity}>")
    assert ids(only(model, entity).get(name)) == value
    assert faults(model) == []


@pytest.mark.parametrize(
    ("positions", "order", "codes"),
    [
        ((2, 0, 1), "bca", []),
        ((2, None, None), "bca", []),
        ((0, 0, 0), "abc", []),
        ((1, 0, 1), "abc", ["list-position"]),
        ((1, "x", 0), "abc", ["list-position"]),
    ],
)
def test_list_order_follows_pos(positions, order, codes):
    keys = ["" if at is None else f'ex:pos="{at}"' for at in positions]
    points = "".join(f'<IfcCartesianPoint id="{name}" {key}/>' for name, key in zip("abc", keys, strict=True))
    model = iso(f"<IfcPolyline><Points>{points}</Points></IfcPolyline>")
    assert ids(only(model, "IfcPolyline").get("Points")) == list(order)
    assert [code for code, _, _ in faults(model)] == codes


@pytest.mark.parametrize("text", ["0,24", "NaN", "INF", "-1.#IND", "1_0", "", "1e999", "\u0663"])
def test_an_unreadable_number_is_never_guessed(text):
    model = xml(f"""<IfcPropertySingleValue id="p" Name="U"><NominalValue>
        <IfcReal-wrapper>{text}</IfcReal-wrapper></NominalValue></IfcPropertySingleValue>""")
    assert only(model, "IfcProperty").get("NominalValue") == Typed("IfcReal", Unreadable(text))
    assert faults(model) == [("unreadable-value", "error", 2)]
    [finding] = model.findings()
    assert (finding.check, finding.id, finding.entity, finding.name) == ("read", "p", "IfcPropertySingleValue", "U")


@pytest.mark.parametrize(
    ("body", "code", "severity"),
    [
        ("\n<IfcWal/>", "unknown-entity", "error"),
        ('<IfcWall>\n<ObjectPlacement xsi:type="IfcPlace"/></IfcWall>', "unknown-entity", "error"),
        ("<IfcMetric><DataValue>\n<IfcLable-wrapper/></DataValue></IfcMetric>", "unknown-entity", "error"),
        ("\n<Wall><Inner/></Wall>", "unknown-element", "error"),
        ("<header>\n<IfcWall/></header>", "unknown-element", "error"),
        ('\n<IfcWall Nmae="a"/>', "unknown-attribute", "error"),
        ("<IfcWall>\n<Colour>red</Colour></IfcWall>", "unknown-attribute", "error"),
        ('\n<IfcWall xmlns:v="urn:v" v:layer="3"/>', "unknown-attribute", "warning"),
        ("\n<IFCWALL/>", "entity-case", "warning"),
        ("\n<IfcWall>red</IfcWall>", "stray-text", "error"),
        ("\n<IfcWall/>red", "stray-text", "error"),
        ('<IfcWall>\n<OwnerHistory ref="none"/></IfcWall>', "dangling-reference", "error"),
        ('<IfcWall>\n<OwnerHistory href="other.xml#ok"/></IfcWall>', "dangling-reference", "error"),
        ('\n<IfcWall id="a" ref="a"/>', "dangling-reference", "error"),
        ('\n<IfcWall id="ok"/>', "duplicate-id", "error"),
        ('\n<IfcWall PredefinedType="round"/>', "unreadable-value", "error"),
        ('\n<IfcSIUnit Name="yard"/>', "unreadable-value", "error"),
        ('\n<IfcWall OwnerHistory="ok"/>', "unreadable-value", "error"),
        ('\n<IfcCartesianPointList3D CoordList="1 2 3 4"/>', "unreadable-value", "error"),
        (f"<{SURFACE}>\n<ControlPointsList>{POINTS}</ControlPointsList></{SURFACE}>", "unreadable-value", "error"),
        ('<IfcWall Name="a">\n<Name>b</Name></IfcWall>', "repeated-attribute", "error"),
        ("<IfcWall><Name>a</Name>\n<Name>b</Name></IfcWall>", "repeated-attribute", "error"),
        ("<IfcMetric>\n<DataValue><IfcLabel/><IfcText/></DataValue></IfcMetric>", "repeated-attribute", "error"),
        ('<IfcSIUnit>\n<Dimensions LengthExponent="1"/></IfcSIUnit>', "derived-attribute", "warning"),
        ('<IfcRelAggregates>\n<RelatingObject Name="a"/></IfcRelAggregates>', "missing-type", "error"),
        ("<IfcWall>\n<IsDefinedBy><IfcRelDefinesByType/></IsDefinedBy></IfcWall>", "misplaced-inverse", "error"),
        (
            '<IfcWall>\n<HasOpenings><RelatingBuildingElement ref="ok"/></HasOpenings></IfcWall>',
            "conflicting-inverse",
            "error",
        ),
        ('\n<IfcSlab ref="ok" Name="other"/>', "reference-content", "warning"),
        ('\n<IfcSlab ref="ok"><IsTypedBy GlobalId="lost"/></IfcSlab>', "reference-content", "error"),
    ],
)
def test_nothing_is_ignored_silently(body, code, severity):
    assert faults(xml(f'<IfcSlab id="ok" Name="slab"/>{body}')) == [(code, severity, 2)]


def test_a_fault_is_reported_each_time_and_with_a_suggestion():
    model = xml('<IfcWall Nmae="a" GlobalId="one"/>\n<IfcWall Nmae="a" GlobalId="two"/>')
    assert [(finding.global_id, finding.line) for finding in model.findings()] == [("one", 1), ("two", 2)]
    assert model.findings()[0].message == "IfcWall has no attribute Nmae in IFC4_ADD2_TC1; did you mean Name?"


def test_instances_inside_an_unknown_element_are_still_read():
    assert only(xml('<Group><Part><IfcWall GlobalId="g"/></Part></Group>'), "IfcWall").get("GlobalId") == "g"


def test_the_filler_in_a_reference_makes_no_instances():
    model = xml("""<IfcMeasureWithUnit><UnitComponent><IfcDerivedUnit ref="u">
        <Elements><IfcDerivedUnitElement><Unit xsi:type="IfcSIUnit"/></IfcDerivedUnitElement></Elements>
        </IfcDerivedUnit></UnitComponent></IfcMeasureWithUnit><IfcDerivedUnit id="u"/>""")
    measure, unit = model.instances()
    assert measure.get("UnitComponent") == unit
    assert faults(model) == []


def test_a_reference_to_a_reference_reaches_the_instance():
    model = xml('<IfcWall><OwnerHistory ref="a"/></IfcWall><IfcOwnerHistory id="a" ref="b"/><IfcOwnerHistory id="b"/>')
    assert only(model, "IfcWall").get("OwnerHistory").id == "b"
    assert faults(model) == []


def test_lines_past_65535():
    model = xml("<IfcSlab/>" + "\n" * 70_000 + '<IfcWall\n Name="a"><OwnerHistory\n/></IfcWall>\n<IfcWal/>')
    assert [instance.line for instance in model.instances()] == [1, 70_001, 70_002]
    assert faults(model) == [("unknown-entity", "error", 70_004)]


def test_the_header():
    model = xml("<header><name>A</name><author> Me </author><organization/></header><IfcWall/>")
    assert model.header == {"name": "A", "author": "Me"}


@pytest.mark.parametrize(
    ("namespace", "body", "release", "source"),
    [
        (f"{HOST}/ifcXML/IFC4/Add1", "<IfcWall/>", "IFC4_ADD1", "namespace"),
        ("https://standards.buildingsmart.org/IFC/RELEASE/IFC4/3/ADD2", "<IfcWall/>", "IFC4X3_ADD2", "namespace"),
        (f"{HOST}/ifcXML/IFC4_ADD2", "<IfcWall/>", "IFC4_ADD2", "wording of the namespace"),
        ("urn:x/IFC4/ADD2_TC1/XML", "<IfcWall/>", "IFC4_ADD2_TC1", "wording of the namespace"),
        ("urn:x/IFC4x3/RC2", "<IfcWall/>", "IFC4X3_RC2", "wording of the namespace"),
        (f"{HOST}/ifc/IFC4x2/final", "<IfcWall/>", "IFC4X2", "wording of the namespace"),
        ("", "<IfcWall/>", "IFC4_ADD2_TC1", "entities present"),
        ("urn:x", "<IfcMooringDevice/>", "IFC4X3_ADD2", "entities present"),
    ],
)
def test_release_detection(namespace, body, release, source):
    model = xml(body, namespace)
    assert (model.release.name, model.release_source, faults(model)) == (release, source, [])


def test_entities_overrule_a_misleading_namespace_with_a_warning():
    model = xml("<IfcWall/><IfcMooringDevice/>", f"{HOST}/ifc/IFC4x1/final")
    assert model.release.name == "IFC4X3_ADD2"
    assert model.release_source == "entities present (IfcMooringDevice), against the namespace"
    assert faults(model) == [("release-mismatch", "warning", 1)]


@pytest.mark.parametrize(("name", "release"), [("IFC4", "IFC4_ADD2_TC1"), ("IFC2X3", "IFC2X3_TC1")])
def test_schema_name_overrules_the_namespace_and_the_entities(name, release):
    head = f'<ex:express id="e" schema_name="{name}"/>'
    model = iso("<IfcWall/>\n<IfcMooringDevice/>", "http://www.iai-tech.org/ifcXML/IFC2x2/FINAL", head)
    assert (model.release.name, model.release_source) == (release, f"schema_name {name}")
    assert faults(model) == [("unknown-entity", "error", 2)]


def test_the_layout_does_not_give_the_release():
    assert iso("<IfcWall/>", "urn:x").release.family == "IFC2X3"
    assert iso("<IfcWall><PredefinedType>shear</PredefinedType></IfcWall>", "urn:x").release.family == "IFC4"


def test_schema_location_is_a_hint():
    text = b'<ifcXML xmlns:s="http://www.w3.org/2001/XMLSchema-instance" s:schemaLocation="x IFC4X1.xsd"><IfcWall/>'
    model = open_model(text + b"</ifcXML>")
    assert (model.release.name, model.release_source) == ("IFC4X1", "schemaLocation")


def test_the_release_option_overrules_everything():
    model = xml("<IfcWall/><IfcMooringDevice/>", release="ifc4x1")
    assert (model.release.name, model.release_source) == ("IFC4X1", "the release option")
    assert faults(model) == [("unknown-entity", "error", 1)]
    with pytest.raises(SchemaError, match="unknown IFC release"):
        xml("<IfcWall/>", release="IFC9")
