"""Fill the templates in ``page/`` with a view's documentation, and save the page."""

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
from mvd.authoring.documentation.content import PageContent
from mvd.authoring.documentation.diagram import ROW_HEIGHT, diagram
from mvd.authoring.documentation.prose import paragraphs
from mvd.authoring.documentation.tables import table
from mvd.authoring.rule_outline import unit_text
from mvd.authoring.template_facts import statement_text
from mvd.engine.compilation.inheritance import has_content
from mvd.engine.explanation.wording import OPERATOR_WORDS, count_range
from mvd.view import LEVELS, View

_PAGE = Path(__file__).with_name("page")
_MARKS = dict(zip(LEVELS, ("M", "R", "\u2013", "N", "X"), strict=True))


def document(view: View, templates: Sequence[View] = ()) -> str:
    """The documentation of a view as an HTML page. It loads nothing, and all text from the view stays text.

    :param view: the view to document.
    :param templates: other files that it takes templates and base views from.
    """
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True, finalize=_inert
    )
    environment.filters.update(
        paragraphs=paragraphs, unescape=html.unescape, statement_text=statement_text, unit_text=unit_text
    )
    environment.globals.update(count_range=count_range, diagram=diagram, plural=plural, table=table)
    environment.tests["stated"] = has_content
    page = environment.from_string(_page_file("macros.html") + _page_file("page.html"))
    script = _page_file("filter.js")
    style = _page_file("page.css")
    return page.render(
        content=PageContent(view, templates),
        view=view,
        operators=OPERATOR_WORDS,
        marks=_MARKS,
        row_height=ROW_HEIGHT,
        script=script,
        style=style,
        script_hash=_hash(script),
        style_hash=_hash(style),
    )


def save(view: View, target: str | None = None, templates: Sequence[View] = ()) -> Path:
    """Write the documentation of a view to a file, and return its path.

    :param view: the view to document.
    :param target: the path; by default the view's name with ``.html``, in the current folder.
    :param templates: other files that the view takes templates and base views from.
    """
    path = Path(target or f"{Path(view.path).stem.strip('<>')}.html")
    if path.resolve() in [Path(each.path).resolve() for each in (view, *templates)]:
        raise UsageError("is a view that is being read; choose another file with -o", str(path))
    page = document(view, templates).encode()
    with replacing(path) as scratch:
        scratch.write_bytes(page)
    return path


def _page_file(name: str) -> str:
    return (_PAGE / name).read_text(encoding="utf-8")


def _inert(value: object) -> object:
    """A value as it goes into the page: text from the view on one line, with control characters spelled out."""
    # Our own markup is a subclass of str, and stays as it is.
    if type(value) is not str:
        return value
    one_line = re.sub(r"[\t\r\n]+", " ", value)
    return printable(one_line)


def _hash(text: str) -> str:
    """The SHA-256 in base64 by which the page's Content-Security-Policy allows an inline script or style."""
    digest = hashlib.sha256(text.encode()).digest()
    return base64.b64encode(digest).decode()
