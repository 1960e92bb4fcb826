"""A table gives the same verdicts however it is saved, and nothing in the file is dropped without a word."""

import datetime
import io
import re
from pathlib import Path

import openpyxl
import pytest
from click.testing import CliRunner

from mvd import LimitError, Limits, ViewError, lint, load_view
from mvd.cli import main
from mvd.requirements.facets.releases import ViewReleases
from mvd.requirements.writers.workbook import write_workbook
from mvd.schema import load_release
from tests.requirements.spreadsheet.workbooks import WALLS, delimited, ods, unzipped, verdicts, xlsx, zipped

HEADER = ["Entity", "Condition", "Property set", "Property", "Allowed values", "Min", "Unit", "Level"]
ROWS = [
    ["IfcWall", "Pset_WallCommon.IsExternal = true", "Pset_WallCommon", "FireRating", "REI60; REI90", None, None, None],
    ["IfcWall", None, "Pset_WallCommon", "IsExternal", True, None, None, "recommended"],
    ["IfcWall", None, "Qto_WallBaseQuantities", "Width", None, 0.25, "m", "mandatory"],
    ["IfcWall", None, "Own", "Code", "Gr\xfcn", None, None, "excluded"],
    ["IfcWall", None, "Own", "Ratio", 0.5, None, None, None],
]
TABLE = [HEADER, *ROWS]
EXPECTED = {
    ("Pset_WallCommon.FireRating", "mandatory"): "B",
    ("Pset_WallCommon.IsExternal", "recommended"): "C",
    ("Qto_WallBaseQuantities.Width", "mandatory"): "BC",
    ("Own.Code", "excluded"): "C",
    ("Own.Ratio", "mandatory"): "AB",
}
WALL = re.search(r"(#\d+) *= *IFCWALL\(", WALLS.decode())[1]
NAMED = [["Entity", "Property"], ["IfcWall", "Name"]]


def with_numbers(spell):
    return [[spell(cell) if isinstance(cell, float) else cell for cell in row] for row in TABLE]


