"""Cells whose reader sees something else than their text says are refused."""

import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font

from mvd import ViewError, load_view
from tests.requirements.spreadsheet.workbooks import delimited, ods, unzipped, verdicts, xlsx, zipped

HEADER = ["Entity", "Property", "Value", "Note"]
ROW = ["IfcWall", "Name", "A; B", "old"]
STYLES = (
    '<office:automatic-styles xmlns:style="urn:oasis:names:tc:opendocument:xmlns:style:1.0">'
    '<style:style style:name="struck"><style:text-properties style:text-line-through-style="solid"/></style:style>'
    '<style:style style:name="plain"><style:text-properties style:text-line-through-style="none"/></style:style>'
    "</office:automatic-styles><office:body>"
)


def workbook(address, **changes):
    return xlsx([HEADER, ROW], change=lambda sheet: [setattr(sheet[address], *each) for each in changes.items()])


def open_document(cell_style, span_style):
    text = f'<text:p>A; <text:span text:style-name="{span_style}">B</text:span></text:p>'
    cell = f'<table:table-cell table:style-name="{cell_style}">{text}</table:table-cell>'
    parts = unzipped(ods([HEADER, [*ROW[:2], cell]]))
    return zipped({**parts, "content.xml": parts["content.xml"].decode().replace("<office:body>", STYLES)})


@pytest.mark.parametrize(
    "make",
    [
        lambda: workbook("C2", font=Font(strike=True)),
        lambda: workbook("C2", value=CellRichText("A; ", TextBlock(InlineFont(strike=True), "B"))),
        lambda: open_document("struck", "other"),
        lambda: open_document("plain", "struck"),
    ],
)
def test_text_that_is_struck_through_is_refused(make):
    with pytest.raises(ViewError, match="cell C2: some or all of its text is struck through"):
        load_view(make())


def test_other_formatting_and_struck_notes_are_read():
    bold = CellRichText("A; ", TextBlock(InlineFont(b=True), "B"))
    for data in (workbook("C2", value=bold), workbook("D2", font=Font(strike=True)), open_document("plain", "plain")):
        assert list(verdicts(data).values()) == ["C"]


def test_a_point_that_may_mark_thousands_is_refused_between_commas_too():
    rows = [["Entity", "Property", "Min"], ["IfcWall", "Own.Ratio", "1.200"]]
    with pytest.raises(ViewError, match="may have a decimal mark or one for thousands"):
        load_view(delimited(rows))
