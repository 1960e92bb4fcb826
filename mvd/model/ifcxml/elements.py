"""The elements of an XML document as arrays, in place of a tree. Values stay in the text until they are needed.

`mvd.model.scanner.xml_elements` says what an element's position, form and context are.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mvd._base.errors import ModelError
from mvd._base.limits import Limits
from mvd._base.task import Task
from mvd._io.encoding import Decoded
from mvd._io.xmlfile import XSI, XmlDocument, check_well_formed, decode_xml, local_name, parse_decoded, too_deep
from mvd.model.columns.column import Flags, Positions, Rows
from mvd.model.scanner.choice import scanner
from mvd.model.scanner.xml_elements import ATTRIBUTE, START_TAG

XSI_TYPE = f"{{{XSI}}}type"
XSI_NIL = f"{{{XSI}}}nil"

_BUILT_IN_PREFIXES = {"xml": "http://www.w3.org/XML/1998/namespace"}
_ENTITIES = {"lt": "<", "gt": ">", "amp": "&", "quot": '"', "apos": "'"}
_MARKUP = re.compile(r"&(#?\w+);|<!\[CDATA\[(.*?)]]>|<!--.*?-->|<\?.*?\?>", re.DOTALL)
_TAIL = re.compile(rb"(?:[^<]++|<!--.*?-->|<\?.*?\?>|<!\[CDATA\[.*?]]>)*+", re.DOTALL)
_LINE_ENDS_AND_TABS = bytes.maketrans(b"\n\t", b"  ")


class ElementForm(NamedTuple):
    """What the elements of one context have in common. A name in a namespace is written ``{namespace}name``."""

    tag: str
    name: str
    """The tag without its namespace."""
    keys: Mapping[str, int]
    """The names of the attributes, each with its place in the start tag."""
    xsi_type: str | None
    """The name in ``xsi:type``, without its prefix."""
    is_nil: bool
    has_text: bool
    """Whether more than white space comes before its first child or its end."""
    first_child: str | None
    """The tag of its first child, without a namespace."""
    namespaces: Mapping[str, str]
    """The namespace of each prefix."""


class IdTable(NamedTuple):
    """The elements that have an id and those that refer to one, each with the code of that id."""

    holders: Rows
    ids: Positions
    referring: Rows
    references: Positions


def read_elements(data: bytes, name: str, limits: Limits, encoding: str | None) -> ElementTable:
    """The elements of a model in XML. Raises `ModelError` unless libxml2 finds it well formed, or `LimitError`."""
    decoded = decode_xml(data, name, ModelError, encoding)
    judgement = Task("mvd-xml", partial(check_well_formed, decoded.data, name, ModelError, limits))
    try:
        index = scanner.index_elements(decoded.data, limits.nesting)
    except RecursionError as error:
        judgement.result()
        raise too_deep(name, error.args[0], limits) from None
    finally:
        judgement.wait()
    judgement.result()
    return ElementTable(name, decoded, limits, index)


class ElementTable:
    """The elements of a well-formed document. `index` is what the scanner's `index_elements` gave for it."""

    def __init__(self, name: str, decoded: Decoded, limits: Limits, index: tuple[Any, ...]) -> None:
        (starts, *by_element), by_context, names, has_unusual_name, tails = index
        self.name = name
        self.decoded = decoded
        self.text = decoded.data
        self._limits = limits
        self.starts = np.frombuffer(starts, np.int64)
        self.parents, self.ends, self.lines, self.contexts = map(_integers, by_element)
        self.examples, first_of_form = map(_integers, by_context)
        """The first element of each context."""
        self.followed_by_text = _integers(tails)
        # NumPy is slow at giving one item at a time, and its memoryviews are not.
        self._starts, self._ends, self._contexts = self.starts.data, self.ends.data, self.contexts.data
        self.parent_contexts: list[int] = [-1, *self.contexts[self.parents[self.examples[1:]]].tolist()]
        self.forms = self._read_forms(first_of_form.tolist())
        """The form of each context."""
        self.id_table = IdTable(*map(_integers, names))
        if has_unusual_name:
            self.id_table = self._with_decoded_ids(self.id_table)

    @cached_property
    def document(self) -> XmlDocument:
        """The document as lxml's tree, which takes several times the memory of its text."""
        return parse_decoded(self.decoded, self.name, ModelError, self._limits, compact=True)

    def _read_forms(self, first_of_form: list[int]) -> list[ElementForm]:
        forms: list[ElementForm] = []
        known: dict[tuple[int, int], ElementForm] = {}
        for example, parent, first in zip(self.examples.tolist(), self.parent_contexts, first_of_form, strict=True):
            namespaces = _BUILT_IN_PREFIXES if parent < 0 else forms[parent].namespaces
            key = (first, id(namespaces))
            if key not in known:
                known[key] = _form_of(self._start_tag(example), namespaces)
            forms.append(known[key])
        return forms

    def _with_decoded_ids(self, table: IdTable) -> IdTable:
        """The table with one code for all the spellings of an id."""
        codes: dict[str, int] = {}
        ids = [codes.setdefault(self.id_of(each), len(codes)) for each in table.holders.tolist()]
        references = [codes.setdefault(self.target_of(each), len(codes)) for each in table.referring.tolist()]
        return table._replace(ids=np.array(ids, np.int32), references=np.array(references, np.int32))

    def _start_tag(self, element: int) -> re.Match[bytes]:
        start_tag = START_TAG.match(self.text, self._starts[element])
        assert start_tag is not None
        return start_tag

    def form(self, element: int) -> ElementForm:
        """The form of an element."""
        return self.forms[self._contexts[element]]

    def line(self, element: int) -> int:
        """The line on which an element's start tag begins."""
        return self.lines.item(element)

    def get(self, element: int, key: str) -> str | None:
        """The value of an element's attribute."""
        index = self.forms[self._contexts[element]].keys.get(key)
        if index is None:
            return None
        return attribute_text(scanner.attribute_values(self.text, self._starts[element])[index])

    def id_of(self, element: int) -> str:
        """The id of an element; empty if it has none."""
        return (self.get(element, "id") or "").strip()

    def target_of(self, element: int) -> str:
        """The id that a reference names."""
        ref = self.get(element, "ref")
        return ref.strip() if ref is not None else (self.get(element, "href") or "").strip().removeprefix("#")

    def own_text(self, element: int) -> str:
        """The text before an element's first child or its end."""
        return content_text(self._start_tag(element)[3] or b"")

    def tail(self, element: int) -> str:
        """The text after an element, up to the next tag."""
        last = self._ends[element] - 1
        start_tag = self._start_tag(last)
        at = start_tag.end()
        if start_tag[3] is not None:
            at = self.text.index(b">", at) + 1
        while True:
            tail = _TAIL.match(self.text, at)
            assert tail is not None
            if last == element:
                return content_text(tail[0])
            last = self.parents.item(last)
            at = self.text.index(b">", tail.end()) + 1

    def all_text(self, element: int) -> str:
        """The texts in an element and its descendants, with a space between them."""
        texts = map(self.own_text, self.with_descendants(element))
        return " ".join(text for text in texts if text.strip()).strip()

    def with_descendants(self, element: int) -> range:
        """An element and all that lie in it."""
        return range(element, self._ends[element])

    def children(self, element: int) -> list[int]:
        """The children of an element."""
        ends, children = self._ends, []
        child, end = element + 1, ends[element]
        while child < end:
            children.append(child)
            child = ends[child]
        return children

    def children_of_all(self, elements: Rows) -> tuple[Rows, Rows]:
        """For each child of some elements, the place of its parent among them, and the child."""
        owners, children = scanner.children_of(self._ends, np.ascontiguousarray(elements, np.int32).data)
        return _integers(owners), _integers(children)

    def sections(self, *names: str) -> Iterator[int]:
        """The children of the root that have one of these names."""
        wanted = [
            parent == 0 and form.name in names for parent, form in zip(self.parent_contexts, self.forms, strict=True)
        ]
        return iter(self.of_contexts(wanted).data)

    def of_contexts(self, flags: Sequence[bool] | Flags) -> Rows:
        """The elements of the contexts whose flag is set."""
        if not np.any(flags):
            return np.empty(0, np.int32)
        return np.flatnonzero(np.asarray(flags)[self.contexts]).astype(np.int32)


