"""What validation reports, from the built-in XSDs."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from lxml import etree

import mvd
from mvd.model import open_model
from mvd.results import XsdResult
from mvd.schema import catalogue
from mvd.validation.xsd import stream, validate_xsd
from tests.validation.xsd.documents import IFC4, WALL, document, part_28, validate

POINT = '<IfcCartesianPoint Coordinates="0 0"/>'
BAD_POINT = '<IfcCartesianPoint Coordinates="0,5 0"/>'


def faults(*lines, **options):
    result, findings = validate(document(*lines, **options))
    assert result == XsdResult("invalid" if findings else "valid", "built-in")
    return [(finding.line, finding.code) for finding in findings]


@pytest.mark.parametrize(
    "namespace", [each for entry in catalogue.all_entries() if entry.has_binding for each in entry.namespaces]
)
def test_every_namespace_since_ifc4_validates_offline(namespace):
    unit = '<IfcSIUnit UnitType="lengthunit" Name="metre"/>'
    site = '<IfcSite RefLatitude="51 30 0"/>'
    assert faults(WALL + "/>", unit, site, BAD_POINT, namespace=namespace) == [(5, "xsd-value")]


@pytest.mark.parametrize(
    ("text", "code", "message"),
    [
        (BAD_POINT, "xsd-value", "Coordinates of <IfcCartesianPoint>: '0,5' is not a valid IfcLengthMeasure; write a"),
        ('<IfcCartesianPoint Coordinates="1 2 3 4"/>', "xsd-value", "its length is 4, and must be at most 3"),
        ('<IfcWall GlobalId="short"/>', "xsd-value", "GlobalId of <IfcWall>: its length is 5, and must be at least 22"),
        ('<IfcWall PredefinedType="SHEAR"/>', "xsd-value", "; write shear"),
        ('<IfcWall Nmae="a"/>', "xsd-attribute", "<IfcWall> cannot have the attribute Nmae; did you mean Name?"),
        (
            "<IfcWal/>",
            "xsd-element",
            "no such element; did you mean IfcWall? (the rest of <ifcXML> is not validated)",
        ),
        ('<IfcWall xmlns="urn:other"/>', "xsd-element", "its namespace is urn:other"),
        ('<IfcWall xmlns=""/>', "xsd-element", "its namespace is missing"),
        ("<IfcPolyline/>", "xsd-missing", "<IfcPolyline> is incomplete; expected <StyledByItem> or <Points>"),
        ("<IfcUnitAssignment><Units/></IfcUnitAssignment>", "xsd-missing", "expected an IfcUnit"),
        ("<IfcProduct/>", "xsd-element", "<IfcProduct> is not allowed here in <ifcXML>: it is abstract"),
        ("<IfcWall><ObjectPlacement/></IfcWall>", "xsd-type", "<ObjectPlacement> is of an abstract type"),
        ('<IfcWall xsi:type="IfcDoor"/>', "xsd-type", "'IfcDoor'"),
        ('<IfcWall xsi:type="IfcNothing"/>', "xsd-type", "'IfcNothing'"),
        ("<IfcWall>text</IfcWall>", "xsd-content", "<IfcWall>: it cannot hold text"),
        ('<IfcWall xsi:nil="true"><IsDefinedBy/></IfcWall>', "xsd-nil", "it has xsi:nil, so it must be empty"),
        ('<IfcWall id="1"/>', "xsd-value", "id of <IfcWall>: '1' is not a valid xs:ID"),
    ],
)
def test_each_kind_of_error_is_put_in_plain_words(text, code, message):
    result, findings = validate(document(POINT, text))
    assert result.status == "invalid"
    assert [(each.check, each.code, each.severity, each.line) for each in findings] == [("xsd", code, "error", 3)]
    assert message in findings[0].message
    assert findings[0].expected and findings[0].found
    assert "{" not in findings[0].message
    assert "stand-in" not in findings[0].message


def test_what_follows_a_misplaced_element_is_neither_fixed_nor_accepted_by_strict():
    known = mvd.validate(document(BAD_POINT), only="xsd")
    hidden = document("<IfcProduct/>", BAD_POINT)
    assert mvd.compare(mvd.validate(hidden, only="xsd"), known).fixed == ()
    assert [mvd.validate(hidden, only="xsd", strict=strict).exit_status for strict in (False, True)] == [1, 2]


def test_an_empty_list_is_refused_although_the_document_has_no_member_of_its_group():
    assert faults("<IfcProject>", "<RepresentationContexts/>", "</IfcProject>") == [(3, "xsd-missing")]


def test_a_finding_names_the_nearest_instance():
    _, [finding] = validate(document(WALL + ">", "<Colour/>", "</IfcWall>"))
    assert (finding.id, finding.entity, finding.name, finding.line) == ("w", "IfcWall", "North", 3)
    assert finding.global_id == "2O2Fr$t4X7Zf8NOew3FLOH"


def test_text_belongs_to_the_element_that_holds_it():
    lines = ("<IfcPolyline>", "<Points>", POINT, "stray", POINT, "</Points>", "</IfcPolyline>")
    assert faults(*lines) == [(3, "xsd-content")]


def test_lines_are_true_past_65535():
    assert faults(BAD_POINT, *[""] * 70_000, "<IfcPolyline>", "</IfcPolyline>", BAD_POINT) == [
        (2, "xsd-value"),
        (70_003, "xsd-missing"),
        (70_005, "xsd-value"),
    ]


def test_errors_are_placed_across_chunks(monkeypatch):
    monkeypatch.setattr(stream, "_CHUNK", 1)
    nested = f"<IfcPolyline><Points>{POINT}{POINT}</Points></IfcPolyline>"
    lines = [BAD_POINT if number % 500 == 7 else nested for number in range(2000)]
    assert faults(*lines) == [(line, "xsd-value") for line in (9, 509, 1009, 1509)]


def test_thousands_of_errors_are_all_reported():
    assert faults(*[BAD_POINT] * 5000) == [(line, "xsd-value") for line in range(2, 5002)]


def test_names_that_first_appear_late_in_a_large_document_are_kept():
    placed = '<IfcWall><ObjectPlacement xsi:type="IfcGridPlacement" ref="g" xsi:nil="true"/></IfcWall>'
    assert faults(*[POINT] * 2500, *["<IfcDoor/>"] * 2500, placed) == []


def test_a_repeated_id_is_reported_where_it_is_repeated():
    _, findings = validate(
        document('<IfcWall id="a"/>', '<IfcWall id="b"/>', '<IfcDoor id=" a"/>', '<IfcSlab id="a"/>')
    )
    assert [(each.line, each.code) for each in findings] == [(4, "xsd-duplicate-id"), (5, "xsd-duplicate-id")]
    assert findings[1].message == "<IfcSlab> has the id 'a', as line 2 has"


def test_text_that_looks_like_an_id_is_none():
    value = '<NominalValue><IfcText-wrapper> id="a" </IfcText-wrapper></NominalValue>'
    assert (
        faults('<IfcWall id="a" Name="x id=" Tag="a"/>', f"<IfcPropertySingleValue>{value}</IfcPropertySingleValue>")
        == []
    )


def test_hostile_values_stay_short_and_on_one_line():
    _, [finding] = validate(document(f'<IfcWall PredefinedType="&#10;&#x9b;{"x" * 100_000}"/>'))
    assert finding.message.isprintable()
    assert len(finding.message) <= 240


@pytest.mark.parametrize(
    ("data", "advice"),
    [
        (document(namespace="urn:invented"), f"none is known for the namespace urn:invented; export it in {IFC4}"),
        (document(namespace=""), "it has no namespace"),
        (part_28("<IfcPerson/>", namespace=IFC4), "IFC4 has none for the iso_10303_28 layout"),
    ],
)
def test_without_an_xsd_a_warning_says_what_to_do(data, advice):
    result, [finding] = validate(data)
    assert result == XsdResult("unavailable")
    assert (finding.code, finding.severity) == ("xsd-unavailable", "warning")
    assert advice in finding.message


def test_threads_can_validate_and_read_one_model_at_once():
    model = open_model(document(*(f'<IfcWall id="w{n}" Name="{n}"/>' for n in range(3000)), BAD_POINT), name="m")
    with ThreadPoolExecutor(4) as pool:
        runs = [pool.submit(validate_xsd, model) for _ in range(8)]
        assert [wall.get("Name") for wall in model.instances("IfcWall")] == list(map(str, range(3000)))
    assert {tuple(finding.line for finding in run.result()[1]) for run in runs} == {(3002,)}
    # libxml2 would have entered the ids in the document's table, had it validated the tree itself.
    assert model.document.root.xpath("id('w1')") == []


def test_the_callers_lxml_log_is_left_alone():
    validate(document(BAD_POINT))
    etree.clear_error_log()
    with pytest.raises(etree.XMLSyntaxError):
        etree.fromstring("<a>")
    assert len(etree.LxmlError("").error_log) > 0


def test_deep_nesting_and_unusual_markup_keep_their_places():
    start, end = '<PlacementRelTo xsi:type="IfcLocalPlacement">', "</PlacementRelTo>"
    own = '<RelativePlacement><IfcAxis2Placement3D ref="a" xsi:nil="true"/></RelativePlacement>'
    deep = f"<IfcLocalPlacement>{start * 1500}{own}{(end + own) * 1500}</IfcLocalPlacement>"
    value = "<NominalValue><IfcText-wrapper><![CDATA[</a> <b/>]]></IfcText-wrapper></NominalValue>"
    marked = f'<IfcPropertySingleValue xmlns:x="urn:a?b&amp;c" Name="/>"><!-- <c> -->{value}</IfcPropertySingleValue>'
    assert faults(deep, marked, BAD_POINT) == [(4, "xsd-value")]


@pytest.mark.parametrize("blank", [" ", " <!-- c -->", " <?p?>"])
def test_a_nil_element_cannot_hold_a_blank(blank):
    found = faults('<IfcWall id="a"/>', f'<IfcWall ref="a" xsi:nil="true">{blank}</IfcWall>')
    assert [line for line, _ in found] == [3]
