from concurrent.futures import ThreadPoolExecutor

import ifcopenshell
import pytest

from mvd._base.errors import ModelError
from mvd.model import Typed, Unreadable, open_model
from tests.model.samples import faults, ids, only, step, step_text

POINT = "#1=IFCCARTESIANPOINT((0.,0.));"
WALL = "#2=IFCWALL('g',$,{},$,$,$,$,$,{});"
PROPERTY = "#2=IFCPROPERTYSINGLEVALUE('p',$,{},$);"


@pytest.mark.parametrize(
    ("literal", "text"),
    [
        ("'it''s \\\\'", "it's \\"),
        ("'Größe 壁 😀'", "Größe 壁 😀"),
        (r"'\X\E4\S\d\X2\00E458C1\X0\\X4\0001F600\X0\'", "äää壁😀"),
        (r"'\X2\D83DDE00\X0\ \X2\00e4\X0\'", "😀 ä"),
        (r"'\PE\\S\P'", "\N{CYRILLIC SMALL LETTER A}"),
        (r"'\S\' 1'", "§ 1"),
        (r"'\S\'' 1'", "§ 1"),
        ("'#9=A(); /* no comment */'", "#9=A(); /* no comment */"),
        ("'wrap\nped\tline'", "wrapped\tline"),
        ("'\\X2\\00\nE4\\X0\\ \\\n\\'", "ä \\"),
        (r"'two\X\0Alines'", "two\nlines"),
    ],
)
def test_strings(literal, text):
    model = step(WALL.format(literal, "$"))
    assert only(model, "IfcWall").get("Name") == text
    assert faults(model) == []


@pytest.mark.parametrize(
    ("literal", "value"),
    [
        ("IFCLOGICAL(.U.)", Typed("IfcLogical", "UNKNOWN")),
        ("IfcBoolean( .f. )", Typed("IfcBoolean", False)),
        ("IFCREAL(-1.5e-3)", Typed("IfcReal", -0.0015)),
        ("IFCREAL(+1.7976931348623157E308)", Typed("IfcReal", 1.7976931348623157e308)),
        ("IFCINTEGER(+99999999999)", Typed("IfcInteger", 99_999_999_999)),
        ("IFCCOMPLEXNUMBER((1.,2.))", Typed("IfcComplexNumber", [1.0, 2.0])),
        ('IFCBINARY("23b")', Typed("IfcBinary", "23B")),
        ("IFCLABEL($)", None),
    ],
)
def test_values_of_a_select(literal, value):
    model = step(PROPERTY.format(literal))
    assert only(model, "IfcProperty").get("NominalValue") == value
    assert faults(model) == []


@pytest.mark.parametrize(
    ("record", "code"),
    [
        ("#2=IFCPOLYLINE((#1,#7));", "dangling-reference"),
        ("#2=IFCVERTEXPOINT(#7);", "dangling-reference"),
        ("#1=IFCDIRECTION((1.,1.));", "duplicate-id"),
        ("#2=IFCWAL(#1);", "unknown-entity"),
        ("#2=IFCLABEL('a');", "unknown-entity"),
        ("#2=IFCVERTEXPOINT(#1,#1);", "attribute-count"),
        ("#2=IFCWALL();", "attribute-count"),
        (WALL.format("$", ".ROUND."), "unreadable-value"),
        (WALL.format("12", "$"), "unreadable-value"),
        (WALL.format("*", "$"), "unreadable-value"),
        (PROPERTY.format("'bare'"), "unreadable-value"),
        (PROPERTY.format("IFCFOO(1)"), "unreadable-value"),
        (PROPERTY.format("IFCWALL('g')"), "unreadable-value"),
        (PROPERTY.format("IFCLABEL(IFCLABEL('a'))"), "unreadable-value"),
        ("#2=IFCCARTESIANPOINT((1.,$,'a'));", "unreadable-value"),
        (WALL.format(r"'C:\temp'", "$"), "malformed-string"),
        (WALL.format(r"'\X2\D83D\X0\'", "$"), "malformed-string"),
        (WALL.format(r"'\X\00'", "$"), "malformed-string"),
        (WALL.format("'open", "$"), "syntax-error"),
        ("#2=IFCVERTEXPOINT(#1)", "syntax-error"),
        ("#2=IFCVERTEXPOINT(#1;", "syntax-error"),
        ("#2=IFCCARTESIANPOINT((1. 2.));", "syntax-error"),
        ("#2=IFCCARTESIANPOINT((-1.#IND,NaN));", "syntax-error"),
        pytest.param("#2=IFCPOLYLINE(" + "(" * 100_000 + ")" * 100_001 + ";", "syntax-error", id="deep"),
        ("#2=(IFCA()IFCB());", "syntax-error"),
        (f"#2=IFCVERTEXPOINT(#{'9' * 18});", "dangling-reference"),
        ("/* open", "syntax-error"),
        ("<<<<<<< HEAD", "syntax-error"),
        ("\0\0\0", "syntax-error"),
    ],
)
def test_damage_is_an_error_even_where_nothing_is_read(record, code):
    model = step(f"{POINT}\n{record}\n#9=IFCSLAB('s',$,$,$,$,$,$,$,$);")
    assert [(each.code, each.severity, each.line) for each in model.findings()] == [(code, "error", 2)]
    assert faults(model) == [(code, "error", 2)]
    assert (only(model, "IfcSlab").line, only(model, "IfcSlab").get("GlobalId")) == (3, "s")
    assert next(model.instances()).get("Coordinates") == [0.0, 0.0]


