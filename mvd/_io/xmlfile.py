"""The one XML reader: no DTD, no entities, no network, any encoding, and a true line for every element."""

from __future__ import annotations

import re
from array import array
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from functools import cached_property, partial
from itertools import accumulate, count, islice
from typing import Any, TypeAlias

from lxml import etree

from mvd._base.errors import LimitError, MvdError
from mvd._base.limits import DEFAULT_LIMITS, Limits
from mvd._base.task import Task
from mvd._base.text import printable
from mvd._io.encoding import Decoded, to_utf8

Element: TypeAlias = etree._Element

XSI = "http://www.w3.org/2001/XMLSchema-instance"

_LIBXML2_DEPTH = 2048
_STRIDE = 16
_BLOCK = 512
_CHUNK = 1 << 20
_DECLARED = re.compile(rb"""\s*<\?xml\s[^>]*?encoding\s*=\s*["']([A-Za-z][\w.-]{0,40})["']""")
_DECLARATION = re.compile(rb"\s*<\?xml\s[^>]*\?>")
_DOCTYPE = re.compile(rb"""(?:\s++|<!--.*?-->|<\?.*?\?>)*+(<!DOCTYPE(?:[^>\["']++|"[^"]*+"|'[^']*+')*+([>\[]))""", re.S)
_NOT_ELEMENT = re.compile(rb"<(?:!--.*?-->|!\[CDATA\[.*?]]>|\?.*?\?>)", re.S)
_ENDS_IN_VALUE = [re.compile(end + rb"\s*+(?:[^<]|</)") for end in (rb"-->", rb"\?>")]
_NOT_OUTLINE = bytes(set(range(256)) - set(b"<\n"))
_PARSER_OPTIONS: dict[str, Any] = {
    "encoding": "utf-8",
    "resolve_entities": False,
    "load_dtd": False,
    "no_network": True,
    "huge_tree": True,
    "collect_ids": False,
    "remove_comments": True,
    "remove_pis": True,
}


