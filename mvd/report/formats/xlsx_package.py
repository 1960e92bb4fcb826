"""Write tables of texts and whole numbers as an XLSX package (ECMA-376).

A library makes several calls for every cell. Here the XML of each distinct value is made once, and a row takes one
call, which is what a report of 100,000 findings needs.
"""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from html import escape
from itertools import islice
from operator import getitem
from string import ascii_uppercase
from typing import NamedTuple

from mvd._base.text import printable
from mvd.report.formats.table import TableRow

_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_RELATIONSHIP = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_PACKAGE = "http://schemas.openxmlformats.org/package/2006"
_CONTENT_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"
_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_FROZEN_HEADINGS = (
    '<sheetViews><sheetView workbookViewId="0">'
    '<pane xSplit="1" ySplit="1" topLeftCell="B2" activePane="bottomRight" state="frozen"/>'
    "</sheetView></sheetViews>"
)
_CELL_CHARACTERS = 32_767
_START_OF_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
"""A spreadsheet reads ``_x0041_`` as ``A``, unless its first underscore is escaped in the same way."""
_PIECES_AT_ONCE = 2000


class CellStyle(NamedTuple):
    """How a cell looks. Colours are six hexadecimal digits."""

    bold: bool = False
    colour: str = "000000"
    background: str | None = None
    left: bool = False
    """Whether numbers are aligned left, as texts are."""


class ColumnCells(dict[str | int | None, str]):
    """A column of a sheet: for each value, the XML of its cell after the address. Each is made when first needed."""

    def __init__(self, width: int, make_cell: Callable[[str | int | None], str]) -> None:
        self.width = width
        self._make_cell = make_cell

    def __missing__(self, value: str | int | None) -> str:
        cell = self[value] = self._make_cell(value)
        return cell


class XlsxPackage:
    """A workbook while it is written: add its sheets in order, then `finish` it."""

    def __init__(self) -> None:
        self._content = io.BytesIO()
        self._archive = zipfile.ZipFile(self._content, "w", zipfile.ZIP_DEFLATED, compresslevel=1)
        self._sheet_names: list[str] = []
        self._filter_names: list[str] = []
        self._text_numbers: dict[str, int] = {}
        self._style_numbers = {CellStyle(): 0}

    def column(self, width: int, style: CellStyle, styles: Mapping[str, CellStyle] | None = None) -> ColumnCells:
        """A column that is `width` characters wide. Its cells have `style`, unless `styles` has one for their text."""

        def make_cell(value: str | int | None) -> str:
            own_style = styles.get(value, style) if styles and isinstance(value, str) else style
            return self._cell(value, own_style)

        return ColumnCells(width, make_cell)

    def add_sheet(
        self,
        name: str,
        columns: Sequence[ColumnCells],
        rows: Sequence[TableRow],
        headings: Sequence[str] = (),
        heading_style: CellStyle | None = None,
    ) -> None:
        """Add a sheet of at most 26 columns. Its `headings`, if it has any, stay in sight and have filters."""
        before = _FROZEN_HEADINGS if headings else ""
        before += "<cols>"
        for number, column in enumerate(columns, 1):
            before += f'<col min="{number}" max="{number}" width="{column.width}" customWidth="1"/>'
        before += "</cols><sheetData>"
        after = "</sheetData>"
        if headings:
            heading_cells = self.column(0, heading_style or CellStyle())
            before += "".join(_rows_xml([heading_cells] * len(columns), [tuple(headings)], 1))
            last_column, last_row = ascii_uppercase[len(columns) - 1], len(rows) + 1
            after += f'<autoFilter ref="A1:{last_column}{last_row}"/>'
            self._filter_names.append(
                f'<definedName name="_xlnm._FilterDatabase" localSheetId="{len(self._sheet_names)}" hidden="1">'
                f"'{escape(name)}'!$A$1:${last_column}${last_row}</definedName>"
            )
        self._sheet_names.append(name)
        body = _rows_xml(columns, rows, 2 if headings else 1)
        part = f"xl/worksheets/sheet{len(self._sheet_names)}.xml"
        self._add_part(part, f'<worksheet xmlns="{_MAIN}">{before}', body, f"{after}</worksheet>")

    def finish(self) -> bytes:
        """Add the parts that tie the sheets together, and return the file."""
        texts = map(_shared_string, self._text_numbers)
        self._add_part("xl/sharedStrings.xml", f'<sst xmlns="{_MAIN}">', texts, "</sst>")
        styles = _styles_xml(list(self._style_numbers))
        self._add_part("xl/styles.xml", f'<styleSheet xmlns="{_MAIN}">', styles, "</styleSheet>")
        self._add_workbook()
        parts = [("worksheet", f"worksheets/sheet{number}.xml") for number, _ in enumerate(self._sheet_names, 1)]
        parts += [("sharedStrings", "sharedStrings.xml"), ("styles", "styles.xml")]
        self._add_relationships("xl/_rels/workbook.xml.rels", parts)
        self._add_relationships("_rels/.rels", [("officeDocument", "xl/workbook.xml")])
        self._add_content_types([("sheet.main", "workbook.xml"), *parts])
        self._archive.close()
        return self._content.getvalue()

    def _cell(self, value: str | int | None, style: CellStyle) -> str:
        """The XML of a cell after its address."""
        if value is None or value == "":
            return "/>"
        style_number = self._style_numbers.setdefault(style, len(self._style_numbers))
        styled = f' s="{style_number}"' if style_number else ""
        if isinstance(value, int):
            return f"{styled}><v>{value}</v></c>"
        text_number = self._text_numbers.setdefault(value, len(self._text_numbers))
        return f'{styled} t="s"><v>{text_number}</v></c>'

    def _add_workbook(self) -> None:
        """Add the part that names the sheets."""
        sheets = []
        for number, name in enumerate(self._sheet_names, 1):
            sheets.append(f'<sheet name="{escape(name)}" sheetId="{number}" r:id="rId{number}"/>')
        start = f'<workbook xmlns="{_MAIN}" xmlns:r="{_RELATIONSHIP}"><bookViews><workbookView/></bookViews><sheets>'
        names = f"<definedNames>{''.join(self._filter_names)}</definedNames>" if self._filter_names else ""
        self._add_part("xl/workbook.xml", start, sheets, f"</sheets>{names}</workbook>")

    def _add_relationships(self, name: str, parts: Sequence[tuple[str, str]]) -> None:
        """Add a part that leads to `parts`, each of which is a kind and a path."""
        entries = []
        for number, (kind, path) in enumerate(parts, 1):
            entries.append(f'<Relationship Id="rId{number}" Type="{_RELATIONSHIP}/{kind}" Target="{path}"/>')
        self._add_part(name, f'<Relationships xmlns="{_PACKAGE}/relationships">', entries, "</Relationships>")

    def _add_content_types(self, parts: Sequence[tuple[str, str]]) -> None:
        """Add the part that declares `parts`, each of which is a kind and a path in the folder ``xl``."""
        entries = [
            '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>',
            '<Default Extension="xml" ContentType="application/xml"/>',
        ]
        for kind, path in parts:
            entries.append(f'<Override PartName="/xl/{path}" ContentType="{_CONTENT_TYPE}.{kind}+xml"/>')
        self._add_part("[Content_Types].xml", f'<Types xmlns="{_PACKAGE}/content-types">', entries, "</Types>")

    def _add_part(self, name: str, start: str, pieces: Iterable[str], end: str) -> None:
        """Add an XML document to the archive, without ever holding all of it."""
        remaining = iter(pieces)
        with self._archive.open(name, "w") as part:
            part.write(f"{_DECLARATION}{start}".encode())
            while text := "".join(islice(remaining, _PIECES_AT_ONCE)):
                part.write(text.encode())
            part.write(end.encode())


