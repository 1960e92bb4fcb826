"""Definitions as plain paragraphs. No markup of a view reaches the page."""

from __future__ import annotations

from collections.abc import Sequence
from html.parser import HTMLParser
from typing import NamedTuple

from mvd.view import Definition

_BLOCKS = frozenset({"p", "div", "br", "ul", "ol", "dt", "dd", "tr", "pre", "table", "blockquote", "figcaption"})
_STYLES = {"li": "item"} | {f"h{level}": "heading" for level in range(1, 7)}
_HIDDEN = ("script", "style")


class Paragraph(NamedTuple):
    """A paragraph of plain text. Its style is ``plain``, ``item``, ``heading`` or ``link``."""

    text: str
    style: str = "plain"
    lang: str | None = None


def paragraphs(definitions: Sequence[Definition]) -> list[Paragraph]:
    """The text of Definitions. Links are spelled out, not followed."""
    found: list[Paragraph] = []
    for definition in definitions:
        if definition.body is not None:
            found += _ParagraphSplitter(definition.body.lang).split(definition.body.text)
        for link in definition.links:
            found += _ParagraphSplitter(link.lang).split(link.text)
            label = " ".join(filter(None, (link.title, link.href)))
            if label:
                found.append(Paragraph(f"Link: {label}", "link", link.lang))
    return found


class _ParagraphSplitter(HTMLParser):
    """Splits one piece of HTML in the language `lang` into paragraphs of plain text. Scripts and styles are dropped."""

    def __init__(self, lang: str | None) -> None:
        super().__init__()
        self._lang = lang
        self._found: list[Paragraph] = []
        self._pieces: list[str] = []
        self._style = "plain"
        self._hidden = False

    def split(self, markup: str) -> list[Paragraph]:
        """The paragraphs of the HTML. To be called once."""
        # The parser asserts on a marked section that it does not know, in older versions of Python.
        self.feed(markup.replace("<![", "&lt;!["))
        self.close()
        self._end_paragraph()
        return self._found

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        """A block starts a new paragraph, and a table cell is set off from the one before by a bar."""
        self._hidden = tag in _HIDDEN
        if tag in _BLOCKS or tag in _STYLES:
            self._end_paragraph()
            self._style = _STYLES.get(tag, self._style)
        elif tag in ("td", "th") and "".join(self._pieces).strip():
            self._pieces.append(" | ")

    def handle_endtag(self, tag: str) -> None:
        """The end of a block ends its paragraph."""
        self._hidden = False
        if tag in _BLOCKS or tag in _STYLES:
            self._end_paragraph()
            self._style = "plain"

    def handle_data(self, data: str) -> None:
        if not self._hidden:
            self._pieces.append(data)

    def _end_paragraph(self) -> None:
        """Make a paragraph of the text collected so far, unless it is blank."""
        words = "".join(self._pieces).split()
        if words:
            self._found.append(Paragraph(" ".join(words), self._style, self._lang))
            self._style = "plain"
        self._pieces.clear()