def test_a_record_can_have_two_faults():
    found = faults(step(POINT + r"#900=IFCWAL('C:\a');"))
    assert found == [("malformed-string", "error", 1), ("unknown-entity", "error", 1)]


def test_an_unreadable_argument_leaves_the_others():
    model = step(WALL.format("'a'", ".ROUND."))
    assert only(model, "IfcWall").get("PredefinedType") == Unreadable(".ROUND.")
    [finding] = model.findings()
    assert (finding.id, finding.global_id, finding.name) == ("#2", "g", "a")
    assert finding.message == "PredefinedType holds .ROUND., which is not a value of IfcWallTypeEnum"


def test_a_number_that_no_float_holds_is_a_finding_when_it_is_reached():
    model = step(f"#1=IFCCARTESIANPOINT((9.E308,0.));\n{WALL.format('$', '$')}")
    assert faults(model) == [("unreadable-value", "error", 1)]


def test_a_value_for_a_derived_attribute_is_a_warning():
    model = step("#1=IFCDIMENSIONALEXPONENTS(1,0,0,0,0,0,0);\n#2=IFCSIUNIT(#1,.LENGTHUNIT.,$,.METRE.);")
    assert only(model, "IfcSIUnit").get("Dimensions") is None
    assert faults(model) == [("derived-attribute", "warning", 2)]


def test_every_data_section_is_read():
    model = step(f"{POINT}\nENDSEC;\nDATA(('second'),('IFC4'));\n#2=IFCVERTEXPOINT(#1);")
    assert [(instance.id, instance.line) for instance in model.instances()] == [("#1", 1), ("#2", 4)]
    assert faults(model) == []


@pytest.mark.parametrize(
    ("old", "new", "lines"),
    [
        ("END-ISO-10303-21;\n", "END-ISO-10303-21;\n#2=IFCVERTEXPOINT(#1);", [4]),
        ("END-ISO-10303-21;\n", "END-ISO-10303-21;\n/* signed */\n\x1a", []),
        ("\nENDSEC;", "\n", [3]),
        ("HEADER;", "HEADER;%%;", [1]),
    ],
)
def test_the_frame(old, new, lines):
    model = open_model(step_text(POINT).replace(old, new).encode())
    assert faults(model) == [("syntax-error", "error", line) for line in lines]


def test_lines_and_order_are_the_files():
    filler = "".join(f"#{number}=IFCCARTESIANPOINT((0.,0.));\n" for number in range(70_100, 100, -1))
    model = step(f"{filler}/* a\ncomment */ #7=IFCVERTEXPOINT(\n#101);#3=IFCVERTEXPOINT(#101);")
    assert [(each.id, each.line) for each in model.instances("IfcVertex")] == [("#7", 70_002), ("#3", 70_003)]
    assert only(step(POINT), "IfcPoint") != only(step(POINT), "IfcPoint")


def test_a_record_of_several_megabytes():
    rows = ",".join(["(1000.5,2000.5,3000.5)"] * 200_000)
    model = step(f"{POINT}\n#2=IFCCARTESIANPOINTLIST3D(({rows}));\n#3=IFCVERTEXPOINT(#4);")
    assert [instance.line for instance in model.instances()] == [1, 2, 3]
    assert [(each.code, each.id) for each in model.findings()] == [("dangling-reference", "#3")]