def _rows_xml(columns: Sequence[ColumnCells], rows: Iterable[TableRow], first_number: int) -> Iterator[str]:
    """Yield the XML of each row. Every row has a value for each column."""
    cells = "".join(f'<c r="{ascii_uppercase[index]}{{0}}"{{{index + 1}}}' for index in range(len(columns)))
    template = f'<row r="{{0}}">{cells}</row>'
    for number, row in enumerate(rows, first_number):
        yield template.format(str(number), *map(getitem, columns, row))


def _shared_string(value: str) -> str:
    """The XML of a text as a cell can hold it: without control characters, and not too long."""
    text = _START_OF_ESCAPE.sub("_x005F_", printable(value)[:_CELL_CHARACTERS])
    return f'<si><t xml:space="preserve">{escape(text, quote=False)}</t></si>'


def _styles_xml(styles: Sequence[CellStyle]) -> Iterator[str]:
    """Yield the content of the style sheet. Each style has a font and a fill of its own."""
    yield f'<fonts count="{len(styles)}">'
    for style in styles:
        bold = "<b/>" if style.bold else ""
        yield f'<font>{bold}<sz val="11"/><color rgb="FF{style.colour}"/><name val="Calibri"/></font>'
    # Excel reserves the first two fills.
    yield f'</fonts><fills count="{len(styles) + 2}">'
    yield '<fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill>'
    for style in styles:
        colour = style.background or "FFFFFF"
        yield f'<fill><patternFill patternType="solid"><fgColor rgb="FF{colour}"/></patternFill></fill>'
    yield '</fills><borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>'
    yield '<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>'
    yield f'<cellXfs count="{len(styles)}">'
    for number, style in enumerate(styles):
        fill = number + 2 if style.background else 0
        yield f'<xf numFmtId="0" fontId="{number}" fillId="{fill}" borderId="0" xfId="0" applyFont="1" applyFill="1"'
        yield ' applyAlignment="1"><alignment horizontal="left"/></xf>' if style.left else "/>"
    yield '</cellXfs><cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>'
