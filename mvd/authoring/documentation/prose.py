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
    """Its style is ``plain``, ``item``, ``heading`` or ``link``."""

    text: str
    style: str = "plain"
    lang: str | None = None


def paragraphs(definitions: Sequence[Definition]) -> list[Paragraph]:
    """The text of Definitions. Links are spelled out, not followed."""
    found: list[Paragraph] = []
    for definition in definitions:
        if definition.body is not None:
            found += _Splitter(definition.body.lang).split(definition.body.text)
        for link in definition.links:
            found += _Splitter(link.lang).split(link.text)
            if label := " ".join(filter(None, (link.title, link.href))):
                found.append(Paragraph(f"Link: {label}", "link", link.lang))
    return found


class _Splitter(HTMLParser):
    def __init__(self, lang: str | None) -> None:
        super().__init__()
        self._lang = lang
        self._found: list[Paragraph] = []
        self._pieces: list[str] = []
        self._style = "plain"
        self._hidden = False

    def split(self, markup: str) -> list[Paragraph]:
        # The parser asserts on a marked section that it does not know, in older versions of Python.
        self.feed(markup.replace("<![", "&lt;!["))
        self.close()
        self._flush()
        return self._found

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._hidden = tag in _HIDDEN
        if tag in _BLOCKS or tag in _STYLES:
            self._flush()
            self._style = _STYLES.get(tag, self._style)
        elif tag in ("td", "th") and "".join(self._pieces).strip():
            self._pieces.append(" | ")

    def handle_endtag(self, tag: str) -> None:
        self._hidden = False
        if tag in _BLOCKS or tag in _STYLES:
            self._flush()
            self._style = "plain"

    def handle_data(self, data: str) -> None:
        if not self._hidden:
            self._pieces.append(data)

    def _flush(self) -> None:
        if text := " ".join("".join(self._pieces).split()):
            self._found.append(Paragraph(text, self._style, self._lang))
            self._style = "plain"
        self._pieces.clear()