def test_each_release_has_its_own_entities():
    model = step("#1=IFCDISTANCEEXPRESSION(5.,1.,$,$,.T.);", "IFC4X2")
    assert (model.release.name, model.release_source) == ("IFC4X2", "FILE_SCHEMA IFC4X2")
    assert only(model, "IfcDistanceExpression").get("AlongHorizontal") is True
    assert faults(model) == []


def test_a_select_of_enumerations():
    record = "#1=IFCIMPACTPROTECTIONDEVICE('g',$,$,$,$,$,$,$,IFCVIBRATIONDAMPERTYPEENUM(.RUBBER.));"
    value = only(step(record, "IFC4X3_RC1"), "IfcElement").get("PredefinedType")
    assert value == Typed("IfcVibrationDamperTypeEnum", "RUBBER")


def test_the_records_decide_between_the_releases_that_share_an_identifier():
    model = step("#1=IFCCARTESIANPOINTLIST2D(((0.,0.)),('a'));")
    assert (model.release.name, model.release_source) == ("IFC4_ADD2", "FILE_SCHEMA IFC4 and entities present")
    assert only(model, "IfcCartesianPointList").get("TagList") == ["a"]


def test_the_release_option_reads_an_unknown_schema():
    assert step(POINT, "IFC2X2_FINAL", release="IFC2X3").release_source == "the release option"


def test_the_header():
    assert step(POINT).header == {"documentation": "View", "name": "a.ifc", "author": "Me, You"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (step_text(POINT)[:-26], r"m:1: is truncated"),
        (step_text(""), "holds no IFC instance"),
        (step_text("#1=IFCWAL();"), "m:1: holds no IFC instance.*did you mean IfcWall"),
        (step_text(POINT, "AUTOMOTIVE_DESIGN"), "is not an IFC model: it is a STEP file of the schema AUTOMOTIVE"),
        (step_text(POINT, "IFC20_LONGFORM"), "unknown release IFC20_LONGFORM.*--release"),
        (step_text(POINT).replace("FILE_SCHEMA(('IFC4'));", ""), "names no schema"),
        (step_text(POINT).replace("DATA;", ""), "no DATA section"),
        (step_text(f"{POINT}\n#{'9' * 19}=IFCVERTEXPOINT(#1);"), "m:2: has an instance name of more than 18 digits"),
        (step_text(POINT + "\n#2=?;" * 2000), "m:2: is too damaged"),
        ("/* a C program */ int a;", "is not an IFC model"),
    ],
    ids=lambda each: each[:20],
)
def test_refusals(text, cause):
    with pytest.raises(ModelError, match=cause):
        open_model(text.encode(), name="m")


def test_threads_keep_their_findings_apart():
    def read(number):
        target = 1 if number % 2 else 100 + number
        model = step(f"{POINT}#2=IFCVERTEXPOINT(#{target});", ("IFC4", "IFC4X1", "IFC4X3_TC1")[number % 3])
        faults(model)
        return [finding.message for finding in model.findings()]

    with ThreadPoolExecutor(6) as pool:
        found = list(pool.map(read, range(30)))
    assert found == [[] if at % 2 else [f"refers to #{100 + at}, which is not in the file"] for at in range(30)]


def test_a_callers_file_is_read_afresh():
    file = ifcopenshell.file(schema="IFC4")
    with pytest.raises(ModelError, match=r"<ifcopenshell\.file>: holds no IFC instance"):
        open_model(file)
    wall = file.createIfcWall("g", Name="Größe")
    before = only(open_model(file), "IfcWall")
    assert (before.get("Name"), before.get("HasOpenings"), before.line) == ("Größe", [], None)
    wall.Name = "b"
    file.createIfcRelVoidsElement("r", RelatingBuildingElement=wall)
    file.createIfcPropertySingleValue("p", NominalValue=file.createIfcBinary("111011"))
    model = open_model(file)
    assert ids([only(model, "IfcWall").get(name) for name in ("Name", "HasOpenings")]) == ["b", ["#2"]]
    assert only(model, "IfcProperty").get("NominalValue") == Typed("IfcBinary", "23B")
    assert (ids(list(model.instances())), faults(model)) == (["#1", "#2", "#3"], [])


def test_a_callers_file_as_another_release():
    file = ifcopenshell.file(schema="IFC4X3")
    file.createIfcWall("g")
    file.createIfcMooringDevice("m")
    model = open_model(file, release="IFC4X1")
    assert only(model, "IfcWall").line is None
    assert faults(model) == [("unknown-entity", "error", None)]