class XmlDocument:
    """A parsed document, without comments and processing instructions. Nothing may change its tree."""

    def __init__(self, root: Element, name: str, decoded: Decoded, outline: bytes) -> None:
        self.root = root
        self.name = name
        self.text = decoded.data
        """What was parsed, in UTF-8."""
        self.encoding_guess = decoded.guess
        """A sentence for a warning, if the file's code page had to be assumed."""
        self.encoding_guess_line = decoded.guess_line
        # libxml2 stops counting an element's line at 65,535. So the nth element is paired with the nth "<" of an
        # outline of the text, which holds nothing but the start tags' "<" and the line ends.
        self._outline = outline
        starts = range(0, len(self._outline), _BLOCK)
        self._tags, self._line_ends = (
            array("q", accumulate((self._outline.count(mark, at, at + _BLOCK) for at in starts), initial=0))
            for mark in (b"<", b"\n")
        )

    @cached_property
    def _stops(self) -> list[Element]:
        return list(islice(self.root.iter(), 0, None, _STRIDE))

    @cached_property
    def _milestones(self) -> dict[Element, int]:
        return dict(zip(self._stops, count(0, _STRIDE)))

    def position(self, element: Element) -> int:
        """How many elements start before `element`."""
        steps = 0
        while (known := self._milestones.get(element)) is None:
            element = _preceding(element)
            steps += 1
        return known + steps

    def line(self, element: Element) -> int:
        """The line on which the start tag of `element` begins."""
        return self.line_at(self.position(element))

    def line_at(self, position: int) -> int:
        """The line of the element before which `position` others start."""
        block = bisect_right(self._tags, position) - 1
        text = self._outline[block * _BLOCK : (block + 1) * _BLOCK]
        before = position - self._tags[block]
        offset = len(text) - len(text.split(b"<", before + 1)[-1]) - 1
        return self._line_ends[block] + offset - before + 1

    def lines(self) -> Iterator[int]:
        """The line of every element, in document order: quicker than asking for each."""
        return islice(accumulate(map(len, self._outline.split(b"<")[:-1]), initial=1), 1, None)

    def refuse_deep(self, limits: Limits) -> None:
        """Raise `LimitError` if elements are nested deeper than `limits` allow."""
        if (deep := self._first_deeper_than(limits.nesting)) is not None:
            raise too_deep(self.name, self.line(deep), limits)

    def _first_deeper_than(self, depth: int) -> Element | None:
        # An element cannot be deeper than an earlier one by more than the number of elements between them.
        every = max(depth // 2 // _STRIDE, 1)
        near = depth - every * _STRIDE
        samples = self._stops[::every]
        if near > 0 and all(next(islice(each.iterancestors(), near, None), None) is None for each in samples):
            return None
        level = 0
        events: Iterable[tuple[str, Element]] = etree.iterwalk(self.root, events=("start", "end"))
        for event, element in events:
            level += 1 if event == "start" else -1
            if level > depth:
                return element
        return None


def parse_xml(
    data: bytes,
    name: str,
    error: type[MvdError],
    limits: Limits = DEFAULT_LIMITS,
    *,
    compact: bool = False,
    encoding: str | None = None,
) -> XmlDocument:
    """Parse `data`, or raise `error` or `LimitError`. `compact` drops the white space between elements.

    `encoding` is the code page of a document that declares none and is not UTF-8.
    """
    document = parse_decoded(decode_xml(data, name, error, encoding), name, error, limits, compact=compact)
    document.refuse_deep(limits)
    return document


def decode_xml(data: bytes, name: str, error: type[MvdError], encoding: str | None = None) -> Decoded:
    """A document in UTF-8, with line feeds and without a DOCTYPE. Raises `error` if it cannot be made so."""
    declared = _DECLARED.match(data)
    decoded = to_utf8(data, name, error, declared[1].decode() if declared else None, encoding)
    return decoded._replace(data=_plain_prolog(decoded.data, name, error))


class NoTree:
    """A parser target without callbacks, for which lxml builds no tree."""

    def close(self) -> None:
        pass


def check_well_formed(text: bytes, name: str, error: type[MvdError], limits: Limits) -> None:
    """Raise `error` or `LimitError` unless a decoded document is well formed. It needs no tree, and hardly the GIL."""
    target: Any = NoTree()
    parser = etree.XMLParser(**_PARSER_OPTIONS, target=target)
    try:
        etree.fromstring(text, parser)
    except etree.XMLSyntaxError as cause:
        raise _refusal(cause.msg or "", cause.lineno, text, name, error, limits) from None
    # Without a tree, lxml raises nothing for a prefix that has no namespace.
    for entry in parser.error_log.filter_from_errors():
        raise _refusal(entry.message, entry.line, text, name, error, limits)


def parse_decoded(decoded: Decoded, name: str, error: type[MvdError], limits: Limits, *, compact: bool) -> XmlDocument:
    """The tree of a decoded document, however deep it is."""
    parser = etree.XMLParser(**_PARSER_OPTIONS, remove_blank_text=compact and _can_compact(decoded.data))
    try:
        if len(decoded.data) < _CHUNK:
            return XmlDocument(etree.fromstring(decoded.data, parser), name, decoded, b"".join(_outline(decoded.data)))
        # libxml2 parses without the GIL.
        outline = Task("mvd-lines", partial(b"".join, _outline(decoded.data)))
        try:
            return XmlDocument(etree.fromstring(decoded.data, parser), name, decoded, outline.result())
        finally:
            outline.wait()
    except etree.XMLSyntaxError as cause:
        raise _refusal(cause.msg or "", cause.lineno, decoded.data, name, error, limits) from None


def local_name(tag: str) -> str:
    """A tag or an attribute's name without its namespace."""
    return tag.rpartition("}")[2]


def _plain_prolog(data: bytes, name: str, error: type[MvdError]) -> bytes:
    """`data` without a DOCTYPE, and without white space before its declaration. Every line keeps its number."""
    if not re.match(rb"\s*<", data):
        raise error("is not XML" if data.strip() else "is empty", name)
    if (doctype := _DOCTYPE.match(data)) is not None:
        start, end = doctype.span(1)
        if doctype[2] == b"[":
            line = data.count(b"\n", 0, start) + 1
            raise error("has a DOCTYPE with declarations; DTDs and entities are not read", name, line)
        data = data[:start] + _line_ends(doctype[1]) + data[end:]
    if data[:1].isspace() and (declaration := _DECLARATION.match(data)) is not None:
        data = _line_ends(declaration[0]) + data[declaration.end() :]
    return data


def _can_compact(data: bytes) -> bool:
    """Whether libxml2 would spare all values. It drops any blank before CDATA, a comment or an instruction."""
    return b"<![CDATA[" not in data and not any(each.search(data) for each in _ENDS_IN_VALUE)


def _line_ends(text: bytes) -> bytes:
    return b"\n" * text.count(b"\n")


def _refusal(cause: str, line: int | None, data: bytes, name: str, error: type[MvdError], limits: Limits) -> MvdError:
    message = printable(re.sub(r"\s*, line \d+, column \d+$", "", cause).strip())[:200]
    line = line or None
    if "Excessive depth" in message:
        return too_deep(name, line, limits)
    at_end = line is not None and line > data.rstrip().count(b"\n")
    if at_end and (message.startswith("Premature end") or not data.rstrip().endswith(b">")) and "Extra" not in message:
        return error("is truncated: the XML ends before its root element is closed", name, line)
    return error(f"is not well-formed XML: {message}", name, line)


def too_deep(name: str, line: int | None, limits: Limits) -> LimitError:
    """The refusal of an element that lies too deep."""
    limit = min(limits.nesting, _LIBXML2_DEPTH)
    return LimitError(f"elements are nested deeper than the limit of {limit:,}", name, line)


def _outline(data: bytes) -> Iterator[bytes]:
    """Pieces of `data`, reduced to the line ends and the "<" of each start tag."""
    start = 0
    for skipped in _NOT_ELEMENT.finditer(data):
        yield from _markup_outline(data, start, skipped.start())
        yield _line_ends(skipped[0])
        start = skipped.end()
    yield from _markup_outline(data, start, len(data))


def _markup_outline(data: bytes, start: int, end: int) -> Iterator[bytes]:
    while start < end:
        stop = min(start + _CHUNK, end)
        stop += data[stop - 1 : stop + 1] == b"</"
        yield data[start:stop].replace(b"</", b"//").translate(None, _NOT_OUTLINE)
        start = stop


def _preceding(element: Element) -> Element:
    """The element whose start tag comes just before that of `element`, which is not the root."""
    previous = element.getprevious()
    if previous is None:
        parent = element.getparent()
        if parent is None:
            raise ValueError("the element is not part of this document")
        return parent
    while len(previous):
        previous = previous[-1]
    return previous
