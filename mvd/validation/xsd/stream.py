"""Run libxml2's validator over a document, and tie each error to its element.

A document is validated as a stream, although lxml can validate a tree, for three reasons:

- Validating a tree writes to it (its ID table and its shared string table), so no other thread may read it meanwhile.
- For each error in a tree, lxml counts the element's siblings: 40,000 errors in a flat document take most of a minute.
- The ID table of a large document takes a tenth of the tree's memory again.

A stream's errors have no position. So a first pass feeds large chunks, with the GIL released, and notes those that have
errors. If any has, a second pass feeds those one tag at a time. `accepts` spares a sound document both passes.
"""

from __future__ import annotations

import os
import re
from array import array
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import groupby, islice, pairwise
from typing import Any, NamedTuple, TypeVar

from lxml import etree

from mvd._base.task import Task
from mvd._io.xmlfile import Element

DUPLICATE_ID = "DUPLICATE_ID"

_Result = TypeVar("_Result")
_CHUNK = 1 << 20
_TAG = re.compile(rb"[^>]*>")
_ID = re.compile(rb' id="(?: |&#\d+;)*+([^"=<>& ]*+)[^"=<>]*+"(?=[^<>]*+>)')
_PROBE = f"probe-{os.urandom(8).hex()}"
_ABOUT_CONTENT = frozenset(
    f"SCHEMAV_CVC_{rule}"
    for rule in ("COMPLEX_TYPE_2_1", "COMPLEX_TYPE_2_2", "COMPLEX_TYPE_2_3", "ELT_3_2_1", "TYPE_3_1_2")
)


class Violation(NamedTuple):
    """One error, in libxml2's words."""

    element: Element
    kind: str
    """libxml2's name for it, or `DUPLICATE_ID`."""
    message: str
    first: Element | None = None
    """For a duplicate id, the element that had it first."""


class _Place(NamedTuple):
    """An element, as the ancestor at `depth` of the one at `position` in document order."""

    position: int
    depth: int


def accepts(schema: etree.XMLSchema, text: bytes) -> bool:
    """Whether a document without a DOCTYPE is valid, provided that its ids are distinct. It hardly needs the GIL."""
    return _in_thread(lambda: _Pass(schema).accepts(text))


def violations(schema: etree.XMLSchema, root: Element) -> list[Violation]:
    """Every error of the document, in the order in which libxml2 finds them."""
    return _in_thread(lambda: _validate(schema, root))


def _in_thread(work: Callable[[], _Result]) -> _Result:
    # lxml hands over errors as they arise only to a thread's global log, which must not be the caller's.
    return Task("mvd-xsd", work).result()


def _validate(schema: etree.XMLSchema, root: Element) -> list[Violation]:
    survey = _Survey(schema)
    survey.run(root)
    repeated = _repeated(survey.ids)
    if not survey.errors and not repeated:
        return []
    search = _Search(schema, survey.faulty, repeated)
    search.run(root)
    return list(_with_duplicates(_resolve(root, search.places, search.errors)))


class _Pass(etree.PyErrorLog):  # type: ignore[misc]
    """Feeds one document to the validator, in chunks that end with a tag. It is also the parser's target and log."""

    def __init__(self, schema: etree.XMLSchema) -> None:
        super().__init__()
        self.errors: list[tuple[str, str]] = []
        self._schema = schema
        self._messages: dict[str, str] = {}
        """One copy of each, as a message tends to be repeated."""

    def _parser(self) -> Any:
        etree.use_global_python_log(self)
        target: Any = _Nothing()
        return etree.XMLParser(schema=self._schema, target=target, huge_tree=True, encoding="utf-8", no_network=True)

    def accepts(self, text: bytes) -> bool:
        """It stops soon after the first error."""
        parser = self._parser()
        try:
            for start in range(0, len(text), _CHUNK):
                parser.feed(text[start : start + _CHUNK])
                if self.errors:
                    return False
            parser.close()
        except etree.XMLSyntaxError:
            return False
        return not self.errors

    def run(self, root: Element) -> None:
        parser = self._parser()
        chunks = _Chunks(lambda number, chunk: self.take(parser.feed, number, chunk))
        root.getroottree().write(chunks, encoding="utf-8")  # type: ignore[arg-type]
        chunks.flush()
        parser.close()

    def receive(self, entry: Any) -> None:
        if entry.domain_name == "SCHEMASV" and entry.level_name != "WARNING":
            self.errors.append((entry.type_name, self._messages.setdefault(entry.message, entry.message)))

    def take(self, feed: Callable[[bytes], None], number: int, chunk: bytes) -> None:
        raise NotImplementedError


