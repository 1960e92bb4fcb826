"""The documentation of a view as one HTML file."""

from __future__ import annotations

import base64
import hashlib
import html
import re
from collections.abc import Sequence
from pathlib import Path

import jinja2

from mvd._base.errors import UsageError
from mvd._base.text import plural, printable
from mvd._io.files import replacing
from mvd.authoring.documentation.content import Content
from mvd.authoring.documentation.diagram import ROW, diagram
from mvd.authoring.documentation.prose import paragraphs
from mvd.authoring.documentation.tables import table
from mvd.authoring.rule_outline import OPERATORS, unit_text
from mvd.authoring.template_facts import statement_text
from mvd.engine.compilation.inheritance import has_content
from mvd.engine.explanation.wording import count_range
from mvd.view import LEVELS, View

_PAGE = Path(__file__).with_name("page")
_MARKS = dict(zip(LEVELS, ("M", "R", "\u2013", "N", "X"), strict=True))


def document(view: View, templates: Sequence[View] = ()) -> str:
    """The page for `view`. It loads nothing, and all text from the view stays text."""
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True, finalize=_inert
    )
    environment.filters.update(
        paragraphs=paragraphs, unescape=html.unescape, statement_text=statement_text, unit_text=unit_text
    )
    environment.globals.update(count_range=count_range, diagram=diagram, plural=plural, table=table)
    environment.tests["stated"] = has_content
    page, macros, script, style = (
        (_PAGE / name).read_text(encoding="utf-8") for name in ("page.html", "macros.html", "filter.js", "page.css")
    )
    return environment.from_string(macros + page).render(
        content=Content(view, templates),
        view=view,
        operators=OPERATORS,
        marks=_MARKS,
        row_height=ROW,
        script=script,
        style=style,
        script_hash=_hash(script),
        style_hash=_hash(style),
    )


def save(view: View, target: str | None = None, templates: Sequence[View] = ()) -> Path:
    """Write the page to `target`, by default the view's name with ``.html`` in the current folder."""
    path = Path(target or f"{Path(view.path).stem.strip('<>')}.html")
    if path.resolve() in [Path(each.path).resolve() for each in (view, *templates)]:
        raise UsageError("is a view that is being read; choose another file with -o", str(path))
    page = document(view, templates).encode()
    with replacing(path) as scratch:
        scratch.write_bytes(page)
    return path


def _inert(value: object) -> object:
    """Text from the view on one line, with control characters spelled out. Our own markup is a subclass of str."""
    return printable(re.sub(r"[\t\r\n]+", " ", value)) if type(value) is str else value


def _hash(text: str) -> str:
    return base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()