RESAVINGS = {
    "as it is": TABLE,
    "a title": [["Requirements, stage 2"], ["IFC version", "IFC 4"], [], *TABLE],
    "another order": [row[::-1] for row in TABLE],
    "another letter case": [[f"{heading.upper()} " for heading in HEADER], *ROWS],
    "empty rows and columns": [each for row in TABLE for each in ([], [None, *row, None])],
    "numbers as text": with_numbers(str),
    "decimal commas": with_numbers(lambda number: str(number).replace(".", ",")),
    "a second header": [*TABLE[:3], HEADER[::-1], *(row[::-1] for row in TABLE[3:])],
    "notes": [[*HEADER, "Note: who", "Comment", "Unused"], *([*row, "me", "soon"] for row in ROWS)],
}
FORMS = {
    "xlsx": xlsx,
    "ods": ods,
    "csv": delimited,
    "semicolons in cp1252": lambda rows: delimited(rows, ";", "cp1252"),
    "tabs in UTF-16": lambda rows: delimited(rows, "\t", "utf-16"),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("resaving", RESAVINGS)
def test_a_resaved_table_gives_the_same_verdicts(resaving, form):
    assert verdicts(FORMS[form](RESAVINGS[resaving])) == EXPECTED


def test_a_merged_cell_counts_in_each_of_its_rows():
    assert verdicts(xlsx([["Walls"], *TABLE], merged=["A1:H1", "A3:A7", "C3:C4", "C6:C7"])) == EXPECTED
    spanning = '<table:table-cell table:number-rows-spanned="5"><text:p>IfcWall</text:p></table:table-cell>'
    covered = "<table:covered-table-cell><text:p>IfcDoor</text:p></table:covered-table-cell>"
    assert verdicts(ods([HEADER, [spanning, *ROWS[0][1:]], *([covered, *row[1:]] for row in ROWS[1:])])) == EXPECTED


def test_a_boolean_may_be_a_number_that_is_shown_as_one():
    cell = '<table:table-cell office:value-type="float" office:value="1"><text:p>TRUE</text:p></table:table-cell>'
    assert verdicts(ods([[cell if each is True else each for each in row] for row in TABLE])) == EXPECTED


def test_the_rows_of_a_merged_property_list_its_values():
    rows = [["Entity", "Property", "Value"], ["IfcWall", "Name", "A"], [None, None, "C"]]
    assert verdicts(xlsx(rows, merged=["A2:A3", "B2:B3"])) == {("Name", "mandatory"): "B"}


def test_settings_stand_above_the_header():
    view = load_view(xlsx([["Exchanges", "Example; Use", "as agreed"], ["Release: IFC2X3", "View", "Mine"], *NAMED]))
    assert [each.name for each in view.iter_exchanges()] == ["Example", "Use"]
    assert (view.name, view.model_views[0].applicable_schema) == ("Mine", "IFC2X3")


def test_every_sheet_is_read_and_hidden_rows_too():
    def hide(sheet):
        sheet.row_dimensions[2].hidden = True

    assert verdicts(xlsx(TABLE[:3], change=hide, More=[HEADER, *ROWS[2:]], Notes=[["IfcWall"]])) == EXPECTED


def test_a_number_keeps_the_zeros_that_it_is_shown_with():
    def pad(sheet):
        sheet["C2"].number_format = "000"

    rows = [["Entity", "Property", "Value"], ["IfcWall", "Own.Code", 7]]
    assert verdicts(xlsx(rows, change=pad)) == {("Own.Code", "mandatory"): "BC"}


def with_cell(value, number_format="General"):
    def change(sheet):
        sheet["E2"] = value
        sheet["E2"].number_format = number_format

    return xlsx(TABLE, change=change)


def ods_with_cell(attributes, shown):
    text = f"<text:p>{shown}</text:p>" if shown else ""
    return ods([HEADER, [*ROWS[0][:4], f"<table:table-cell {attributes}>{text}</table:table-cell>"]])


REFUSALS = {
    "cell C1: the column 'Maximun' is not understood; did you mean Maximum?": xlsx(
        [[*NAMED[0], "Maximun"], [*NAMED[1], 5]]
    ),
    "cell C2: '5' is in a column without a heading": xlsx([NAMED[0], [*NAMED[1], 5]]),
    "cell C2: there are two columns for Property or attribute": xlsx([[*NAMED[0], "Parameter"], [*NAMED[1], "Tag"]]),
    "cell A1: 'IfcDoor' stands above the header": xlsx([["IfcDoor", "Tag"], *NAMED]),
    "cell A3: the entity is missing": xlsx([*NAMED, [None, "Tag"]]),
    "cell C2: it is merged across the column Property or attribute": xlsx(TABLE, merged=["C2:D2"]),
    "sheet 'Doors', cell A2: the table has no header": xlsx(NAMED, Doors=[["Entiy", "Property"], ["IfcDoor", "Tag"]]),
    "sheet 'More', cell A1: Release is 'IFC4' in": xlsx([["Release: IFC4"], *NAMED], More=[["Schema: IFC2X3"], *NAMED]),
    "cell E2: it holds a date": with_cell(datetime.date(2026, 1, 5), "d-mmm"),
    "cell E2: it holds a percentage": with_cell(0.3, "0%"),
    "cell E2: its number format adds 'mm'": with_cell(5, '0 "mm"'),
    "cell E2: it holds the error #REF!": with_cell("#REF!"),
    "cell E2: its formula has no stored result": with_cell("=1+1"),
    "E2: it holds a date": ods_with_cell('office:value-type="date" office:date-value="2026-01-05"', "5 Jan"),
    "E2: its number format adds 'mm'": ods_with_cell('office:value-type="float" office:value="5"', "5 mm"),
    "E2: its formula has no stored result": ods_with_cell('table:formula="of:=1+1"', ""),
    "row 2 has 5 cells, and the header has 4": b"Entity,Property,Min,Max\nIfcWall,Own.Ratio,0,5,\n",
    "row 2 is not valid CSV": b'Entity,Property,Notes\nIfcWall,Name,"open\nIfcWall,Tag,\n',
    "cell B2: text cannot hold a control character": b"Entity,Property\nIfcWall,Own.Co\x1bde\n",
    "has no requirement below its header": xlsx(NAMED[:1]),
    "has no header": xlsx([["Dear all"]]),
    "is an .xls file, or has a password": b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1",
    "is a damaged, truncated or encrypted workbook": xlsx(NAMED)[:900],
    "is a zip archive, but no .xlsx": zipped({"a.txt": "a"}),
    "its sheet 'Walls' cannot be read": zipped({k: v for k, v in unzipped(xlsx(NAMED)).items() if "sheet1" not in k}),
    "content.xml in it: has a DOCTYPE": zipped({"content.xml": '<!DOCTYPE a [<!ENTITY b "c">]><a/>'}),
}


@pytest.mark.parametrize("cause", REFUSALS)
def test_what_would_be_dropped_or_misread_is_refused(cause):
    with pytest.raises(ViewError) as caught:
        load_view(REFUSALS[cause], name="v.xlsx")
    assert cause in str(caught.value)


def test_headings_and_sheets_that_check_nothing_are_named():
    view = load_view(xlsx([NAMED[0], ["Shell"], ["All are dry"], NAMED[1]], merged=["A3:B3"], Cover=[["Dear all"]]))
    assert [(each.code, each.message.partition(":")[0]) for each in view.diagnostics] == [
        ("row-not-read", "sheet 'Walls', cell A2"),
        ("row-not-read", "sheet 'Walls', cell A3"),
        ("sheet-not-read", "sheet 'Cover', cell A1"),
    ]


def with_sheet_xml(xml):
    parts = unzipped(xlsx(NAMED))
    part = "xl/worksheets/sheet1.xml"
    return zipped({**parts, part: parts[part].replace(b"</sheetData>", b"</sheetData>" + xml)})


def repeated_row(text):
    cell = f'<table:table-cell table:number-columns-repeated="16384">{text}</table:table-cell>'
    return f'<table:table-row table:number-rows-repeated="1048000">{cell}</table:table-row>'


@pytest.mark.parametrize(
    ("make", "limits", "cause"),
    [
        (lambda: with_sheet_xml(b" " * 17 * 1024**2), Limits(), "200 times its size"),
        (lambda: xlsx(TABLE), Limits(view_bytes=10_000), "unpacks to .* larger than the limit of 10,000 bytes"),
        (lambda: with_sheet_xml(b"<a>" * 300 + b"</a>" * 300), Limits(), "nested deeper than the limit of 200"),
        (lambda: with_sheet_xml(b'<mergeCells><mergeCell ref="C1:XFD99999"/></mergeCells>'), Limits(), "cells"),
        (lambda: ods([*NAMED, repeated_row("<text:p>x</text:p>")]), Limits(), "1,000,000 cells"),
        (lambda: delimited(TABLE), Limits(sheet_cells=20), "20 cells"),
        (lambda: delimited([["Entity", "Rule"], ["IfcWall", "[" * 99]]), Limits(), "cell B2: is nested deeper"),
    ],
)
def test_the_limits_hold(make, limits, cause):
    with pytest.raises(LimitError, match=cause):
        load_view(make(), limits=limits)


def test_empty_rows_to_the_end_of_the_sheet_cost_nothing():
    assert verdicts(ods([*TABLE, repeated_row("")])) == EXPECTED


def test_lint_lists_the_defect_of_every_row_with_its_sheet():
    misspelt = ["IfcDoor", "Pset_DoorCommon.FireRatin"]
    data = xlsx([["Release: IFC4"], *NAMED, ["IfcWal", "Name"], ["IfcWall", "Nmae"]], Doors=[NAMED[0], misspelt])
    assert [(each.line, each.code, each.message.partition(":")[0]) for each in lint(data)] == [
        (2, "unknown-property", "sheet 'Doors'"),
        (4, "unknown-entity", "sheet 'Walls', cell A4"),
        (5, "unknown-attribute", "sheet 'Walls', cell B5"),
    ]


def test_text_stays_text_in_a_written_workbook():
    texts = ["=1+1", "@SUM(A1)", "007", "https://example.com", "<r><t>x</t></r>", "{=1}"]
    rows = [{"Entity": "IfcWall", "Description": text} for text in texts]
    data = write_workbook({"View": "=2"}, rows, ViewReleases([load_release("IFC4")]))
    sheet = openpyxl.load_workbook(io.BytesIO(data)).active
    cells = [sheet["B1"], *sheet["K"][3:]]
    assert [(cell.value.strip(), cell.data_type, cell.hyperlink) for cell in cells] == [
        (text, "s", None) for text in ["=2", *texts]
    ]


def test_a_new_workbook_has_drop_down_lists_and_goes_wherever_a_view_goes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("m.ifc").write_bytes(WALLS)
    Path("w.cases.yaml").write_text("format: 1\ncases: [{model: m.ifc, concept: Fire rating, expect: pass}]")
    Path("w.csv").write_bytes(delimited(NAMED))

    def run(*arguments):
        result = CliRunner().invoke(main, arguments)
        return result.exit_code, result.output

    assert run("new", "w.xlsx") == (0, "wrote w.xlsx\n")
    workbook = openpyxl.load_workbook("w.xlsx")
    lists = {
        workbook.active.cell(4, next(iter(each.sqref)).min_col).value: each.formula1.partition("!")[2]
        for each in workbook.active.data_validations.dataValidation
        if each.type == "list"
    }
    wanted = {"Entity": "IfcWall", "Property set": "Pset_WallCommon", "Type": "IfcLabel", "Unit": "mm"}
    for column, choice in {**wanted, "Level": "excluded"}.items():
        assert choice in [cell.value for (cell,) in workbook["Lists"][lists[column]]]
    assert run("lint", "w.xlsx") == (0, "0 errors, 0 warnings\n")
    for status, says, *arguments in (
        (0, "2 passed", "check", "w.xlsx", "m.ifc"),
        (0, "1 of 1 case", "test", "w.xlsx"),
        (0, "Fire rating", "explain", "w.xlsx", "m.ifc", WALL),
        (0, "Door width", "doc", "w.xlsx", "-o", "-"),
        (1, "Fire rating", "diff", "w.xlsx", "w.csv"),
        (0, "IfcWall", "show", "IfcWall", "--templates", "w.xlsx"),
    ):
        code, output = run(*arguments)
        assert (code, says in output) == (status, True), output
