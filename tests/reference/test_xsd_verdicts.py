"""XSD verdicts on real files, and the cut XSD against the whole one."""

import json
import random
from copy import deepcopy

import pytest
from lxml import etree

from mvd._base.errors import ModelError
from mvd._io.xmlfile import XSI, parse_xml
from mvd.model import open_model
from mvd.results import XsdResult
from mvd.validation.xsd import validate_xsd
from mvd.validation.xsd.builtin import builtin_xsd
from mvd.validation.xsd.cut import compile_cut
from mvd.validation.xsd.install import install_xsds
from mvd.validation.xsd.published import published_xsd
from mvd.validation.xsd.stream import DUPLICATE_ID, violations
from tests.validation.xsd.documents import document, validate


@pytest.mark.parametrize("source", ["published", "built-in"])
def test_expected_verdicts_and_lines(reference, source):
    expected = json.loads((reference / "expected/xsd_verdicts.json").read_text())
    assert len(expected) > 10
    for name, verdict in expected.items():
        model = open_model(reference / "corpus/models" / name)
        result, findings = validate_xsd(model, reference / "standards/xsd" if source == "published" else None)
        lines = {finding.line for finding in findings}
        assert result == XsdResult("valid" if verdict["valid"] else "invalid", source), name
        assert (min(lines, default=None), len(lines)) == (verdict["first_error_line"], verdict["lines_with_errors"])


@pytest.mark.parametrize("source", ["published", "built-in"])
def test_ifc2x3_validates(reference, tmp_path, monkeypatch, source):
    monkeypatch.setenv("MVD_DATA_DIR", str(tmp_path))
    data = (reference / "corpus/models/4walls1floorSite.ifcxml").read_bytes()
    if source == "published":
        install_xsds([str(reference / "standards/xsd/IFC2X3_TC1.xsd")])
    assert validate(data) == (XsdResult("valid", source), ())

    line = data[: data.index(b"<Version>")].count(b"\n") + 1
    _, [finding] = validate(data.replace(b"Version>", b"Edition>", 2))
    assert (finding.line, finding.code, finding.entity) == (line, "xsd-element", "IfcApplication")


def test_the_whole_folder_of_standards_installs(reference, tmp_path, monkeypatch):
    monkeypatch.setenv("MVD_DATA_DIR", str(tmp_path))
    folder = reference / "standards/xsd"
    assert sorted(each.origin for each in install_xsds([str(folder)])) == sorted(map(str, folder.glob("*.xsd")))


@pytest.mark.parametrize("build", ["23fd321", "d423201"])
def test_the_repaired_ifc4x3_xsds_judge_the_model_only(reference, build):
    def lines(*text):
        data = document(*text, namespace=f"https://standards.buildingsmart.org/IFC/RELEASE/IFC4/3/DEV/{build}")
        result, findings = validate(data, reference / "standards/xsd")
        assert result.source == "published"
        return [finding.line for finding in findings]

    opening = '<HasOpenings ref="r" xsi:nil="true"/>'
    assert not lines(
        '<IfcSIUnit UnitType="lengthunit" Name="metre"/>',
        '<IfcSite RefLatitude="51 30 0"/>',
        '<IfcPixelTexture Pixel="FF00 00FF"/>',
        '<IfcGeometricRepresentationSubContext TargetView="model_view"/>',
        '<IfcMirroredProfileDef><ParentProfile ref="p" xsi:nil="true"/></IfcMirroredProfileDef>',
        f"<IfcWall>{opening}{opening}</IfcWall>",
    )
    assert lines('<IfcSite RefLatitude="51 30"/>', '<IfcPixelTexture Pixel="red"/>') == [2, 3]


def mutate(root, chance):
    """Damage the document in one of the ways that the validator treats differently."""
    elements = list(root.iter("*"))[1:]
    element, other = chance.choice(elements), chance.choice(elements)
    name = chance.choice(["IfcSlab", "IfcCurve", "IfcLabel", "IfcLine", "IfcNope", "IfcReal-wrapper", "Entity"])
    match chance.randrange(12):
        case 0:
            element.getparent().remove(element)
        case 1:
            element[:] = []
        case 2:
            element.tag = etree.QName(root.nsmap[None], name)
        case 3:
            element.set(f"{{{XSI}}}type", name)
        case 4:
            element.addnext(deepcopy(element))
        case 5:
            element.append(deepcopy(other))
        case 6:
            element.set(chance.choice([*element.keys(), "Colour"]), chance.choice(["", "1,5", "a & <b>", "1 2 3 4"]))
        case 7:
            element.text = "stray & text"
        case 8:
            element.tail = "stray"
        case 9:
            element.set(f"{{{XSI}}}nil", "true")
        case 10:
            element.attrib.clear()
        case 11:
            element.set("id", value := chance.choice(["same", "1"]))
            other.set("id", value)


def comparable(line, kind, message):
    """An error without the list of expected names, in which a cut XSD has fewer substitutes."""
    if kind == DUPLICATE_ID or ("'xs:ID'" in message and "'1'" not in message and "is not a valid" in message):
        return line, "id"
    return line, message.partition(" Expected is")[0].strip()


def test_the_cut_xsds_give_the_errors_of_the_whole_one(reference):
    path = reference / "standards/xsd/IFC4_ADD2.xsd"
    whole = etree.XMLSchema(etree.parse(path))
    names = ["annexE_wall-opening-window.ifcxml", "loin_sample1.ifcxml", "pd_luminaire.ifcxml"]
    invalid = 0
    for seed in range(90):
        chance = random.Random(seed)
        root = etree.parse(reference / "corpus/models" / names[seed % 3]).getroot()
        for _ in range(chance.randint(1, 8)):
            mutate(root, chance)
        data = etree.tostring(root)
        invalid += not whole.validate(etree.fromstring(data))
        expected = {comparable(error.line, "", error.message) for error in whole.error_log}

        ours = parse_xml(data, "m", ModelError)
        xsd = published_xsd(path, []) if seed % 2 else builtin_xsd(root.nsmap[None])
        tags = frozenset(etree.QName(each).localname for each in ours.root.iter())
        types = frozenset(each.rpartition(":")[2] for each in ours.root.xpath("//@*[local-name() = 'type']"))
        schema = compile_cut(xsd, tags, types)
        found = violations(schema, ours.root)
        assert {comparable(ours.line(each.element), each.kind, each.message) for each in found} == expected, seed
        assert {finding.line for finding in validate(data)[1]} == {line for line, _ in expected}, seed
    assert invalid > 70
