"""Read a stored JSON report back. What is valid comes from the published schema, so that the two cannot differ."""

from __future__ import annotations

import json
from dataclasses import fields
from pathlib import Path
from typing import Any

from mvd._base.errors import UsageError
from mvd._base.limits import DEFAULT_LIMITS
from mvd._io.encoding import to_utf8
from mvd._io.source import Source, name_of, read_source
from mvd.results import FORMAT, ConceptResult, Diagnostic, FileResult, Finding, Report, XsdResult

_Schema = dict[str, Any]

_CLASSES: dict[str, Any] = {
    "report": Report,
    "diagnostic": Diagnostic,
    "file": FileResult,
    "xsd": XsdResult,
    "concept": ConceptResult,
    "finding": Finding,
}
"""The class to build for each object that the JSON Schema defines."""
_JSON_TYPES = {str: "string", int: "integer", bool: "boolean", type(None): "null"}


def json_schema() -> dict[str, Any]:
    """The JSON Schema of the JSON report."""
    schema: dict[str, Any] = json.loads(Path(__file__).with_name("report.schema.json").read_bytes())
    return schema


def read_report(source: Source) -> Report:
    """Read a JSON report that this or an earlier release wrote. Raises `UsageError` for anything else.

    :param source: The report's path, ``"-"`` for standard input, its content as bytes, or a binary stream.
    """
    name = name_of(source)
    document = _load_json(source, name)
    if not isinstance(document, dict) or "format" not in document or "files" not in document:
        raise UsageError("is not a report of mvd check or mvd validate; write one with -o report.json", name)
    if document["format"] != FORMAT:
        raise UsageError(f"is a report in format {document['format']!r}, and this release reads format {FORMAT}", name)
    try:
        report: Report = _ReportBuilder(json_schema()).build_object(document, "report")
    except _SchemaMismatch as error:
        where = error.json_path.lstrip(".") or "it"
        raise UsageError(f"is not a valid report: {where} {error.cause}", name) from None
    return report


def _load_json(source: Source, name: str) -> Any:
    """Parse the JSON in `source`. Raises `UsageError`, with `name` as its path, if there is none."""
    content = read_source(source, name, UsageError, DEFAULT_LIMITS.model_bytes)
    decoded = to_utf8(content, name, UsageError)
    if decoded.guess is not None:
        raise UsageError("is not UTF-8; save it as UTF-8", name, decoded.guess_line)
    try:
        return json.loads(decoded.data)
    except json.JSONDecodeError as error:
        raise UsageError(f"is not a JSON report: {error.msg}", name, error.lineno) from None
    except (ValueError, RecursionError):
        raise UsageError("is not a JSON report: nested too deeply or too large a number", name) from None


class _SchemaMismatch(Exception):
    """A JSON value is not what the schema asks for."""

    def __init__(self, cause: str) -> None:
        self.cause = cause
        self.json_path = ""
        """Such as ``.files[0].path``. Each enclosing array and object puts its own step in front."""


class _ReportBuilder:
    """Builds the result classes from parsed JSON, and raises `_SchemaMismatch` where that breaks the JSON Schema."""

    def __init__(self, schema: _Schema) -> None:
        self._definitions = {**schema["$defs"], "report": schema}
        self._field_names = {name: [field.name for field in fields(cls)] for name, cls in _CLASSES.items()}

    def build_object(self, value: Any, definition: str) -> Any:
        """The instance for a JSON object that the schema defines under that name. Unknown members are ignored."""
        schema = self._definitions[definition]
        if not isinstance(value, dict):
            raise _SchemaMismatch("must be an object")
        missing = [name for name in schema["required"] if name not in value]
        if missing:
            raise _SchemaMismatch(f"lacks {', '.join(sorted(missing))}")
        members = {}
        for name in self._field_names[definition]:
            if name in value:
                try:
                    members[name] = self._build(value[name], schema["properties"][name])
                except _SchemaMismatch as error:
                    error.json_path = f".{name}{error.json_path}"
                    raise
        return _CLASSES[definition](**members)

    def _build(self, value: Any, schema: _Schema) -> Any:
        """The Python value for any JSON value that `schema` describes."""
        if "$ref" in schema:
            definition = schema["$ref"].rpartition("/")[2]
            if definition in _CLASSES:
                return self.build_object(value, definition)
            return self._build(value, self._definitions[definition])
        if "items" in schema:
            return self._build_array(value, schema["items"])
        _check_simple_value(value, schema)
        return value

    def _build_array(self, value: Any, item_schema: _Schema) -> tuple[Any, ...]:
        """The tuple for a JSON array whose items `item_schema` describes."""
        if not isinstance(value, list):
            raise _SchemaMismatch("must be an array")
        items = []
        for index, item in enumerate(value):
            try:
                items.append(self._build(item, item_schema))
            except _SchemaMismatch as error:
                error.json_path = f"[{index}]{error.json_path}"
                raise
        return tuple(items)


def _check_simple_value(value: Any, schema: _Schema) -> None:
    """Raise `_SchemaMismatch` unless `value` is in the ``enum`` of `schema` or, without one, of its ``type``."""
    if "enum" in schema:
        if value not in schema["enum"]:
            raise _SchemaMismatch(f"must be one of {', '.join(map(json.dumps, schema['enum']))}")
        return
    allowed = schema["type"] if isinstance(schema["type"], list) else [schema["type"]]
    if _JSON_TYPES.get(type(value)) not in allowed:
        raise _SchemaMismatch(f"must be of type {' or '.join(allowed)}")