class _Nothing:
    """A parser target without callbacks, for which lxml builds no tree."""

    def close(self) -> None:
        pass


class _Chunks:
    """A file to serialise into. libxml2 escapes every ``>`` that does not end a tag."""

    def __init__(self, take: Callable[[int, bytes], None]) -> None:
        self._take = take
        self._buffer = bytearray()
        self._number = 0

    def write(self, data: bytes) -> None:
        self._buffer += data
        if len(self._buffer) >= _CHUNK and b">" in data:
            self.flush()

    def flush(self) -> None:
        end = self._buffer.rfind(b">") + 1
        self._take(self._number, bytes(self._buffer[:end]))
        del self._buffer[:end]
        self._number += 1


class _Survey(_Pass):
    """Finds which chunks have errors, and gathers the ids, which libxml2 does not compare in a stream."""

    def __init__(self, schema: etree.XMLSchema) -> None:
        super().__init__(schema)
        self.faulty: set[int] = set()
        self.ids: list[array[int]] = []

    def take(self, feed: Callable[[bytes], None], number: int, chunk: bytes) -> None:
        before = len(self.errors)
        feed(chunk)
        if len(self.errors) > before:
            self.faulty.add(number)
        self.ids.append(array("q", sorted(map(hash, _ID.findall(chunk)))))


def _repeated(ids: list[array[int]]) -> set[int]:
    """The hashes that occur twice in the sorted arrays. They are compared a range at a time, to need little memory."""
    repeated: set[int] = set()
    for low, high in pairwise(range(-(2**63), 2**63 + 1, 2**59)):
        part = array("q")
        for each in ids:
            part += each[bisect_left(each, low) : bisect_left(each, high)]
        if len(set(part)) < len(part):
            repeated.update(value for value, count in Counter(part).items() if count > 1)
    return repeated


class _Search(_Pass):
    """Finds the place of each error.

    An id counts as a duplicate only where libxml2 looks at it, and it skips what follows a misplaced element. So each
    suspect id gets an unknown attribute beside it, which is reported exactly if the id is looked at.
    """

    def __init__(self, schema: etree.XMLSchema, faulty: set[int], suspects: set[int]) -> None:
        super().__init__(schema)
        self.places: list[_Place] = []
        self._faulty = faulty
        self._suspects = suspects
        self._started = self._depth = 0

    def take(self, feed: Callable[[bytes], None], number: int, chunk: bytes) -> None:
        probed = _ID.sub(self._probe, chunk) if self._suspects else chunk
        for piece in _TAG.findall(probed) if number in self._faulty or probed != chunk else (chunk,):
            feed(piece)
            ends = piece.count(b"</")
            starts = piece.count(b"<") - ends
            for kind, _ in self.errors[len(self.places) :]:
                own = starts and kind not in _ABOUT_CONTENT
                self.places.append(_Place(self._started + starts - 1, self._depth - (0 if own else 1)))
            self._started += starts
            self._depth += starts - ends - piece.count(b"/>")

    def _probe(self, match: re.Match[bytes]) -> bytes:
        return match[0] + f' {_PROBE}=""'.encode() if hash(match[1]) in self._suspects else match[0]


def _resolve(root: Element, places: list[_Place], errors: list[tuple[str, str]]) -> Iterator[Violation]:
    elements, position = root.iter(), -1
    lineage = [root]
    for index, (kind, message) in enumerate(errors):
        # What is reported only once the document has ended belongs to the root.
        place = places[index] if index < len(places) else _Place(position, 0)
        if place.position > position:
            last = next(islice(elements, place.position - position - 1, None))
            lineage, position = [last, *last.iterancestors()][::-1], place.position
        yield Violation(lineage[min(place.depth, len(lineage) - 1)], kind, message)


def _with_duplicates(found: Iterator[Violation]) -> Iterator[Violation]:
    """`found`, with each report of a probe dropped or turned into that of a duplicate id."""
    owners: dict[str, Element] = {}
    for element, group in groupby(found, lambda violation: violation.element):
        every = list(group)
        real = [violation for violation in every if _PROBE not in violation.message]
        if len(real) < len(every) and not any("attribute 'id'" in violation.message for violation in real):
            value = element.get("id", "").strip()
            if (first := owners.setdefault(value, element)) is not element:
                yield Violation(element, DUPLICATE_ID, value, first)
        yield from real
