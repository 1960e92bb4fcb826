"""The frame of a STEP file: its header section, and the mark of its end."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

from mvd._base.errors import ModelError
from mvd._base.faults import ReadFault
from mvd._base.text import excerpt
from mvd.model.scanner.step_patterns import PLAIN_STRING
from mvd.model.step import strings
from mvd.model.step.statements import GAP, STATEMENT, canonical, split_arguments
from mvd.model.store import HEADER_FIELDS

END = "END-ISO-10303-21"
END_MARK = re.compile(strings.breakable(*END).encode(), re.IGNORECASE)
_START_MARK = re.compile(strings.breakable(*"ISO-10303-21").encode(), re.IGNORECASE)
_FIELDS = {"FILE_NAME": HEADER_FIELDS[:7], "FILE_DESCRIPTION": HEADER_FIELDS[7:]}
_RECORD = re.compile(rf"([A-Z_!][A-Z0-9_]*) *\((?:{PLAIN_STRING}|[(),$* ]|[\w.+-])*+(?<=\));", re.ASCII)
_DATA = re.compile(r"DATA *(?:\(.*\))? *;")


class Header(NamedTuple):
    """What a STEP file says before its first instance: its schemas and its header's fields."""

    schemas: list[str]
    fields: dict[str, str]
    end: int
    """The offset just after ``DATA;``."""
    faults: list[ReadFault]
    schema_line: int | None

    @property
    def identifiers(self) -> list[str]:
        """The schemas' names, without the object identifier in braces that may follow each."""
        return [schema.partition("{")[0].strip() for schema in self.schemas]


def read_header(data: bytes, name: str) -> Header:
    """Raises `ModelError` unless `data` starts as a STEP file does and has a data section."""
    schemas: list[str] = []
    records: list[str] = []
    faults: list[ReadFault] = []
    end = last = 0
    line = 1
    schema_line = None
    while True:
        start = _gap_end(data, end)
        line += data.count(b"\n", last, start)
        last = start
        statement = STATEMENT.match(data, start)
        text = canonical(statement[0].decode()).text.strip() if statement else ""
        if end == 0 and not _START_MARK.match(data, start):
            raise ModelError("is not an IFC model: it does not start with ISO-10303-21", name)
        if statement is None and not END_MARK.search(data):
            raise truncated(data, name)
        if statement is None or text.startswith(("#", END)):
            raise ModelError("has a damaged header, or no DATA section", name, line)
        end = statement.end()
        if is_data(text):
            return Header(schemas, header_fields(records), end, faults, schema_line)
        if record := _RECORD.fullmatch(text):
            records.append(text)
            if record[1] == "FILE_SCHEMA":
                schemas += _texts(text)
                schema_line = line
        elif text.replace(" ", "") not in ("ISO-10303-21;", "HEADER;", "ENDSEC;"):
            faults.append(ReadFault("syntax-error", f"the header has the unreadable statement {excerpt(text)}", line))


def header_fields(records: Iterable[str]) -> dict[str, str]:
    """What FILE_DESCRIPTION and FILE_NAME say, under the names that ifcXML has for it."""
    fields: dict[str, str] = {}
    for record in records:
        names = _FIELDS.get(record.partition("(")[0].strip().upper(), ())
        fields.update(zip(names, (", ".join(_texts(each)) for each in split_arguments(record)), strict=False))
    return {name: text for name, text in fields.items() if text}


def is_data(statement: str) -> bool:
    """Whether a canonical statement opens a data section."""
    return _DATA.fullmatch(statement) is not None


def truncated(data: bytes, name: str) -> ModelError:
    """The refusal of a file that has no end."""
    return ModelError(f"is truncated: it ends before {END};", name, data.rstrip().count(b"\n") + 1)


def _gap_end(data: bytes, start: int) -> int:
    gap = GAP.match(data, start)
    return gap.end() if gap else start


def _texts(argument: str) -> list[str]:
    return [text for each in re.findall(strings.STRING, argument) if (text := strings.decode(each)[0])]
