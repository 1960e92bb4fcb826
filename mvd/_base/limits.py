"""Every bound on input, set above real use."""

from __future__ import annotations

from dataclasses import dataclass

_MB = 1024**2


@dataclass(frozen=True, slots=True, kw_only=True)
class Limits:
    """Bounds past which an input is refused."""

    model_bytes: int = 4096 * _MB
    """Size of a model file."""
    unzipped_bytes: int = 4096 * _MB
    """Size of the model inside a zip archive."""
    zip_ratio: int = 200
    """How many times its packed size a zipped model or a workbook of more than 16 MB may be."""
    view_bytes: int = 128 * _MB
    """Size of a view file, and of a workbook once it is unpacked."""
    xsd_bytes: int = 32 * _MB
    """Size of an XSD to install."""
    nesting: int = 2000
    """Depth of XML elements in a model."""
    view_nesting: int = 200
    """Depth of XML elements in a view."""
    yaml_items: int = 200_000
    """Keys and values in a YAML file, once its aliases are expanded."""
    sheet_cells: int = 1_000_000
    """Cells in a spreadsheet, each that a merged or repeated one covers included."""
    template_rules: int = 100_000
    """Rules in one ConceptTemplate, once its references are inlined."""
    rows: int = 1_000_000
    """Rows held and attributes followed for one instance, where a rule needs its rows one by one."""
    expression_depth: int = 64
    """Depth of brackets and NOTs in an expression, and of nested TemplateRules."""


DEFAULT_LIMITS = Limits()
