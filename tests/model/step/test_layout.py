"""ISO 10303-21 lets a line end anywhere, and says to ignore the print directives."""

import pytest

from mvd.model import open_model
from tests.model.samples import faults, only, read_all, step, step_text

RECORDS = r"""
#10=IFCWALLSTANDARDCASE('g',$,'It''s \X2\00E400F6\X0\ \S\d \X\FC \\ Стена',$,$,$,$,$,.SOLIDWALL.);
/* a comment; with 'a quote */
#200=IFCPROPERTYSINGLEVALUE('Width',$,IFCPOSITIVELENGTHMEASURE(-1.25E+2),$);
#300=IFCPROPERTYSET('h',$,'Set',$,(#200));
#400=IFCBLOBTEXTURE(.T.,.F.,$,$,$,'PNG',"0AF3");"""


def wrapped(data, width, line_end=b"\n"):
    data = data.replace(b"\n", b"")
    return line_end.join(data[start : start + width] for start in range(0, len(data), width))


def assert_holds_the_records(model):
    assert only(model, "IfcWallStandardCase").get("Name") == "It's äö ä ü \\ Стена"
    [width] = only(model, "IfcPropertySet").get("HasProperties")
    assert (width.get("NominalValue").type, width.get("NominalValue").value) == ("IfcPositiveLengthMeasure", -125)
    assert faults(model) == []


def values(model):
    return [(entity, name, value) for entity, _, name, value in read_all(model) if "#" not in value]


@pytest.mark.parametrize("width", [1, 2, 3, 5, 7, 11, 72, 80])
@pytest.mark.parametrize("line_end", [b"\n", b"\r\n"])
def test_lines_of_a_fixed_width(width, line_end):
    model = open_model(wrapped(step_text(RECORDS).encode(), width, line_end))
    assert_holds_the_records(model)
    assert values(model) == values(step(RECORDS))


def test_one_line_end_at_each_place():
    data = step_text(RECORDS).encode()
    for place in range(data.index(b"FILE_SCHEMA"), len(data)):
        assert_holds_the_records(open_model(data[:place] + b"\n" + data[place:]))


@pytest.mark.parametrize("codec", ["gbk", "cp932"])
def test_a_line_end_between_the_bytes_of_a_character(codec):
    data = step_text("#1=IFCWALL('g',$,'外壁表',$,$,$,$,$,$);").encode(codec)
    assert only(open_model(wrapped(data, 1), encoding=codec), "IfcWall").get("Name") == "外壁表"


def test_lines_are_still_those_of_the_file():
    model = step("\n#1=IFCWA\nLL('g',$,'a\nb',$,$,$,$,$,$);\n#2=IFCSLAB('h',$,$,$,$,#\n9,$,$,$);")
    assert [(each.entity.name, each.line) for each in model.instances()] == [("IfcWall", 2), ("IfcSlab", 5)]
    assert faults(model) == [("dangling-reference", "error", 5)]


@pytest.mark.parametrize("directive", ["\\N\\", "\\F\\"])
@pytest.mark.parametrize("schema", ["IFC2X3", "IFC4X3_ADD2"])
def test_print_directives_in_strings_and_between_tokens(directive, schema):
    model = step("~#1=~IFCPROPERTYSINGLEVALUE(~'Fire~Rating',~$,IFCLABEL('~60~'),$)~;~".replace("~", directive), schema)
    found = only(model, "IfcPropertySingleValue")
    assert (found.get("Name"), found.get("NominalValue").value, faults(model)) == ("FireRating", "60", [])


def test_a_doubled_backslash_starts_no_directive():
    assert only(step(r"#1=IFCWALL('g',$,'C:\\N\\F\\',$,$,$,$,$,$);"), "IfcWall").get("Name") == "C:\\N\\F\\"
