"""Writes rows as .xlsx, .ods and .csv, and a model to check them on."""

import csv
import io
import zipfile
from xml.sax.saxutils import escape

import openpyxl

from mvd import load_view
from mvd.checking.checker import Checker
from tests.requirements.yaml.short_forms import Model

NAMESPACES = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
)


def xlsx(rows, *, merged=(), change=None, **other_sheets):
    workbook = openpyxl.Workbook()
    workbook.active.title = "Walls"
    for row in rows:
        workbook.active.append(row)
    for cells in merged:
        workbook.active.merge_cells(cells)
    for name, other_rows in other_sheets.items():
        sheet = workbook.create_sheet(name)
        for row in other_rows:
            sheet.append(row)
    if change:
        change(workbook.active)
    stream = io.BytesIO()
    workbook.save(stream)
    return stream.getvalue()


def ods(rows):
    """A cell or a row that starts with `<table:` is written as it is."""
    table = "".join(
        row if isinstance(row, str) else f"<table:table-row>{''.join(map(_ods_cell, row))}</table:table-row>"
        for row in rows
    )
    body = f'<office:spreadsheet><table:table table:name="Walls">{table}</table:table></office:spreadsheet>'
    content = f"<office:document-content {NAMESPACES}><office:body>{body}</office:body></office:document-content>"
    return zipped({"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": content})


def _ods_cell(value):
    if value is None:
        return "<table:table-cell/>"
    if str(value).startswith("<table:"):
        return value
    if isinstance(value, bool):
        kind = f'office:value-type="boolean" office:boolean-value="{str(value).lower()}"'
    elif isinstance(value, str):
        kind = 'office:value-type="string"'
    else:
        kind = f'office:value-type="float" office:value="{value}"'
    return f"<table:table-cell {kind}><text:p>{escape(str(value))}</text:p></table:table-cell>"


def zipped(parts):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content, zipfile.ZIP_STORED if name == "mimetype" else None)
    return stream.getvalue()


def unzipped(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def delimited(rows, separator=",", encoding="utf-8"):
    stream = io.StringIO()
    csv.writer(stream, delimiter=separator).writerows(rows)
    return stream.getvalue().encode(encoding)


def _walls():
    """Three walls in a project in millimetres."""
    model = Model()
    model.units(model.si("LENGTH", "METRE", "MILLI"))
    for name, external, rating, width, code, kind in (
        ("A", "T", "REI60", 300, "007", "SHEAR"),
        ("B", "T", "REI30", 240, "1,5", "SOLIDWALL"),
        ("C", "F", "60 min", 100, "Gr\\X\\FCn", "SHEAR"),
    ):
        wall = model.named("IfcWall", name, PredefinedType=f".{kind}.", Tag="'W-1'" if name == "A" else "$")
        is_external = model.single("IsExternal", f"IFCBOOLEAN(.{external}.)")
        common = model.pset("Pset_WallCommon", is_external, model.single("FireRating", f"IFCLABEL('{rating}')"))
        ratio = model.single("Ratio", f"IFCREAL({width / 200})")
        own = model.pset("Own", model.single("Code", f"IFCLABEL('{code}')"), ratio)
        length = model.named("IfcQuantityLength", "Width", LengthValue=f"{width}.")
        quantities = model.named("IfcElementQuantity", "Qto_WallBaseQuantities", Quantities=f"({length})")
        model.define(wall, common, own, quantities)
        if name != "C":
            model.associate("Material", wall, model.named("IfcMaterial", "Brick" if name == "A" else "Concrete, wet"))
    return model.text().encode()


WALLS = _walls()


def verdicts(data, name=None, **options):
    """For each concept and level, the names of the walls that fail, joined."""
    [file] = Checker(load_view(data, name=name), **options).check(WALLS).files
    assert file.error is None
    return {
        (concept.name, concept.requirement): "".join(sorted(finding.name or "!" for finding in concept.findings))
        for concept in file.concepts
    }
