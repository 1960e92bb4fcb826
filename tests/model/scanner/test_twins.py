"""The compiled scanner and its twin read the same, and a column holds what its instances do."""

import os
import random
import subprocess
import sys
from functools import cache

import pytest

from mvd import ModelError
from mvd.model import open_model
from mvd.model.scanner import twin
from tests.model.stores import assert_all_ways_agree, by_column, compiled_scanner, scanning_with
from tools.fuzz_scanner import CHECKOUT, mutated, seed_models

XML = (
    '<ifcXML xmlns="https://standards.buildingsmart.org/IFC/RELEASE/IFC4/ADD2_TC1/XML" '
    'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">{}</ifcXML>'
)
STEP = "ISO-10303-21;HEADER;FILE_SCHEMA(('IFC4'));ENDSEC;DATA;{}ENDSEC;END-ISO-10303-21;"
models = cache(seed_models)


@pytest.fixture(params=["compiled", "twin"])
def either_scanner(request):
    with scanning_with(twin if request.param == "twin" else compiled_scanner()):
        yield


def test_both_offer_the_same_names():
    assert set(twin.__all__) <= set(dir(compiled_scanner()))


def test_they_agree_on_the_examples():
    assert all(assert_all_ways_agree(data) for data in models()[::3])


def test_they_agree_on_mutations():
    small = sorted(models(), key=len)[:12]
    are_read = [assert_all_ways_agree(mutated(small[seed % 12], random.Random(seed))) for seed in range(120)]
    assert 40 < sum(are_read) < 115


@pytest.mark.parametrize(
    ("spelling", "value"),
    [
        ('<IfcWall Name="a &amp; &#228;&#x0E4; &lt;b&gt;"/>', "a & ää <b>"),
        ("<IfcWall\nName\n=\n'say \"a\">'\n/>", 'say "a">'),
        ('<IfcWall Name="a\nb\tc&#10;"/>', "a b c\n"),
        ("<IfcWall><Name>a<!-- <b> -->b<?p <c>?><![CDATA[<d>&amp;]]>\n</Name></IfcWall>", "ab<d>&amp;\n"),
        ("<!-- <IfcWall Name='no'/> --><IfcWall><!--x--><Name> </Name><!--y--></IfcWall>", " "),
        ('<i:IfcWall xmlns:i="x" xmlns:Name="y"><i:Name/></i:IfcWall>', ""),
        ('<IfcDoor xmlns:s="http://www.w3.org/2001/XMLSchema-instance" s:type="i:IfcWall" Name="a"/>', "a"),
    ],
)
def test_xml_is_read_however_it_is_spelt(either_scanner, spelling, value):
    model = open_model(XML.format(spelling).encode())
    [wall] = model.instances("IfcWall")
    assert by_column(model)["Name"] == {(wall.key, repr(value), "IfcLabel")}
    assert (wall.get("Name"), model.findings()) == (value, [])


def test_an_id_is_the_same_however_it_is_spelt(either_scanner):
    walls = '<IfcWall><OwnerHistory ref="&#228; "/></IfcWall><IfcWall><OwnerHistory href="#ä"/></IfcWall>'
    model = open_model(XML.format(f'<IfcOwnerHistory id=" ä"/>{walls}').encode())
    assert [wall.get("OwnerHistory") for wall in model.instances("IfcWall")] == [model.resolve("ä")] * 2
    assert model.resolve("ä").entity.name == "IfcOwnerHistory"


@pytest.mark.parametrize(
    ("spelling", "cause"),
    [
        ("<IfcWall>", "mismatch"),
        ("<a:IfcWall/>", "Namespace prefix a on IfcWall is not defined"),
        ('<IfcWall Name="&nbsp;"/>', "Entity 'nbsp' not defined"),
        ('<IfcWall Name="a" Name="b"/>', "redefined"),
        ('<IfcWall Name="\0"/>', "not well-formed"),
    ],
)
def test_libxml2_judges_what_is_well_formed(either_scanner, spelling, cause):
    with pytest.raises(ModelError, match=cause):
        open_model(XML.format(spelling).encode())


def test_a_number_that_no_float_holds_is_unreadable_in_its_column(either_scanner):
    points = "#1=IFCCARTESIANPOINT((1.,2.E999));#2=IFCCARTESIANPOINT((3.E100,4.));"
    model = open_model(STEP.format(points).encode())
    found = {(row, value) for row, value, _ in by_column(model)["Coordinates"]}
    assert found == {(0, "Unreadable(text='(1.,2.E999)')"), (1, "3e+100"), (1, "4.0")}
    assert [each.code for each in model.findings()] == ["unreadable-value"]


@pytest.mark.parametrize("content", [STEP.format("#1=IFCMATERIAL('a',$,$);"), XML.format('<IfcMaterial Name="a"/>')])
def test_a_file_that_is_cut_gives_an_error_and_one_that_is_replaced_later_is_unchanged(
    either_scanner, tmp_path, content
):
    path = tmp_path / "model"
    path.write_text(content)
    model = open_model(path)
    for length in range(len(content) - 1, 0, -1):
        os.truncate(path, length)
        with pytest.raises(ModelError):
            open_model(path)
    assert [each.get("Name") for each in model.instances()] == ["a"]


@pytest.mark.parametrize(("setting", "name"), [("python", "Python"), ("compiled", "compiled")])
def test_the_version_names_the_scanner(setting, name):
    compiled_scanner()
    command, environment = [sys.executable, "-m", "mvd", "--version"], {**os.environ, "MVD_SCANNER": setting}
    done = subprocess.run(command, env=environment, cwd=CHECKOUT, capture_output=True, text=True, check=True)
    assert done.stdout.endswith(f" ({name} scanner)\n")
