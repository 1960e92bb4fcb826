"""Read a stored JSON report back. What is valid comes from the published schema, so that the two cannot differ."""

from __future__ import annotations

import json
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Any

from mvd._base.errors import UsageError
from mvd._base.limits import DEFAULT_LIMITS
from mvd._io.encoding import to_utf8
from mvd._io.source import Source, name_of, read_source
from mvd.results import FORMAT, ConceptResult, Diagnostic, FileResult, Finding, Report, XsdResult

_Reader = Callable[[Any], Any]
_CLASSES: dict[str, Any] = {
    "report": Report,
    "diagnostic": Diagnostic,
    "file": FileResult,
    "xsd": XsdResult,
    "concept": ConceptResult,
    "finding": Finding,
}
_TYPES = {"string": str, "integer": int, "null": type(None)}


class _Mismatch(Exception):
    def __init__(self, cause: str) -> None:
        self.cause = cause
        self.where = ""


def json_schema() -> dict[str, Any]:
    """The JSON Schema of the JSON report."""
    schema: dict[str, Any] = json.loads(Path(__file__).with_name("report.schema.json").read_bytes())
    return schema


def read_report(source: Source) -> Report:
    """The report in a JSON file, bytes or stream, as this or an earlier release wrote it. Raises `UsageError`."""
    name = name_of(source)
    decoded = to_utf8(read_source(source, name, UsageError, DEFAULT_LIMITS.model_bytes), name, UsageError)
    if decoded.guess is not None:
        raise UsageError("is not UTF-8; save it as UTF-8", name, decoded.guess_line)
    try:
        document = json.loads(decoded.data)
    except (ValueError, RecursionError) as error:
        cause = f"is not a JSON report: {getattr(error, 'msg', 'nested too deeply or too large a number')}"
        raise UsageError(cause, name, getattr(error, "lineno", None)) from None
    if not isinstance(document, dict) or "format" not in document or "files" not in document:
        raise UsageError("is not a report of mvd check or mvd validate; write one with -o report.json", name)
    if document["format"] != FORMAT:
        raise UsageError(f"is a report in format {document['format']!r}, and this release reads format {FORMAT}", name)
    schema = json_schema()
    try:
        report: Report = _object_reader("report", {**schema["$defs"], "report": schema})(document)
    except _Mismatch as error:
        raise UsageError(f"is not a valid report: {error.where.lstrip('.') or 'it'} {error.cause}", name) from None
    return report


def _reader(schema: dict[str, Any], definitions: dict[str, Any]) -> _Reader:
    if "$ref" in schema:
        name = schema["$ref"].rpartition("/")[2]
        return _object_reader(name, definitions) if name in _CLASSES else _reader(definitions[name], definitions)
    if "items" in schema:
        return _array_reader(_reader(schema["items"], definitions))
    if "enum" in schema:
        return _value_reader(schema["enum"].__contains__, f"one of {', '.join(map(json.dumps, schema['enum']))}")
    names = schema["type"] if isinstance(schema["type"], list) else [schema["type"]]
    types = [_TYPES[name] for name in names]
    return _value_reader(lambda value: type(value) in types, f"of type {' or '.join(names)}")


def _value_reader(accepts: Callable[[Any], bool], wanted: str) -> _Reader:
    def read(value: Any) -> Any:
        if not accepts(value):
            raise _Mismatch(f"must be {wanted}")
        return value

    return read


def _array_reader(read_item: _Reader) -> _Reader:
    def read(value: Any) -> tuple[Any, ...]:
        if not isinstance(value, list):
            raise _Mismatch("must be an array")
        items = []
        try:
            for item in value:
                items.append(read_item(item))
        except _Mismatch as error:
            error.where = f"[{len(items)}]{error.where}"
            raise
        return tuple(items)

    return read


def _object_reader(name: str, definitions: dict[str, Any]) -> _Reader:
    cls, schema = _CLASSES[name], definitions[name]
    required = frozenset(schema["required"])
    readers = {field.name: _reader(schema["properties"][field.name], definitions) for field in fields(cls)}

    def read(value: Any) -> Any:
        if not isinstance(value, dict):
            raise _Mismatch("must be an object")
        if not required <= value.keys():
            raise _Mismatch(f"lacks {', '.join(sorted(required - value.keys()))}")
        members = {}
        try:
            for key, read_member in readers.items():
                if key in value:
                    members[key] = read_member(value[key])
        except _Mismatch as error:
            error.where = f".{key}{error.where}"
            raise
        return cls(**members)

    return read
