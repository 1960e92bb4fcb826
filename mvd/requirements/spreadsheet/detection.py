"""Tells a spreadsheet from the other forms of a view."""

from __future__ import annotations

from mvd._io.encoding import wide_encoding

ZIP = b"PK\x03\x04"
_WORKBOOK_MARKS = (b"xl/workbook", b"application/vnd.oasis.opendocument.spreadsheet")


def is_spreadsheet(data: bytes, name: str) -> bool:
    """Whether a view is a workbook or a CSV file. Its content decides, and its file name only where that cannot."""
    is_named_so = name.lower().endswith((".xlsx", ".xlsm", ".xls", ".ods", ".csv", ".tsv"))
    if data.startswith(ZIP):
        return is_named_so or any(mark in data for mark in _WORKBOOK_MARKS)
    head = data[:16384].decode(wide_encoding(data) or "utf-8", "ignore").lstrip("\ufeff \t\r\n")
    if head.startswith(("<", "ISO-10303-21")) or name.lower().endswith((".yaml", ".yml", ".json")):
        return False
    from mvd.requirements.spreadsheet.columns import is_header
    from mvd.requirements.spreadsheet.files.delimited import find_separator

    return is_named_so or find_separator(head.replace("\r", "\n"), is_header) is not None