def _integers(buffer: Any) -> NDArray[np.int32]:
    return np.frombuffer(buffer, np.int32)


def attribute_text(spelling: bytes) -> str:
    """The value of an attribute that is spelt so. A line end or a tab in it counts as a space."""
    return content_text(spelling.translate(_LINE_ENDS_AND_TABS))


def content_text(spelling: bytes) -> str:
    """The text that is spelt so between two tags."""
    text = spelling.decode()
    return _MARKUP.sub(_meaning_of_markup, text) if "&" in text or "<" in text else text


def _meaning_of_markup(markup: re.Match[str]) -> str:
    name = markup[1]
    if name is None:
        return markup[2] or ""
    if name.startswith("#"):
        digits = name.lstrip("#x0") or "0"
        return chr(int(digits, 16 if name[1] == "x" else 10))
    return _ENTITIES[name]


def _form_of(start_tag: re.Match[bytes], namespaces: Mapping[str, str]) -> ElementForm:
    """The form of an element whose parent knows these namespaces."""
    attributes = [(name.decode(), attribute_text(one or other)) for name, one, other in ATTRIBUTE.findall(start_tag[2])]
    declared = {name[len("xmlns:") :]: value for name, value in attributes if _declares_namespace(name)}
    if any(namespaces.get(prefix) != namespace for prefix, namespace in declared.items()):
        namespaces = {**namespaces, **declared}
    keys, values = {}, {}
    for index, (name, value) in enumerate(attributes):
        if not _declares_namespace(name):
            key = _in_namespace(name, namespaces) if ":" in name else name
            keys[key], values[key] = index, value
    tag = _in_namespace(start_tag[1].decode(), namespaces)
    return ElementForm(
        tag=tag,
        name=local_name(tag),
        keys=keys,
        xsi_type=values[XSI_TYPE].strip().rpartition(":")[2] if XSI_TYPE in values else None,
        is_nil=values.get(XSI_NIL, "").strip() in ("true", "1"),
        has_text=bool(start_tag[4]),
        first_child=start_tag[5].decode().rpartition(":")[2] if start_tag[5] else None,
        namespaces=namespaces,
    )


def _declares_namespace(name: str) -> bool:
    return name == "xmlns" or name.startswith("xmlns:")


def _in_namespace(name: str, namespaces: Mapping[str, str]) -> str:
    prefix, _, local = name.rpartition(":")
    namespace = namespaces.get(prefix)
    return f"{{{namespace}}}{local}" if namespace else local
