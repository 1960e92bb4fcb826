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
from mvd._io.xmlfile import Element, NoTree

DUPLICATE_ID = "DUPLICATE_ID"

_Result = TypeVar("_Result")
_CHUNK = 1 << 20
_TAG = re.compile(rb"[^>]*>")
_ID = re.compile(rb' id="(?: |&#\d+;)*+([^"=<>& ]*+)[^"=<>]*+"(?=[^<>]*+>)')
# The name of an XML attribute that no XSD allows and no document has.
_PROBE = f"probe-{os.urandom(8).hex()}"
# The errors that libxml2 reports at a child's start tag, although they are about the content of its parent.
_ABOUT_CONTENT = frozenset(
    f"SCHEMAV_CVC_{rule}"
    for rule in ("COMPLEX_TYPE_2_1", "COMPLEX_TYPE_2_2", "COMPLEX_TYPE_2_3", "ELT_3_2_1", "TYPE_3_1_2")
)


class Violation(NamedTuple):
    """One error that libxml2's validator found, in its own words, with the element that has it."""

    element: Element
    kind: str
    """libxml2's name for it, or `DUPLICATE_ID`."""
    message: str
    first: Element | None = None
    """For a duplicate id, the element that had it first."""


class _ErrorPlace(NamedTuple):
    """Where an error is: at the ancestor at `depth` of the element at `position` in document order."""

    position: int
    depth: int


def accepts(schema: etree.XMLSchema, text: bytes) -> bool:
    """Whether a document without a DOCTYPE is valid, provided that its ids are distinct. It hardly needs the GIL."""
    return _in_thread(lambda: _ValidatorPass(schema).accepts(text))


def violations(schema: etree.XMLSchema, root: Element) -> list[Violation]:
    """Every error of the document, in the order in which libxml2 finds them."""
    return _in_thread(lambda: _validate(schema, root))


def _in_thread(work: Callable[[], _Result]) -> _Result:
    """The result of `work`, which is done in a thread of its own."""
    # lxml hands over errors as they arise only to a thread's global log, which must not be the caller's.
    return Task("mvd-xsd", work).result()


def _validate(schema: etree.XMLSchema, root: Element) -> list[Violation]:
    """Every error of the document: one pass finds the chunks that have any, and a second their elements."""
    survey = _SurveyPass(schema)
    survey.run(root)
    repeated_ids = _repeated(survey.ids)
    if not survey.errors and not repeated_ids:
        return []
    search = _SearchPass(schema, survey.faulty, repeated_ids)
    search.run(root)
    found = _resolve(root, search.places, search.errors)
    return list(_with_duplicates(found))


class _ValidatorPass(etree.PyErrorLog):  # type: ignore[misc]
    """One run of libxml2's validator over a document. It is also the log to which lxml hands the errors."""

    def __init__(self, schema: etree.XMLSchema) -> None:
        super().__init__()
        self.errors: list[tuple[str, str]] = []
        """libxml2's name for each error so far, and its message."""
        self._schema = schema
        self._messages: dict[str, str] = {}
        """One copy of each, as a message tends to be repeated."""

    def _parser(self) -> Any:
        """A parser that validates what it is fed, builds no tree, and reports errors to this object."""
        etree.use_global_python_log(self)
        target: Any = NoTree()
        return etree.XMLParser(schema=self._schema, target=target, huge_tree=True, encoding="utf-8", no_network=True)

    def accepts(self, text: bytes) -> bool:
        """Whether the validator finds no error in `text`. It stops soon after the first one."""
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
        """Serialise the document of `root`, and hand it to `take` in chunks that each end with a tag."""
        parser = self._parser()
        chunks = _ChunkingFile(lambda number, chunk: self.take(parser.feed, number, chunk))
        root.getroottree().write(chunks, encoding="utf-8")  # type: ignore[arg-type]
        chunks.flush()
        parser.close()

    def receive(self, entry: Any) -> None:
        """Keep an entry of lxml's log if it is an error of validation. lxml calls this as each one arises."""
        if entry.domain_name == "SCHEMASV" and entry.level_name != "WARNING":
            self.errors.append((entry.type_name, self._messages.setdefault(entry.message, entry.message)))

    def take(self, feed: Callable[[bytes], None], number: int, chunk: bytes) -> None:
        """Give the chunk of that `number` to the validator through `feed`. Each kind of pass does so in its own way."""
        raise NotImplementedError


class _ChunkingFile:
    """A file to serialise a document into, which passes it on in numbered chunks that each end with a tag.

    libxml2 escapes every ``>`` that does not end a tag.
    """

    def __init__(self, take: Callable[[int, bytes], None]) -> None:
        self._take = take
        self._buffer = bytearray()
        self._number = 0

    def write(self, data: bytes) -> None:
        self._buffer += data
        if len(self._buffer) >= _CHUNK and b">" in data:
            self.flush()

    def flush(self) -> None:
        """Pass on what has been written, up to the end of its last tag."""
        end = self._buffer.rfind(b">") + 1
        self._take(self._number, bytes(self._buffer[:end]))
        del self._buffer[:end]
        self._number += 1


class _SurveyPass(_ValidatorPass):
    """The pass that finds which chunks have errors, and gathers the ids, which libxml2 does not compare here."""

    def __init__(self, schema: etree.XMLSchema) -> None:
        super().__init__(schema)
        self.faulty: set[int] = set()
        """The numbers of the chunks that have errors."""
        self.ids: list[array[int]] = []
        """For each chunk, the hashes of its ids, sorted."""

    def take(self, feed: Callable[[bytes], None], number: int, chunk: bytes) -> None:
        """Validate a whole chunk at once, and note whether it had errors and which ids it holds."""
        before = len(self.errors)
        feed(chunk)
        if len(self.errors) > before:
            self.faulty.add(number)
        id_hashes = map(hash, _ID.findall(chunk))
        self.ids.append(array("q", sorted(id_hashes)))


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


class _SearchPass(_ValidatorPass):
    """The pass that finds the place of each error, by feeding the faulty chunks one tag at a time.

    An id counts as a duplicate only where libxml2 looks at it, and it skips what follows a misplaced element. So each
    suspect id gets an unknown attribute beside it, which is reported exactly if the id is looked at.
    """

    def __init__(self, schema: etree.XMLSchema, faulty: set[int], suspects: set[int]) -> None:
        super().__init__(schema)
        self.places: list[_ErrorPlace] = []
        self._faulty = faulty
        self._suspects = suspects
        """The hashes of the ids that occur more than once."""
        self._started = 0
        """How many start tags have been fed."""
        self._depth = 0
        """How many elements are open."""

    def take(self, feed: Callable[[bytes], None], number: int, chunk: bytes) -> None:
        """Validate a chunk: tag by tag if it has an error or a suspect id, and otherwise at once."""
        probed = _ID.sub(self._probe, chunk) if self._suspects else chunk
        needs_search = number in self._faulty or probed != chunk
        pieces = _TAG.findall(probed) if needs_search else [chunk]
        for piece in pieces:
            feed(piece)
            self._place_new_errors(piece)

    def _place_new_errors(self, piece: bytes) -> None:
        """Give a place to each error that feeding `piece` has raised, and count the tags in it."""
        ends = piece.count(b"</")
        starts = piece.count(b"<") - ends
        self._started += starts
        for kind, _ in self.errors[len(self.places) :]:
            is_about_new_element = starts > 0 and kind not in _ABOUT_CONTENT
            depth = self._depth if is_about_new_element else self._depth - 1
            self.places.append(_ErrorPlace(self._started - 1, depth))
        self._depth += starts - ends - piece.count(b"/>")

    def _probe(self, id_attribute: re.Match[bytes]) -> bytes:
        """The text of an ``id`` attribute, followed by an unknown attribute if the id may be a duplicate."""
        if hash(id_attribute[1]) in self._suspects:
            return id_attribute[0] + f' {_PROBE}=""'.encode()
        return id_attribute[0]


def _resolve(root: Element, places: list[_ErrorPlace], errors: list[tuple[str, str]]) -> Iterator[Violation]:
    """Yield each error with the element at its place. The places are in document order, so the tree is walked once."""
    elements = root.iter()
    position = -1
    path_from_root = [root]
    for index, (kind, message) in enumerate(errors):
        # What is reported only once the document has ended belongs to the root.
        place = places[index] if index < len(places) else _ErrorPlace(position, 0)
        if place.position > position:
            skipped = place.position - position - 1
            element = next(islice(elements, skipped, None))
            path_from_root = [element, *element.iterancestors()][::-1]
            position = place.position
        depth = min(place.depth, len(path_from_root) - 1)
        yield Violation(path_from_root[depth], kind, message)


def _with_duplicates(found: Iterator[Violation]) -> Iterator[Violation]:
    """Yield the violations, with those that only report a probe attribute dropped or turned into a duplicate id.

    A probe was put beside each id that may be repeated. That it is reported shows that the validator saw the id.
    """
    owners: dict[str, Element] = {}
    for element, group in groupby(found, lambda violation: violation.element):
        reported = list(group)
        real = [violation for violation in reported if _PROBE not in violation.message]
        was_probed = len(real) < len(reported)
        if was_probed and not any("attribute 'id'" in violation.message for violation in real):
            value = element.get("id", "").strip()
            first = owners.setdefault(value, element)
            if first is not element:
                yield Violation(element, DUPLICATE_ID, value, first)
        yield from real
